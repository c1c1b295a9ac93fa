"""The `cyibm` command."""

from cyibm.cli.commands import main

__all__ = ["main"]

"""`cyibm lab` and `cyibm app`: servers for the dashboard, on loopback and behind a token."""

import argparse
import importlib.util
import os
import secrets
import shutil
import sys
from importlib import resources
from pathlib import Path

from cyibm.errors import CaseError

_FOLDER, _DASHBOARD = Path("cyibm-notebooks"), "00_wind_tunnel.ipynb"


def lab(options: argparse.Namespace) -> None:
    """Open the dashboard, and the course, in JupyterLab."""
    _require("jupyterlab")
    _FOLDER.mkdir(exist_ok=True)
    for notebook in _notebooks().glob("*.ipynb"):
        if not (_FOLDER / notebook.name).exists():  # the user's edits stay
            shutil.copyfile(notebook, _FOLDER / notebook.name)
    root = f"--ServerApp.root_dir={Path.cwd()}"
    quiet = "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"
    updates = "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    as_root = ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    arguments = [str(_FOLDER / _DASHBOARD), "--ip=127.0.0.1", root, *quiet, updates, *as_root]
    _serve("jupyterlab", options, arguments)


def app(options: argparse.Namespace) -> None:
    """Serve the dashboard alone, with Voila."""
    _require("voila")
    _serve("voila", options, [str(_notebooks() / _DASHBOARD), "--Voila.ip=127.0.0.1", "--token"])


def _require(server: str) -> None:
    if not all(map(importlib.util.find_spec, (server, "anywidget", "pythreejs"))):
        raise CaseError("the dashboard's packages are missing; install cyibm with its lab extra")


def _notebooks() -> Path:
    return Path(str(resources.files("cyibm.notebooks")))


def _serve(module: str, options: argparse.Namespace, arguments: list[str]) -> None:
    """Become the server, so that Ctrl-C and other signals reach it."""
    arguments += [f"--port={options.port}"] * (options.port is not None)
    arguments += ["--no-browser"] * options.no_browser
    os.environ.setdefault("JUPYTER_TOKEN", secrets.token_hex(24))  # whatever a config file says
    os.execv(sys.executable, [sys.executable, "-m", module, *arguments])

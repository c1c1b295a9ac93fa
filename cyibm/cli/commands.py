"""The command line's arguments, its small commands, and how it reports errors."""

import argparse
import inspect
import io
import sys
import warnings
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import NoReturn

from cyibm import gallery
from cyibm.cli.run import run
from cyibm.errors import CaseError, SolverError
from cyibm.kernels import dispatch, machine
from cyibm.version import __version__


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise CaseError(f"{message}; see '{self.prog} --help'")


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 the run failed, 2 bad input, 130 interrupted."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may hold any letter
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            options = _parser().parse_args(arguments)
            options.command(options)
    except CaseError as error:
        _say("error", error)
        return 2
    except (SolverError, OSError, MemoryError) as error:
        _say("error", str(error) or "out of memory; use fewer cells")
        return 1
    except KeyboardInterrupt:
        _say("stopped", "interrupted")
        return 130
    return 0


def _say(kind: str, message: object) -> None:
    print(f"cyibm: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="cyibm", description="A compressible-flow wind tunnel.")
    parser.add_argument("--version", action="version", version=f"cyibm {__version__}")
    parser.set_defaults(command=lambda _: parser.print_help())
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    runner = commands.add_parser("run", help="solve a case, and write its results to a new folder")
    runner.set_defaults(command=run)
    option = runner.add_argument
    option("case", metavar="CASE", help="a case file, or a name from 'cyibm list'")
    option("--cells", nargs="+", metavar="N", help="300x150, or just 300 to keep the cells' shape")
    option("--end-time", type=float, metavar="T")
    option("--cfl", type=float)
    option("--precision", choices=("double", "single"))
    option("--threads", type=int, metavar="N", help="default: all cores")
    option("--set", action="append", default=[], metavar="NAME=VALUE", help="a gallery parameter")
    option("--field", default="schlieren", help="what the picture shows (default: schlieren)")
    option("--output", type=Path, metavar="FOLDER", help="default: CASE-run-001, -002, ...")
    option("--quiet", action="store_true", help="no progress bar")

    commands.add_parser("list", help="list the gallery's cases").set_defaults(command=_list)
    creator = commands.add_parser("new", help="write a commented case file to start from")
    creator.add_argument("name", metavar="NAME", help="writes NAME.toml")
    creator.set_defaults(command=_new)
    commands.add_parser("info", help="show the instruction set and threads").set_defaults(
        command=_info
    )
    return parser


def _list(_: argparse.Namespace) -> None:
    for name in gallery.__all__:
        function = getattr(gallery, name)
        parameters = inspect.signature(function).parameters.values()
        print(f"{name:<19}{function.__doc__.splitlines()[0]}")
        print(f"{'':<19}{', '.join(f'{each.name}={each.default}' for each in parameters)}")


def _new(options: argparse.Namespace) -> None:
    path = Path(options.name.removesuffix(".toml") + ".toml")
    template = resources.files(gallery).joinpath("wedge.toml").read_text(encoding="utf-8")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(template)
    except FileExistsError:
        raise CaseError(f"{path} exists already; choose another name") from None
    print(f"Wrote {path}. Edit it, then: cyibm run {path}")


def _info(_: argparse.Namespace) -> None:
    openmp = "OpenMP" if machine.HAS_OPENMP else "built without OpenMP"
    print(f"cyibm            {__version__}")
    print(f"instruction set  {dispatch.INSTRUCTION_SET} (of {', '.join(dispatch.available())})")
    print(f"threads          {machine.default_threads()} ({openmp})")

"""`cyibm lab` and `cyibm app`: servers for the dashboard, on loopback and behind a token."""

import argparse
import contextlib
import importlib.util
import os
import secrets
import socket
import sys
from importlib import resources
from pathlib import Path

from cyibm.cli.lessons import copy_lessons
from cyibm.errors import CaseError

_FOLDER, _DASHBOARD = "cyibm-notebooks", "00_wind_tunnel.ipynb"
_HOST, _PORTS = "127.0.0.1", range(8888, 8988)


def lab(options: argparse.Namespace) -> None:
    """Open the dashboard, and the course, in JupyterLab."""
    _require("jupyterlab")
    from cyibm.cli.servers import run_lab

    here = Path.cwd()
    folder = next((each for each in (here, *here.parents) if each.name == _FOLDER), here / _FOLDER)
    root = folder if here.is_relative_to(folder) else here
    for news in copy_lessons(_notebooks(), folder):
        print(news)
    own = [str(_notebooks() / "jupyter"), os.environ.get("JUPYTER_CONFIG_PATH")]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, own))  # no news pop-up
    # One document at a time leaves most room.
    page = f"doc/tree/{(folder / _DASHBOARD).relative_to(root).as_posix()}"
    settings = {
        "LabApp.default_url": f"/{page}",
        "LabApp.log_level": "ERROR",
        "LabApp.news_url": None,
        "LabApp.extension_manager": "readonly",
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "ServerApp.root_dir": root,
        "ServerApp.allow_root": True,
        "ServerApp.answer_yes": True,  # to "Shut down this server?"
    }
    arguments = [f"--{name}={value}" for name, value in settings.items()]
    run_lab([*arguments, *_announced("ServerApp", page, options)])


def app(options: argparse.Namespace) -> None:
    """Serve the dashboard alone, with Voila."""
    _require("voila")
    from cyibm.cli.servers import run_app

    arguments = [str(_notebooks() / _DASHBOARD), "--token", *_announced("Voila", "", options)]
    run_app(arguments, _notebooks() / "jupyter" / "voila")


def _require(server: str) -> None:
    """The packages that are installed, and no script of the same name in the current folder."""
    sys.path[:] = [each for each in sys.path if Path(each).resolve() != Path.cwd()]
    if not all(map(importlib.util.find_spec, (server, "anywidget", "pythreejs"))):
        raise CaseError("the dashboard's packages are missing; install cyibm with its lab extra")


def _notebooks() -> Path:
    return Path(str(resources.files("cyibm.notebooks")))


def _free_port(wanted: int | None) -> int:
    for port in _PORTS if wanted is None else [wanted]:
        with (
            contextlib.suppress(OSError, OverflowError),
            socket.create_server((_HOST, port)) as own,
        ):
            return int(own.getsockname()[1])
    raise CaseError(f"port {port} is taken or cannot be used; choose another with --port")


def _announced(server: str, page: str, options: argparse.Namespace) -> list[str]:
    """Print the address, and return the arguments that make it the server's."""
    port = _free_port(options.port)
    address = f"http://{_HOST}:{port}/{page}"
    if os.environ.get("JUPYTER_TOKEN"):
        address += " with your JUPYTER_TOKEN"
    else:
        os.environ["JUPYTER_TOKEN"] = token = secrets.token_hex(24)
        address += f"?token={token}"
    print(f"Open {address}\nCtrl-C stops the server.", flush=True)
    settings = {"ip": _HOST, "port": port, "port_retries": 0, "base_url": "/", "log_level": "ERROR"}
    arguments = [f"--{server}.{name}={value}" for name, value in settings.items()]
    return arguments + ["--no-browser"] * options.no_browser

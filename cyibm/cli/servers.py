"""JupyterLab and Voila, made to want one token whatever the user's configuration says."""

import html
import logging
import os
import secrets
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any
from urllib.parse import quote

import zmq
from jupyter_server.auth.identity import IdentityProvider

_CHECK_EVERY = 2  # seconds
_FIRST_WAIT, _LATER_WAIT = 90, 20  # for a page to connect to its kernel, and to come back to it


class TokenOnly(IdentityProvider):
    """Jupyter lets configuration files outrank JUPYTER_TOKEN, in several ways."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.token, self.token_generated = os.environ["JUPYTER_TOKEN"], False

    def set_login_cookie(self, handler: Any, user: Any) -> None:
        super().set_login_cookie(handler, user)
        handler.current_user = user
        _ = handler.xsrf_token  # sets the cookie that a closing page needs to end its kernel


def run_lab(arguments: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    _launch(LabApp, "ServerApp", arguments)


def run_app(arguments: list[str], templates: Path) -> None:
    from tornado.ioloop import PeriodicCallback
    from voila.app import Voila

    class App(Voila):
        def setup_template_dirs(self) -> None:
            super().setup_template_dirs()
            self.template_paths.insert(0, str(templates))

        def listen(self) -> None:
            PeriodicCallback(_Reaper(self.kernel_manager).check, 1000 * _CHECK_EVERY).start()
            super().listen()

        def launch_browser(self) -> None:
            """By way of a private file, since all users can read a browser's arguments."""
            address = html.escape(
                f"{self.connection_url}?token={quote(self.identity_provider.token)}"
            )
            page = Path(self.connection_dir, "open.html")
            page.write_text(f'<meta http-equiv="refresh" content="0;url={address}">')
            threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()

    _launch(App, "Voila", arguments)


def _launch(application: Any, server: str, arguments: list[str]) -> None:
    """In this process, where no other user can read the arguments."""
    os.chdir(Path(__file__).parent)  # Voila runs any voila.py in the current folder, in both
    logging.captureWarnings(True)  # those of Jupyter's parts to each other
    guards = [
        f"--{server}.identity_provider_class={__name__}.TokenOnly",
        f"--{server}.cookie_secret={secrets.token_hex(32)}",  # no earlier server's cookie holds
        f"--{server}.tornado_settings=ws_ping_timeout=30000",  # the most that Tornado allows
        # Or any user of this machine could listen to a kernel's output.
        *["--KernelManager.transport_encryption=auto"] * zmq.has("curve"),
    ]
    application.launch_instance([*arguments, *guards])


class _Reaper:
    """Ends the kernels that no page is connected to. A running flow never counts as idle."""

    def __init__(self, kernels: Any) -> None:
        self._kernels, self._deadlines = kernels, dict[str, float]()

    async def check(self) -> None:
        now, known, self._deadlines = time.monotonic(), self._deadlines, {}
        for kernel in self._kernels.list_kernels():
            deadline = known.get(kernel["id"], now + _FIRST_WAIT)
            self._deadlines[kernel["id"]] = now + _LATER_WAIT if kernel["connections"] else deadline
        for name, deadline in self._deadlines.items():
            if deadline < now and name in self._kernels:
                await self._kernels.shutdown_kernel(name)

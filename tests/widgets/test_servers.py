"""`cyibm lab` and `cyibm app` on loopback, whatever the user's folder and settings hold."""

import asyncio
import re
import sys
import urllib.error
from pathlib import Path
from unittest.mock import AsyncMock, MagicMock

import browser
import pytest

from cyibm.cli import main, servers

NO_TOKEN = """
c.ServerApp.token = c.IdentityProvider.token = c.Voila.token = ""
c.ServerApp.base_url = c.Voila.base_url = "/elsewhere/"
"""
SPY = "open('was_run', 'w').close()\n"


@pytest.mark.parametrize("command", ["lab", "app"])
def test_only_the_printed_token_opens_a_server_that_runs_no_script_and_says_no_more(
    command, tmp_path
):
    (settings := tmp_path / "jupyter_config_dir").mkdir()
    for name in ("jupyter_server_config.py", "jupyter_config.py", "voila.py"):
        (settings / name).write_text(NO_TOKEN)
    for name in ("voila.py", "jupyterlab.py", "tornado.py", "jupyter_server_config.py"):
        (tmp_path / name).write_text(SPY)
    with browser.server(tmp_path, command) as (address, token):
        assert len((tmp_path / f"{command}.log").read_text().splitlines()) == 2
        kernel = f"{address}/api/kernels/{'0-' * 4}0"
        for url, status in ((kernel, "403"), (f"{kernel}?token={token}", "404")):
            with pytest.raises(urllib.error.HTTPError, match=status):
                browser.fetch(url)
        page = browser.fetch(f"{address}/{'lab' * (command == 'lab')}?token={token}").read()
        assert not re.search(rb'<(link|script)[^>]*="https?://', page)
    assert not (tmp_path / "was_run").exists()


def test_lab_uses_the_folder_of_lessons_that_it_is_started_in(tmp_path, monkeypatch):
    (folder := tmp_path / "My Course" / "cyibm-notebooks").mkdir(parents=True)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(servers, "run_lab", run := MagicMock())
    monkeypatch.setattr("sys.path", list(sys.path))
    monkeypatch.setattr("os.environ", {})
    assert main(["lab", "--no-browser"]) == 0
    assert Path("00_wind_tunnel.ipynb").exists()
    assert not Path("cyibm-notebooks").exists()
    assert {f"--ServerApp.root_dir={folder}", "--ServerApp.answer_yes=True"} < {
        *run.call_args[0][0]
    }


def test_a_kernel_that_no_page_is_connected_to_is_ended(monkeypatch):
    kernels = MagicMock(shutdown_kernel=AsyncMock())
    kernels.__contains__.return_value = True
    reaper = servers._Reaper(kernels)
    for now, left in ((0, 1), (10, 0), (25, 0)):
        assert not kernels.shutdown_kernel.called
        monkeypatch.setattr(servers, "time", MagicMock(monotonic=lambda now=now: now))
        counts = {"used": 1, "left": left, "starting": 0}
        kernels.list_kernels.return_value = [{"id": k, "connections": n} for k, n in counts.items()]
        asyncio.run(reaper.check())
    kernels.shutdown_kernel.assert_awaited_once_with("left")

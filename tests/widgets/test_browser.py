"""The dashboard in real Chromium and JupyterLab."""

import io
import os
import urllib.error

import browser
import numpy as np
import pytest
from PIL import Image

import cyibm as ib

pytestmark = [
    pytest.mark.skipif(
        not browser.CHROMIUM and not os.environ.get("CI"),
        reason="no Chromium on PATH; install it, or name it in CYIBM_CHROMIUM",
    ),
    pytest.mark.xdist_group("browser"),
]
DIAMOND = b"diamond\n1 0\n0.5 0.1\n0 0\n0.5 -0.1\n1 0\n"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    assert browser.CHROMIUM, "CI needs Chromium"
    folder = tmp_path_factory.mktemp("lab")
    with browser.server(folder, "lab") as access, browser.chromium() as chromium:
        yield chromium, folder, *access


@pytest.fixture
def book(lab):
    book = browser.Notebook(*lab)
    yield book
    errors, requests = list(book.errors), list(book.foreign_requests)
    book.close()
    assert (errors, requests) == ([], [])


def test_a_first_visit(book):
    page = book.page
    box = page.locator(".cyibm").bounding_box()
    assert box["y"] + box["height"] < 745  # above JupyterLab's status bar
    assert not book.python("tunnel._tunnel.can_undo")

    book.click("Circle")
    page.mouse.click(*book.at(0.62, 0.3))
    book.until("len(tunnel.case.bodies) == 2")
    book.click("Sides")
    book.choose("Top", "slip wall")
    book.until("type(tunnel.case.boundaries['top']).__name__ == 'SlipWall'")

    before = book.pixels()
    book.click("Run")
    book.until("tunnel.simulation.steps > 60")
    assert book.pixels() != before
    book.drag((0.62, 0.3), (0.62, 0.5), (0.64, 0.72))
    book.until("tunnel.case.bodies[1].position[1] < -0.4")
    assert book.python("tunnel._tunnel.is_running and tunnel.simulation.steps > 60")

    book.click("Pause")
    book.until("not tunnel._tunnel.is_running")
    page.mouse.move(*book.at(0.16, 0.15))
    page.wait_for_selector(".cyibm-reading:has-text('Mach 2 ')")
    steps = book.python("tunnel.simulation.steps")
    book.click("Step")
    book.until(f"tunnel.simulation.steps == {steps + 1}")
    book.click("Undo")
    book.until("tunnel.simulation.bodies[1].position[1] > 0")

    book.click("Bodies")
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Upload a shape").click()
    chooser.value.set_files({"name": "diamond.dat", "mimeType": "text/plain", "buffer": DIAMOND})
    book.until("len(tunnel.case.bodies) == 3")

    book.click("Save and load")
    book.click("Copy a Python script")
    page.wait_for_function("document.querySelector('.cyibm textarea').value")
    names = {}
    exec(page.locator(".cyibm textarea").input_value().rpartition("sim = ")[0], names)
    assert repr(names["case"]) == book.python("repr(tunnel.case)")
    with page.expect_download() as download:
        book.click("Save the case file")
    assert ib.read_case(download.value.path()) == names["case"]
    for label, start in {"Save a picture": b"\x89PNG", "Save the loads": b"body,time"}.items():
        with page.expect_download() as download:
            book.click(label)
        assert download.value.path().read_bytes().startswith(start)


def test_drawing_turning_and_sizing_and_then_running_the_cell_again(book):
    page = book.page
    book.click("Polygon")
    for corner in ((0.6, 0.2), (0.72, 0.2), (0.66, 0.36), (0.6, 0.2)):
        page.mouse.click(*book.at(*corner))
    book.until("len(tunnel.case.bodies) == 2 and len(tunnel.case.bodies[1].shape.points) == 3")
    page.wait_for_selector(".cyibm-tools button:text('Delete'):enabled")
    area, height = (
        book.python("tunnel.case.bodies[1].shape.area"),
        book.canvas.bounding_box()["height"],
    )
    book.drag((0.72, 0.36), (0.76, 0.42))
    book.until(f"tunnel.case.bodies[1].shape.area > 1.5 * {area}")
    book.click("Undo")
    book.until(f"tunnel.case.bodies[1].shape.area == {area}")
    page.wait_for_timeout(500)
    book.drag((0.66, 0.2 - 20 / height), (0.72, 0.16))
    book.until("tunnel.case.bodies[1].angle_deg < -20")
    page.keyboard.press("Delete")
    book.until("len(tunnel.case.bodies) == 1")
    book.click("Freehand")
    book.drag((0.6, 0.6), (0.7, 0.6), (0.72, 0.8), (0.58, 0.78))
    book.until("len(tunnel.case.bodies) == 2")

    book.click("Run")
    book.until("(old := tunnel).simulation.steps > 0")
    book.command("notebook:run-all-cells")
    book.until("old is not tunnel and not old._tunnel.is_running", seconds=15)


def test_a_3d_scene_renders(book):
    book.open_scene("Cone (3D)")
    book.until("tunnel.case.grid.ndim == 3")
    book.click("Run")
    book.until("tunnel.simulation.steps > 25")
    book.click("Pause")
    book.page.wait_for_timeout(1500)
    view = book.page.locator(".cyibm-main .jupyter-widgets >> canvas, .cyibm-main img").first
    red, _, blue = np.moveaxis(np.asarray(Image.open(io.BytesIO(view.screenshot())), int), -1, 0)[
        :3
    ]
    assert (red - blue > 60).mean() > 0.01  # the amber isosurface


def test_the_app_shows_the_dashboard_and_both_servers_want_their_token(lab):
    chromium, folder, lab_address, _ = lab
    with browser.server(folder, "app") as (address, token):
        for url in (f"{lab_address}/api/kernels", f"{address}/api/kernels/{'0-' * 4}0"):
            with pytest.raises(urllib.error.HTTPError, match="403"):
                browser.fetch(url)
        page = chromium.new_page()
        page.route(lambda url: "//127.0.0.1" not in url, lambda route: route.abort())
        page.goto(f"{address}/?token={token}", timeout=120_000)
        page.wait_for_selector(".cyibm-picture[data-frame]", timeout=120_000)
        page.get_by_text("Run", exact=True).click()
        page.wait_for_selector(".cyibm-time:has-text('steps/s')")
        page.close()

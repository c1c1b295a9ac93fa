"""The dashboard in real Chromium and JupyterLab."""

import io
import os
import re
import urllib.error

import browser
import numpy as np
import psutil
import pytest
from PIL import Image
from playwright.sync_api import expect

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
    assert np.prod(book.flow_box()[2:]) > 0.3 * 1366 * 768
    book.click("Full screen")
    page.wait_for_function("document.querySelector('.cyibm-flow').clientHeight > 550")
    book.at(0, 0)
    assert np.prod(book.flow_box()[2:]) > 0.55 * 1366 * 768
    book.click("Full screen")
    page.wait_for_function("document.querySelector('.cyibm-flow').clientHeight < 550")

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
    page.mouse.move(*book.at(0.1, 0.15))
    page.wait_for_selector(".cyibm-reading:has-text('Mach 2 ')")
    steps = book.python("tunnel.simulation.steps")
    book.click("Step")
    book.until(f"tunnel.simulation.steps == {steps + 1}")
    book.click("Undo")
    book.until("tunnel.simulation.bodies[1].position[1] > 0")

    book.click("Bodies")
    book.upload("Upload a shape", "diamond.dat", DIAMOND)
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


@pytest.mark.long
def test_drawing_turning_and_sizing_and_then_running_the_cell_again(book):
    page = book.page
    book.click("Polygon")
    for corner in ((0.6, 0.2), (0.72, 0.2), (0.66, 0.36), (0.6, 0.2)):
        page.mouse.click(*book.at(*corner))
    book.until("len(tunnel.case.bodies) == 2 and len(tunnel.case.bodies[1].shape.points) == 3")
    page.wait_for_selector(".cyibm-tools button:text('Delete'):enabled")
    area, height = (
        book.python("tunnel.case.bodies[1].shape.area"),
        book.flow_box()[3],
    )
    book.drag((0.72, 0.36), (0.76, 0.42))
    book.until(f"tunnel.case.bodies[1].shape.area > 1.5 * {area}")
    book.click("Undo")
    book.until(f"tunnel.case.bodies[1].shape.area == {area}")
    page.wait_for_timeout(500)
    book.drag((0.66, 0.2 - 24 / height), (0.72, 0.16))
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


def exact_and_computed(book):
    return [float(each) for each in re.findall(r"\d+\.\d+", book.shown("['theory']['words']"))]


@pytest.mark.long
def test_the_nozzles_shock_walks_down_the_duct(book):
    book.open_scene("Shock in a nozzle")
    book.click("Exact answer")
    book.click("Flow")
    book.slide("Resolution", 0.09)
    book.until("tunnel.case.grid.cells[0] < 120")
    places = []
    for share in (0.78, 0.58):
        book.slide("Back p / p₀", share)
        book.page.wait_for_timeout(500)
        book.settle()
        exact, computed = exact_and_computed(book)
        assert computed == pytest.approx(exact, rel=0.05)
        places.append(computed)
    assert places[1] > 1.2 * places[0]


def test_a_shock_tube_from_the_blank_scene_matches_the_exact_profile(book):
    book.open_scene("Blank")
    book.until("not tunnel.case.bodies")
    book.click("Gas region")
    book.drag((0.01, 0.01), (0.5, 0.99))
    book.until("tunnel.case.regions")
    book.click("Line")
    book.drag((0.1, 0.4), (0.9, 0.4))
    book.click("Exact answer")
    book.click("Run")
    book.page.wait_for_selector(".cyibm-message :text('is over')")
    computed, exact = (
        np.array(book.shown(f"['charts'][0]['series'][{n}]['points'][:, 1].tolist()"))
        for n in (0, 1)
    )
    assert np.ptp(exact) > 9
    assert abs(computed / exact - 1).mean() < 0.02


@pytest.mark.long
def test_an_uploaded_airfoil_nose_up_has_the_scripted_lift(book):
    outline = np.array(ib.Naca("2412").outline()[0])
    book.open_scene("Transonic airfoil")
    book.click("Flow")
    book.slide("Resolution", 0.07)
    book.until("tunnel.case.grid.cells[0] < 150")
    book.click("Bodies")
    book.upload(
        "Upload a shape", "wing.csv", "\n".join(f"{x},{y}" for x, y in 250 * outline).encode()
    )
    book.until("type(tunnel.case.bodies[0].shape).__name__ == 'Polygon'")
    book.slide("Nose up, °", 0.6)
    book.until("abs(tunnel.case.bodies[0].angle_deg + 2) < 0.15")
    book.settle()
    angle = book.python("-tunnel.case.bodies[0].angle_deg")
    scripted = ib.Simulation(ib.wind_tunnel(ib.Naca("2412"), 0.8, angle, resolution=0.25))
    scripted.run_to_steady(0.01)
    name, lift = book.shown("['charts'][0]['series'][1]['label']").split()
    assert (name, float(lift)) == ("lift", pytest.approx(scripted.bodies[0].lift_coefficient, 0.05))


@pytest.mark.long
def test_a_pinned_wedge_has_a_steeper_shock_than_a_cone(book):
    book.click("Exact answer")
    angles = []
    for _ in range(2):
        book.click("Run")
        book.until("tunnel.simulation.time > 1.5")
        book.click("Pause")
        book.until("not tunnel._tunnel._worker._thread")
        angles.append(exact_and_computed(book)[1])
        if len(angles) == 1:
            book.click("Pin")
            book.open_scene("Cone")
            book.until("tunnel.case.grid.axisymmetric")
    assert angles == pytest.approx([45.34, 33.91], rel=0.02)
    assert [book.shown(f"['panels'][{n}]['title']") for n in (0, 1)] == ["now", "pinned"]


@pytest.mark.long
def test_the_keyboard_places_and_moves_a_body_and_a_dead_kernel_is_named(book):
    page = book.page
    page.get_by_role("button", name="Circle").press("Enter")
    book.canvas.press("Enter")
    book.until("len(tunnel.case.bodies) == 2")
    page.wait_for_selector(".cyibm-tools button:text('Delete'):enabled")
    book.canvas.press("ArrowUp")
    book.until("tunnel.case.bodies[1].position[1] > 0")
    assert page.locator(".cyibm-silent").is_hidden()
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    book.click("Run")
    page.wait_for_selector(".cyibm-silent:has-text('run this cell again')")
    book.errors.clear()  # the widgets complain of their closed channels


def test_a_3d_scene_renders(book):
    book.open_scene("Cone (3D)")
    book.until("tunnel.case.grid.ndim == 3")
    book.click("Run")
    book.until("tunnel.simulation.steps > 25")
    book.click("Pause")
    book.page.wait_for_timeout(1500)
    view = book.page.locator(".jupyter-threejs >> :is(canvas, img)").first
    red, _, blue = np.moveaxis(np.asarray(Image.open(io.BytesIO(view.screenshot())), int), -1, 0)[
        :3
    ]
    assert (red - blue > 60).mean() > 0.01  # the amber isosurface


def test_the_app_keeps_its_scene_through_a_refresh_and_both_servers_want_their_token(lab):
    chromium, folder, lab_address, _ = lab
    with browser.server(folder, "app") as (address, token):
        for url in (f"{lab_address}/api/kernels", f"{address}/api/kernels/{'0-' * 4}0"):
            with pytest.raises(urllib.error.HTTPError, match="403"):
                browser.fetch(url)
        page = chromium.new_page()
        foreign = []
        page.route(
            lambda url: "//127.0.0.1" not in url, lambda to: foreign.append(to) or to.abort()
        )
        page.goto(f"{address}/?token={token}", timeout=120_000)
        page.wait_for_selector(".cyibm-picture[data-frame]", timeout=120_000)
        page.wait_for_selector(".cyibm-time:has-text('steps/s')")
        page.locator(".cyibm select").first.select_option("Piston")
        page.get_by_label("Piston's Mach").fill("0,73")
        page.keyboard.press("Enter")
        page.wait_for_function("Object.values(sessionStorage).join().includes('0.73')")
        page.reload()  # which starts a new kernel
        expect(page.get_by_label("Piston's Mach")).to_have_value("0.73", timeout=120_000)
        app = next(each for each in psutil.Process().children() if "app" in each.cmdline())
        kernels = [each for each in app.children() if each.status() != "zombie"]
        assert (len(kernels), foreign) == (1, [])
        page.close()

"""Drawings, pictures, workbooks and packed meshes, and how a file's shape is placed."""

from pathlib import Path

import ezdxf
import numpy as np
import openpyxl
import pytest
import trimesh
from PIL import Image, ImageDraw

import cyibm as ib

pytestmark = pytest.mark.usefixtures("in_tmp")


def test_an_svg_keeps_its_curves_holes_and_transforms_with_y_up():
    Path("a.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg"><g transform="scale(2)">'
        '<path d="M0 0 H40 V20 H0 Z"/><circle cx="10" cy="10" r="5"/></g></svg>'
    )
    shape = ib.read_shape("a.svg")
    assert shape.area == pytest.approx(4 * (800 - 25 * np.pi), rel=1e-4)
    assert shape.bounds == ((0, -40), (80, 0))


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_dxfs_lines_and_arcs_are_joined_end_to_end(form):
    drawing = ezdxf.new()
    space = drawing.modelspace()
    space.add_arc((0, 0), 1, 90, 270)
    space.add_line((0, 1), (3, 0))
    space.add_lwpolyline([(0, -1), (3, 0)])
    space.add_line((-2, 0), (4, 0))  # a centre line
    drawing.saveas("a.dxf", fmt=form)
    assert ib.read_shape("a.dxf").area == pytest.approx(np.pi / 2 + 3, rel=1e-3)


@pytest.mark.parametrize(
    ("mode", "paper", "ink"), [("1", 1, 0), ("L", 0, 255), ("RGBA", (0, 0, 0, 0), "black")]
)
def test_a_silhouette_gives_a_smooth_outline(mode, paper, ink):
    picture = Image.new(mode, (300, 260), paper)
    ImageDraw.Draw(picture).ellipse((20, 10, 219, 209), ink)
    picture.save("a.png")
    shape = ib.read_shape("a.png")
    assert np.hypot(*(shape.outline()[0] - (120, 150)).T) == pytest.approx(100, abs=0.6)


def test_a_workbook_is_a_table_whose_errors_are_refused():
    book = openpyxl.Workbook()
    for row in [("x", "y"), (0, 0), (2.5, 0), (2.5, 1), (0, 1)]:
        book.active.append(row)
    book.save("a.xlsx")
    assert ib.read_shape("a.xlsx").area == 2.5
    book.active["A4"] = "#DIV/0!"
    book.save("a.xlsx")
    with pytest.raises(ib.CaseError, match="line 4"):
        ib.read_shape("a.xlsx")


@pytest.mark.parametrize(("name", "unit"), [("a.glb", 1), ("a.3mf", 1e-3)])
def test_a_scenes_parts_keep_their_places(name, unit):
    scene = trimesh.Scene(trimesh.creation.box((1, 2, 3)))
    shift = trimesh.transformations.translation_matrix((4, 0, 0))
    scene.add_geometry(trimesh.creation.box(), transform=shift)
    scene.export(name)
    shape = ib.read_shape(name)
    assert (shape.volume / unit**3, shape.bounds[1][0] / unit) == pytest.approx((7, 4.5))


@pytest.mark.parametrize("nose", ["+x", "-x", "y", "-y", "+z", "-Z"])
def test_the_nose_is_turned_upstream_and_the_shape_centred(nose):
    way = np.eye(3)["xyz".index(nose[-1].lower())] * (-1 if "-" in nose else 1)
    cone = trimesh.creation.cone(1, 5, transform=trimesh.geometry.align_vectors((0, 0, 1), way))
    cone.export("a.stl")
    shape = ib.read_shape("a.stl", 2, centre=True, nose=nose)
    assert shape.vertices[shape.vertices[:, 0].argmin()] == pytest.approx((-1, 0, 0), abs=1e-6)


@pytest.mark.parametrize("suffix", ["svg", "dxf", "png", "xlsx", "glb", "3mf", "step", "jpg"])
def test_a_file_that_cannot_be_read_is_refused_with_a_remedy(suffix):
    Path(f"a.{suffix}").write_text("0 0\n1 0\n1 1\n")
    with pytest.raises(ib.CaseError, match=r"export|save it|join the ends"):
        ib.read_shape(f"a.{suffix}")

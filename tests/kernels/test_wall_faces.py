"""The staircase and its ribbons add up to the true wall."""

import numpy as np
import pytest
from builders import in_box
from hypothesis import given, settings
from hypothesis import strategies as st

import cyibm as ib

OFFSETS = st.floats(-0.1, 0.1)


def faces_of(body, cells):
    sim = ib.Simulation(in_box([body], cells, body.shape.ndim), 1)
    return sim._solver.boundary.balance.wall.faces, sim


@settings(max_examples=25)
@given(st.floats(0.4, 0.8), st.floats(0.5, 1), OFFSETS, OFFSETS, st.floats(0, 180))
def test_faces_and_slivers_measure_an_ellipse(width, ratio, x, y, angle):
    faces, sim = faces_of(ib.Body(ib.Ellipse(2 * width, 2 * width * ratio), (x, y), angle), 60)
    np.testing.assert_allclose(faces["area"].sum(axis=0), 0, atol=1e-9)
    area = (sim.solid.sum() - faces["sliver"].sum()) / 30**2
    assert area == pytest.approx(np.pi * width**2 * ratio, abs=1.5 / 30**2)


@pytest.mark.parametrize("angle", [0, 7, 30, 45])
def test_the_pieces_of_a_flat_wall_face_along_its_normal(angle):
    normal = np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle)), 0])
    faces, _ = faces_of(ib.Body(ib.Rectangle(9, 4), -2.01 * normal[:2], angle), 30)
    faces = faces[np.abs(faces["point"]).max(axis=1) < 0.9]
    np.testing.assert_allclose(np.cross(faces["area"], normal), 0, atol=1e-9)
    np.testing.assert_allclose(faces["point"] @ normal, -0.01, atol=1e-9)


def test_the_pieces_of_a_sphere_add_up_to_its_area():
    faces, _ = faces_of(ib.Body(ib.Sphere(0.6), (0.01, 0.02, 0.03)), 24)
    normals = (faces["point"] - (0.01, 0.02, 0.03)) / 0.6
    area = np.vecdot(faces["area"], normals).sum() / 12**2
    assert area == pytest.approx(4 * np.pi * 0.6**2, rel=0.01)

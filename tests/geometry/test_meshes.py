"""Triangles in all the states that people save them."""

import numpy as np
import pytest
import trimesh
from builders import box_mesh, sphere_mesh
from hypothesis import given
from hypothesis import strategies as st

import cyibm as ib

POINTS = np.random.default_rng(3).uniform(-1.3, 1.3, (2000, 3))
CLEAR = np.abs(np.linalg.norm(POINTS, axis=1) - 1) > 0.03  # of the unit sphere's facets


def assert_unit_ball(mesh):
    inside = np.linalg.norm(POINTS, axis=1) < 1
    np.testing.assert_array_equal(mesh.contains(POINTS)[CLEAR], inside[CLEAR])


def joined(*meshes):
    whole = trimesh.util.concatenate([trimesh.Trimesh(*mesh, process=False) for mesh in meshes])
    return ib.Mesh(whole.vertices, whole.faces)


def test_the_hierarchy_finds_what_brute_force_finds():
    torus = trimesh.creation.torus(0.8, 0.3)
    points = POINTS[:150]
    expected = trimesh.proximity.closest_point_naive(torus, points)[1]
    distance = ib.Mesh(torus.vertices, torus.faces).nearest(points).distance
    np.testing.assert_allclose(np.abs(distance), expected, atol=1e-10)
    ring = np.hypot(np.hypot(*points.T[:2]) - 0.8, points[:, 2]) - 0.3
    np.testing.assert_allclose(distance, ring, atol=0.01)


@given(st.floats(0, 1), st.integers(0, 99))
def test_any_mix_of_windings_gives_the_same_solid(share, seed):
    vertices, faces = sphere_mesh(divisions=2)
    flip = np.random.default_rng(seed).random(len(faces)) < share
    mesh = ib.Mesh(vertices, np.where(flip[:, None], faces[:, ::-1], faces))
    assert mesh.volume == pytest.approx(ib.Mesh(vertices, faces).volume)
    assert_unit_ball(mesh)


@pytest.mark.parametrize("winding", [1, -1])
def test_cracks_between_all_triangles_are_harmless(winding):
    vertices, faces = sphere_mesh()
    soup = vertices[faces[:, ::winding]].reshape(-1, 3)
    soup += np.random.default_rng(0).normal(0, 1e-4, soup.shape)
    assert_unit_ball(ib.Mesh(soup, np.arange(len(soup)).reshape(-1, 3)))


def test_small_holes_are_capped_and_wide_ones_refused():
    vertices, faces = sphere_mesh()
    height = vertices[faces].mean(axis=1)[:, 2]
    mesh = ib.Mesh(vertices, faces[np.abs(height) < 0.98])
    assert mesh.volume == pytest.approx(ib.Mesh(vertices, faces).volume, rel=1e-3)
    assert_unit_ball(mesh)
    assert ib.Mesh(mesh.vertices, mesh.faces) == mesh
    for kept in (height < 0.6, np.abs(height) < 0.7):
        with pytest.raises(ib.CaseError, match="wide open"):
            ib.Mesh(vertices, faces[kept])


def test_a_double_sided_surface_is_one_surface():
    vertices, faces = sphere_mesh()
    assert_unit_ball(ib.Mesh(vertices, np.vstack([faces, faces[:, ::-1]])))


def test_a_shell_within_a_shell_is_a_cavity_if_it_is_wound_the_other_way():
    vertices, faces = box_mesh(1, 1, 1)
    assert joined(box_mesh(2, 2, 2), (vertices, faces)).volume == pytest.approx(8, rel=1e-3)
    hollow = joined(box_mesh(2, 2, 2), (vertices, faces[:, ::-1]))
    assert hollow.volume == pytest.approx(7)
    assert hollow.contains([(0, 0, 0), (0.7, 0, 0)]).tolist() == [False, True]


@pytest.mark.parametrize(("shift", "area"), [((1, 0, 0), 10), ((0.5, 0.5, 0.5), 10.5)])
def test_touching_and_overlapping_shells_are_one_solid(shift, area):
    vertices, faces = box_mesh()
    mesh = joined((vertices, faces), (vertices + shift, faces))
    assert mesh.contains(np.linspace(0, shift, 20)).all()
    assert mesh._elements(0.02).areas.sum() == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda v, f: (v, f + 1), r"faces\[\d+\] holds 8"),
        (lambda v, f: (v * np.nan, f), "finite"),
        (lambda v, f: (v[:, :2], f), "three"),
        (lambda v, f: (v * (1, 1, 0), f), "no volume"),
        (lambda v, f: (v, "faces"), "Mesh.faces"),
    ],
)
def test_bad_meshes_are_refused(change, words):
    with pytest.raises(ib.CaseError, match=words):
        ib.Mesh(*change(*box_mesh()))


def test_touching_shells_of_opposite_winding_are_refused():
    vertices, faces = box_mesh()
    with pytest.raises(ib.CaseError, match="opposite senses"):
        joined((vertices, faces), (vertices + np.eye(3)[0], faces[:, ::-1]))


def test_stray_triangles_and_fins_are_dropped():
    vertices, faces = sphere_mesh()
    stray = np.array([[2.0, 0, 0], [2.1, 0, 0], [2, 0.1, 0]]), [[0, 1, 2]]
    finned = (
        np.vstack([vertices, 1.2 * vertices[faces[0, 0]]]),
        [*faces, [*faces[0, :2], len(vertices)]],
    )
    mesh = joined(finned, stray)
    assert_unit_ball(mesh)
    assert mesh.volume == pytest.approx(ib.Mesh(vertices, faces).volume)


def test_a_finely_cut_hollow_mesh_has_an_inside():
    outer, inner = (trimesh.creation.box(np.array([6, 4, 3]) - wall) for wall in (0, 0.4))
    inner.invert()
    room = (outer + inner).subdivide().subdivide().subdivide()
    assert ib.Mesh(room.vertices, room.faces).volume == pytest.approx(72 - 5.6 * 3.6 * 2.6)


def test_a_crack_round_a_cap_is_zipped_and_adds_no_area():
    def ring(count, z):
        angles = np.linspace(0, 2 * np.pi, count + 1)
        return np.column_stack([np.cos(angles), 0.2 * np.sin(angles), np.full(count + 1, z)])

    low, high, cut_otherwise = ring(40, 0), ring(40, 1), ring(34, 1)
    triangles = [(low[n], low[n + 1], high[n + 1]) for n in range(40)]
    triangles += [(low[n], high[n + 1], high[n]) for n in range(40)]
    triangles += [((0, 0, 0), low[n + 1], low[n]) for n in range(40)]
    triangles += [((0, 0, 1), *cut_otherwise[n : n + 2]) for n in range(34)]
    wing = ib.Mesh(np.reshape(triangles, (-1, 3)), np.arange(3 * len(triangles)).reshape(-1, 3))
    assert wing.volume == pytest.approx(20 * 0.2 * np.sin(np.pi / 20))
    area = trimesh.Trimesh(wing.vertices, wing.faces).area
    assert area == pytest.approx(trimesh.triangles.area(np.array(triangles)).sum(), rel=0.002)

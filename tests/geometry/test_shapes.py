"""What every shape promises, against shapely, trimesh and closed forms."""

import pickle

import numpy as np
import pytest
import shapely
from builders import box_mesh, sphere_mesh
from hypothesis import given
from hypothesis import strategies as st

import cyibm as ib

sizes, angles = st.floats(0.2, 2), st.floats(3, 80)


@st.composite
def star_polygons(draw):
    radii = np.array(draw(st.lists(sizes, min_size=3, max_size=40)))
    turns = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    points = np.column_stack([np.cos(turns), np.sin(turns)]) * radii[:, None]
    return ib.Polygon(points[:: draw(st.sampled_from([1, -1]))])


plane_shapes = st.one_of(
    st.builds(ib.Circle, sizes),
    st.builds(ib.Ellipse, sizes, sizes),
    st.builds(ib.Rectangle, sizes, sizes),
    st.builds(ib.Wedge, sizes, angles),
    st.builds(ib.Naca, st.sampled_from(["0012", "2412", "6409", "23015"]), sizes),
    star_polygons(),
)
shapes = st.one_of(
    plane_shapes,
    st.builds(ib.Sphere, sizes),
    st.builds(ib.Box, sizes, sizes, sizes),
    st.builds(ib.Cone, sizes, angles),
    st.builds(ib.Extruded, plane_shapes, sizes),
    st.builds(lambda *size: ib.Mesh(*box_mesh(*size)), sizes, sizes, sizes),
)


def scatter(shape, count=300):
    low, high = np.array(shape.bounds)
    return np.random.default_rng(0).uniform(
        1.5 * low - high / 2, 1.5 * high - low / 2, (count, len(low))
    )


@given(plane_shapes)
def test_plane_distances_agree_with_shapely(shape):
    points = scatter(shape)
    distance = shapely.distance(shape._outline.boundary, shapely.points(points))
    distance[shapely.contains_xy(shape._outline, points)] *= -1
    np.testing.assert_allclose(shape.nearest(points).distance, distance, atol=3e-5)


@given(shapes)
def test_the_nearest_point_lies_on_the_surface_along_the_normal(shape):
    points = scatter(shape)
    distance, nearest, normal = shape.nearest(points)
    np.testing.assert_allclose(nearest + distance[:, None] * normal, points, atol=1e-9)
    np.testing.assert_allclose(np.linalg.norm(normal, axis=1), 1)
    np.testing.assert_allclose(shape.nearest(nearest).distance, 0, atol=1e-9)
    np.testing.assert_array_equal(ib.Outside(shape).contains(points), ~shape.contains(points))


@given(shapes)
def test_elements_close_and_enclose_the_shape(shape):
    spacing = np.ptp(shape.bounds, axis=0).max() / 40
    points, normals, areas, _ = shape._elements(spacing)
    size = shape.area if shape.ndim == 2 else shape.volume
    np.testing.assert_allclose(areas @ normals, 0, atol=1e-5 * areas.sum())
    assert areas @ np.vecdot(points, normals) / shape.ndim == pytest.approx(size, rel=0.005)
    np.testing.assert_allclose(shape.nearest(points[:, : shape.ndim]).distance, 0, atol=1e-4)


def test_an_ellipse_answers_on_its_axes_and_at_its_centre():
    distance = ib.Ellipse(4, 2).nearest([(0, 0), (3, 0), (1.9, 0), (0, 2), (0.75, 0)]).distance
    np.testing.assert_allclose(distance, [-1, 1, -0.1, 1, -np.sqrt(1 - 0.75**2 / 3)])


def test_naca_sections_have_their_named_thickness_and_camber():
    def section(code, x):
        cut = ib.Naca(code, 2)._outline.intersection(shapely.LineString([(2 * x, -1), (2 * x, 1)]))
        return cut.length / 2, cut.centroid.y / 2

    assert section("0012", 0.3) == pytest.approx((0.12, 0), abs=1e-4)
    assert section("2412", 0.4)[1] == pytest.approx(0.02, abs=1e-4)
    assert section("23012", 0.15)[1] == pytest.approx(0.0184, abs=2e-4)
    assert ib.Naca("0012").bounds[1][0] == 1


def test_loops_cut_holes_and_add_parts():
    def ring(half, x=0):
        return [(x - half, -half), (x + half, -half), (x + half, half), (x - half, half)]

    shape = ib.Polygon(ring(2), [ring(1), ring(1, x=5)])
    assert shape.area == 16
    assert shape.contains([(0, 0), (1.5, 0), (3, 0), (5, 0)]).tolist() == [False, True, False, True]


def test_shapes_are_values_that_survive_pickling():
    for shape in (ib.Naca("2412"), ib.Mesh(*sphere_mesh()), ib.Outside(ib.Box(1, 2, 3))):
        shape.contains(np.zeros(shape.ndim))
        copy = pickle.loads(pickle.dumps(shape))
        assert copy == shape
        assert hash(copy) == hash(shape)

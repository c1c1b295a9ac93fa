"""Mass properties and assemblies."""

import numpy as np
import pytest
from builders import box_mesh

import cyibm as ib

TWO_BOXES = ib.Assembly([ib.Part(ib.Box(1, 1, 1), (x, 0, 0)) for x in (0, 0.5)])
CROSS = ib.Assembly([ib.Part(ib.Rectangle(2, 0.5), (0.1, 0), angle) for angle in (0, 90)])


@pytest.mark.parametrize(
    "shape",
    [
        ib.Ellipse(2, 1),
        ib.Wedge(1, 30),
        ib.Polygon([(5, 5), (7, 5), (7, 8), (6, 6)]),
        CROSS,
        ib.Sphere(1),
        ib.Cone(1, 35),
        ib.Extruded(CROSS, 0.7),
        ib.Mesh(box_mesh()[0] @ [[1, 0.4, 0], [0, 1, 0.3], [0, 0, 2]] + 3, box_mesh()[1]),
        ib.Assembly([ib.Part(ib.Sphere(0.5)), ib.Part(ib.Cone(1, 20), (0.2, 0, 0), (0, 20, 30))]),
    ],
    ids=lambda shape: type(shape).__name__,
)
def test_moments_agree_with_sampling_the_inside(shape):
    low, high = np.array(shape.bounds)
    points = np.random.default_rng(0).uniform(low, high, (200_000, shape.ndim))
    inside = points[shape.contains(points)]
    size, centroid, spread = shape._moments
    assert size == pytest.approx(np.prod(high - low) * len(inside) / len(points), rel=0.015)
    np.testing.assert_allclose(centroid[: shape.ndim], inside.mean(axis=0), atol=0.006)
    np.testing.assert_allclose(spread[: shape.ndim, : shape.ndim], np.cov(inside.T), atol=0.004)


def test_an_assembly_counts_overlaps_and_shared_faces_once():
    assert CROSS.area == pytest.approx(1.75)
    assert TWO_BOXES.volume == pytest.approx(1.5, rel=1e-3)
    assert TWO_BOXES._elements(0.1).areas.sum() == pytest.approx(8, rel=1e-3)


def test_parts_must_agree_in_dimension():
    with pytest.raises(ib.CaseError, match=r"parts\[1\] must be a 2D"):
        ib.Assembly([ib.Part(ib.Circle(1)), ib.Part(ib.Sphere(1))])


@pytest.mark.parametrize(
    ("shift", "volume"),
    [((0.5, 0.3, 0.2), 1.72), ((0.5, 0, 0), 1.5), ((1, 0.3, 0), 2), ((3, 0, 0), 2)],
)
def test_shells_that_overlap_in_a_mesh_count_once(shift, volume):
    vertices, faces = map(np.asarray, box_mesh(1, 1, 1))
    both = ib.Mesh(
        np.vstack([vertices, vertices + shift]), np.vstack([faces, faces + len(vertices)])
    )
    assert both.volume == pytest.approx(volume, rel=2e-3)
    np.testing.assert_allclose(both._moments.centroid, np.divide(shift, 2), atol=2e-3)

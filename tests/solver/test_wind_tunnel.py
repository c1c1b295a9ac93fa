"""The wind tunnel, which chooses its own grid."""

import numpy as np
import pytest

import cyibm as ib

pytestmark = pytest.mark.filterwarnings("ignore::cyibm.ResolutionWarning")


@pytest.mark.parametrize("resolution", [0.01, 0.3, 0.4, 0.7, 1.1])
def test_no_row_of_nodes_runs_along_a_sharp_edge_at_any_resolution(resolution):
    grid = ib.wind_tunnel(ib.Wedge(1, 5), 5, resolution=resolution).grid
    assert abs(grid.faces()[1]).min() < 1e-9


@pytest.mark.parametrize(
    ("mach", "resolution", "is_found"), [(2, 0.5, False), (8, 0.5, True), (8, 1, False)]
)
def test_a_slender_body_needs_more_cells_the_faster_it_flies(mach, resolution, is_found):
    sim = ib.Simulation(ib.wind_tunnel(ib.Wedge(1, 6), mach, resolution=resolution))
    assert ("unresolved_shape" in [finding.kind for finding in sim.check()]) == is_found


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        (ib.Naca("2412", 0.2), {"mach": 0.7, "incidence_deg": 3}),
        (ib.Circle(1e-3), {"mach": 0.2, "reynolds": 40}),
        (ib.Circle(2), {"mach": 1.1}),
        (ib.Wedge(1, 10), {"mach": 5, "axisymmetric": True}),
        (ib.Sphere(1), {"mach": 2}),
    ],
)
def test_the_tunnel_suits_its_body_at_any_scale(shape, options):
    case = ib.wind_tunnel(shape, **options)
    grid, length = case.grid, np.ptp(shape.bounds, axis=0).max()
    assert case.free_stream.mach() == pytest.approx(options["mach"])
    assert case.bodies[0].angle_deg == -options.get("incidence_deg", 0)
    assert isinstance(case.bodies[0].wall, ib.NoSlipWall) == ("reynolds" in options)
    assert (np.transpose(grid.core)[1] > shape.bounds[1]).all()
    assert 24 <= length / grid.spacing[0] + 1e-9 < 250
    assert np.prod(grid.cells) < 1e6
    if "reynolds" in options:
        inertia = case.initial.density * case.initial.velocity[0] * length
        assert inertia / case.gas.viscosity_at(288.15) == pytest.approx(40)


@pytest.mark.parametrize(
    ("shape", "options"),
    [(ib.Naca("0012"), {}), (ib.Naca("4409"), {"reynolds": 900}), (ib.Cone(1, 12), {})],
)
def test_the_spacing_is_the_same_at_every_incidence(shape, options):
    spacings = [
        ib.wind_tunnel(shape, 0.3, each, **options).grid.spacing for each in (0, 7, 16, -30)
    ]
    np.testing.assert_allclose(spacings, [spacings[0]] * 4, rtol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_a_base_has_its_corners_on_the_corners_of_cells(seed):
    random = np.random.default_rng(seed)
    half, resolution = 10 ** random.uniform(-1.6, 0), random.uniform(0.25, 1.5)
    shape = ib.Polygon([(0, 0), (1, -half), (1, half)])
    grid = ib.wind_tunnel(shape, 2, axisymmetric=seed % 2 == 1, resolution=resolution).grid
    assert abs(grid.faces()[1] - half).min() < 1e-6 * grid.spacing[1]
    assert 0.3 < grid.spacing[1] / grid.spacing[0] < 2


def test_the_drag_is_a_smooth_function_of_the_thickness():
    drags = []
    for half in (halves := np.linspace(0.07, 0.08, 6)):
        diamond = ib.Polygon([(0, 0), (0.5, -half), (1, 0), (0.5, half)])
        sim = ib.Simulation(ib.wind_tunnel(diamond, 2, resolution=0.25))
        assert sim.run_to_steady(1e-3)
        drags.append(sim.bodies[0].force[0])
    np.testing.assert_allclose(drags, np.polyval(np.polyfit(halves, drags, 2), halves), rtol=2e-3)


def test_one_grid_can_be_held_across_shapes():
    grid = ib.wind_tunnel(ib.Naca("0018"), 0.5, 2, resolution=0.5).grid
    assert ib.wind_tunnel(ib.Naca("2409"), 0.5, 2, resolution=0.5, grid=grid).grid == grid
    with pytest.raises(ib.CaseError, match="sticks out"):
        ib.wind_tunnel(ib.Circle(0.5), 0.5, grid=grid)
    with pytest.raises(ib.CaseError, match="same kind"):
        ib.wind_tunnel(ib.Naca("0012"), 0.5, axisymmetric=True, grid=grid)

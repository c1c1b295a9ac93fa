"""The gas alone: exact solutions and conservation."""

import numpy as np
import pytest
from builders import UNIT_GAS, in_box, orders, solved, square, totals, tube

import cyibm as ib
from validation import fluxes

SOD = (1, 0, 1), (0.125, 0, 0.1)


def test_a_smooth_wave_converges_at_fifth_order():
    def density(x, y):
        return 1 + 0.2 * np.sin(np.pi * (x + y))

    errors = []
    for cells in (20, 40, 80):
        numerics = ib.Numerics(cfl=0.4 * (20 / cells) ** (2 / 3))  # the time error as h^5 too
        state = ib.State(density, (1, 0.5), 1)
        sim = solved(ib.Case(square(cells), state, ib.Periodic(), 0.2, numerics=numerics))
        x, y = sim.case.grid.mesh()
        errors.append(np.abs(sim.field("density") - density(x - 0.2, y - 0.1)).mean())
    assert orders(errors).min() > 4.8


@pytest.mark.parametrize(("axis", "ndim"), [(0, 2), (1, 2), (0, 3), (1, 3), (2, 3)])
@pytest.mark.parametrize("precision", ["double", "single"])
def test_sod_matches_the_exact_solution(axis, ndim, precision):
    sim = solved(tube(*SOD, 0.2, 200, axis, ndim, numerics=ib.Numerics(precision=precision)))
    exact = ib.exact.riemann(*SOD).sample(sim.case.grid.coordinates()[axis], 0.2)
    assert sim.time == 0.2
    for name, values in zip(("density", f"velocity_{'xyz'[axis]}", "pressure"), exact, strict=True):
        # No more error than moving each jump by a cell and a half would give.
        allowed = 1.5 / 200 * np.ptp(values)
        assert np.abs(sim.field(name).ravel() - values).mean() < allowed


def test_sod_is_the_same_along_every_axis_of_a_thick_grid():
    results = []
    for axis in range(3):
        case = tube(*SOD, 0.1, 60, axis, 3, boundaries=ib.SlipWall())
        sim = solved(case.replace(grid=case.grid.replace(cells=np.where(np.eye(3)[axis], 60, 4))))
        results.append(sim.field("density").swapaxes(0, axis))
    np.testing.assert_allclose(results[1:], [results[0]] * 2, rtol=1e-12)
    np.testing.assert_allclose(np.ptp(results[0], axis=(1, 2)), 0, atol=1e-15)


@pytest.mark.parametrize("error", [fluxes.sod_error, fluxes.shu_osher_error])
def test_the_hybrid_flux_is_as_accurate_as_weno_everywhere(error):
    assert error("hybrid", 200) == pytest.approx(error("weno", 200), rel=0.05)


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize("viscosity", [0, 0.01])
def test_a_periodic_box_conserves_even_while_the_limiter_acts(ndim, viscosity):
    # Streams that part at Mach 100, across the seam, leave near vacuum behind.
    state = ib.State(1.4, lambda *x: (1 - 100 * np.sign(x[0]), np.sin(np.pi * x[0]), 0.3)[:ndim], 1)
    edges = {2: ((-0.2, 0.2), (0.1, 0.6)), 3: ((-1 / 7, 1 / 7), (1 / 7, 4 / 7))}[ndim]  # on faces
    ball = ib.Region(state.replace(density=1e-3, pressure=100), x=edges[0], y=edges[1])
    grid, gas = square(40 if ndim == 2 else 14, ndim=ndim), ib.Gas(viscosity=viscosity)
    sim = ib.Simulation(ib.Case(grid, state, ib.Periodic(), 1, regions=[ball], gas=gas))
    before = totals(sim)
    sim.step(60)
    assert sim.limited_cells > 0 or viscosity
    np.testing.assert_allclose(totals(sim), before, rtol=1e-13, atol=1e-12)


@pytest.mark.parametrize("wall", [ib.SlipWall(), ib.NoSlipWall(ib.Dirichlet(1.5))])
def test_walls_keep_the_mass_in_under_gravity_and_heating(wall):
    blast = ib.Region(ib.State(2, (0, 0), 20), ib.Circle(0.3), (0.4, -0.5))
    gas = UNIT_GAS.replace(viscosity=0.01)
    sim = ib.Simulation(in_box([], 30, regions=[blast], boundaries=wall, gravity=(1, -2), gas=gas))
    mass = totals(sim)[0]
    sim.run()
    assert totals(sim)[0] == pytest.approx(mass, rel=1e-13)


def test_gravity_accelerates_a_periodic_gas_without_heating_it():
    sim = solved(in_box([], 8, boundaries=ib.Periodic(), gravity=(0.5, -2)))
    np.testing.assert_allclose(sim.field("velocity_x"), 0.5)
    np.testing.assert_allclose(sim.field("velocity_y"), -2)
    np.testing.assert_allclose(sim.field("pressure"), 1)


def test_an_isothermal_atmosphere_stays_at_rest():
    air = ib.State(lambda x, y: np.exp(-y), (0, 0), lambda x, y: np.exp(-y))
    sim = solved(in_box([], 32, initial=air, gravity=(0, -1), end_time=3))
    assert sim.field("mach").max() < 1e-5


def test_far_field_sides_let_a_pulse_out_of_a_subsonic_stream():
    stream = ib.State(1.4, (0.4, 0.1), 1)
    pulse = stream.replace(pressure=lambda x, y: 1 + 0.1 * np.exp(-30 * (x**2 + y**2)))
    sim = solved(in_box([], initial=pulse, boundaries=ib.FarField(stream), end_time=6))
    assert np.abs(sim.field("pressure") - 1).max() < 2e-4


def test_later_regions_lie_on_top_and_shapes_are_placed():
    first = ib.Region(ib.State(2, (0, 0), 1), x=(0, np.inf))
    second = ib.Region(ib.State(3, (0, 0), 1), ib.Rectangle(1, 0.2), (0.1, 0), 90, y=(None, 0.2))
    sim = ib.Simulation(in_box([], regions=[first, second]))
    x, y = sim.case.grid.mesh()
    bar = (np.abs(x - 0.1) < 0.1) & (y > -0.5) & (y < 0.2)
    np.testing.assert_allclose(sim.field("density"), np.where(bar, 3, np.where(x > 0, 2, 1.4)))

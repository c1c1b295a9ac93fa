"""The default wall passes no mass, and no energy but its work and its heat."""

import numpy as np
import pytest
from builders import UNIT_GAS, in_box, solved, totals

import cyibm as ib

STAR = ib.Polygon([(0.5, 0), (0.1, 0.1), (0.05, 0.45), (-0.1, 0.1), (-0.4, -0.3), (0, -0.1)])
CHAMBERS = {
    "star": [ib.Body(STAR, (0.2, 0.1))],
    "wing and disc on a side": [
        ib.Body(ib.Naca("4412", 0.9), (-0.2, 0.3), 20),
        ib.Body(ib.Circle(0.3), (0.9, -0.8), wall=ib.NoSlipWall()),
    ],
    "box": [ib.Body(ib.Rectangle(0.5, 0.43), (-0.2, 0.1), 5)],
    "round room": [ib.Body(ib.Outside(ib.Circle(0.9)))],
    "cone": [ib.Body(ib.Cone(0.9, 25), (-0.2, 0.3, 0), (10, 20, 30))],
}


def with_blast(bodies, **changes):
    ndim = bodies[0].shape.ndim
    blast = ib.Region(ib.State(1.4, (0,) * ndim, 100), x=(None, -0.6))
    return in_box(bodies, 48 if ndim == 2 else 18, ndim, regions=[blast], end_time=0.3, **changes)


@pytest.mark.parametrize("viscosity", [0, 1e-3])
@pytest.mark.parametrize("name", CHAMBERS)
def test_a_closed_chamber_keeps_its_mass_and_energy_through_shocks(name, viscosity):
    sim = ib.Simulation(with_blast(CHAMBERS[name], gas=UNIT_GAS.replace(viscosity=viscosity)))
    before = totals(sim)
    sim.run()
    np.testing.assert_allclose(totals(sim)[[0, -1]], before[[0, -1]], rtol=1e-12)
    assert sim.limiters["overdrawn"] == 0


@pytest.mark.parametrize("angle", [0, 7, 23, 45])
def test_each_side_of_a_thin_partition_keeps_its_own_gas(angle):
    sim = ib.Simulation(with_blast([ib.Body(ib.Rectangle(0.07, 5), (0.55, 0), angle)]))
    x, y = sim.case.grid.mesh()
    beyond = (x - 0.55) * np.cos(np.radians(angle)) + y * np.sin(np.radians(angle)) > 0
    before = np.nansum(sim.field("density")[beyond])
    sim.run()
    assert np.nansum(sim.field("density")[beyond]) == pytest.approx(before, rel=1e-12)


@pytest.mark.parametrize("mach", [0.5, 2])
def test_a_thrown_disc_keeps_the_mass_and_gets_the_momentum_that_the_gas_loses(mach):
    disc = ib.Body(ib.Circle(0.3), motion=ib.Free(5, (mach, 0.3 * mach)))
    sim = ib.Simulation(in_box([disc], 80, boundaries=ib.Periodic(), end_time=2))
    body, drifts = sim.bodies[0], []
    for time in np.linspace(0.1, 1.2, 12):
        sim.run(time)
        lost = body.mass * (body.history.velocity[0] - body.velocity)
        drifts.append(totals(sim)[1:3] - lost)
        assert abs(sim.mass_drift()) < 1e-4
        np.testing.assert_allclose(sim.gas_momentum(), lost, atol=5e-4 * np.linalg.norm(lost))
    # The sum over nodes flickers as they are covered and uncovered, so its mean is taken.
    assert np.linalg.norm(np.mean(drifts, axis=0)) < 0.005 * np.linalg.norm(lost)


@pytest.mark.parametrize("mach", [0.5, 2])
def test_steps_of_uneven_length_do_not_jolt_a_piston_with_gas_on_both_sides(mach):
    slab = ib.Body(ib.Rectangle(0.1, 1), motion=ib.Prescribed(velocity=(mach, 0)))
    grid, shock = ib.Grid((-1, 1.5), (0, 0.1), cells=(300, 1)), 0.6 * mach + np.hypot(1, 0.6 * mach)
    sim = ib.Simulation(ib.Case(grid, ib.State(1.4, (0, 0), 1), ib.SlipWall(), 1, [slab]))
    for time in np.linspace(0, 0.9 / shock, 47):
        sim.run(time)
    force = sim.bodies[0].history.force[sim.steps // 2 :, 0]
    exact = (1 - 0.2 * mach) ** 7 - ib.exact.normal_shock(shock).pressure_ratio
    assert force == pytest.approx(0.1 * exact, rel=0.02)
    assert abs(sim.mass_drift()) < 1e-12


def test_a_run_of_very_short_steps_changes_no_cell_at_a_moving_wall():
    sim = solved(in_box([ib.Body(ib.Circle(0.3), motion=ib.Prescribed((0.8, 0.2)))], end_time=0.3))
    sim.run(sim.time + 1e-7)  # it brings the wall, which was half a step behind, up to the body
    before = sim.field("temperature")
    for _ in range(30):
        sim.run(sim.time + 1e-7)
    np.testing.assert_allclose(sim.field("temperature"), before, rtol=1e-3)


def test_gas_behind_a_receding_piston_keeps_its_entropy():
    piston = ib.Prescribed(lambda time: (-3 * min(time / 0.1, 1), 0))
    body = ib.Body(ib.Rectangle(2, 0.5), (-0.3, 0.05), motion=piston)
    sim = solved(ib.gallery.piston().replace(bodies=[body], end_time=0.2))
    temperature = sim.field("temperature")[~sim.solid]
    np.testing.assert_allclose(temperature[:10] / temperature[-1], 0.4**2, rtol=0.03)


@pytest.mark.parametrize("side", [ib.Symmetry(), ib.SlipWall()], ids=["Symmetry", "SlipWall"])
@pytest.mark.parametrize(
    "shape",
    [
        ib.Wedge(0.7, 15),
        ib.Wedge(0.7, 5),
        ib.Polygon([(0, 0), (0.4, -0.05), (0.8, 0), (0.4, 0.05)]),
        ib.Naca("0012", 0.9),
        ib.Cone(0.7, 20),
    ],
    ids=["wedge", "slender wedge", "diamond", "airfoil", "cone"],
)
def test_a_half_model_is_the_whole(shape, side):
    ndim, cells = shape.ndim, 60 if shape.ndim == 2 else 20
    stream, body = ib.State(1.4, (2, 0, 0)[:ndim], 1), ib.Body(shape, (-0.51, 0, 0)[:ndim])
    case = in_box([body], cells, ndim, initial=stream, boundaries=ib.FarField(stream), end_time=0.2)
    grid = ib.Grid((-1, 1), *[(0, 1)] * (ndim - 1), cells=(cells, *[cells // 2] * (ndim - 1)))
    planes = dict.fromkeys(("bottom", "back")[: ndim - 1], side)
    whole, half = solved(case), solved(case.replace(grid=grid, boundaries=case.boundaries | planes))
    upper = (slice(None), *[slice(cells // 2, None)] * (ndim - 1))
    np.testing.assert_allclose(half.field("pressure"), whole.field("pressure")[upper], rtol=1e-8)
    drag = 2 ** (ndim - 1) * half.bodies[0].force[0]
    assert drag == pytest.approx(whole.bodies[0].force[0], rel=1e-8)


def test_the_limiters_counts_are_saved(tmp_path):
    jaws = [
        ib.Body(ib.Rectangle(0.8, 3), (0.5 * way, 0), motion=ib.Prescribed((-way, 0)))
        for way in (-1, 1)
    ]
    sim = solved(in_box(jaws, end_time=0.15))
    assert sim.limiters["positivity"] == sim.limited_cells
    sim._solver.counters.crushed_cells += 3
    sim.save(tmp_path / "jaws.nc")
    assert ib.Simulation.load(tmp_path / "jaws.nc").limiters == sim.limiters


def free(shape, position, velocity):
    return ib.Body(shape, position, motion=ib.Free(50, velocity, restitution=0.9))


CLOSING_GAPS = {
    "disc on a side": [free(ib.Circle(0.3), (0.5, 0), (1, 0.4))],
    "box on a side": [free(ib.Rectangle(0.4, 0.4), (0.5, 0), (1, 0))],
    "two discs": [free(ib.Circle(0.3), (0.45 * way, 0.05 * way), (-way, 0)) for way in (-1, 1)],
    "ram into a block": [
        ib.Body(ib.Circle(0.3), (-0.35, 0), motion=ib.Prescribed((1, 0))),
        ib.Body(ib.Rectangle(0.4, 0.8), (0.3, 0)),
    ],
}


@pytest.mark.parametrize("name", CLOSING_GAPS)
def test_the_gas_of_a_gap_that_closes_is_kept(name):
    sim = ib.Simulation(in_box(CLOSING_GAPS[name], 60))
    for time in np.linspace(0.1, 0.5, 5):
        sim.run(time)
        assert abs(sim.mass_drift()) < 1e-3


def test_bodies_that_drift_together_along_a_side_leave_the_stream_uniform():
    drift, stream = ib.Prescribed((0.7, 0)), ib.State(1.4, (0.7, 0), 1)
    discs = [ib.Body(ib.Circle(0.3), place, motion=drift) for place in [(0, -0.8), (0.3, -0.4)]]
    sides = dict.fromkeys(["left", "right"], ib.Periodic())
    case = in_box(discs, initial=stream, end_time=0.3)
    sim = solved(case.replace(boundaries=case.boundaries | sides))
    np.testing.assert_allclose(sim.field("pressure")[~sim.solid], 1, rtol=1e-10)

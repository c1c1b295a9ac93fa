"""The gas around bodies that move."""

import numpy as np
import pytest
from builders import (
    assert_physical,
    assert_same_run,
    box_mesh,
    coarse,
    in_box,
    in_stream,
    solved,
    still,
    totals,
)

import cyibm as ib
from cyibm.kernels.core.block import GHOST
from cyibm.solver.context import Context
from cyibm.solver.gas.fluid import PositivityLost
from cyibm.solver.gas.halo import Halo
from cyibm.solver.wall.immersed_boundary import classified, first_boundary
from validation import coupling
from validation.flying_wedge import mean_drag, wedge_pair


@pytest.mark.parametrize("mach", [0.3, 1, 4])
def test_a_piston_makes_the_exact_shock(mach):
    sim = solved(ib.gallery.piston(mach))
    exact = ib.exact.riemann((1.4, 2 * mach, 1), (1.4, 0, 1))
    x, pressure = sim.case.grid.coordinates()[0], sim.field("pressure")[:, 0]
    face = sim.bodies[0].position[0] + 1
    assert face == pytest.approx(0.1 + mach * sim.time)
    np.testing.assert_allclose(pressure[(x > face) & (x < 0.87)], exact.pressure, rtol=0.01)
    assert x[pressure > (1 + exact.pressure) / 2].max() == pytest.approx(0.9, rel=0.01)
    assert sim.bodies[0].force[0] == pytest.approx(0.1 * (1 - exact.pressure), rel=0.01)


@pytest.mark.parametrize("mach", [0.5, 2])
def test_a_piston_that_recedes_makes_the_exact_expansion(mach):
    def withdraw(time):
        return -mach * min(time / 0.1, 1), 0

    piston = ib.Body(ib.Rectangle(2, 0.5), (-0.3, 0.05), motion=ib.Prescribed(withdraw))
    sim = solved(ib.gallery.piston().replace(bodies=[piston], end_time=0.28))
    exact = (1 - 0.2 * mach) ** 7
    np.testing.assert_allclose(sim.bodies[0].surface.pressure, exact, rtol=0.02)
    assert abs(sim.mass_drift()) < 0.01


@pytest.mark.parametrize("wall", [ib.SlipWall(), ib.NoSlipWall()], ids=["slip", "no slip"])
@pytest.mark.parametrize("free", [False, True], ids=["prescribed", "free"])
@pytest.mark.parametrize(
    "shape",
    [ib.Circle(0.3), ib.Naca("2424", 0.9), ib.Mesh(*box_mesh(0.6, 0.5, 0.7))],
    ids=lambda shape: type(shape).__name__,
)
def test_a_body_carried_with_the_stream_leaves_it_uniform_across_the_seam(shape, free, wall):
    ndim, velocity = shape.ndim, (1.7, -0.6, 0.3)[: shape.ndim]
    motion = ib.Free(3, velocity) if free else ib.Prescribed(velocity)
    body = ib.Body(shape, (0.5,) * ndim, 20, wall, motion)
    case = in_box([body], 40 if ndim == 2 else 14, ndim, boundaries=ib.Periodic(), end_time=0.5)
    sim = solved(case.replace(initial=ib.State(1.4, velocity, 1), gas=ib.Gas(viscosity=1e-3)))
    for name, value in (("density", 1.4), ("pressure", 1), ("velocity_y", -0.6)):
        np.testing.assert_allclose(sim.field(name)[~sim.solid], value, rtol=1e-12)
    np.testing.assert_allclose(sim.bodies[0].position, 0.5 + 0.5 * np.array(velocity), rtol=1e-12)


def test_a_free_body_in_still_gas_stays_still():
    sim = solved(in_box([ib.Body(ib.Wedge(0.7, 25), (-0.2, 0.1), 33, motion=ib.Free(0.5))]))
    np.testing.assert_allclose(sim.bodies[0].position, (-0.2, 0.1), atol=1e-13)
    assert sim.bodies[0].angle_deg == pytest.approx(33, abs=1e-11)
    assert np.nanmax(sim.field("speed")) < 1e-13


@pytest.mark.long
def test_a_flying_wedge_has_the_fixed_wedges_shock_and_drag():
    sims = [solved(case) for case in wedge_pair(15, 50)]
    fixed, flying = (sim.shock_angle() for sim in sims)
    assert flying.angle_deg == pytest.approx(45.344, abs=0.3)
    assert flying.pressure_ratio == pytest.approx(fixed.pressure_ratio, rel=0.01)
    assert mean_drag(sims[1]) == pytest.approx(mean_drag(sims[0]), rel=0.03)


def test_a_blunt_base_that_flies_over_a_coarse_grid_has_the_fixed_ones_drag():
    fixed, flying = (mean_drag(solved(case)) for case in wedge_pair(20, 24))
    assert flying == pytest.approx(fixed, rel=0.02)


def test_gas_and_body_conserve_momentum_together():
    assert coupling.momentum_drift(ib.LeastSquares(), 60, 1, viscosity=0.01) < 1e-3


@pytest.mark.long
def test_force_noise_on_a_heaving_airfoil_falls_with_refinement():
    coarser, finer = (coupling.force_noise(ib.LeastSquares(), cells) for cells in (30, 60))
    assert finer < 0.75 * coarser < 0.01


def test_prescribed_motion_follows_its_law_and_turns_about_the_position():
    motion = ib.Prescribed(lambda t: (0.3 * np.cos(3 * t), 0), (0, 0.2), 1, 12)
    sim = solved(in_box([ib.Body(ib.Wedge(0.5, 25), (0.1, -0.1), 10, motion=motion)]))
    body, history = sim.bodies[0], sim.bodies[0].history
    expected = np.column_stack([0.1 + 0.1 * np.sin(3 * history.time), 0.1 * history.time**2 - 0.1])
    np.testing.assert_allclose(history.position, expected, atol=2e-5)
    assert (body.angle_deg, body.angular_velocity) == pytest.approx((10 + np.degrees(7), 13))
    local = (np.stack(sim.case.grid.mesh(), axis=-1) - body.position) @ body.rotation
    np.testing.assert_array_equal(sim.solid, body.shape.contains(local))
    on_wall = (body.surface.points - body.position) @ body.rotation
    np.testing.assert_allclose(body.shape.nearest(on_wall).distance, 0, atol=1e-12)
    assert_physical(sim)


def test_the_band_gives_what_a_full_rebuild_would_at_every_step():
    spin = ib.Prescribed((0.8, 0.1), angular_velocity=3)
    bodies = [
        ib.Body(ib.Circle(0.3), (0.3, -0.3)),
        ib.Body(ib.Ellipse(0.6, 0.3), (-0.6, 0), motion=spin),
    ]
    sim = coarse(in_box(bodies, 96))
    solver, case = sim._solver, sim.case.replace(bodies=[b.replace(motion=None) for b in bodies])
    all_fixed = Context(case, solver.context.partition, solver.context.scales, solver.context.team)
    for _ in range(30):
        sim.step(8)
        placement, state = solver.boundary.placement, solver.fluid.state.copy()
        kind = classified(placement, 1)
        first_boundary(all_fixed, placement, kind).fill(state)
        np.testing.assert_array_equal(solver.boundary.kind, kind)
        ghosts = kind == GHOST
        np.testing.assert_allclose(
            solver.fluid.state[:, ghosts], state[:, ghosts], rtol=1e-12, atol=1e-14
        )
    assert len(solver.boundary.ghosts.moving.nodes) > 0
    assert np.prod(placement.scene.bins) > 2 * len(solver.boundary._band)


def test_uncovering_is_independent_of_node_order():
    motion = ib.Prescribed((-1.5, 0))
    sim = solved(in_box([ib.Body(ib.Circle(0.3), (0.4, 0), motion=motion)], 48, end_time=0.5))
    turned = ib.Body(ib.Circle(0.3), (0, -0.4), motion=ib.Prescribed((0, 1.5)))
    other = solved(in_box([turned], 48, end_time=0.5))
    np.testing.assert_allclose(sim.field("density"), sim.field("density")[:, ::-1], rtol=1e-9)
    np.testing.assert_allclose(sim.field("density"), other.field("density").T[::-1], rtol=1e-7)


@pytest.mark.parametrize("gap", [0, 0.2, 1, 2.5], ids=lambda gap: f"{gap} cells")
@pytest.mark.parametrize("motion", [None, ib.Free(20)], ids=["fixed", "free"])
@pytest.mark.parametrize(
    "shape", [ib.Circle(0.25), ib.Rectangle(0.5, 0.5)], ids=["discs", "squares"]
)
@pytest.mark.long
def test_touching_and_nearly_touching_bodies_run_on(shape, motion, gap):
    bodies = [ib.Body(shape, (-0.3, 0.013 + y), motion=motion) for y in (-0.25, 0.25 + gap / 24)]
    sim = coarse(in_stream(bodies, mach=3, end_time=1.2))
    sim.run()
    assert_physical(sim)
    assert sim.steps < 500  # twice what the stream alone needs: no cell has run away


def test_bodies_may_close_on_each_other_and_part_again():
    clap = [ib.Prescribed(ib.Oscillation((side * 0.3, 0), 0.5)) for side in (1, -1)]
    bodies = [
        ib.Body(ib.Rectangle(0.4, 0.8), (x, 0), motion=m)
        for x, m in zip((-0.45, 0.45), clap, strict=True)
    ]
    sim = solved(in_box(bodies, 48, end_time=1.2))
    assert_physical(sim)
    assert sim.steps < 400


def test_a_body_may_fly_in_fast_and_leave():
    bullet = ib.Body(ib.Circle(0.2), (-9, 0), motion=ib.Prescribed((10, 0)))
    sim = ib.Simulation(in_box([bullet], boundaries=ib.Outflow()))
    sim.run(0.9)
    assert sim.solid.any()
    sim.run(1.2)
    x = sim.bodies[0].history.position[:, 0]
    assert np.diff(x)[np.abs(x[1:]) < 1.2].max() <= 0.5 * 0.05
    assert not sim.solid.any()
    assert_physical(sim)


@pytest.mark.parametrize("density", [1, 0.1, 0.02])
@pytest.mark.long
def test_a_light_body_runs_stably_and_feels_its_added_mass(density):
    gust = ib.State(1.4, (0.1, 0), 1)
    body = ib.Body(ib.Circle(0.2), (-0.1, 0), motion=ib.Free(density))
    sim = solved(in_box([body], 100, initial=gust, boundaries=ib.FarField(gust), end_time=1.5))
    assert sim.bodies[0].history.velocity.max() < 2 * 0.1
    assert sim.bodies[0].velocity[0] == pytest.approx(0.1 * 1.4 / (1.4 + density), rel=0.1)


def test_a_body_far_too_light_gets_a_clear_error_with_a_density_that_works():
    def case(density):
        return in_stream([ib.Body(ib.Circle(0.3), motion=ib.Free(density), name="puff")], mach=0.2)

    with pytest.raises(ib.CaseError, match=r"'puff'.*too light.*Free.density from 1e-06") as caught:
        ib.Simulation(case(1e-6))
    sim = ib.Simulation(case(float(str(caught.value).split(" to ")[-1].split()[0])))
    sim.step(300)
    assert sim.bodies[0].velocity[0] == pytest.approx(0.2, abs=0.1)


def test_a_failed_step_leaves_bodies_and_gas_as_they_were(monkeypatch):
    case = in_box([ib.Body(ib.Circle(0.3), motion=ib.Free(5, (1.5, 0.4)))])
    sim, whole = ib.Simulation(case), ib.Simulation(case)
    sim.step(10)

    def fail(*arguments):
        raise PositivityLost((0, 0))

    with monkeypatch.context() as patch:
        patch.setattr(sim._solver.fluid, "advance", fail)
        with pytest.raises(ib.SolverError):
            sim.step()
    sim.step(10)
    whole.step(20)
    np.testing.assert_array_equal(sim.field("density"), whole.field("density"))
    np.testing.assert_array_equal(sim.bodies[0].history.position, whole.bodies[0].history.position)


def test_threads_and_looking_at_the_flow_change_no_bit():
    bodies = [
        ib.Body(ib.Circle(0.2), (x, y), motion=ib.Free(3, (-x, 0)))
        for x, y in ((-0.3, 0), (0.2, 0.1))
    ]
    watched, plain = (ib.Simulation(in_stream(bodies, cells=140), threads) for threads in (1, 3))
    for _ in range(40):
        watched.step()
        watched.snapshot()
    plain.step(40)
    np.testing.assert_array_equal(totals(watched), totals(plain))
    np.testing.assert_array_equal(
        watched.bodies[1].history.velocity, plain.bodies[1].history.velocity
    )


def test_threads_change_no_bit_in_a_crowd_large_enough_for_every_loop_to_be_shared():
    places = np.linspace(-0.8, 0.8, 6)
    bodies = [
        ib.Body(ib.Circle(0.12), (x, y), wall=ib.NoSlipWall(), motion=ib.Free(5, (y, -x)))
        for x in places
        for y in places
    ]
    case = in_stream(bodies, cells=160, gas=ib.Gas(gas_constant=1, viscosity=1e-3))
    one, three = (coarse(case, threads) for threads in (1, 3))
    one.step(8)
    three.step(8)
    assert_same_run(one, three)


@pytest.mark.parametrize(
    "sides", [ib.Periodic(), ib.Outflow(), ib.SlipWall(), ib.NoSlipWall(), ib.FarField(still())]
)
def test_refilling_only_the_sides_near_a_moved_wall_changes_no_bit(sides, monkeypatch):
    """The body starts far from every side, and leaves by a corner."""
    body = ib.Body(ib.Circle(0.2), motion=ib.Prescribed((1.2, 1)))
    case = in_box([body], boundaries=sides, end_time=0.9)
    sparing = solved(case)
    monkeypatch.setattr(Halo, "refill", lambda halo, *given: halo.fill(*given[:-1]))
    assert_same_run(sparing, solved(case))


def test_a_bad_velocity_function_is_named_and_nothing_is_lost():
    motion = ib.Prescribed(lambda t: (0.1, 0) if t < 0.1 else (np.nan, 0))
    sim = ib.Simulation(in_box([ib.Body(ib.Circle(0.3), motion=motion)]))
    with pytest.raises(ib.CaseError, match=r"bodies\[0\].motion.velocity returned \[nan"):
        sim.run()
    assert sim.bodies[0].position[0] == pytest.approx(0.1 * sim.time)
    assert_physical(sim)


def test_short_steps_chill_no_cell_at_a_moving_wall():
    disc, coldest = ib.Body(ib.Circle(0.25), (-0.3, 0.01), motion=ib.Prescribed((0.8, 0.1))), []
    for cfl in 0.9, 0.03:
        sim, seen = ib.Simulation(in_box([disc], 32, numerics=ib.Numerics(cfl=cfl))), []
        for time in np.linspace(0.02, 0.3, 15):
            sim.run(time)
            seen.append(np.nanmin(sim.field("temperature")))
        coldest.append(min(seen))
    assert coldest[1] == pytest.approx(coldest[0], rel=0.03)

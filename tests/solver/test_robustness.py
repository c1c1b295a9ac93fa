"""Strong expansions, blow-ups, interrupts, units and threads."""

import os
import signal

import numpy as np
import pytest
from builders import assert_physical, coarse, in_stream, solved, square, totals, tube

import cyibm as ib

PRECISIONS = pytest.mark.parametrize("precision", ["double", "single"])


@PRECISIONS
@pytest.mark.parametrize(
    ("left", "right", "time", "gamma"),
    [
        ((1, -2, 0.4), (1, 2, 0.4), 0.15, 1.4),
        ((7, -1, 0.2), (7, 1, 0.2), 0.3, 1.4),
        ((1, 0, 2 / 3 * 1e-1), (1e-3, 0, 2 / 3 * 1e-10), 0.5, 5 / 3),
        ((1, 0, 1000), (1, 0, 0.01), 0.012, 1.4),
    ],
    ids=["123", "vacuum", "Leblanc", "blast"],
)
def test_hard_tubes_stay_positive_and_right(left, right, time, gamma, precision):
    numerics = ib.Numerics(precision=precision)
    sim = solved(tube(left, right, time, 400, gas=ib.Gas(gamma), numerics=numerics))
    exact = ib.exact.riemann(left, right, gamma).sample(sim.case.grid.coordinates()[0], time)
    assert_physical(sim)
    assert np.abs(sim.field("density").ravel() - exact.density).mean() < 0.01 * exact.density.max()


@PRECISIONS
@pytest.mark.parametrize("mach", [3, 10])
@pytest.mark.parametrize(
    "shape",
    [ib.Circle(0.3), ib.Wedge(0.6, 15), ib.Rectangle(0.4, 0.5), ib.Sphere(0.35)],
    ids=lambda shape: type(shape).__name__,
)
def test_impulsive_starts_stay_positive(shape, mach, precision):
    cells, numerics = 61 if shape.ndim == 2 else 20, ib.Numerics(precision=precision)
    case = in_stream([ib.Body(shape)], mach, cells, shape.ndim, numerics=numerics)
    assert_physical(solved(case.replace(end_time=2 / mach), threads=2))


@PRECISIONS
def test_a_thousandfold_blast_stays_positive(precision):
    case = ib.gallery.blast(cells=(60, 60)).replace(numerics=ib.Numerics(precision=precision))
    sim = solved(case)
    assert_physical(sim)
    np.testing.assert_allclose(totals(sim), totals(ib.Simulation(case)), rtol=1e-5, atol=1e-5)


def test_a_strong_inflow_into_still_gas_sets_the_first_step():
    case = ib.gallery.double_mach(cells=(60, 35)).replace(regions=(), bodies=(), end_time=0.1)
    assert solved(case).field("density")[10].mean() == pytest.approx(8, rel=0.02)


def test_a_blow_up_says_where_when_and_what_to_do_and_keeps_the_last_state():
    sim = ib.Simulation(in_stream([ib.Body(ib.Circle(0.3))], numerics=ib.Numerics(cfl=3)))
    with pytest.raises(ib.SolverError, match=r"near \(.+, .+\).+lower Numerics.cfl.+at time"):
        sim.run()
    assert_physical(sim)
    density, time = sim.field("density"), sim.time
    with pytest.raises(ib.SolverError):
        sim.step()
    assert sim.time == time
    np.testing.assert_array_equal(sim.field("density"), density)


def test_ctrl_c_leaves_a_whole_step_and_the_run_goes_on(monkeypatch, request):
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may ignore it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    case = in_stream([ib.Body(ib.Circle(0.3))], end_time=0.3)
    sim, handler = ib.Simulation(case), signal.getsignal(signal.SIGINT)
    fill, calls = sim._solver.fill, iter(range(10**6))

    def interrupt_within_the_fourth_step(*arguments):
        if next(calls) == 10:
            os.kill(os.getpid(), signal.SIGINT)
        fill(*arguments)

    monkeypatch.setattr(sim._solver, "fill", interrupt_within_the_fourth_step)
    with pytest.raises(KeyboardInterrupt):
        sim.run()
    assert sim.steps == 4
    assert signal.getsignal(signal.SIGINT) is handler
    sim.run()
    whole = solved(case)
    np.testing.assert_array_equal(sim.field("density"), whole.field("density"))
    np.testing.assert_array_equal(sim.bodies[0].history.force, whole.bodies[0].history.force)


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-9), ("single", 1e-3)])
@pytest.mark.parametrize(("length", "density", "speed"), [(1e-3, 0.86, 9e3), (37, 1e-9, 3e-3)])
def test_other_units_give_the_same_scaled_answer(length, density, speed, precision, tolerance):
    def run(length, density, speed):
        stream = ib.State(1.4 * density, (2 * speed, 0), density * speed**2)
        hot = ib.NoSlipWall(ib.Dirichlet(speed**2 / 287.058))
        law = ib.Sutherland(0.01 * density * speed * length, speed**2 / 300, speed**2 / 700)
        sim = ib.Simulation(
            ib.Case(
                square(40, length),
                stream,
                ib.FarField(stream),
                0.5 * length / speed,
                [ib.Body(ib.Wedge(0.6 * length, 20), angle_deg=5, wall=hot)],
                gas=ib.Gas(viscosity=law),
                gravity=(0, -(speed**2) / length),
                numerics=ib.Numerics(precision=precision),
            )
        )
        sim.run()
        force = sim.bodies[0].force / (density * speed**2 * length)
        return sim.field("pressure") / (density * speed**2), force

    for scaled, plain in zip(run(length, density, speed), run(1, 1, 1), strict=True):
        np.testing.assert_allclose(scaled, plain, rtol=tolerance)


@PRECISIONS
@pytest.mark.parametrize("ndim", [2, 3])
def test_any_thread_count_gives_the_same_bits(ndim, precision):
    shape = ib.Wedge(0.6, 25) if ndim == 2 else ib.Cone(0.7, 30)
    body, gas = ib.Body(shape, angle_deg=10, wall=ib.NoSlipWall()), ib.Gas(viscosity=1e-4)
    numerics = ib.Numerics(precision=precision)
    case = in_stream([body], 50, 140 if ndim == 2 else 24, ndim, gas=gas, numerics=numerics)
    results = []
    for threads in (1, 2, 5):
        sim = coarse(case, threads)
        sim.step(15)
        assert sim.limited_cells > 0
        results.append((sim.field("energy").tobytes(), sim.bodies[0].history.force.tobytes()))
    assert results[0] == results[1] == results[2]

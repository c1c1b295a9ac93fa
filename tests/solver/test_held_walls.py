"""A slow body's wall stays in one place for a few steps, and the flow hardly notices."""

import numpy as np
import pytest
from builders import assert_same_run, in_box, in_stream, solved

import cyibm as ib
from cyibm.solver.bodies.coupling import Coupling
from cyibm.solver.gas.fluid import PositivityLost


def creeping(speed=0.003, ndim=2):
    """It turns about a point off its centroid, and it is heavy enough to keep its speed."""
    shape = ib.Wedge(0.7, 25) if ndim == 2 else ib.Cone(0.9, 30)
    velocity, spin = (speed, speed / 2, 0)[:ndim], speed if ndim == 2 else (speed, 0, speed / 2)
    body = ib.Body(shape, (-0.3, 0.02, 0)[:ndim], motion=ib.Free(1e4, velocity, spin))
    return in_box([body], 40 if ndim == 2 else 16, ndim)


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize("speed", [1e-6, 0.003])
def test_a_wall_is_held_close_to_its_body_and_is_as_often_ahead_as_behind(speed, ndim):
    sim, placements, offsets = ib.Simulation(creeping(speed, ndim)), [], []
    sim.step(10)
    for _ in range(36):
        sim.step()
        placements.append(sim._solver.boundary.placement)
        poses = placements[-1].poses
        offsets.append(poses.displacement[0])
        np.testing.assert_allclose(poses.rotation[0] @ poses.rotation[0].T, np.eye(3), atol=1e-14)
    assert len(set(map(id, placements))) in (4, 5)
    assert np.abs(offsets)[:, 0].max() < 0.01 * sim.case.grid.spacing[0]
    assert np.abs(np.mean(offsets, axis=0)).max() < 0.05 * np.abs(offsets).max()


def test_a_fast_body_has_a_new_wall_at_every_step():
    sim = ib.Simulation(creeping(0.3))
    sim.step(10)
    assert sim._solver.boundary.placement.poses.displacement is None


def test_a_tiny_pitch_gives_the_lift_of_a_wall_that_is_never_held(monkeypatch):
    """The tail moves by 0.003 of a cell, and the angle, not its rate, makes most of the lift."""
    pitch = ib.Prescribed(angular_velocity=lambda time: 1e-4 * np.cos(time))
    body = ib.Body(ib.Wedge(1.5, 10), (-0.4, 0.013), motion=pitch)
    case = in_stream([body], 3, 40, end_time=2)

    def change_of_lift():
        history = solved(case).bodies[0].history
        lift = np.interp(np.linspace(1, 2, 500), history.time, history.force[:, 1])
        return lift.reshape(5, -1).mean(axis=1)

    held = change_of_lift()
    monkeypatch.setattr(Coupling, "held", lambda *_: None)
    monkeypatch.setattr(Coupling, "new_walls", lambda _, half: half.placement)
    rebuilt = change_of_lift()
    case = case.replace(bodies=[body.replace(motion=ib.Prescribed())])
    signal = np.abs(rebuilt - change_of_lift()).max()
    assert np.abs(held - rebuilt).max() < 0.05 * signal


def test_a_slow_piston_compresses_its_gas_isentropically_and_keeps_it():
    push = ib.Prescribed(lambda time: (0.005 * (1 - np.cos(time * np.pi / 5)), 0))
    piston = ib.Body(ib.Rectangle(1, 1), (-0.29, 0), motion=push)
    grid = ib.Grid((0, 1), (0, 0.1), cells=(40, 1))
    sim = solved(in_box([piston], grid=grid, end_time=10))
    assert np.nanmean(sim.field("pressure")) == pytest.approx((0.79 / 0.74) ** 1.4, rel=1e-3)
    assert abs(sim.mass_drift()) < 1e-7


def test_a_run_saved_while_its_wall_is_held_goes_on_bit_for_bit(tmp_path):
    whole = ib.Simulation(creeping())
    whole.step(12)
    assert whole._solver.boundary.placement.poses.displacement.any()
    whole.save(tmp_path / "held.nc")
    loaded = ib.Simulation.load(tmp_path / "held.nc")
    for sim in (whole, loaded):
        sim.step(15)
    assert_same_run(loaded, whole)


def test_a_step_that_fails_at_any_point_of_a_hold_is_undone(monkeypatch):
    def fail(*arguments):
        raise PositivityLost((0, 0))

    sim, whole = ib.Simulation(creeping()), ib.Simulation(creeping())
    for _ in range(15):
        with monkeypatch.context() as patch:
            patch.setattr(sim._solver.fluid, "advance", fail)
            with pytest.raises(ib.SolverError):
                sim.step()
        sim.step()
    whole.step(15)
    assert_same_run(sim, whole)

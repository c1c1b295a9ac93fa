"""The ledger of a moving wall, against NumPy."""

import numpy as np
import pytest
from builders import in_box
from reference import moving_wall

import cyibm as ib
from cyibm.kernels.core.block import GAS
from cyibm.solver.wall.balance import Balance


@pytest.mark.parametrize("ndim", [2, 3])
def test_what_vanishes_in_a_step_is_paid_back_as_in_numpy(ndim, monkeypatch):
    velocity = np.array([0.6, 0.25, 0.1 * (ndim == 3)])
    ball = (ib.Circle if ndim == 2 else ib.Sphere)(0.45)
    body = ib.Body(ball, (-0.11, 0.02, 0.01)[:ndim], motion=ib.Prescribed(velocity[:ndim]))
    sim = ib.Simulation(in_box([body], 24, ndim))
    sim.step(6)
    solver, context, seen = sim._solver, sim._solver.context, {}
    velocity /= context.scales.speed
    settle, close, covered = Balance.settle, Balance._close_ledger, []

    def walls():
        return solver.boundary.balance.wall.faces, solver.boundary.kind == GAS

    def noting(balance, stage, share, is_last):
        seen["stage"], seen["density"] = stage, seen["density"] + share * stage.source[0]
        return settle(balance, stage, share, is_last)

    def checked(balance, *arguments):
        stage, after = seen["stage"], walls()
        start = np.where(seen["walls"][1], seen["state"], stage.base)  # with its fresh nodes
        owed = moving_wall.vanished(
            seen["walls"], after, start, seen["density"], stage.target, velocity, lag, stage.step
        )
        expected = moving_wall.paid_back(owed, after[0], start, stage.target, velocity, stage.step)
        assert abs(expected - stage.target).max() > 1e-5
        crushed = close(balance, *arguments)
        np.testing.assert_allclose(stage.target, expected, atol=1e-12)
        covered.append((seen["walls"][1] & ~after[1]).sum())
        return crushed

    monkeypatch.setattr(Balance, "settle", noting)
    monkeypatch.setattr(Balance, "_close_ledger", checked)
    for _ in range(4):
        lag = solver.counters.wall_lag / context.time_unit
        seen.update(walls=walls(), state=solver.fluid.state.copy(), density=0)
        sim.step()
    assert sum(covered) > 0

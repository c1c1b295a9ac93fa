"""Gas that leaves a wall at a sharp edge must not feel where the edge falls among the nodes."""

import numpy as np
import pytest
from builders import UNIT_GAS, solved
from reference import least_squares

import cyibm as ib

CELL = 1 / 24


def behind_a_step(mach, cells_high, axisymmetric=False):
    stream = ib.State(1.4, (mach, 0), 1)
    sides = dict.fromkeys(["right", "top"], ib.Outflow()) | {"left": ib.Inflow(stream)}
    sides |= {} if axisymmetric else {"bottom": ib.SlipWall()}
    grid = ib.Grid((-0.25, 1.5), (0, 1), cells=(42, 24), axisymmetric=axisymmetric)
    step = ib.Body(ib.Rectangle(2, 2 * cells_high * CELL), (-1, 0))
    return ib.Case(grid, stream, sides, 8 / mach, [step], gas=UNIT_GAS)


@pytest.mark.parametrize(("mach", "axisymmetric"), [(1.5, False), (3, False), (2, True)])
def test_base_pressure_is_the_same_wherever_the_edge_falls(mach, axisymmetric):
    def base_pressure(cells_high):
        surface = solved(behind_a_step(mach, cells_high, axisymmetric)).bodies[0].surface
        return surface.pressure[surface.normals[:, 0] > 0.9].mean()

    found = [base_pressure(cells_high) for cells_high in (8.6, 9, 9.4)]
    assert np.ptp(found) < 0.04  # of the stream's pressure


def test_the_lee_cell_takes_the_edges_excess_as_in_numpy(monkeypatch):
    sim = ib.Simulation(behind_a_step(2, 9.3))
    wall, block = sim._solver.boundary.balance, sim._solver.context.block
    cell, base, lee = (np.add([[5, 9], [6, 8], [6, 10]], 3) @ block.stride[:2]).tolist()
    settle, losses = wall.settle, []

    def checked_settle(stage, share, is_last):
        excess = np.frombuffer(wall._kernel.find_excess(stage.source, 1)).reshape(-1, 2)
        excess = excess[np.isin(wall.wall.faces["node"], [cell, base])].sum(axis=0)
        lost = least_squares.shed(stage.source, cell, lee, excess, 0, stage.weight * stage.step)
        expected = stage.target[:, lee] - lost
        counts = settle(stage, share, is_last)
        np.testing.assert_allclose(stage.target[:, lee], expected, atol=1e-13)
        losses.append(lost[0])
        return counts

    sim.step(60)
    monkeypatch.setattr(wall, "settle", checked_settle)
    sim.step()
    assert min(losses) > 1e-3

"""Supersonic gas that expands along a slip wall gains no entropy, but that in a shock does."""

import numpy as np
import pytest
from builders import UNIT_GAS, solved
from reference import least_squares

import cyibm as ib
from cyibm.kernels.core.block import GAS
from cyibm.solver.wall import balance
from validation.corners import slowest_on_step


def entropy(pressure, temperature):
    """ln(p / rho^gamma), less that of the stream."""
    return 1.4 * np.log(1.4 * temperature) - 0.4 * np.log(pressure)


def over_a_shoulder(mach, turn_deg):
    """Also returns the pressure and the temperature on the wall, well behind the corner."""
    stream, drop = ib.State(1.4, (mach, 0), 1), 3 * np.tan(np.radians(turn_deg))
    floor = ib.Polygon([(-3, 0), (-3, -9), (3, -9), (3, -drop), (0, 0)])
    grid = ib.Grid((-0.3, 0.9), (-0.6, 0.4), cells=(60, 50))
    sim = solved(
        ib.Case(grid, stream, ib.FarField(stream), 3 / mach, [ib.Body(floor)], gas=UNIT_GAS)
    )
    surface = sim.bodies[0].surface
    behind = abs(surface.points[:, 0] - 0.55) < 0.15
    return sim, surface.pressure[behind], surface.temperature[behind]


@pytest.mark.parametrize(("mach", "turn_deg"), [(1.5, 30), (3, 15), (2, 20)])
def test_the_wall_behind_a_corner_gains_next_to_no_entropy(mach, turn_deg):
    sim, pressure, temperature = over_a_shoulder(mach, turn_deg)
    assert abs(entropy(pressure, temperature).mean()) < 0.05  # without the rule, over 0.1
    assert sim.limiters["isentropic"] > 0


def test_the_false_entropy_is_taken_out_as_in_numpy(monkeypatch):
    sim, kernel = over_a_shoulder(2, 20)[0], balance.keep_isentropic
    faces, kind, counts = sim._solver.boundary.balance.wall.faces, sim._solver.boundary.kind, []
    block, settle, stages = sim._solver.context.block, balance.Balance.settle, []

    def noting(self, stage, *rest, **more):
        stages.append(stage)
        return settle(self, stage, *rest, **more)

    def checked(*arguments):
        stage = stages[-1]
        nodes, strides, expected = np.unique(faces["node"]), np.array(block.stride[:2]), []
        nodes = nodes[block.indices(nodes)[:, 0] > 0]
        for node in nodes:
            area = faces["area"][faces["node"] == node, :2].sum(axis=0)
            upwind = node - np.where(stage.source[1:3, node] > 0, strides, -strides)
            steps, normal = strides * (kind[upwind] == GAS), area / np.linalg.norm(area)
            expected.append(least_squares.kept_isentropic(stage, node, steps, normal))
        counts.append(kernel(*arguments))
        np.testing.assert_allclose(stage.target[:, nodes].T, expected, atol=1e-12)
        return counts[-1]

    monkeypatch.setattr(balance.Balance, "settle", noting)
    monkeypatch.setattr(balance, "keep_isentropic", checked)
    sim.step()
    assert min(counts) > 0


@pytest.mark.parametrize(("mach", "turn_deg"), [(3, 15), (5, 10)])
def test_the_gas_along_a_ramp_has_the_oblique_shocks_total_pressure(mach, turn_deg):
    """Over the three cells next to the wall, and on average over where the corner falls."""
    stream, slope = ib.State(1.4, (mach, 0), 1), np.tan(np.radians(turn_deg))
    ramp = ib.Body(ib.Polygon([(-1, 0), (0, 0), (2, 2 * slope), (2, -1), (-1, -1)]))
    rake = ib.LineProbe((0.7, 0.7 * slope + 1e-3), (0.7, 0.7 * slope + 0.06), 8)

    def total_pressure(x, y):
        grid = ib.Grid((x - 0.1, x + 0.9), (y - 0.1, y + 0.7), cells=(50, 40))
        case = ib.Case(grid, stream, ib.FarField(stream), 2.4 / mach, [ramp], probes=[rake])
        return solved(case).probes[0].field("total_pressure").mean()

    found = [
        total_pressure(*shift) for shift in [(0, 0), (0.006, 0.005), (0.012, 0.01), (0, 0.016)]
    ]
    shock = ib.exact.oblique_shock(mach, turn_deg)
    exact = shock.pressure_ratio * (1 + 0.2 * shock.mach**2) ** 3.5
    assert np.mean(found) == pytest.approx(exact, rel=0.015)


@pytest.mark.parametrize("rows", [40, 41], ids=["between rows", "on a row"])
def test_a_sharp_tip_is_not_blunt_wherever_it_lies(rows):
    stream, slope = ib.State(1.4, (4, 0), 1), np.tan(np.radians(12))
    rake = ib.LineProbe((0.7, 0.7 * slope + 1e-3), (0.7, 0.7 * slope + 0.06), 8)
    grid = ib.Grid((-0.107, 0.893), (-0.01 * rows, 0.01 * rows), cells=(50, rows))
    wedge = ib.Body(ib.Wedge(2, 12))
    sim = solved(ib.Case(grid, stream, ib.FarField(stream), 0.6, [wedge], probes=[rake]))
    shock = ib.exact.oblique_shock(4, 12)
    exact = shock.pressure_ratio * (1 + 0.2 * shock.mach**2) ** 3.5
    assert sim.probes[0].field("total_pressure").mean() == pytest.approx(exact, rel=0.04)
    assert abs(sim.bodies[0].force[1]) < 1e-9


def test_the_forward_steps_flow_stays_attached():
    assert slowest_on_step(40) > 0.15


def test_a_shock_that_runs_along_a_wall_keeps_its_entropy():
    air = ib.State(1.4, (0, 0), 1)
    driver, floor = air.behind_shock(5, (1, 0)), ib.Body(ib.Rectangle(9, 0.2))
    sides = dict.fromkeys(["top", "bottom"], ib.SlipWall())
    sides |= {"left": ib.Inflow(driver), "right": ib.Outflow()}
    grid, regions = ib.Grid((0, 2), (0, 0.3), cells=(100, 15)), [ib.Region(driver, x=(None, 0.1))]
    sim = solved(ib.Case(grid, air, sides, 0.35, [floor], regions=regions, gas=UNIT_GAS))
    at_wall, above = entropy(sim.field("pressure"), sim.field("temperature"))[70:85, [5, -1]].T
    np.testing.assert_allclose(at_wall, above, rtol=0.01)

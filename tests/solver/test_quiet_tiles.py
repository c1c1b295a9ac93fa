"""Tiles that sleep must give the bits of tiles that are read and copied at every stage."""

import numpy as np
import pytest

import cyibm as ib
from cyibm.solver.grid.tiles import awake

AIR = ib.State(1.4, (0, 0), 1)
WIDE = ib.Grid((0, 4), (0, 1), cells=(240, 60))
BURST = [ib.Region(AIR.replace(pressure=9), x=(None, 0.2), y=(None, 0.2))]


def drifting_plate():
    """It disturbs nothing, so it enters tiles that are asleep. Its tip cuts between gas nodes."""
    stream = AIR.replace(velocity=(3, 0))
    plate = ib.Body(ib.Wedge(0.4, 2), (0.47, 0.505), motion=ib.Prescribed((3, 0)))
    return ib.Case(WIDE, stream, ib.Periodic(), 1, [plate])


def ball_in_3d():
    grid, air = ib.Grid((0, 6), (0, 1), (0, 1), cells=(72, 12, 12)), ib.State(1.4, (0, 0, 0), 1)
    ball = ib.Body(ib.Sphere(0.3), (0.6, 0.5, 0.5), motion=ib.Free(50, (2, 0, 0)))
    return ib.Case(grid, air, ib.SlipWall(), 1, [ball])


CASES = {
    "blast": lambda: ib.Case(WIDE, AIR, ib.SlipWall(), 1, regions=BURST),
    "late heat": lambda: ib.Case(
        WIDE,
        AIR,
        ib.SlipWall(),
        1,
        heat_sources=[
            ib.HeatSource(ib.Table([0, 0.04, 0.05], [0, 0, 1]), x=(3, 3.1), y=(0.4, 0.5))
        ],
    ),
    "drifting plate": drifting_plate,
    "3D": ball_in_3d,
}


def stepped(case, may_sleep, edit=lambda sim: None):
    sim, slept = ib.Simulation(case, threads=1), 0
    for step in range(40):
        fluid = sim._solver.fluid
        slept = max(slept, fluid._calm[:, :5].max())
        if not may_sleep:
            fluid._calm = awake(fluid._calm)
        if step == 10:
            edit(sim)
        sim.step()
    assert slept == (4 if may_sleep else 3)
    return sim.field("density"), sim.field("pressure")


@pytest.mark.filterwarnings("ignore::cyibm.ResolutionWarning")
@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("name", CASES)
def test_sleep_changes_no_bit(name, precision):
    case = CASES[name]().replace(numerics=ib.Numerics(precision=precision))
    np.testing.assert_array_equal(stepped(case, True), stepped(case, False))


def test_an_edit_wakes_the_tiles():
    def edit(sim):
        sim.add_body(ib.Body(ib.Circle(0.1), (3.3, 0.5), motion=ib.Prescribed((1, 0))))

    case = CASES["blast"]()
    np.testing.assert_array_equal(stepped(case, True, edit), stepped(case, False, edit))


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-12), ("single", 1e-4)])
@pytest.mark.parametrize("viscosity", [0, 1e-3])
@pytest.mark.parametrize("across", [(30,), (6, 20)], ids=["2D", "3D"])
@pytest.mark.parametrize("has_spot", [False, True], ids=["whole tiles", "strips"])
def test_a_plane_wave_is_the_same_along_x_where_its_rows_share_their_fluxes(
    has_spot, across, viscosity, precision, tolerance
):
    def density(axis):
        ndim, order = 1 + len(across), np.roll(np.arange(1 + len(across)), axis)
        gas = ib.State(1.4, np.array([0.3, 0.5, -0.2])[:ndim][order], 1)
        grid = ib.Grid(*[(0, 1)] * ndim, cells=np.array([150, *across])[order])
        driver = ib.Region(gas.replace(pressure=9), **{"xy"[axis]: (0.2, 0.4)})
        place = {"xy"[axis]: (0, 0.02), "xyz"[order.argmax()]: (0.4, 0.6)}
        spot = ib.Region(gas.replace(pressure=2), **place)
        case = ib.Case(grid, gas, ib.Periodic(), 1, regions=[driver, spot][: 1 + has_spot])
        numerics = ib.Numerics(precision=precision)
        sim = ib.Simulation(case.replace(numerics=numerics, gas=ib.Gas(viscosity=viscosity)), 1)
        sim.step(20)
        return sim.field("density").transpose(np.argsort(order))

    np.testing.assert_allclose(density(0), density(1), rtol=tolerance)

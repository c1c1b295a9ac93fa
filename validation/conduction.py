"""Couette flow, conduction in an annulus, and flow between rotating cylinders."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, Method, solved, table, using

CONDITIONS = ("Dirichlet", "Neumann", "Robin")
GAS = ib.Gas(gas_constant=1, viscosity=0.1)


def matching(condition: str, temperature: float, slope: float) -> ib.NoSlipWall:
    """The wall of this kind that an exact temperature and dT/dn satisfy."""
    choices = {
        "Dirichlet": ib.Dirichlet(temperature),
        "Neumann": ib.Neumann(slope),
        "Robin": ib.Robin(2, -1, 2 * temperature - slope),
    }
    return ib.NoSlipWall(choices[condition])


def couette_error(method: Method, condition: str, cells: int, immersed: bool = False) -> float:
    """The larger mean error of u and of T, each over its range, with the lid at Mach 1.7.

    With constant viscosity, u = U y and T = T_0 + s y - Pr U^2 y^2 / (2 c_p).
    """
    speed, slope = 2.0, 0.2
    heating = GAS.prandtl * speed**2 / (2 * 3.5)

    def temperature(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return 1 - slope + heating + slope * y - heating * y**2

    floor = matching(condition, 1 - slope + heating, slope)
    lid = ib.NoSlipWall(ib.Dirichlet(1), velocity=(speed, 0))
    state = ib.State.from_temperature(1, lambda x, y: (speed * y, 0), 1, GAS)
    grid = ib.Grid((0, 1), (0, 1), cells=(1, cells))
    case = ib.Case(grid, state, {"bottom": floor, "top": lid}, 25, gas=GAS)
    if immersed:
        low, high = -3.3 / cells, 1 + 3.7 / cells
        slab = ib.Rectangle(9, 2)
        case = case.replace(
            grid=grid.replace(y=(low, high), cells=(1, cells + 7)),
            bodies=[ib.Body(slab, (0, -1), wall=floor), ib.Body(slab, (0, 2), wall=lid)],
        )
    sim = solved(using(method, case), threads=1)
    x, y = case.grid.mesh()
    return max(_error(sim, "velocity_x", speed * y), _error(sim, "temperature", temperature(x, y)))


def annulus_error(method: Method, condition: str, cells: int) -> float:
    """The mean error of T over its range, with `cells` between the radii 0.5 and 1.

    The exact temperature is 1 - 0.3 ln r. The inner wall has the condition under test.
    """

    def temperature(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return 1 - 0.3 * np.log(np.hypot(x, y))

    half = 1 + 2 / cells
    inner = ib.Body(ib.Circle(0.5), wall=matching(condition, 1 - 0.3 * np.log(0.5), -0.6))
    outer = ib.Body(ib.Outside(ib.Circle(1)), wall=ib.NoSlipWall(ib.Dirichlet(1)))
    grid = ib.Grid((0, half), (0, half), cells=(2 * cells + 4,) * 2)  # a quarter, by symmetry
    state = ib.State.from_temperature(1, (0, 0), 1, GAS)
    sim = solved(using(method, ib.Case(grid, state, ib.SlipWall(), 6, [inner, outer], gas=GAS)), 1)
    return _error(sim, "temperature", temperature(*grid.mesh()))


def swirl_error(method: Method, cells: int, turning: bool = False) -> float:
    """The mean error of the velocity, between a cylinder at Mach 0.25 and a still one round it.

    The inner wall slides like a belt or, if `turning`, its body turns.
    """

    def velocity(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        spin = 0.2 * (1 / (x**2 + y**2) - 1)
        return -spin * y, spin * x

    wall, half = ib.NoSlipWall(ib.Dirichlet(1)), 1 + 2 / cells
    inner = ib.Body(ib.Circle(0.5), wall=wall.replace(velocity=velocity))
    if turning:
        inner = inner.replace(wall=wall, motion=ib.Prescribed(angular_velocity=0.6))
    grid = ib.Grid((-half, half), (-half, half), cells=(4 * cells + 8,) * 2)
    bodies = [inner, ib.Body(ib.Outside(ib.Circle(1)), wall=wall)]
    case = ib.Case(grid, ib.State(1, velocity, 1), ib.SlipWall(), 1.5, bodies, gas=GAS)
    return _error(solved(using(method, case), 1), "speed", np.hypot(*velocity(*grid.mesh())))


def _error(sim: ib.Simulation, name: str, exact: np.ndarray) -> float:
    gas = ~sim.solid
    return float(np.abs(sim.field(name) - exact)[gas].mean() / np.ptp(exact[gas]))


def report(bench: Bench) -> Iterator[str]:
    grids = bench.size((8, 16), (8, 16, 32))

    def row(
        label: str, measure: Any, *before: Any, after: tuple[Any, ...] = (), finer: int = 1
    ) -> list[str]:
        cells = [label]
        for method in METHODS.values():
            errors = [bench.kept(measure, method, *before, finer * n, *after) for n in grids]
            order = np.log2(errors[0] / errors[-1]) / (len(grids) - 1)
            cells.append(f"{errors[-1]:.1e} ({order:.2f})")
        bench.expect(f"{label}: the order", order, low=bench.size(1.5, 1.7))
        return cells

    rows = [row(f"Couette, domain sides, {each}", couette_error, each) for each in CONDITIONS]
    rows += [row(f"Couette, immersed, {c}", couette_error, c, after=(True,)) for c in CONDITIONS]
    rows += [row(f"Annulus, {each}", annulus_error, each) for each in CONDITIONS]
    rows.append(row("Rotating cylinders", swirl_error))
    if bench.full:  # 8 cells are too few for their order to show
        rows.append(row("The same, with twice the cells", swirl_error, finer=2))
    yield f"Mean error with {grids[-1]} cells across the gap (and its order from {grids[0]} cells)"
    yield from table(["Case", *METHODS], rows)

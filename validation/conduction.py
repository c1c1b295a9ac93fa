"""Compressible Couette flow and conduction in an annulus, with each temperature condition."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cyibm as ib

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


def couette_error(condition: str, cells: int, immersed: bool = False) -> float:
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
    sim = ib.Simulation(case, threads=1)
    sim.run()
    x, y = case.grid.mesh()
    return max(_error(sim, "velocity_x", speed * y), _error(sim, "temperature", temperature(x, y)))


def annulus_error(condition: str, cells: int) -> float:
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
    sim = ib.Simulation(ib.Case(grid, state, ib.SlipWall(), 6, [inner, outer], gas=GAS), threads=1)
    sim.run()
    return _error(sim, "temperature", temperature(*grid.mesh()))


def _error(sim: ib.Simulation, name: str, exact: np.ndarray) -> float:
    gas = ~sim.solid
    return float(np.abs(sim.field(name) - exact)[gas].mean() / np.ptp(exact[gas]))


def report(pictures: Path) -> Iterator[str]:
    yield "case                    condition  mean errors at 8, 16 and 32 cells  order"
    cases = {
        "Couette, domain sides": couette_error,
        "Couette, immersed walls": lambda *arguments: couette_error(*arguments, immersed=True),
        "annulus": annulus_error,
    }
    for name, error in cases.items():
        for condition in CONDITIONS:
            errors = [error(condition, cells) for cells in (8, 16, 32)]
            shown = "  ".join(f"{each:9.2e}" for each in errors)
            yield f"{name:23} {condition:10} {shown}    {np.log2(errors[0] / errors[2]) / 2:.2f}"

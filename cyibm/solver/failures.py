"""The error messages for a run that cannot go on."""

from typing import Any

import numpy as np

from cyibm.case.case import Case
from cyibm.errors import SolverError
from cyibm.solver.context import Context

POSITIVE_CFL = 1.0  # up to here, first-order fluxes keep density and pressure positive
_LIGHTEST = 20  # the most by which a light body may shorten the step


def stopped(why: str, time: float) -> SolverError:
    return SolverError(f"{why}. The last good state, at time {time:.6g}, is kept")


def blow_up(context: Context, what: str, cell: tuple[int, ...], time: float) -> SolverError:
    grid, numerics = context.case.grid, context.case.numerics
    place = ", ".join(f"{x[i]:.6g}" for x, i in zip(grid.coordinates(), cell, strict=True))
    if numerics.cfl > POSITIVE_CFL:
        remedy = f"lower Numerics.cfl from {numerics.cfl:g} to {POSITIVE_CFL:g} or less"
    elif numerics.precision == "single":
        remedy = 'use precision="double", which holds far smaller pressures in a fast stream'
    else:
        remedy = "lower Numerics.cfl, refine the grid, or check the conditions near that place"
    return stopped(f"the flow blew up near ({place}): {what}; {remedy}", time)


def too_light(case: Case, shortenings: np.ndarray) -> str | None:
    """`shortenings` says by how many times each body would shorten the gas's time step."""
    if shortenings.max(initial=0) <= _LIGHTEST:
        return None
    index, factor = int(shortenings.argmax()), shortenings.max() / _LIGHTEST
    motion: Any = case.bodies[index].motion
    return (
        f"{case._label(index)} is too light for the gas around it on this grid; raise "
        f"Free.density from {motion.density:g} to {1.5 * factor * motion.density:.2g} or more, "
        "or refine the grid"
    )

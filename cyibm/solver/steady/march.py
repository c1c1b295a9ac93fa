"""Marching to the steady state on a sequence of ever finer grids."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cyibm.case.boundaries import FarField, Inflow, PressureOutlet, Reservoir
from cyibm.case.case import Case
from cyibm.case.inputs import driving_inputs
from cyibm.errors import CaseError, SolverError
from cyibm.geometry.frames import spatial, turned_box
from cyibm.solver.changed_case import regridded
from cyibm.solver.gas.evaluation import GasArrays
from cyibm.solver.gas.halo import Halo
from cyibm.solver.present import gas_mass, solid_nodes
from cyibm.solver.solver import Solver
from cyibm.solver.start import start
from cyibm.solver.steady.settling import Settling

TOLERANCE = 3e-3
_FEWEST_ACROSS = 10  # cells along a body, or along an axis, on the coarsest grid
_MOST_PASSES, _MOST_COARSE_PASSES = 400, 30
_GUST = 0.02  # of the gas's speed


class _Limit(NamedTuple):
    steps: float = math.inf
    passes: float = math.inf


@dataclass(frozen=True)
class SteadyResult:
    """What came of `run_to_steady`. It is true if the flow has settled.

    Attributes:
        converged: Whether the flow has settled.
        unsteady: Whether it was given up because the loads keep swinging.
        change: How much the loads, or without bodies the gas, changed over the last third of the
            steps, as a fraction.
        steps: How many were taken on the case's own grid.
        cell_steps: Cells times steps, summed over all the grids.
        message: All that in words.
    """

    converged: bool
    unsteady: bool
    change: float
    steps: int
    cell_steps: int
    message: str

    def __bool__(self) -> bool:
        return self.converged

    def __repr__(self) -> str:
        return f"<{self.message}>"


def run_to_steady(
    solver: Solver,
    tolerance: float,
    max_steps: int | None,
    after_step: Callable[[Solver], bool],
    similar: Solver | None,
) -> SteadyResult:
    """`after_step` gets the solver of whichever grid is in use, and stops all by returning True."""
    case, partition = solver.case, solver.context.partition
    require_unchanging(case)
    is_new = _is_open(case) and not solver.steps
    work, coarser = 0, similar if is_new else None
    if similar is not None:
        _require_similar(case, similar.case)
    for coarse_case in list(_coarser_cases(case))[-1 if similar else 0 :] if is_new else ():
        # A coarse grid may miss a patch or a gap. The next one then starts without it.
        with contextlib.suppress(CaseError, SolverError):
            coarse = start(coarse_case, solver.context.team, partition.comm)
            _take_over(coarse, coarser)
            limit = _Limit(passes=_MOST_COARSE_PASSES)
            if _settle(coarse, 2 * tolerance, limit, after_step) is None:
                return SteadyResult(False, False, math.inf, 0, work, "stopped on a coarser grid")
            work, coarser = work + coarse.steps * math.prod(coarse_case.grid.cells), coarse
    _take_over(solver, coarser)
    first = solver.steps
    if is_new:
        _add_gust(solver)
    limit = _Limit(passes=_MOST_PASSES) if max_steps is None else _Limit(steps=first + max_steps)
    settling = _settle(solver, tolerance, limit, after_step)
    steps = solver.steps - first
    result = _result(
        solver.case, settling, tolerance, steps, work + steps * math.prod(case.grid.cells)
    )
    if result.converged:
        solver.counters.settled_at = solver.steps
    else:
        solver.counters.given_up_at = solver.steps
    return result


def _is_open(case: Case) -> bool:
    """Coarser grids and local steps lose mass, and need a side that sets the pressure."""
    setters = FarField | Inflow | Reservoir | PressureOutlet
    return any(isinstance(side, setters) for side in case.boundaries._all().values())


def require_unchanging(case: Case) -> None:
    changing = [f"{case._label(n)} moves" for n, each in enumerate(case.bodies) if each.motion]
    changing += [
        f"{each.label} varies in time"
        for each in driving_inputs(case)
        if each.varies(case.grid.ndim)
    ]
    if changing:
        raise CaseError(
            f"{changing[0]}, and run_to_steady does not keep time; use run(steady=1e-3), or hold "
            "it fixed"
        )


def _require_similar(case: Case, other: Case) -> None:
    if (case.grid.ndim, case.grid.axisymmetric) != (other.grid.ndim, other.grid.axisymmetric):
        raise CaseError("start must have a grid of the same kind: 2D, axisymmetric or 3D")


def _coarser_cases(case: Case) -> Iterator[Case]:
    """The coarsest first."""
    grid = case.grid
    across = [np.ptp(body.shape.bounds, axis=0).max() / max(grid.spacing) for body in case.bodies]
    fewest = min(max(across, default=math.inf), *(count for count in grid.cells if count > 1))
    for halvings in range(int(math.log2(fewest / _FEWEST_ACROSS)), 0, -1):
        yield case.replace(grid=grid.refined(0.5**halvings), probes=())


def _take_over(solver: Solver, coarser: Solver | None) -> None:
    if coarser is not None:
        whole = coarser.context.partition.gathered
        gas = GasArrays.of([whole(part) for part in coarser.fluid.gas().parts])
        solid, mesh = whole(solid_nodes(coarser)), solver.context.partition.mesh()
        solver.counters.circulation = coarser.counters.circulation
        _restart_from(solver, regridded(gas, solid, coarser.case.grid, mesh))


def _add_gust(solver: Solver) -> None:
    """A symmetric flow would stay symmetric, even if its wake is one that sheds vortices."""
    case, mesh = solver.case, solver.context.partition.mesh()
    if not case.bodies or case.grid.axisymmetric or case.grid.cells[1] == 1:
        return
    block = solver.context.block
    gas = solver.context.scales.gas_of(block.interior(solver.fluid.state), case.gas.gamma)
    speed = np.linalg.norm(gas.velocity, axis=0)
    speed *= speed**2 < case.gas.gamma * gas.pressure / gas.density
    for body in filter(lambda body: body.shape._is_bounded, case.bodies):
        box = turned_box(spatial(body.shape.bounds), body._frame[1]) + body._frame[0]
        thickness = np.ptp(box[:, 1])
        centre = box[1, 0] + thickness / 2, *box.mean(axis=0)[1:]
        squares = sum((x - middle) ** 2 for x, middle in zip(mesh, centre, strict=False))
        gas.velocity[1][...] += _GUST * speed * np.exp(-squares / thickness**2)
    _restart_from(solver, gas)


def _restart_from(solver: Solver, gas: GasArrays) -> None:
    solver.fluid.store(gas)
    solver.halo = Halo(solver.context, solver.boundary.kind, solver.counters.circulation)
    solver.fill(solver.fluid.state, solver.time)
    solver.measure()
    solver.counters.first_mass = gas_mass(solver)


def _settle(
    solver: Solver,
    tolerance: float,
    limit: _Limit,
    after_step: Callable[[Solver], bool],
) -> Settling | None:
    """None if it is stopped."""
    settling, context = Settling(solver), None
    try:
        while solver.steps < limit.steps and settling.passes < limit.passes:
            if context is not solver.context:  # at first, and once a callback has edited the case
                require_unchanging(solver.case)
                settling, context = Settling(solver), solver.context
                solver.fluid.paces = (
                    np.empty_like(solver.fluid.state[0]) if _is_open(solver.case) else None
                )
            solver.step()
            if after_step(solver):
                return None
            if context is solver.context and settling.is_over(tolerance):
                break
        return settling
    finally:
        solver.fluid.paces = None


def _result(
    case: Case, settling: Settling | None, tolerance: float, steps: int, work: int
) -> SteadyResult:
    if settling is None:
        return SteadyResult(False, False, math.inf, steps, work, f"stopped after {steps} steps")
    change = settling.load_change if case.bodies else settling.gas_change
    moved = f"{'the loads' if case.bodies else 'the gas'} changed by {change:.2%} in the last third"
    if settling.has_settled(tolerance):
        return SteadyResult(
            True, False, change, steps, work, f"steady after {steps} steps: {moved}"
        )
    if settling.is_swinging:
        words = (
            f"unsteady: the loads keep swinging, by {change:.1%}. This flow has no steady state, "
            "and these values mean nothing; use run() on a new Simulation, and average its history"
        )
    else:
        words = f"not yet steady after {steps} steps: {moved}; call run_to_steady again to go on"
    return SteadyResult(False, settling.is_swinging, change, steps, work, words)

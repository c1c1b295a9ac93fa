"""Implicit steps to the steady state, by defect correction.

With R the time step's own residual, and A the matrix of kernels/steady/jacobian.pyx:

    W  +=  share A^-1 R(W)

One cycle of multigrid stands in for A^-1. The CFL number in A rises as R falls (Mulder and van
Leer, J. Comput. Phys. 59, 1985). The share follows Aitken's rule (Irons and Tuck, Int. J. Numer.
Meth. Eng. 1, 1969), so it falls when the corrections swing to and fro. Slower swings,
as of a wake, are damped by a pull towards the mean of the latest states (Akervik and others, Phys.
Fluids 18, 2006). None of this changes the steady state.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cyibm.kernels.core.stage_view import StageView
from cyibm.kernels.flow.arguments import Stage
from cyibm.kernels.steady.corrections import (
    correct,
    find_step,
    set_right_side,
    summed_change,
    take_correction,
)
from cyibm.kernels.steady.jacobian import Jacobian
from cyibm.kernels.steady.multigrid import Level
from cyibm.solver.gas.fluid import PositivityLost
from cyibm.solver.solver import Solver
from cyibm.solver.steady.chambers import SealedChambers
from cyibm.solver.steady.responses import Responses
from cyibm.solver.steady.settling import Step, averaging_weight

_STAGE_CFL = 0.3  # of the explicit stage whose change is the residual
_MEAN_CHANGE = 0.1  # of the gas, if it kept its present rate for the whole of a step
_LEAST_CFL = 2
_MOST_CHANGE = 0.3  # of one cell's unknowns, in a step
_KEPT = 0.85  # of the mean of the latest states, from one step to the next
_STALE = 0.4  # the sum of the greatest changes, after which the matrix is made again
_BLOW_UP = 30  # times the least residual so far
_REACH = 0.4  # in passes: however long its step, a whole correction is worth no more


class Stride(NamedTuple):
    most_cfl: float
    least_share: float
    most_share: float
    pull: float  # towards the mean of the latest states
    patience: int  # steps, after which it is given up if it gets nowhere


STRIDES = (
    Stride(1e5, 0.2, 0.8, pull=0, patience=25),
    Stride(1e5, 0.1, 0.5, pull=0.2, patience=100),
    Stride(100, 0.1, 0.3, pull=0.2, patience=200),
)


class Diverged(Exception):
    """The implicit steps have failed, and the gas is again the best that they had reached."""


class ImplicitSteps:
    """Each leaves the gas filled, with its loads measured."""

    def __init__(self, solver: Solver, chambers: SealedChambers) -> None:
        self._solver, self._chambers, self.stride = solver, chambers, STRIDES[0]
        block, state, walls = solver.context.block, solver.fluid.state, chambers.walls
        self.paces = np.empty_like(state[0])
        self._responses = Responses(solver, walls)
        self._level = Level(block.cells, block.periodic, block.ndim)
        self._jacobian = Jacobian(
            block,
            solver.context.physics,
            self._level,
            solver.boundary.kind,
            self._responses.keys,
            np.array(walls.faces["node"]),
        )
        self._correction = np.zeros_like(self._level.solution)
        self._best, self._least = state.astype(np.float32), math.inf
        self._share, self._count = self.stride.most_share, 0
        self._cfl, self._moved = 1.0, math.inf  # the matrix's, and the gas's change since
        self._stage: Stage | None = None
        self._residual = math.inf

    def take(self) -> Step:
        try:
            stage = self._stage or self._evaluate()
            self._prepare(stage)
            self._correct(stage)
            self._count += 1
            self._evaluate()
        except (PositivityLost, Diverged):
            self._solver.fluid.state[...] = self._best
            self._fill()
            self._solver.measure()
            self._solver.recorder.revise(self._solver.recorder.latest_loads)
            self._correction[...] = self._lead[...] = self._count = 0
            self._stage, self._moved = None, math.inf
            raise Diverged from None
        seconds = self._cfl / _STAGE_CFL * stage.step * self._solver.context.time_unit
        worth = self._share / (1 + self._share * self.stride.pull * _KEPT / (1 - _KEPT))
        return Step(self._residual, worth * seconds, worth * _REACH)

    @cached_property
    def _lead(self) -> np.ndarray:
        """Of the gas, over the mean of its latest states."""
        return np.zeros_like(self._correction)

    def _evaluate(self) -> Stage:
        """Fill the gas's surroundings, and find its residual and its loads."""
        solver, block = self._solver, self._solver.context.block
        self._fill()
        self._stage = stage = solver.try_stage(_STAGE_CFL, averaging_weight(self._count))
        change = summed_change(block, solver.boundary.kind, stage.source, stage.target)
        self._residual = change / (_STAGE_CFL * math.prod(block.cells))
        if not self._residual <= _BLOW_UP * max(self._least, _MEAN_CHANGE / 1000):
            raise Diverged
        return stage

    def _fill(self) -> None:
        self._chambers.restore(self._solver.fluid.state)
        self._solver.fill_steady()

    def _prepare(self, stage: Stage) -> None:
        """Make the matrix, unless the last one will do."""
        wanted = _MEAN_CHANGE / max(self._residual, _MEAN_CHANGE / self.stride.most_cfl)
        wanted = max(wanted, _LEAST_CFL)
        if self._moved < _STALE and 0.5 < wanted / self._cfl < 2:
            return
        if self._residual < self._least:
            self._best[...], self._least = stage.source, self._residual
        self._cfl, self._moved = wanted, 0
        view = StageView(stage, self._solver.context.block, self._solver.case.gas.gamma)
        self._jacobian.assemble(view, wanted / _STAGE_CFL, self._responses.blocks())
        self._level.factorise()

    def _correct(self, stage: Stage) -> None:
        solver, block, level = self._solver, self._solver.context.block, self._level
        set_right_side(block, level, stage.source, stage.target, self.paces, stage.step)
        level.solve()
        along, squared, longest = take_correction(level, self._correction, _MOST_CHANGE)
        if not math.isfinite(squared):
            raise Diverged
        if self._count:
            share = -self._share * along / squared if along < 0 else math.inf
            self._share = min(max(share, self.stride.least_share), self.stride.most_share)
        self._moved += self._share * longest
        if pull := self._share * self.stride.pull:
            find_step(self._correction, self._share, pull, _KEPT, self._lead, level.solution)
        else:
            np.multiply(self._correction, self._share, out=np.asarray(level.solution))
        correct(block, level, solver.boundary.kind, stage.source, solver.case.gas.gamma)
        solver.follow_lift(math.inf)

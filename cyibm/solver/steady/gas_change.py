"""How the gas has changed on its way to the steady state, from samples of it."""

import math
from typing import NamedTuple

import numpy as np

from cyibm.kernels.core.block import GAS
from cyibm.solver.solver import Solver

_SAMPLE = 1500  # cells, that stand for all the gas
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fall in no pattern of rows
_LEAST_SPEED = 0.02  # that still gas is taken to pass at, over that of sound
_LEAST_SIZE = 1e-4  # that a change is measured against, over the momentum at the speed of sound


class Changes(NamedTuple):
    """Of some quantities over the last two thirds of a run, as fractions of their sizes."""

    middle: np.ndarray
    late: np.ndarray
    net: np.ndarray  # from the start of the one to the end of the other
    path: np.ndarray  # the sum of all the changes on the way


class _Sample(NamedTuple):
    when: float
    gas: np.ndarray
    jumps: np.ndarray  # across the walls on the domain's sides, which give friction and heat flux


class GasSamples:
    """`speed` is the gas's mean in the latest sample, in the user's units."""

    def __init__(self, solver: Solver) -> None:
        self._solver, block, kind = solver, solver.context.block, solver.boundary.kind
        own = solver.fluid.own(np.arange(block.size, dtype=np.min_scalar_type(-block.size)))
        self._nodes = nodes = own.T[kind[own.T] == GAS]
        if len(nodes) > _SAMPLE:
            self._nodes = nodes[np.sort(np.arange(_SAMPLE) * _GOLDEN % 1 * len(nodes)).astype(int)]
        self._weight = len(nodes) / max(len(self._nodes), 1)  # so that ranks count by their cells
        pairs = [np.empty((2, 0), int)]
        for axis in block.axes if solver.case.gas.viscosity else ():
            for end, step in (0, -block.stride[axis]), (-1, block.stride[axis]):
                edges = own.take(end, axis).ravel()
                edges = edges[(kind[edges] == GAS) & (solver.context.behind_wall[edges + step] > 0)]
                pairs.append(np.array([edges, edges + step]))
        self._across_walls = np.hstack(pairs)
        self._samples: list[_Sample] = []

    def take(self, when: float) -> None:
        state, (inside, beyond) = self._solver.fluid.state, self._across_walls
        gas = state.take(self._nodes, axis=1).astype(float)
        self._samples.append(
            _Sample(when, gas.astype(np.float32), state[:, inside] - state[:, beyond])
        )
        while len(self._samples) > 3 and self._samples[1].when <= when / 3:
            del self._samples[0]
        momentum = np.sqrt((gas[1:-1] ** 2).sum(axis=0)).sum()
        sums = self._weight * np.array([gas.shape[1], gas[0].sum(), momentum, gas[-1].sum()])
        count, mass, self._momentum, energy = self._solver.context.partition.summed(sums)
        self._density, self._sound = mass / count, math.sqrt(energy / mass)  # near enough
        speed = max(self._momentum / mass, _LEAST_SPEED * self._sound)
        self.speed: float = speed * self._solver.context.scales.speed

    def changes(self) -> Changes:
        """Of the gas, over its momentum and its unevenness; and of the jumps, over their size."""
        *earlier, now = self._samples
        first, second = (
            min(earlier, key=lambda each: abs(each.when - thirds * now.when / 3))
            for thirds in (1, 2)
        )

        def norm(values: np.ndarray) -> float:
            return np.abs(values[1:-1]).sum() + self._sound * np.abs(values[0]).sum()

        rows = [
            [self._weight * norm(one.gas - other.gas), norm(one.jumps - other.jumps)]
            for one, other in ((first, second), (second, now), (first, now))
        ]
        least = _LEAST_SIZE * self._density
        uneven = self._weight * (np.abs(now.gas[0] - self._density) + least).sum()
        jumps = norm(now.jumps) + self._sound * least * max(now.jumps.shape[1], 1)
        sums = np.array([*rows, [self._sound * uneven, jumps]])
        *changes, sizes = self._solver.context.partition.summed(sums)
        sizes[0] += self._momentum
        middle, late, net = changes / sizes
        return Changes(middle, late, net, middle + late)

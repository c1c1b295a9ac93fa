"""Explicit steps to the steady state. They are slow but sure, and show a flow that has none."""

import math

import numpy as np

from cyibm.geometry.frames import spatial, turned_box
from cyibm.kernels.core.block import GAS
from cyibm.kernels.steady.corrections import summed_change
from cyibm.solver.solver import LOADS_MEMORY, Solver
from cyibm.solver.steady.chambers import SealedChambers
from cyibm.solver.steady.grids import restart_from
from cyibm.solver.steady.settling import Step, averaging_weight
from cyibm.solver.step_size import next_step, stable_step

_GUST = 0.02  # of the gas's speed
_BACKFLOW = 0.05  # of the stream's speed. A cylinder's wake has 0.03 at Re 20, and sheds from 0.13
_STILL = 0.01  # about the Mach number below which a mean flow is no stream
_BUBBLE = 3.5  # cells across the least region of backflow that can shed anything


class ExplicitSteps:
    """If they `are_local`, each cell takes its own time step, which conserves nothing."""

    def __init__(self, solver: Solver, chambers: SealedChambers | None, are_local: bool) -> None:
        self._solver, self._chambers, self._count = solver, chambers if are_local else None, 0
        self.paces = np.empty_like(solver.fluid.state[0]) if are_local else None

    def take(self) -> Step:
        solver, fluid = self._solver, self._solver.fluid
        if self._chambers and self._chambers.restore(fluid.state):
            solver.fill(fluid.state, solver.time)
        whole = stable_step(solver, self._count)
        step, _ = next_step(solver, whole, math.inf)
        step, loads = solver.advance(
            step, whole / min(averaging_weight(self._count), 1 / LOADS_MEMORY)
        )
        solver.halo.catch_up(fluid.state, solver.boundary.kind, solver.time)
        solver.recorder.revise(loads)
        self._count += 1
        partition, kind = solver.context.partition, solver.boundary.kind
        change = summed_change(partition.block, kind, fluid.former, fluid.state)
        change, cells = partition.summed(np.array([change, math.prod(partition.block.cells)]))
        return Step(change / (cells * solver.case.numerics.cfl * step / whole), step)


def may_shed(solver: Solver) -> bool:
    """Whether a subsonic stream turns back behind its bodies.

    Only then can a wake shed vortices (Monkewitz, Phys. Fluids 31, 1988). Implicit steps may find
    its steady state all the same, though nature would not stay there.
    """
    if not _can_be_lopsided(solver):
        return False
    gas, is_gas = (
        solver.fluid.own(solver.fluid.state),
        solver.fluid.own(solver.boundary.kind) == GAS,
    )
    density, *momentum, energy = (each.mean(where=is_gas, dtype=float) for each in gas)
    stream, gamma = np.divide(momentum, density), solver.case.gas.gamma
    squared = stream @ stream
    if squared > gamma * (gamma - 1) * (energy / density - squared / 2):
        return False
    least = _BACKFLOW * max(squared, _STILL**2 * energy / density)
    is_back = np.einsum("i,i...", [least, *stream], gas[:-1]) < 0  # V . stream < -least
    return bool(np.count_nonzero(is_back & is_gas) > _BUBBLE**solver.case.grid.ndim)


def add_gust(solver: Solver, chambers: SealedChambers | None) -> None:
    """A symmetric flow would stay symmetric, even if its wake is one that sheds vortices."""
    if not _can_be_lopsided(solver):
        return
    case, mesh, block = solver.case, solver.context.partition.mesh(), solver.context.block
    gas = solver.context.scales.gas_of(block.interior(solver.fluid.state), case.gas.gamma)
    speed = np.linalg.norm(gas.velocity, axis=0)
    speed *= speed**2 < case.gas.gamma * gas.pressure / gas.density
    for body in filter(lambda body: body.shape._is_bounded, case.bodies):
        box = turned_box(spatial(body.shape.bounds), body._frame[1]) + body._frame[0]
        thickness = np.ptp(box[:, 1])
        centre = box[1, 0] + thickness / 2, *box.mean(axis=0)[1:]
        squares = sum((x - middle) ** 2 for x, middle in zip(mesh, centre, strict=False))
        gas.velocity[1][...] += _GUST * speed * np.exp(-squares / thickness**2)
    restart_from(solver, gas, chambers)


def _can_be_lopsided(solver: Solver) -> bool:
    case = solver.case
    return bool(case.bodies) and not case.grid.axisymmetric and case.grid.cells[1] > 1

"""The matrix of an implicit step: volume over time step, plus a first-order upwind Jacobian.

Each cell sends a flux out through each of its faces, and its neighbour there receives it:

    out = area [(A . n + |A|) / 2 + viscous / distance] dW,      A = dF/dW

The matrix only steers the iteration. The answer is that of the time step's own residual.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, fabsf

from cyibm.kernels.core.block cimport GAS, GridBlock, Index, Metrics, along_axis, stepped
from cyibm.kernels.core.gas_law cimport (
    MOMENTUM,
    Physics,
    conductivity_of,
    energy_row,
    sound_speed_at,
    viscosity_at,
)
from cyibm.kernels.core.real cimport larger, root, smaller
from cyibm.kernels.core.space cimport Planar, Spatial, dimensions, space
from cyibm.kernels.core.stage_view cimport StageView
from cyibm.kernels.core.state cimport FlowState, Primitive, read_gas
from cyibm.kernels.core.vector cimport Vector, dot, length, minus
from cyibm.kernels.steady.blocks cimport ENTRIES, add_block_product, add_multiple, clear, order
from cyibm.kernels.steady.linearised cimport (
    LOG_PRESSURE,
    VELOCITY,
    Gas,
    Speeds,
    viscous_block,
    wave_block,
)
from cyibm.kernels.steady.multigrid cimport Level, slot_of

# The least speed of a wave, over that of sound. As in flow/linear.pxi, it falls in slow gas. A
# first-order flux damps twice as much at the same speed, so it is half of that there.
cdef float LEAST_SPEED = 0.1, SLOW_MACH = 0.5
cdef float STILL = 0.01  # of that is left in gas at rest
cdef float AT_WALL = 0.6  # of the gas's speed, that damps a wall's cell


@cython.final
cdef class Jacobian:
    """Fills the finest `level` of a multigrid.

    `keys`, which ascend, are those of the faces that a wall or a side lies behind, as in
    `WallFluxes`. `at_walls` lists the nodes beside the bodies' walls.
    """

    cdef GridBlock block
    cdef Physics physics
    cdef Level level
    cdef const unsigned char[::1] kind
    cdef const Py_ssize_t[::1] keys, at_walls
    cdef const float[:, ::1] responses
    cdef float[::1] damping  # a speed for each node, which adds to those of its waves
    cdef Py_ssize_t next_key

    def __init__(self, GridBlock block, Physics physics, Level level, kind, keys, at_walls):
        self.block, self.physics, self.level = block, physics, level
        self.kind, self.keys, self.at_walls = kind, keys, at_walls
        self.damping = np.zeros(block.size, np.float32)

    def assemble(self, StageView stage not None, double longer, responses):
        """About a stage's source, for steps this many times `longer` than the stage's.

        `responses` has a block for each key: dW beyond the face, per dW of its cell.
        """
        cdef int i, j, k
        self.responses, self.next_key = responses, 0
        clear(self.level.blocks.base.size, &self.level.blocks[0, 0, 0])
        self.find_damping(stage.source)
        for k in range(self.block.cells[2]):
            for j in range(self.block.cells[1]):
                for i in range(self.block.cells[0]):
                    if self.kind[self.block.node(i, j, k)] != GAS:
                        continue
                    if self.block.ndim == 3:
                        add_cell(<Spatial*>NULL, self, stage, Index(i, j, k), longer)
                    else:
                        add_cell(<Planar*>NULL, self, stage, Index(i, j, k), longer)

    cdef find_damping(self, FlowState state):
        """A cell's own waves describe it badly at a shock, a stagnation point or a wall.

        WENO takes the greatest speed in its stencil, so a cell's speeds are raised by their jump
        to its neighbours. Gas reaches a wall's cell through the slivers too, at its own speed.
        """
        cdef Primitive gas, beside
        cdef Py_ssize_t node, other
        cdef int i, j, k, axis
        cdef float jump
        self.damping.base.fill(0)
        for node in self.at_walls:
            self.damping[node] = AT_WALL * length(read_gas(state, node).velocity)
        for k in range(self.block.cells[2]):
            for j in range(self.block.cells[1]):
                for i in range(self.block.cells[0]):
                    node = self.block.node(i, j, k)
                    if self.kind[node] != GAS:
                        continue
                    gas = read_gas(state, node)
                    for axis in range(self.block.ndim):
                        other = self.block.interior_at(stepped(Index(i, j, k), axis, 1))
                        if other >= 0 and self.kind[other] == GAS:
                            beside = read_gas(state, other)
                            jump = speeds_apart(gas, beside, state.gamma)
                            self.damping[node] = larger(self.damping[node], jump)
                            self.damping[other] = larger(self.damping[other], jump)


cdef inline float speeds_apart(Primitive a, Primitive b, float gamma) noexcept nogil:
    cdef Vector step = minus(a.velocity, b.velocity)
    cdef float sound = sound_speed_at(<float>a.temperature, gamma)
    sound -= sound_speed_at(<float>b.temperature, gamma)
    return fabs(step.x) + fabs(step.y) + fabs(step.z) + fabsf(sound)


cdef void add_cell(
    space* dims, Jacobian self, StageView stage, Index cell, double longer
) noexcept nogil:
    """A gas cell's column of the matrix."""
    cdef Py_ssize_t node = self.block.node(cell.i, cell.j, cell.k), row = self.level.row(cell)
    cdef Primitive found = read_gas(stage.source, node)
    cdef Gas gas = gas_of(found, self.physics.gamma)
    cdef float[ENTRIES] own, content, central, upwind, viscous, out
    cdef const Metrics* metrics
    cdef int axis, is_upper, sign, place, beyond, entries = order(dims) * order(dims)
    cdef float volume = self.block.volume(cell), area, u, c = gas.sound, damping, mu = 0
    cdef float least = LEAST_SPEED * smaller(root(2 * gas.kinetic) / SLOW_MACH + STILL * c, c)
    cdef Py_ssize_t other
    cdef Speeds speeds
    if self.physics.viscosity > 0:
        mu = viscosity_at(found.temperature, &self.physics)
    cdef float conduction = conductivity_of(mu, &self.physics) * found.temperature
    wave_block(dims, &gas, 0, Speeds(1, 1, 1), content)
    clear(entries, own)
    add_multiple(entries, own, content, volume / (longer * stage.step_at(node)))
    add_sources(dims, self, cell, found, mu, volume, own)

    for axis in range(dimensions(dims)):
        if not self.block.halo[axis]:
            continue
        u, place, metrics = gas.velocity[axis], along_axis(cell, axis), &self.block.metrics[axis]
        wave_block(dims, &gas, axis, Speeds(u - c, u + c, u), central)
        speeds = Speeds(at_least(u - c, least), at_least(u + c, least), at_least(u, least))
        wave_block(dims, &gas, axis, speeds, upwind)
        if mu > 0:
            viscous_block(dims, &gas, axis, mu, conduction, viscous)
        for is_upper in range(2):
            sign = 2 * is_upper - 1
            beyond = self.block.wrapped(axis, place + sign)
            other = node + (beyond - place) * self.block.stride[axis] if beyond >= 0 else node
            area = volume * (metrics.per_width[place] + sign * 0.5 * metrics.per_radius[place])
            damping = larger(self.damping[node], self.damping[other])
            clear(entries, out)
            add_multiple(entries, out, central, <float>0.5 * area * sign)
            add_multiple(entries, out, upwind, <float>0.5 * area)
            add_multiple(entries, out, content, <float>0.5 * area * damping)
            if mu > 0:
                add_multiple(entries, out, viscous, area * metrics.per_gap[place + is_upper])
            add_multiple(entries, own, out, 1)
            if is_next_key(self, 6 * node + 2 * axis + is_upper):
                add_multiple(entries, out, central, -area * sign)  # as sent from beyond the face
                add_block_product(dims, own, out, &self.responses[self.next_key, 0], -1)
                self.next_key += 1
            elif beyond >= 0 and self.kind[other] == GAS:
                other = row + (beyond - place) * self.level.stride[axis]
                add_multiple(
                    entries, &self.level.blocks[slot_of(axis, not is_upper), other, 0], out, -1
                )
    add_multiple(entries, &self.level.blocks[0, row, 0], own, 1)


cdef inline float at_least(float speed, float least) noexcept nogil:
    return larger(fabsf(speed), least)


cdef inline bint is_next_key(Jacobian self, Py_ssize_t key) noexcept nogil:
    return self.next_key < self.keys.shape[0] and self.keys[self.next_key] == key


cdef inline void add_sources(
    space* dims, Jacobian self, Index cell, Primitive gas, float viscosity, float volume, float* own
) noexcept nogil:
    """The gas's weight, rho g, with its work; and round an axis the hoop stress."""
    cdef int t, n = order(dims), last = energy_row(dimensions(dims)), radial = MOMENTUM + 1
    cdef float weight, per_radius = self.block.metrics[1].per_radius[cell.j]
    for t in range(dimensions(dims)):
        weight = volume * gas.pressure / gas.temperature * self.physics.gravity[t]
        own[LOG_PRESSURE * n + MOMENTUM + t] -= weight
        own[last * n + MOMENTUM + t] += weight
        own[(VELOCITY + t) * n + last] -= weight
    own[LOG_PRESSURE * n + radial] -= volume * per_radius * gas.pressure
    own[(VELOCITY + 1) * n + radial] += volume * per_radius * per_radius * viscosity * 4 / 3


cdef inline Gas gas_of(Primitive found, double gamma) noexcept nogil:
    cdef Gas gas
    gas.density, gas.gamma = found.pressure / found.temperature, gamma
    gas.sound = sound_speed_at(<float>found.temperature, gas.gamma)
    gas.kinetic = 0.5 * dot(found.velocity, found.velocity)
    gas.velocity[0], gas.velocity[1] = found.velocity.x, found.velocity.y
    gas.velocity[2] = found.velocity.z
    return gas

"""What all sides share: each fills three layers of halo nodes, and knows the gas on its faces."""

import numpy as np

cimport cython
from cython.parallel cimport prange
from libc.math cimport exp, fabs, floor, log, pow, sqrt

from cyibm.kernels.core.block cimport GAS, HALO, GridBlock, Index, along_axis, first_from, stepped
from cyibm.kernels.core.gas_law cimport MASS, MOMENTUM, energy_row, heat_capacity, sound_speed_at
from cyibm.kernels.core.real cimport real
from cyibm.kernels.core.state cimport (
    FlowState,
    Primitive,
    accumulate,
    read_gas,
    write_gas,
    zero_gas,
)
from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    component,
    dot,
    length,
    minus,
    moved,
    plus,
    scaled,
    tangential,
    vector,
)
from cyibm.kernels.wall.stencils cimport Coefficients
from cyibm.kernels.wall.three_step cimport WallCondition, ghost_from_prediction, hydrostatic_ratio

include "side_states.pxi"

cpdef enum:
    FURTHEST_SHIFT = 6  # in cells along the side, when the gas is extended along Mach lines

# Sides average their velocity over a time of length / (c RELAXATION). Sound that is much quicker
# than that leaves, and what is much slower feels the given pressure (Rudy and Strikwerda, 1980).
cdef double RELAXATION = 0.6

# Sound has no vorticity, and does not last. So the averaging is quicker where the gas has
# vorticity, by this many times its value; and up to this many times quicker for a lasting error.
cdef double HASTE = 10

cdef Py_ssize_t LINES_PER_THREAD = 200  # fewer do not pay for waking it

cdef struct Strain:  # the sizes of the velocity's curl and divergence
    double curl, divergence


@cython.final
cdef class Gas:
    """The state, and what each node of it is."""

    cdef FlowState state
    cdef const unsigned char[::1] kind

    def __init__(self, state, kind, GridBlock block, double gamma):
        self.state, self.kind = FlowState(state, block, gamma), kind


cdef inline double weight_of(double rate, double step) noexcept nogil:
    """Of the latest step, in a running mean that forgets at this rate."""
    return 1 - exp(-rate * step)


cdef class Side:
    """A condition on some faces of one side of the block.

    `edges` lists the last node inside the domain on each line that runs into the halo: first one
    for each face, and then those in the halo of other sides, which fill the block's corners.
    `faces` gives each line's face. `values` has a row for each face, or one for all.

    Where conditions share a face, its halo is their mean, each by its share. They fill it in turn,
    and `weights` has this one's share of each face over that of all so far.
    """

    cdef GridBlock block
    cdef int axis, last  # the index of the cells beside it
    cdef Py_ssize_t inward  # from one node to the next, into the domain
    cdef Vector normal
    cdef double gamma, normal_gravity, spacing
    cdef public double extent  # the domain's, along `axis`
    cdef const Py_ssize_t[::1] edges, faces
    cdef Py_ssize_t lines
    cdef public const double[:, ::1] values
    cdef public const double[::1] weights
    cdef public double[:, ::1] memory  # a `Primitive` per face, for the kinds that need one

    def __init__(self, GridBlock block, int axis, bint high, edges, faces, gravity, double gamma):
        cdef int sign = -1 if high else 1
        self.block, self.axis, self.edges, self.faces = block, axis, edges, faces
        self.inward, self.normal = sign * block.stride[axis], along(axis, sign)
        self.gamma, self.last = gamma, block.cells[axis] - 1 if high else 0
        self.spacing = block.width(axis, self.last)
        self.extent = block.domain_cells[axis] * self.spacing
        if block.stretched[axis]:
            self.extent = block.face(axis, block.domain_cells[axis] - block.start[axis])
            self.extent -= block.face(axis, -block.start[axis])
        self.normal_gravity = sign * gravity[axis]
        self.values, self.weights, self.lines = np.zeros((1, 1)), np.ones(len(edges)), len(edges)

    cdef void fill(self, Gas gas, Py_ssize_t n) noexcept nogil:
        cdef Py_ssize_t edge = self.edges[n], face = self.faces[n]
        cdef double weight = self.weights[face]
        cdef Primitive[HALO] mean
        cdef int layer
        if weight == 1:
            self.fill_line(gas, edge, face)
            return
        for layer in range(HALO):
            mean[layer] = zero_gas()
            accumulate(&mean[layer], read_gas(gas.state, self.ghost(edge, layer)), 1 - weight)
        self.fill_line(gas, edge, face)
        for layer in range(HALO):
            accumulate(&mean[layer], read_gas(gas.state, self.ghost(edge, layer)), weight)
            write_gas(gas.state, self.ghost(edge, layer), mean[layer])

    cdef void fill_line(self, Gas gas, Py_ssize_t edge, Py_ssize_t face) noexcept nogil:
        """Unless a kind knows better, the halo holds the gas on its face."""
        cdef Primitive at_face = self.on_face(self.inner_at_face(gas, edge), face)
        cdef int layer
        for layer in range(HALO):
            write_gas(gas.state, self.ghost(edge, layer), self.carried(at_face, self.depth(layer)))

    cdef Primitive on_face(self, Primitive inner, Py_ssize_t face) noexcept nogil:
        """The gas on a face, given that just inside it. Unless a kind is open, it is at rest."""
        cdef double u = dot(inner.velocity, self.normal)
        cdef double pressure = piston_pressure(inner, -u, self.gamma)
        return behind_wave(inner, pressure, 0, self.normal, self.gamma)

    def add_fluxes(
        self, state, const Py_ssize_t[::1] edges, const Py_ssize_t[::1] faces,
        const double[::1] shares, const Py_ssize_t[::1] rows, double[:, ::1] fluxes,
    ):
        """Add to some `rows` of `fluxes` a share of Eq. (25)'s F, for the gas on some faces."""
        cdef Gas gas = Gas(state, None, self.block, self.gamma)
        cdef Primitive found
        cdef double mass, enthalpy
        cdef Py_ssize_t n
        cdef int axis
        for n in range(edges.shape[0]):
            found = self.on_face(self.inner_at_face(gas, edges[n]), faces[n])
            mass = shares[n] * found.pressure / found.temperature
            mass *= component(found.velocity, self.axis)
            enthalpy = heat_capacity(self.gamma) * found.temperature
            enthalpy += dot(found.velocity, found.velocity) / 2
            fluxes[rows[n], MASS] += mass
            for axis in range(self.block.ndim):
                fluxes[rows[n], MOMENTUM + axis] += mass * component(found.velocity, axis)
            fluxes[rows[n], MOMENTUM + self.axis] += shares[n] * found.pressure
            fluxes[rows[n], energy_row(self.block.ndim)] += mass * enthalpy

    cdef inline double value(self, Py_ssize_t face, int column) noexcept nogil:
        return self.values[face if self.values.shape[0] > 1 else 0, column]

    cdef inline Vector vector_from(self, Py_ssize_t face, int n) noexcept nogil:
        return vector(self.value(face, n), self.value(face, n + 1), self.value(face, n + 2))

    cdef inline Primitive given(self, Py_ssize_t face, int n) noexcept nogil:
        """The n-th `Primitive` of a face's `values`."""
        n *= sizeof(Primitive) // sizeof(double)
        cdef Vector velocity = self.vector_from(face, n)
        return Primitive(velocity, self.value(face, n + 3), self.value(face, n + 4))

    cdef inline Py_ssize_t ghost(self, Py_ssize_t edge, int layer) noexcept nogil:
        return edge - (layer + 1) * self.inward

    cdef inline Py_ssize_t image(self, Py_ssize_t edge, int layer) noexcept nogil:
        return edge + min(layer, self.block.cells[self.axis] - 1) * self.inward

    cdef inline double outward(self, double cells) noexcept nogil:
        """The distance from the last node to the place this many cells further out."""
        return fabs(self.block.span(self.axis, self.last, cells if self.inward < 0 else -cells))

    cdef inline Primitive carried(self, Primitive gas, double distance) noexcept nogil:
        """The gas this far further out, in hydrostatic balance."""
        gas.pressure *= hydrostatic_ratio(self.normal_gravity, distance, gas.temperature)
        return gas

    cdef inline double depth(self, int layer) noexcept nogil:
        """From the side to a halo node."""
        return self.outward(layer + 1) - self.spacing / 2

    cdef inline Primitive inner_at_face(self, Gas gas, Py_ssize_t edge) noexcept nogil:
        return self.carried(read_gas(gas.state, edge), self.spacing / 2)

    cdef inline double relaxation_rate(self, Primitive gas) noexcept nogil:
        return RELAXATION * sound_speed(gas, self.gamma) / self.extent

    cdef inline double vorticity(self, Gas gas, Py_ssize_t edge) noexcept nogil:
        """Its size, less that of the divergence, which leaves out shocks."""
        cdef Strain strain = self.strain(gas, edge)
        return max(strain.curl - strain.divergence, 0.0)

    cdef Strain strain(self, Gas gas, Py_ssize_t edge) noexcept nogil:
        """By differences between the gas nodes around `edge`; one-sided where one is missing."""
        cdef Index index = self.block.index(edge)
        cdef Primitive[3] change
        cdef Py_ssize_t node
        cdef int axis, sign
        cdef double width
        cdef Primitive total, other
        cdef bint is_gas
        for axis in range(3):
            change[axis], total, width = zero_gas(), zero_gas(), 0
            for sign in range(-1, 2, 2):
                node = self.block.interior_node(
                    index.i + sign * (axis == 0), index.j + sign * (axis == 1),
                    index.k + sign * (axis == 2),
                )
                is_gas = node >= 0 and gas.kind[node] == GAS
                other = read_gas(gas.state, node if is_gas else edge)
                if self.reflect_at_mirror(index, axis, sign, &other) or is_gas:
                    width += fabs(self.block.span(axis, along_axis(index, axis), sign))
                accumulate(&total, other, sign)
            if width:
                accumulate(&change[axis], total, 1 / width)
        cdef Vector dx = change[0].velocity, dy = change[1].velocity, dz = change[2].velocity
        cdef double curl = length(vector(dy.z - dz.y, dz.x - dx.z, dx.y - dy.x))
        return Strain(curl, fabs(dx.x + dy.y + dz.z))

    cdef inline bint reflect_at_mirror(
        self, Index index, int axis, int sign, Primitive* gas
    ) noexcept nogil:
        """If a step from this cell crosses a side that is a mirror, give its `gas` the image."""
        cdef int last = self.block.cells[axis] - 1 if sign > 0 else 0
        if along_axis(index, axis) != last or not self.block.mirrors[2 * axis + (sign > 0)]:
            return False
        gas.velocity = minus(gas.velocity, along(axis, 2 * component(gas.velocity, axis)))
        return True

    cdef bint extend_along_mach_line(
        self, Gas gas, Index edge, int layer, Primitive* found
    ) noexcept nogil:
        """Replace the edge's gas, `found`, by that on the Mach line through a halo node.

        Where gas passes along the side faster than sound, steady waves cross it on those lines.
        Copying straight out would bend a shock, and the bend would send a wave back in.
        Returns false, and changes nothing, elsewhere.
        """
        cdef Primitive foot = found[0]
        if not self.follow_mach_line(gas, edge, layer, found[0], &foot):
            return False
        # The line's slope belongs to the gas that it carries, and not to that at the edge.
        if not self.follow_mach_line(gas, edge, layer, foot, found):
            found[0] = foot
        return True

    cdef bint follow_mach_line(
        self, Gas gas, Index index, int layer, Primitive guide, Primitive* found
    ) noexcept nogil:
        """The same, along a Mach line of the gas `guide`."""
        cdef Vector sideways = tangential(guide.velocity, self.normal)
        cdef double outward = -dot(guide.velocity, self.normal)
        if not outward * outward < self.gamma * guide.temperature < dot(sideways, sideways):
            return False
        cdef double speed = length(sideways), c = sound_speed(guide, self.gamma)
        cdef double beta = sqrt(max((speed * speed + outward * outward) / (c * c) - 1, 0.0))
        # The cotangent of the flow angle plus the Mach angle.
        cdef double upstream = (speed * beta - outward) / (outward * beta + speed)
        cdef int[3] low
        cdef double[3] part  # of a cell, from the node `low` on
        cdef int axis, corner, between = 0  # a bit for each axis on which it falls between nodes
        cdef double shift
        for axis in range(3):
            low[axis], part[axis] = along_axis(index, axis), 0
            if self.block.halo[axis] and axis != self.axis:
                shift = self.block.steps_over(
                    axis, low[axis],
                    -self.outward(layer + 1) * upstream * component(sideways, axis) / speed,
                )
                shift = min(max(shift, -FURTHEST_SHIFT), FURTHEST_SHIFT)
                low[axis] += <int>floor(shift)
                part[axis] = shift - floor(shift)
                between |= (part[axis] > 0) << axis
        cdef Primitive other, change = zero_gas()
        cdef double weight
        cdef Py_ssize_t node
        for corner in range(between + 1):  # multilinear interpolation
            if corner & ~between:
                continue
            node = self.block.interior_node(
                low[0] + (corner & 1), low[1] + (corner >> 1 & 1), low[2] + (corner >> 2)
            )
            if node >= 0 and gas.kind[node] == GAS:
                weight = 1
                for axis in range(3):
                    weight *= part[axis] if corner >> axis & 1 else 1 - part[axis]
                other = read_gas(gas.state, node)
                accumulate(&other, found[0], -1)
                accumulate(&change, other, weight)
        accumulate(found, change, 1)
        return True


def fill_sides(list sides, state, kind, int threads):
    """In their order, so that later ones fill the block's corners."""
    cdef Gas gas = None
    cdef Side side
    cdef Py_ssize_t n
    cdef int team
    for side in sides:
        gas = gas or Gas(state, kind, side.block, side.gamma)
        team = min(threads, side.lines // LINES_PER_THREAD)
        if team > 1:
            for n in prange(side.edges.shape[0], nogil=True, num_threads=team):
                side.fill(gas, n)
        else:
            for n in range(side.edges.shape[0]):
                side.fill(gas, n)


include "plain_sides.pxi"
include "far_field.pxi"
include "open_sides.pxi"

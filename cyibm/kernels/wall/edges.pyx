r"""Where fast gas leaves a wall at a sharp edge, as at a base.

The sliver between the staircase and the wall ends there, and all the gas that it carried counts as
excess: up to half a cell's flux, of either sign, by where the edge falls in its cell. Taken out of
the wall's own cells, it would act as suction or bleed at the root of the shear layer, and move the
base pressure by a third. So it is taken out of the *lee* cell, one further into the stream:

            |       |  lee  |
     -->    |  gas  |       |
     _______|_______|
        the solid   |  base
"""

import numpy as np

cimport cython
from libc.math cimport fabs, sqrt

from cyibm.kernels.core.block cimport GAS, GridBlock, Index, first_from, stepped
from cyibm.kernels.core.primitive cimport Primitive, StateView, read_gas, view_of, write_gas
from cyibm.kernels.core.vector cimport Vector, component, dot, load, minus, scaled, unit
from cyibm.kernels.wall.excess cimport (
    Carried,
    WallExcess,
    added,
    content,
    energy_in_frame,
    thinned,
)
from cyibm.kernels.wall.wall_faces cimport WallFace

# Each pair gives the values at which the rule starts to act, and at which it acts in full.
cdef double BLUNT = 0.7, SHARP = 0.4  # the cosine between the two walls' normals
cdef double SLOW = 0.5, FAST = 1  # the Mach number towards the edge

cdef double MOST_TAKEN = 0.25  # of a lee cell's mass, in one stage
cdef double LEAST_KEPT = 0.4  # of its density and pressure after the stage

cdef struct Edge:
    Py_ssize_t[2] faces  # the one that the gas comes along, and the one round the edge
    Py_ssize_t lee
    double volume  # the lee cell's
    double sharpness  # from 0 to 1
    double share  # of the faces' excess, in this stage
    double[2][2] taken  # [face, (mass, energy)]

EDGE = np.dtype(
    [
        ("faces", np.intp, 2), ("lee", np.intp), ("volume", float), ("sharpness", float),
        ("share", float), ("taken", float, (2, 2)),
    ]
)


cdef inline double ramp(double value, double start, double full) noexcept nogil:
    return min(max((value - start) / (full - start), 0.0), 1.0)


cdef inline Index off_wall(Index cell, const WallFace* face) noexcept nogil:
    """One step along a face's normal."""
    return stepped(cell, face.direction // 2, 1 - 2 * (face.direction % 2))


@cython.final
cdef class SharpEdges:
    """The convex edges of a `wall`, each listed once for each way in which gas may cross it.

    `keys` are the wall's faces', as in `WallFluxes`. `lees` has each edge's lee node.
    """

    cdef readonly object lees
    cdef WallExcess wall
    cdef Edge[::1] edges
    cdef Py_ssize_t count

    def __init__(
        self, GridBlock block, const unsigned char[::1] kind, const Py_ssize_t[::1] keys,
        WallExcess wall,
    ):
        cdef const WallFace* one
        cdef const WallFace* other
        cdef double sharpness
        cdef Py_ssize_t n, lee
        cdef int way
        found = []
        for n in range(wall.ribbons.shape[0]):
            if wall.ribbons[n].second < 0:
                continue
            one, other = &wall.faces[wall.ribbons[n].first], &wall.faces[wall.ribbons[n].second]
            if one.node == other.node or one.direction // 2 == other.direction // 2:
                continue  # the staircase does not turn outwards here
            sharpness = ramp(dot(unit(load(one.area)), unit(load(other.area))), BLUNT, SHARP)
            for way in range(2 * (sharpness > 0 and one.placement == other.placement)):
                if way:
                    one, other = other, one
                lee = lee_of(block, &kind[0], keys, one, other)
                if lee >= 0:
                    faces = one - &wall.faces[0], other - &wall.faces[0]
                    found.append((faces, lee, block.volume(block.index(lee)), sharpness, 0, 0))
        edges = np.array(found, EDGE)
        self.wall, self.edges, self.count, self.lees = wall, edges, len(edges), edges["lee"]

    def shed(self, stage, const unsigned char[::1] owned, const double[::1] steps):
        """Move the wall's excess at the edges to their lee cells in the stage's result.

        `owned` and `steps` have a row for each edge.
        """
        cdef StateView source = view_of(stage.source, self.wall.gamma)
        cdef StateView target = view_of(stage.target, self.wall.gamma)
        cdef double[::1] claimed = np.zeros(self.wall.faces.shape[0])  # by all of a face's edges
        cdef Edge* edge
        cdef Py_ssize_t n, face
        cdef int side, part
        for n in range(self.count):
            edge = &self.edges[n]
            edge.share = edge.sharpness * ramp(self.mach_towards(&source, edge), SLOW, FAST)
            for side in range(2):
                claimed[edge.faces[side]] += edge.share
        for n in range(self.count):
            edge = &self.edges[n]
            for side in range(2):
                face = edge.faces[side]
                for part in range(2):
                    edge.taken[side][part] = self.wall.excess_rows[face, part] * (
                        edge.share / max(claimed[face], 1.0)
                    )
        for n in range(self.count):
            if self.edges[n].share > 0:
                self.take_out(&source, &target, &self.edges[n], owned[n], steps[n])

    cdef double mach_towards(self, const StateView* state, const Edge* edge) noexcept nogil:
        cdef Primitive gas = read_gas(state, self.wall.faces[edge.faces[0]].node)
        cdef Vector relative = minus(gas.velocity, load(&self.wall.frames[edge.faces[0], 0]))
        cdef int direction = self.wall.faces[edge.faces[1]].direction
        cdef double speed = (1 - 2 * (direction % 2)) * component(relative, direction // 2)
        return speed / sqrt(state.gamma * gas.temperature)

    cdef void take_out(
        self, const StateView* source, const StateView* target, const Edge* edge, bint owned,
        double step,
    ) noexcept nogil:
        """As much as the lee cell can pay. It is judged by `source`, which every rank knows.

        Gas leaves it with its own energy, and up to gamma times that for the pressure's work. Any
        other part of the excess could heat it without bound, and stays with the wall.
        """
        cdef Vector frame = load(&self.wall.frames[edge.faces[0], 0])
        cdef Primitive gas = read_gas(source, edge.lee)
        cdef Carried held = content(gas, source.gamma)
        cdef double per_volume = step / edge.volume
        cdef double mass = (edge.taken[0][0] + edge.taken[1][0]) * per_volume / held.mass
        cdef double energy = (edge.taken[0][1] + edge.taken[1][1]) * per_volume
        energy /= energy_in_frame(gas, frame, source.gamma)
        if not mass * energy > 0:
            return
        cdef double[2] paid
        paid[0] = min(fabs(mass), fabs(energy), MOST_TAKEN) / fabs(mass)
        paid[1] = min(source.gamma * paid[0] * mass / energy, 1.0)
        gas = thinned(gas, frame, 1 - paid[0] * mass, 1 - paid[1] * energy)
        cdef Carried lost = added(held, content(gas, source.gamma), -1)
        if owned and not debited(target, edge.lee, lost):
            return
        cdef int side, part
        for side in range(2):
            for part in range(2):
                self.wall.excess_rows[edge.faces[side], part] -= paid[part] * edge.taken[side][part]
        # To the wall's account, that gas never came in.
        cdef Carried* flux = <Carried*>&self.wall.flux_rows[edge.faces[0], 0]
        flux[0] = added(flux[0], lost, -1 / (per_volume * self.wall.faces[edge.faces[0]].size))


cdef bint debited(const StateView* state, Py_ssize_t node, Carried lost) noexcept nogil:
    """Take something out of a cell, unless that would nearly empty it."""
    cdef Primitive gas = read_gas(state, node)
    cdef Carried held = content(gas, state.gamma), left = added(held, lost, -1)
    cdef Vector velocity = scaled(left.momentum, 1 / left.mass)
    cdef double pressure = (state.gamma - 1) * (left.energy - 0.5 * dot(left.momentum, velocity))
    if not (left.mass > LEAST_KEPT * held.mass and pressure > LEAST_KEPT * gas.pressure):
        return False
    write_gas(state, node, Primitive(velocity, pressure, pressure / left.mass))
    return True


cdef Py_ssize_t lee_of(
    GridBlock block, const unsigned char* kind, const Py_ssize_t[::1] keys, const WallFace* along,
    const WallFace* beyond,
) noexcept nogil:
    """The lee node for gas that comes `along` one face; -1 if a wall or a side is in the way."""
    cdef Index cell = off_wall(block.index(along.node), beyond)
    cdef Py_ssize_t key = 6 * block.interior_node(cell.i, cell.j, cell.k) + (along.direction ^ 1)
    cdef Py_ssize_t n = first_from(&keys[0], keys.shape[0], key)
    cell = off_wall(cell, along)
    cdef Py_ssize_t node = block.stencil_node(cell.i, cell.j, cell.k)
    if node < 0 or kind[node] != GAS or (n < keys.shape[0] and keys[n] == key):
        return -1
    cell = block.index(node)  # behind a mirror, its image pays
    return block.node(block.folded(0, cell.i), block.folded(1, cell.j), block.folded(2, cell.k))

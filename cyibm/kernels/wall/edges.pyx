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

from cyibm.kernels.core.arrays cimport rows_of, unset, zeroed
from cyibm.kernels.core.block cimport GAS, GridBlock, Index, first_from, stepped
from cyibm.kernels.core.primitive cimport Parcel, StateView, read_parcel, write_parcel
from cyibm.kernels.core.vector cimport Vector, component, dot, load, minus, scaled, unit
from cyibm.kernels.wall.excess cimport (
    Carried,
    Excess,
    WallExcess,
    added,
    content,
    energy_in_frame,
    thinned,
)
from cyibm.kernels.wall.stage_view cimport StageView, stage_of, step_at
from cyibm.kernels.wall.staircase cimport Staircase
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
    Excess[2] taken  # from each face


cdef inline double ramp(double value, double start, double full) noexcept nogil:
    return min(max((value - start) / (full - start), 0.0), 1.0)


cdef inline Index off_wall(Index cell, const WallFace* face) noexcept nogil:
    """One step along a face's normal."""
    return stepped(cell, face.direction // 2, 1 - 2 * (face.direction % 2))


@cython.final
cdef class SharpEdges:
    """The convex edges of a staircase, each listed once for each way in which gas may cross it.

    `lees` has each edge's lee node.
    """

    cdef readonly object lees
    cdef list memory
    cdef Edge* edges
    cdef Py_ssize_t count

    def __init__(self, GridBlock block, Staircase stairs):
        cdef const unsigned char* kind = <unsigned char*>rows_of(stairs.kind, 1)
        cdef const Py_ssize_t* keys = <Py_ssize_t*>rows_of(stairs.keys, sizeof(Py_ssize_t))
        cdef const WallFace* one
        cdef const WallFace* other
        cdef Edge* edge
        cdef double sharpness
        cdef Py_ssize_t n
        cdef int way
        self.memory = []
        self.edges = <Edge*>unset(self.memory, 2 * stairs.ribbon_count, sizeof(Edge))
        for n in range(stairs.ribbon_count):
            if stairs.ribbon[n].second < 0:
                continue
            one, other = stairs.face + stairs.ribbon[n].first, stairs.face + stairs.ribbon[n].second
            if one.node == other.node or one.direction // 2 == other.direction // 2:
                continue  # the staircase does not turn outwards here
            sharpness = ramp(dot(unit(load(one.area)), unit(load(other.area))), BLUNT, SHARP)
            if not (sharpness > 0 and one.placement == other.placement):
                continue
            for way in range(2):
                if way:
                    one, other = other, one
                edge = self.edges + self.count
                edge.lee = lee_of(block, kind, keys, stairs.face_count, one, other)
                if edge.lee >= 0:
                    edge.faces[0], edge.faces[1] = one - stairs.face, other - stairs.face
                    edge.volume, edge.sharpness = block.volume(block.index(edge.lee)), sharpness
                    self.count += 1
        self.lees = np.array([self.edges[n].lee for n in range(self.count)], np.intp)

    def shed(self, WallExcess wall, stage, owned):
        """Move the wall's excess at the edges to their lee cells in the stage's result.

        `owned` has a row for each edge.
        """
        cdef StageView view = stage_of(stage, wall.block, wall.gamma)
        cdef const unsigned char* is_owned = <unsigned char*>rows_of(owned, 1)
        cdef list memory = []
        cdef double* claimed = <double*>zeroed(memory, wall.stairs.face_count, sizeof(double))
        cdef Edge* edge
        cdef Excess excess
        cdef double share
        cdef Py_ssize_t n
        cdef int side
        for n in range(self.count):
            edge = self.edges + n
            edge.share = edge.sharpness * ramp(mach_towards(wall, &view.source, edge), SLOW, FAST)
            for side in range(2):
                claimed[edge.faces[side]] += edge.share
        for n in range(self.count):
            edge = self.edges + n
            for side in range(2):
                excess = wall.face_excess[edge.faces[side]]
                share = edge.share / max(claimed[edge.faces[side]], 1.0)
                edge.taken[side] = Excess(excess.mass * share, excess.energy * share)
        for n in range(self.count):
            if self.edges[n].share > 0:
                take_out(wall, &view, self.edges + n, is_owned[n])


cdef inline Vector frame_of(WallExcess wall, const Edge* edge) noexcept nogil:
    return wall.motions.frame[wall.stairs.cell_of[edge.faces[0]]]


cdef double mach_towards(WallExcess wall, const StateView* state, const Edge* edge) noexcept nogil:
    cdef Parcel gas = read_parcel(state, wall.stairs.face[edge.faces[0]].node)
    cdef Vector relative = minus(gas.velocity, frame_of(wall, edge))
    cdef int direction = wall.stairs.face[edge.faces[1]].direction
    cdef double speed = (1 - 2 * (direction % 2)) * component(relative, direction // 2)
    return speed / sqrt(state.gamma * (state.gamma - 1) * gas.internal / gas.density)


cdef void take_out(
    WallExcess wall, const StageView* stage, const Edge* edge, bint owned
) noexcept nogil:
    """As much as the lee cell can pay. It is judged by the stage's source, which every rank knows.

    Gas leaves it with its own energy, and up to gamma times that for the pressure's work. Any
    other part of the excess could heat it without bound, and stays with the wall.
    """
    cdef Vector frame = frame_of(wall, edge)
    cdef Parcel gas = read_parcel(&stage.source, edge.lee)
    cdef double per_volume = step_at(stage, edge.lee) / edge.volume
    cdef double mass = (edge.taken[0].mass + edge.taken[1].mass) * per_volume / gas.density
    cdef double energy = (edge.taken[0].energy + edge.taken[1].energy) * per_volume
    energy /= energy_in_frame(gas, frame)
    if not mass * energy > 0:
        return
    cdef Excess paid
    paid.mass = min(fabs(mass), fabs(energy), MOST_TAKEN) / fabs(mass)
    paid.energy = min(wall.gamma * paid.mass * mass / energy, 1.0)
    cdef Parcel left = thinned(gas, frame, 1 - paid.mass * mass, 1 - paid.energy * energy)
    cdef Carried lost = added(content(gas), content(left), -1)
    if owned and not debited(&stage.target, edge.lee, lost):
        return
    cdef int side
    for side in range(2):
        wall.face_excess[edge.faces[side]].mass -= paid.mass * edge.taken[side].mass
        wall.face_excess[edge.faces[side]].energy -= paid.energy * edge.taken[side].energy
    # To the wall's account, that gas never came in.
    cdef Carried* flux = wall.flux + edge.faces[0]
    flux[0] = added(flux[0], lost, -1 / (per_volume * wall.stairs.face[edge.faces[0]].size))


cdef bint debited(const StateView* state, Py_ssize_t node, Carried lost) noexcept nogil:
    """Take something out of a cell, unless that would nearly empty it."""
    cdef Parcel gas = read_parcel(state, node)
    cdef Carried left = added(content(gas), lost, -1)
    cdef Vector velocity = scaled(left.momentum, 1 / left.mass)
    cdef double internal = left.energy - 0.5 * dot(left.momentum, velocity)
    if not (left.mass > LEAST_KEPT * gas.density and internal > LEAST_KEPT * gas.internal):
        return False
    write_parcel(state, node, Parcel(left.mass, velocity, internal))
    return True


cdef Py_ssize_t lee_of(
    GridBlock block, const unsigned char* kind, const Py_ssize_t* keys, Py_ssize_t count,
    const WallFace* along, const WallFace* beyond,
) noexcept nogil:
    """The lee node for gas that comes `along` one face; -1 if a wall or a side is in the way."""
    cdef Index cell = off_wall(block.index(along.node), beyond)
    cdef Py_ssize_t key = 6 * block.interior_node(cell.i, cell.j, cell.k) + (along.direction ^ 1)
    cdef Py_ssize_t n = first_from(keys, count, key)
    cell = off_wall(cell, along)
    cdef Py_ssize_t node = block.stencil_node(cell.i, cell.j, cell.k)
    if node < 0 or kind[node] != GAS or (n < count and keys[n] == key):
        return -1
    cell = block.index(node)  # behind a mirror, its image pays
    return block.node(block.folded(0, cell.i), block.folded(1, cell.j), block.folded(2, cell.k))

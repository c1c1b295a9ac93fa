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
from libc.math cimport fabs

from cyibm.kernels.core.block cimport GAS, Index, place_of, stepped
from cyibm.kernels.core.gas_law cimport sound_speed_at
from cyibm.kernels.core.stage_view cimport StageView
from cyibm.kernels.core.state cimport (
    Carried,
    FlowState,
    Parcel,
    Primitive,
    added,
    content,
    read_gas,
    read_parcel,
    write_parcel,
)
from cyibm.kernels.core.vector cimport Vector, component, dot, minus, row_at, scaled, unit
from cyibm.kernels.wall.excess cimport Excess, WallExcess, energy_in_frame, thinned
from cyibm.kernels.wall.staircase cimport Staircase
from cyibm.kernels.wall.wall_faces cimport Ribbon, WallFace

# Each pair gives the values at which the rule starts to act, and at which it acts in full.
cdef double BLUNT = 0.7, SHARP = 0.4  # the cosine between the two walls' normals
cdef double SLOW = 0.5, FAST = 1  # the Mach number towards the edge

cdef double MOST_TAKEN = 0.25  # of a lee cell's mass, in one stage
cdef double LEAST_KEPT = 0.4  # of its density and pressure after the stage

cdef struct Edge:
    Py_ssize_t before, beyond  # the face that the gas comes along, and the one round the edge
    Py_ssize_t lee
    double sharpness  # from 0 to 1
    double share  # of the faces' excess, in this stage
    Excess from_before, from_beyond

cdef Edge _edge
EDGE = np.asarray(<Edge[:1]>&_edge).dtype


@cython.final
cdef class SharpEdges:
    """The convex edges of a staircase, each listed once for each way in which gas may cross it.

    `lees` has each edge's lee node.
    """

    cdef readonly object lees
    cdef Edge[::1] edges

    def __init__(self, Staircase stairs):
        cdef const Ribbon* ribbon
        cdef Py_ssize_t n, before, beyond, lee
        cdef double sharpness
        found = []
        for n in range(stairs.ribbons.shape[0]):
            ribbon = &stairs.ribbons[n]
            sharpness = sharpness_of(stairs, ribbon) if ribbon.second >= 0 else 0
            if sharpness > 0:
                for before, beyond in (ribbon.first, ribbon.second), (ribbon.second, ribbon.first):
                    lee = lee_of(stairs, &stairs.faces[before], &stairs.faces[beyond])
                    if lee >= 0:
                        found.append((before, beyond, lee, sharpness))
        self.lees = np.array([edge[2] for edge in found], np.intp)
        if found:
            edges = np.zeros(len(found), EDGE)
            edges[["before", "beyond", "lee", "sharpness"]] = found
            self.edges = edges

    def shed(
        self, WallExcess wall not None, StageView stage not None, const unsigned char[::1] owned
    ):
        """Move the wall's excess at the edges to their lee cells in the stage's result.

        `owned` has a row for each edge.
        """
        cdef double[::1] claimed = np.zeros(wall.face_excess.shape[0])
        cdef Edge* edge
        cdef Py_ssize_t n
        for n in range(owned.shape[0]):
            edge = &self.edges[n]
            edge.share = edge.sharpness * ramp(mach_towards(wall, stage.source, edge), SLOW, FAST)
            claimed[edge.before] += edge.share
            claimed[edge.beyond] += edge.share
        for n in range(owned.shape[0]):
            edge = &self.edges[n]
            edge.from_before = part_of(wall, edge.before, edge.share / max(claimed[edge.before], 1))
            edge.from_beyond = part_of(wall, edge.beyond, edge.share / max(claimed[edge.beyond], 1))
        for n in range(owned.shape[0]):
            if self.edges[n].share > 0:
                take_out(wall, stage, &self.edges[n], owned[n])


cdef inline double ramp(double value, double start, double full) noexcept nogil:
    return min(max((value - start) / (full - start), 0.0), 1.0)


cdef inline Excess part_of(WallExcess wall, Py_ssize_t face, double share) noexcept nogil:
    return Excess(wall.face_excess[face].mass * share, wall.face_excess[face].energy * share)


cdef inline double sharpness_of(Staircase stairs, const Ribbon* ribbon) noexcept nogil:
    cdef const WallFace* one = &stairs.faces[ribbon.first]
    cdef const WallFace* other = &stairs.faces[ribbon.second]
    cdef bint turns_outwards = one.node != other.node and one.direction // 2 != other.direction // 2
    if not (turns_outwards and one.placement == other.placement):
        return 0
    return ramp(dot(unit(one.area), unit(other.area)), BLUNT, SHARP)


cdef Py_ssize_t lee_of(
    Staircase stairs, const WallFace* before, const WallFace* beyond
) noexcept nogil:
    """-1 if a wall or a side is in the way."""
    cdef Index cell = off_wall(stairs.block.index(before.node), beyond)
    if place_of(stairs.keys, 6 * stairs.block.interior_at(cell) + (before.direction ^ 1)) >= 0:
        return -1
    cdef Py_ssize_t node = stairs.block.stencil_at(off_wall(cell, before))
    if node < 0 or stairs.kind[node] != GAS:
        return -1
    return stairs.block.stencil_at(stairs.block.inside(stairs.block.index(node)))  # its image pays


cdef inline Index off_wall(Index cell, const WallFace* face) noexcept nogil:
    """One step along a face's normal."""
    return stepped(cell, face.direction // 2, 1 - 2 * (face.direction % 2))


cdef inline Vector frame_of(WallExcess wall, const Edge* edge) noexcept nogil:
    return row_at(wall.motions.frames, wall.stairs.cell_of[edge.before])


cdef double mach_towards(WallExcess wall, FlowState state, const Edge* edge) noexcept nogil:
    cdef Primitive gas = read_gas(state, wall.stairs.faces[edge.before].node)
    cdef Vector relative = minus(gas.velocity, frame_of(wall, edge))
    cdef int direction = wall.stairs.faces[edge.beyond].direction
    cdef double speed = (1 - 2 * (direction % 2)) * component(relative, direction // 2)
    return speed / sound_speed_at(gas.temperature, state.gamma)


cdef void take_out(WallExcess wall, StageView stage, const Edge* edge, bint owned) noexcept nogil:
    """As much as the lee cell can pay. It is judged by the stage's source, which every rank knows.

    Gas leaves it with its own energy, and up to gamma times that for the pressure's work. Any
    other part of the excess could heat it without bound, and stays with the wall.
    """
    cdef Vector frame = frame_of(wall, edge)
    cdef Parcel gas = read_parcel(stage.source, edge.lee)
    cdef double volume = wall.stairs.block.volume(wall.stairs.block.index(edge.lee))
    cdef double per_volume = stage.step_at(edge.lee) / volume
    cdef double mass = (edge.from_before.mass + edge.from_beyond.mass) * per_volume / gas.density
    cdef double energy = (edge.from_before.energy + edge.from_beyond.energy) * per_volume
    energy /= energy_in_frame(gas, frame)
    if not mass * energy > 0:
        return
    cdef Excess paid  # the shares of each
    paid.mass = min(fabs(mass), fabs(energy), MOST_TAKEN) / fabs(mass)
    paid.energy = min(wall.physics.gamma * paid.mass * mass / energy, 1.0)
    cdef Parcel left = thinned(gas, frame, 1 - paid.mass * mass, 1 - paid.energy * energy)
    cdef Carried lost = added(content(gas), content(left), -1)
    if owned and not debited(stage.target, edge.lee, lost):
        return
    wall.face_excess[edge.before].mass -= paid.mass * edge.from_before.mass
    wall.face_excess[edge.before].energy -= paid.energy * edge.from_before.energy
    wall.face_excess[edge.beyond].mass -= paid.mass * edge.from_beyond.mass
    wall.face_excess[edge.beyond].energy -= paid.energy * edge.from_beyond.energy
    # To the wall's account, that gas never came in.
    wall.given[edge.before] = added(wall.given[edge.before], lost, -1 / per_volume)


cdef bint debited(FlowState state, Py_ssize_t node, Carried lost) noexcept nogil:
    """Take something out of a cell, unless that would nearly empty it."""
    cdef Parcel gas = read_parcel(state, node)
    cdef Carried left = added(content(gas), lost, -1)
    cdef Vector velocity = scaled(left.momentum, 1 / left.mass)
    cdef double internal = left.energy - 0.5 * dot(left.momentum, velocity)
    if not (left.mass > LEAST_KEPT * gas.density and internal > LEAST_KEPT * gas.internal):
        return False
    write_parcel(state, node, Parcel(left.mass, velocity, internal))
    return True

"""How the wall behind each face of the staircase moves, for its account in excess.pyx."""

import numpy as np

from libc.math cimport fabs

from cyibm.kernels.core.vector cimport (
    component,
    dot,
    length,
    load,
    minus,
    moved,
    plus,
    scaled,
    vector,
)
from cyibm.kernels.wall.three_step cimport WallCondition
from cyibm.kernels.wall.wall_faces cimport Ribbon, WallFace, end_of_cell, has_opposite_walls

from cyibm.kernels.core.records import WALL_MOTION, as_floats

cdef double STILL = 1e-9  # a lower speed, in the solver's units, is round-off


def wall_motions(
    const WallFace[::1] faces, const double[:, ::1] solid, const double[:, ::1] drift, walls,
    bint is_viscous,
):
    """A `WALL_MOTION` for each face, and the volume that it sweeps in cells per unit time.

    `solid` is the velocity at each piece of wall, and `drift` that of its body's origin.

    A slip wall's spin does work only along its normal. So does all the motion of a conducting
    wall, because the viscous flux carries the rest, with the heat.
    """
    cdef const double[:, ::1] conditions = as_floats(walls)
    motions = np.empty(faces.shape[0], WALL_MOTION)
    cdef double[:, ::1] rows = as_floats(motions)
    cdef double[::1] swept = np.empty(faces.shape[0])
    cdef const WallCondition* wall
    cdef WallMotion* motion
    cdef Vector area, normal, sliding
    cdef Py_ssize_t n
    for n in range(faces.shape[0]):
        wall, motion = <const WallCondition*>&conditions[n, 0], <WallMotion*>&rows[n, 0]
        area, motion.solid = load(faces[n].area), load(&solid[n, 0])
        normal, swept[n] = scaled(area, 1 / (length(area) + 1e-300)), dot(motion.solid, area)
        motion.conducts = is_viscous and (wall.alpha != 0 or wall.value != 0)
        motion.slips = not (is_viscous or wall.no_slip)
        sliding = scaled(load(&drift[n, 0]), 1 - motion.conducts)
        if wall.no_slip and not motion.conducts:
            motion.working = wall.velocity
        else:
            motion.working = moved(sliding, normal, dot(minus(motion.solid, sliding), normal))
    return motions, swept.base


def find_meetings(
    const Ribbon[::1] ribbons, const Py_ssize_t[::1] body, motions,
    const unsigned char[::1] owned, const unsigned char[::1] is_halved,
):
    """Two masks of the bodies: those that touch something, and those that pinch gas against it.

    A body touches another, or a side, where no gas node lies between them. It pinches if the two
    do not move as one, or if it moves across a side that is a wall. `body`, `motions` and `owned`
    have a row per face, and `is_halved` marks the bodies that a plane of symmetry cuts.
    """
    cdef const double[:, ::1] rows = as_floats(motions)
    cdef const WallMotion* motion = <const WallMotion*>&rows[0, 0] if len(motions) else NULL
    cdef unsigned char[:, ::1] found = np.zeros((2, is_halved.shape[0]), np.uint8)
    cdef Py_ssize_t n, first, second
    cdef Vector velocity
    for n in range(ribbons.shape[0]):
        first, second = ribbons[n].first, ribbons[n].second
        velocity = motion[first].solid
        if second < 0 and owned[first]:
            found[0, body[first]] |= not (ribbons[n].is_closed and is_halved[body[first]])
            if ribbons[n].is_closed and fabs(component(velocity, ribbons[n].axis)) > STILL:
                found[1, body[first]] = True
        elif second >= 0 and body[first] != body[second]:
            found[0, body[first]] = found[0, body[second]] = True
            if length(minus(velocity, motion[second].solid)) > STILL:
                found[1, body[first]] = found[1, body[second]] = True
    return found.base.view(bool)


def unsqueeze(const WallFace[::1] faces, motions):
    """Give all the walls of a cell that lies between two opposite ones their mean velocity.

    A gap of one cell is not resolved, so its gas is not compressed as it closes. The ledger
    then finds that gas missing, and lets it out along the rest of the bodies' walls.
    """
    cdef double[:, ::1] rows = as_floats(motions)
    cdef WallMotion* motion
    cdef Vector solid, working
    cdef Py_ssize_t n, end, first = 0
    while first < faces.shape[0]:
        end, motion = end_of_cell(&faces[0], faces.shape[0], first), <WallMotion*>&rows[0, 0]
        if has_opposite_walls(&faces[0], first, end):
            solid = working = vector(0, 0, 0)
            for n in range(first, end):
                solid, working = plus(solid, motion[n].solid), plus(working, motion[n].working)
            for n in range(first, end):
                motion[n].solid = scaled(solid, 1.0 / (end - first))
                motion[n].working = scaled(working, 1.0 / (end - first))
        first = end

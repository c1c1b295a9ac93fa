"""How the wall behind each face of the staircase moves, for its account in excess.pyx."""

import numpy as np

cimport cython
from cython.parallel cimport prange
from libc.math cimport NAN, fabs

from cyibm.kernels.core.frame cimport Frame, displacement_at, velocity_at
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport component, dot, length, minus, moved, scaled, set_row, vector
from cyibm.kernels.wall.three_step cimport WallCondition
from cyibm.kernels.wall.wall_faces cimport Ribbon, WallFace

from cyibm.kernels.core.layout import Layout

cdef double STILL = 1e-9  # a lower speed, in the solver's units, is round-off

cdef WallMotion _motion
WALL_MOTION = Layout(<WallMotion[:1]>&_motion)


@cython.final
cdef class WallMotions:
    """As the `scene` moves now. The `conditions` are the faces'."""

    def __init__(self, Staircase stairs, Scene scene, WallTable conditions, int threads):
        cdef Py_ssize_t n, cells = stairs.cells.shape[0]
        self.stairs, self.scene, self.conditions = stairs, scene, conditions
        self.faces, self.frames = WALL_MOTION.empty(stairs.faces.shape[0]), np.empty((cells, 3))
        for n in prange(cells, nogil=True, num_threads=team_for(cells // 4, threads)):
            self.move_cell(n)

    cdef void move_cell(self, Py_ssize_t n) noexcept nogil:
        cdef const WallCell* cell = &self.stairs.cells[n]
        cdef Vector frame = vector(0, 0, 0)
        cdef Py_ssize_t face
        for face in range(cell.first, cell.end):
            self.faces[face] = self.motion_of(face)
            frame = moved(frame, self.faces[face].working, 1.0 / (cell.end - cell.first))
        set_row(self.frames, n, frame)
        if cell.is_squeezed:
            self.unsqueeze(cell, frame)

    cdef WallMotion motion_of(self, Py_ssize_t n) noexcept nogil:
        cdef const WallFace* face = &self.stairs.faces[n]
        cdef const Frame* body = &self.scene.frames[face.placement]
        cdef WallCondition wall = self.conditions.at(self.scene, n, face.placement, face.point)
        cdef double per_speed = self.conditions.per_speed, cell = self.scene.block.finest
        cdef Vector gliding = scaled(body.velocity, per_speed)
        cdef WallMotion motion
        motion.solid = scaled(velocity_at(body, face.point), per_speed)
        motion.swept = motion.pushed = dot(motion.solid, face.area)
        motion.displaced = dot(displacement_at(body, face.point), face.area) / cell
        motion.gradient = wall.value / wall.beta * cell if wall.alpha == 0 else NAN
        motion.working, motion.slips = wall.velocity, not wall.no_slip
        if motion.slips:  # its spin does work only along its normal
            motion.working = moved(
                gliding, face.area,
                dot(minus(motion.solid, gliding), face.area) / (dot(face.area, face.area) + 1e-300),
            )
        return motion

    cdef void unsqueeze(self, const WallCell* cell, Vector frame) noexcept nogil:
        """Give all the walls of a cell that lies between two opposite ones their mean velocity.

        A gap of one cell is not resolved, so its gas is not compressed as it closes. The ledger
        then finds that gas missing, and lets it out along the rest of the bodies' walls.
        """
        cdef Vector solid = vector(0, 0, 0)
        cdef Py_ssize_t n
        for n in range(cell.first, cell.end):
            solid = moved(solid, self.faces[n].solid, 1.0 / (cell.end - cell.first))
        for n in range(cell.first, cell.end):
            self.faces[n].working = frame
            self.faces[n].pushed = dot(solid, self.stairs.faces[n].area)

    def pinches(self, Py_ssize_t bodies):
        """Which bodies move against a body or a side's wall, with no gas node between the two."""
        cdef unsigned char[::1] found = np.zeros(bodies, bool)
        cdef const Ribbon* ribbon
        cdef Py_ssize_t n, one, other
        cdef Vector velocity
        for n in range(self.stairs.ribbons.shape[0]):
            ribbon = &self.stairs.ribbons[n]
            one, velocity = self.stairs.faces[ribbon.first].body, self.faces[ribbon.first].solid
            if ribbon.closed_across >= 0:
                found[one] |= fabs(component(velocity, ribbon.closed_across)) > STILL
            elif ribbon.second >= 0:
                other = self.stairs.faces[ribbon.second].body
                velocity = minus(velocity, self.faces[ribbon.second].solid)
                if one != other and length(velocity) > STILL:
                    found[one] = found[other] = True
        return found.base

"""How the wall behind each face of the staircase moves, for its account in excess.pyx."""

cimport cython
from libc.math cimport fabs

from cyibm.kernels.bodies.kinematics cimport Frame, displacement_at, velocity_at
from cyibm.kernels.core.arrays cimport FLAG, new_zeros, rows_of, unset
from cyibm.kernels.core.loops cimport Task, for_each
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
from cyibm.kernels.wall.conditions cimport condition_at, conditions_of
from cyibm.kernels.wall.three_step cimport WallCondition
from cyibm.kernels.wall.wall_faces cimport Ribbon, WallFace

cdef double STILL = 1e-9  # a lower speed, in the solver's units, is round-off


@cython.final
cdef class WallMotions:
    """As the `scene` moves now. `walls` is the faces' `WallTable`."""

    def __init__(
        self, Staircase stairs, Scene scene, walls, bint is_viscous, bint may_squeeze, int threads
    ):
        self.stairs, self.scene, self.is_viscous, self.memory = stairs, scene, is_viscous, [walls]
        self.conditions, self.may_squeeze = conditions_of(walls), may_squeeze
        self.face = <WallMotion*>unset(self.memory, stairs.face_count, sizeof(WallMotion))
        self.frame = <Vector*>unset(self.memory, stairs.cell_count, sizeof(Vector))
        for_each(<Task>self.move_cell, <void*>self, stairs.cell_count, threads)

    cdef void move_cell(self, Py_ssize_t n) noexcept nogil:
        cdef const WallCell* cell = self.stairs.cell + n
        cdef Vector frame = vector(0, 0, 0)
        cdef Py_ssize_t face
        for face in range(cell.first, cell.end):
            self.move_face(face)
        if self.may_squeeze and cell.is_squeezed:
            self.unsqueeze(cell)
        for face in range(cell.first, cell.end):
            frame = moved(frame, self.face[face].working, 1.0 / (cell.end - cell.first))
        self.frame[n] = frame

    cdef void move_face(self, Py_ssize_t n) noexcept nogil:
        """A slip wall's spin does work only along its normal. So does all the motion of a
        conducting wall, because the viscous flux carries the rest, with the heat.
        """
        cdef const WallFace* face = self.stairs.face + n
        cdef const Frame* body = self.scene.frames + face.placement
        cdef WallMotion* motion = self.face + n
        cdef Vector point = load(face.point), area = load(face.area), sliding
        cdef WallCondition wall = condition_at(
            &self.conditions, self.scene, n, face.placement, point
        )
        motion.solid = self.solid_at(n)
        motion.swept = motion.pushed = dot(motion.solid, area)
        motion.displaced = dot(displacement_at(body, point), area) / self.scene.block.finest
        motion.conducts = self.is_viscous and (wall.alpha != 0 or wall.value != 0)
        motion.slips = not (self.is_viscous or wall.no_slip)
        motion.working = wall.velocity
        if motion.conducts or not wall.no_slip:
            sliding = scaled(body.velocity, self.conditions.per_speed * (1 - motion.conducts))
            motion.working = moved(
                sliding, area, dot(minus(motion.solid, sliding), area) / (dot(area, area) + 1e-300)
            )

    cdef Vector solid_at(self, Py_ssize_t n) noexcept nogil:
        cdef const WallFace* face = self.stairs.face + n
        cdef Vector velocity = velocity_at(self.scene.frames + face.placement, load(face.point))
        return scaled(velocity, self.conditions.per_speed)

    cdef void unsqueeze(self, const WallCell* cell) noexcept nogil:
        """Give all the walls of a cell that lies between two opposite ones their mean velocity.

        A gap of one cell is not resolved, so its gas is not compressed as it closes. The ledger
        then finds that gas missing, and lets it out along the rest of the bodies' walls.
        """
        cdef Vector solid = vector(0, 0, 0), working = solid
        cdef Py_ssize_t n
        for n in range(cell.first, cell.end):
            solid, working = plus(solid, self.face[n].solid), plus(working, self.face[n].working)
        for n in range(cell.first, cell.end):
            self.face[n].solid = scaled(solid, 1.0 / (cell.end - cell.first))
            self.face[n].working = scaled(working, 1.0 / (cell.end - cell.first))
            self.face[n].pushed = dot(self.face[n].solid, load(self.stairs.face[n].area))

    def meetings(self, is_halved):
        """[body, (touches, pinches)]: whether it touches something, and pinches gas against it.

        A body touches another, or a side, where no gas node lies between them. It pinches if the
        two do not move as one, or if it moves across a side that is a wall. `is_halved` marks the
        bodies that a plane of symmetry cuts.
        """
        cdef const unsigned char* halved = <unsigned char*>rows_of(is_halved, 1)
        found = new_zeros(FLAG, len(is_halved), 2)
        cdef unsigned char* meets = <unsigned char*>rows_of(found, 2)
        cdef const Ribbon* ribbon
        cdef Py_ssize_t n, one, other
        cdef Vector relative
        for n in range(self.stairs.ribbon_count):
            ribbon = self.stairs.ribbon + n
            one = self.stairs.face[ribbon.first].body
            other = one if ribbon.second < 0 else self.stairs.face[ribbon.second].body
            if ribbon.second < 0 and self.stairs.cell[self.stairs.cell_of[ribbon.first]].is_owned:
                meets[2 * one] |= not (ribbon.is_closed and halved[one])
                relative = self.solid_at(ribbon.first)
                if ribbon.is_closed and fabs(component(relative, ribbon.axis)) > STILL:
                    meets[2 * one + 1] = True
            elif one != other:
                meets[2 * one] = meets[2 * other] = True
                relative = minus(self.solid_at(ribbon.first), self.solid_at(ribbon.second))
                if length(relative) > STILL:
                    meets[2 * one + 1] = meets[2 * other + 1] = True
        return found

from cyibm.kernels.core.loops cimport Task
from cyibm.kernels.core.primitive cimport Primitive, StateView
from cyibm.kernels.core.vector cimport Vector
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.conditions cimport Conditions
from cyibm.kernels.wall.ghost_points cimport GhostPoint
from cyibm.kernels.wall.near_gas cimport NearGas
from cyibm.kernels.wall.stencils cimport Coefficients, Stencils
from cyibm.kernels.wall.three_step cimport WallCondition, enforce, ghost_from_prediction

# A ghost's value is one long chain of arithmetic. Taking each part of it for a batch of ghosts in
# turn lets the processor work on several at once.
cdef enum:
    BATCH = 32

cdef struct Wall:  # at a boundary point
    WallCondition condition
    Vector normal
    Vector velocity  # of the solid, without any sliding of its surface
    Vector whirl  # n x omega, with omega the solid's spin
    double normal_acceleration


cdef class GhostReconstruction:
    cdef readonly object points
    cdef readonly Stencils stencils
    cdef list memory
    cdef Scene scene
    cdef NearGas near
    cdef const GhostPoint* ghosts
    cdef Conditions conditions
    cdef Wall* walls
    cdef Py_ssize_t motion_seen  # the scene's `motions_taken`, when the `walls` were found
    cdef bint is_insulated  # whatever the conditions say
    cdef Vector gravity
    cdef double gamma
    cdef StateView state  # that is being evaluated
    cdef Primitive* found  # where `values` go

    cdef void find_values(self, Py_ssize_t first, int count, Primitive* found) noexcept nogil
    cdef evaluate(self, state, Task task, int threads)
    cdef void find_wall(self, Py_ssize_t row) noexcept nogil
    cdef void list_batch(self, Py_ssize_t batch) noexcept nogil
    cdef void fill_batch(self, Py_ssize_t batch) noexcept nogil
    cdef void fill_with_mean(self, Py_ssize_t first) noexcept nogil


cdef inline Primitive flat_wall_ghost(
    const Wall* wall, Primitive predicted, Coefficients stencil, bint conserves
) noexcept nogil:
    """The paper's steps after the prediction, with T_G kept above 0.6 T_I*.

    Hot gas on an unresolved cold wall would give a very dense ghost. The flux's numerical
    diffusion would then carry mass from it into the gas, without bound. A wall that `conserves`
    returns that mass. Its floor is 0.6 (T_I* - T_O), which leaves a resolved layer alone.
    """
    cdef Primitive ghost = ghost_from_prediction(predicted, &wall.condition, wall.normal, stencil)
    cdef Primitive at_wall = enforce(predicted, &wall.condition, wall.normal, stencil.wall_distance)
    cdef double floor = 0.6 * (predicted.temperature - conserves * at_wall.temperature)
    ghost.temperature = max(ghost.temperature, floor)
    return ghost

from cyibm.kernels.core.state cimport FlowState, Primitive
from cyibm.kernels.core.vector cimport Vector, dot
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.conditions cimport WallTable
from cyibm.kernels.wall.stencils cimport Coefficients, GhostStencils, NearGas
from cyibm.kernels.wall.three_step cimport (
    WallCondition,
    enforce,
    ghost_from_prediction,
    hydrostatic_ratio,
    span_of,
)

cdef struct Wall:  # at a boundary point
    WallCondition condition
    Vector normal
    Vector velocity  # of the solid, without any sliding of its surface
    Vector whirl  # n x omega, with omega the solid's spin
    double normal_acceleration


cdef class GhostReconstruction:
    cdef readonly GhostStencils stencils
    cdef NearGas near
    cdef Scene scene
    cdef WallTable conditions
    cdef Wall[::1] walls
    cdef Py_ssize_t motion_seen  # the scene's `motions_taken`, when the `walls` were found
    cdef Vector gravity
    cdef double gamma

    cdef Primitive value(self, FlowState state, Py_ssize_t row) noexcept nogil
    cdef Wall wall_at(self, Py_ssize_t row) noexcept nogil
    cdef FlowState take_from(self, state, int threads)
    cdef void fill_node(self, FlowState state, Py_ssize_t first) noexcept nogil


cdef inline Primitive flat_wall_ghost(
    const Wall* wall, Primitive predicted, Coefficients stencil, Vector gravity, bint conserves
) noexcept nogil:
    """The paper's steps after the prediction, in hydrostatic balance, with T_G above 0.6 T_I*.

    Hot gas on an unresolved cold wall would give a very dense ghost. The flux's numerical
    diffusion would then carry mass from it into the gas, without bound. A wall that `conserves`
    returns that mass. Its floor is 0.6 (T_I* - T_O), which leaves a resolved layer alone.
    """
    cdef Primitive ghost = ghost_from_prediction(predicted, &wall.condition, wall.normal, stencil)
    cdef Primitive at_wall = enforce(predicted, &wall.condition, wall.normal, stencil.wall_distance)
    cdef double floor = 0.6 * (predicted.temperature - conserves * at_wall.temperature)
    ghost.temperature = max(ghost.temperature, floor)
    ghost.pressure *= hydrostatic_ratio(
        dot(gravity, wall.normal), span_of(stencil), predicted.temperature
    )
    return ghost

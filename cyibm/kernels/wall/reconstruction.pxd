from cyibm.kernels.core.primitive cimport Primitive, StateView
from cyibm.kernels.core.vector cimport Vector, load
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.conditions cimport Conditions, condition_at
from cyibm.kernels.wall.ghost_points cimport GhostPoint
from cyibm.kernels.wall.stencils cimport Coefficients, Stencils
from cyibm.kernels.wall.three_step cimport WallCondition, enforce, ghost_from_prediction


cdef class GhostReconstruction:
    cdef readonly object points
    cdef readonly Stencils stencils
    cdef object walls
    cdef Scene scene
    cdef const GhostPoint* ghosts
    cdef Conditions conditions
    cdef Vector gravity
    cdef double gamma

    cdef Primitive value(self, const StateView* state, Py_ssize_t row) noexcept nogil
    cdef void fill_node(self, const StateView* state, Py_ssize_t first) noexcept nogil


cdef inline WallCondition wall_at(GhostReconstruction self, Py_ssize_t row) noexcept nogil:
    cdef const GhostPoint* ghost = self.ghosts + row
    return condition_at(
        &self.conditions, self.scene, row, ghost.placement, load(ghost.boundary_point)
    )


cdef inline Primitive flat_wall_ghost(
    const WallCondition* wall, Vector normal, Primitive predicted, Coefficients stencil,
    bint conserves,
) noexcept nogil:
    """The paper's steps after the prediction, with T_G kept above 0.6 T_I*.

    Hot gas on an unresolved cold wall would give a very dense ghost. The flux's numerical
    diffusion would then carry mass from it into the gas, without bound. A wall that `conserves`
    returns that mass. Its floor is 0.6 (T_I* - T_O), which leaves a resolved layer alone.
    """
    cdef Primitive ghost = ghost_from_prediction(predicted, wall, normal, stencil)
    cdef Primitive at_wall = enforce(predicted, wall, normal, stencil.wall_distance)
    cdef double floor = 0.6 * (predicted.temperature - conserves * at_wall.temperature)
    ghost.temperature = max(ghost.temperature, floor)
    return ghost

cimport cython

from cyibm.kernels.core.state cimport FlowState, Numbers, number


@cython.final
cdef class StageView:
    cdef FlowState base, source, target
    cdef Numbers heating, paces  # or None
    cdef double step, weight

    cdef inline double step_at(self, Py_ssize_t node) noexcept nogil:
        """The node's time step, times the stage's weight."""
        return self.weight * self.step * (1 if self.paces is None else number(self.paces, 0, node))

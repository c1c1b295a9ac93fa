from cyibm.kernels.core.arrays cimport rows_of
from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.primitive cimport StateView, view_of

cdef struct StageView:  # a `Stage` of flow/arguments.py
    StateView base, source, target
    double step, weight
    const void* heating  # this and the next have the states' precision, or are NULL
    const void* paces


cdef inline StageView stage_of(stage, GridBlock block, double gamma):
    """It borrows the arrays, which the caller must keep alive."""
    step, weight, base, source, target, heating, paces = stage
    cdef StageView view = StageView(
        view_of(base, block, gamma), view_of(source, block, gamma), view_of(target, block, gamma),
        step, weight, NULL, NULL,
    )
    if heating is not None:
        view.heating = rows_of(heating, heating.itemsize)
    if paces is not None:
        view.paces = rows_of(paces, paces.itemsize)
    return view


cdef inline double number_at(
    const StageView* stage, const void* values, Py_ssize_t node
) noexcept nogil:
    return (<float*>values)[node] if stage.source.is_single else (<double*>values)[node]


cdef inline double step_at(const StageView* stage, Py_ssize_t node) noexcept nogil:
    """The node's time step, times the stage's weight."""
    return stage.weight * stage.step * (number_at(stage, stage.paces, node) if stage.paces else 1)

"""A Runge-Kutta stage, as the wall's account reads it."""

cimport cython

from cyibm.kernels.core.block cimport GridBlock


@cython.final
cdef class StageView:
    """Of a `Stage` of flow/arguments.py."""

    def __init__(self, stage, GridBlock block, double gamma):
        self.step, self.weight = stage.step, stage.weight
        self.base = FlowState(stage.base, block, gamma)
        self.source = FlowState(stage.source, block, gamma)
        self.target = FlowState(stage.target, block, gamma)
        self.heating = None if stage.heating is None else Numbers(stage.heating[None], block)
        self.paces = None if stage.paces is None else Numbers(stage.paces[None], block)

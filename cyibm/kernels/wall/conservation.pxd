cimport cython

from cyibm.kernels.core.stage_view cimport StageView
from cyibm.kernels.core.vector cimport Vector
from cyibm.kernels.wall.excess cimport Excess, WallExcess

cdef struct Account:  # of a cell, in one stage
    Excess before, after  # its mass, and its energy in the wall's frame
    Excess owed, passing
    Excess spare  # the most that it can pay
    double hottest  # the most energy per mass that it may be left with

cdef struct Gain:  # what a face gave the gas per unit time, as a mean over the step
    Vector momentum
    double heat
    double mass  # that a moving wall pushed in


@cython.final
cdef class WallBalance(WallExcess):
    cdef Gain[::1] gained
    cdef Account[::1] accounts

    cdef void open_account(self, StageView stage, Py_ssize_t n) noexcept nogil
    cdef void note_gains(self, StageView stage, Py_ssize_t n, double share) noexcept nogil
    cdef Excess spread(self, Py_ssize_t n) noexcept nogil
    cdef Py_ssize_t pay(
        self, StageView stage, double share, Py_ssize_t overdrawn, int threads
    ) noexcept
    cdef bint set_limits(self, Py_ssize_t n, Excess own_excess) noexcept nogil
    cdef Excess overdraft(self, Py_ssize_t n) noexcept nogil
    cdef Py_ssize_t pass_on_overdrafts(self) noexcept nogil
    cdef void close_account(self, StageView stage, Py_ssize_t n, double share) noexcept nogil

cimport cython

from cyibm.kernels.core.vector cimport Vector
from cyibm.kernels.wall.excess cimport Excess, WallExcess
from cyibm.kernels.wall.stage_view cimport StageView

cdef struct Account:  # of a cell, in one stage
    Excess before, after  # its mass, and its energy in the wall's frame
    Excess spare  # the most excess that it can pay
    double hottest  # the most energy per mass that it may be left with
    double step

cdef struct Gain:  # of a face, summed over time
    double swept_mass  # that a moving wall was allowed to push in
    Vector momentum  # that the gas kept


@cython.final
cdef class WallBalance(WallExcess):
    cdef readonly object kept
    cdef Vector* kept_rows
    cdef Gain* gained
    cdef Account* accounts
    cdef Excess* owed  # by each cell
    cdef Excess* passing  # the same, between two passes
    cdef StageView stage  # in hand
    cdef double time  # its part of the step
    cdef bint has_overdrafts

    cdef void open_account(self, Py_ssize_t n) noexcept nogil
    cdef void first_pass(self, Py_ssize_t n) noexcept nogil
    cdef void second_pass(self, Py_ssize_t n) noexcept nogil
    cdef void set_limits(self, Py_ssize_t n) noexcept nogil
    cdef Excess spread(self, const Excess* owed, Py_ssize_t n) noexcept nogil
    cdef double overheating(self, Py_ssize_t n) noexcept nogil
    cdef bint is_overdrawn(self, Py_ssize_t n) noexcept nogil
    cdef Py_ssize_t pass_on_overdrafts(self) noexcept nogil
    cdef void close_account(self, Py_ssize_t n) noexcept nogil

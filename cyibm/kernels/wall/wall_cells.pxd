cimport cython

from cyibm.kernels.core.primitive cimport Parcel, StateView
from cyibm.kernels.core.vector cimport Vector
from cyibm.kernels.wall.conservation cimport WallBalance
from cyibm.kernels.wall.excess cimport Excess
from cyibm.kernels.wall.staircase cimport Staircase

cdef struct Content:  # a row of the ledger's tables
    double volume, mass
    Vector momentum
    double energy  # internal


cdef inline void add_to(Content* total, Content content, double volume) noexcept nogil:
    total.volume += volume * content.volume
    total.mass += volume * content.mass
    total.momentum.x += volume * content.momentum.x
    total.momentum.y += volume * content.momentum.y
    total.momentum.z += volume * content.momentum.z
    total.energy += volume * content.energy


@cython.final
cdef class WallCells:
    cdef WallBalance wall
    cdef Staircase stairs
    cdef list memory
    cdef Py_ssize_t bodies
    cdef StateView state
    cdef Content* held  # by each cell of that state, per volume
    cdef unsigned char* counted  # each face
    cdef Excess* start  # each cell's mass and internal energy per volume, when the step began
    cdef double* activity  # each face's share of what is handed back
    cdef double* volume  # each cell's, with its slivers

    cdef double sliver(self, Py_ssize_t n, double lag) noexcept nogil
    cdef void take_from(self, state, int threads)
    cdef void read(self, Py_ssize_t cell) noexcept nogil
    cdef void write(self, Py_ssize_t cell, Parcel gas) noexcept nogil
    cdef void begin(self) noexcept nogil
    cdef void add_slivers(self, double lag, Content* table) noexcept nogil
    cdef void add_solid(self, const unsigned char* kind, double sign, Content* table) noexcept nogil
    cdef void add_cells(self, Content* table, double* gaps) noexcept nogil
    cdef void add_gains(self, double step, Content* table) noexcept nogil
    cdef Py_ssize_t fill_gaps(self, const Content* along_wall, Content* table) noexcept nogil
    cdef void choose_takers(
        self, double lag, const Content* along_wall, const double* gaps, Content* table
    ) noexcept nogil
    cdef Py_ssize_t hand_back(self, const Excess* rates, Content* table) noexcept nogil

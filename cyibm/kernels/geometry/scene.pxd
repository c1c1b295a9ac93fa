cimport cython

from cyibm.kernels.bodies.kinematics cimport Frame
from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.geometry.copies cimport Copy
from cyibm.kernels.geometry.surfaces cimport Hit, Placed
from cyibm.kernels.core.vector cimport Vector

cpdef enum:
    BIN_WIDTH = 8  # cells along each side of a bin


@cython.final
cdef class Scene:
    cdef readonly GridBlock block
    cdef readonly int[3] bins
    cdef readonly double reach
    cdef readonly int count
    cdef readonly object copies
    cdef list memory
    cdef const Copy* listed  # this and the next two have a row for each placement
    cdef Placed* placed
    cdef Frame* frames
    cdef Py_ssize_t motions_taken
    cdef double[3] low, per_bin  # the block's corner, and the inverse width of uniform bins
    cdef int* bin_start
    cdef int* bin_members

    cdef fill_bins(self)
    cdef void bin_range(self, int placement, double margin, int* first, int* last) noexcept nogil

    cdef inline int bin_along(self, int axis, double coordinate) noexcept nogil:
        """The bin along `axis` that holds, or is nearest to, a coordinate."""
        cdef double place = (coordinate - self.low[axis]) * self.per_bin[axis]
        if self.block.stretched[axis]:
            place = (self.block.fractional_index(axis, coordinate) + 0.5) / BIN_WIDTH
        return <int>min(max(place, 0.0), self.bins[axis] - 1.0)

    cdef int bin_at(self, Vector point) noexcept nogil
    cdef Hit nearest_on(self, int placement, Vector point) noexcept nogil
    cdef Hit nearest(self, Vector point, int* placement) noexcept nogil
    cdef Hit nearest_seen(self, Vector point, int* placement) noexcept nogil
    cdef bint in_domain(self, Vector point, bint across_seams) noexcept nogil
    cdef bint in_solid(self, Vector point, int but, int before) noexcept nogil

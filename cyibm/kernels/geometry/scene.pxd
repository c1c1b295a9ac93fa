cimport cython

from cyibm.kernels.core.block cimport GridBlock
from cyibm.kernels.core.frame cimport Frame
from cyibm.kernels.core.vector cimport Vector, box_gap_squared
from cyibm.kernels.geometry.copies cimport Copy
from cyibm.kernels.geometry.surfaces cimport Hit, Placed, nearest_placed

cpdef enum:
    BIN_WIDTH = 8  # cells along each side of a bin


@cython.final
cdef class Scene:
    cdef readonly GridBlock block
    cdef readonly int[3] bins
    cdef readonly double reach
    cdef readonly int count
    cdef list surfaces
    cdef Copy[::1] listed  # this and the next two have a row for each placement
    cdef Placed[::1] placed
    cdef Frame[::1] frames
    cdef Py_ssize_t motions_taken
    cdef double[3] low, per_bin  # the block's corner, and the inverse width of uniform bins
    cdef Vector mirror_low, mirror_high  # the sides that are mirrors; the others are at infinity
    cdef int[::1] bin_start, bin_members  # bin n lists those from `bin_start[n]` on

    cdef fill_bins(self)
    cdef void bin_range(self, int placement, double margin, int* first, int* last) noexcept nogil

    cdef inline int bin_along(self, int axis, double coordinate) noexcept nogil:
        """The bin along `axis` that holds, or is nearest to, a coordinate."""
        cdef double place = (coordinate - self.low[axis]) * self.per_bin[axis]
        if self.block.stretched[axis]:
            place = (self.block.fractional_index(axis, coordinate) + 0.5) / BIN_WIDTH
        return <int>min(max(place, 0.0), self.bins[axis] - 1.0)

    cdef inline int bin_at(self, Vector point) noexcept nogil:
        return self.bin_along(0, point.x) + self.bins[0] * (
            self.bin_along(1, point.y) + self.bins[1] * self.bin_along(2, point.z)
        )

    cdef inline Hit nearest_on(self, int placement, Vector point) noexcept nogil:
        return nearest_placed(&self.placed[placement], point)

    cdef inline Hit nearest(self, Vector point, int* placement) noexcept nogil:
        """The hit of least signed distance; with no surface in reach, `placement` is -1."""
        cdef Hit hit, best = Hit(self.reach, point, Vector(0, 0, 0))
        cdef int member, n, first = 0, end = self.count
        cdef double gap
        if self.count > 1:
            first, end = self.bin_start[self.bin_at(point)], self.bin_start[self.bin_at(point) + 1]
        placement[0] = -1
        for member in range(first, end):
            n, gap = self.bin_members[member] if self.count > 1 else 0, 0
            if end - first > 1 or self.placed[n].radius == 0:  # a lone ball is as quick as its box
                gap = box_gap_squared(point, self.placed[n].low, self.placed[n].high)
            if gap == 0 or (best.distance > 0 and gap < best.distance * best.distance):
                hit = nearest_placed(&self.placed[n], point)
                if hit.distance < best.distance:
                    best, placement[0] = hit, n
        return best

    cdef inline Hit nearest_seen(self, Vector point, int* placement) noexcept nogil:
        """Like `nearest`, but behind a side that is a mirror lies the image of the scene."""
        if (
            self.mirror_low.x <= point.x <= self.mirror_high.x
            and self.mirror_low.y <= point.y <= self.mirror_high.y
            and self.mirror_low.z <= point.z <= self.mirror_high.z
        ):
            return self.nearest(point, placement)
        return self.nearest_image(point, placement)

    cdef Hit nearest_image(self, Vector point, int* placement) noexcept nogil
    cdef bint in_domain(self, Vector point, bint across_seams) noexcept nogil
    cdef bint in_solid(self, Vector point, int but, int before) noexcept nogil

"""The union of many placed surfaces. Space is cut into bins, which list the surfaces near them."""

import numpy as np

cimport cython
from cython.parallel cimport prange
from libc.math cimport INFINITY
from libc.stdlib cimport free

from cyibm.kernels.geometry.surfaces cimport nearest_placed, placed_surfaces
from cyibm.kernels.core.vector cimport (
    along,
    box_gap_squared,
    component,
    load,
    plus,
    store,
    times,
    vector,
)


@cython.final
cdef class Scene:
    """Surfaces at their places over a block. One surface may be placed more than once.

    Placement n puts the origin of `surfaces[n]` at `origins[n]`, turns it by `rotations[n]`, and
    has all its solid within the box `bounds[n]` (low and high corner).
    """

    def __init__(
        self, GridBlock block, list surfaces, const double[:, ::1] origins,
        const double[:, :, ::1] rotations, const double[:, :, ::1] bounds,
    ):
        cdef int n, axis
        self.block, self.surfaces, self.count = block, list(surfaces), len(surfaces)
        self.reach = 4 * block.coarsest
        self.placed = placed_surfaces(self.surfaces, origins, rotations)
        for n in range(self.count):
            self.placed[n].low, self.placed[n].high = load(&bounds[n, 0, 0]), load(&bounds[n, 1, 0])
        for axis in range(3):
            self.bins[axis] = (block.cells[axis] + BIN_WIDTH - 1) // BIN_WIDTH
            self.low[axis] = block.side_at(2 * axis)
            self.per_bin[axis] = 1 / (BIN_WIDTH * block.spacing[axis])
        self.fill_bins()

    def __dealloc__(self):
        free(self.placed)

    cdef void fill_bins(self):
        """Count each bin's surfaces in a first pass, and list them in a second."""
        cdef int[::1] filled = np.zeros(self.bins[0] * self.bins[1] * self.bins[2], np.intc)
        cdef int[3] first, last
        cdef int n, i, j, k, bin_index
        cdef bint counting
        for counting in (True, False):
            for n in range(self.count):
                self.bin_range(n, self.reach, first, last)
                for k in range(first[2], last[2] + 1):
                    for j in range(first[1], last[1] + 1):
                        for i in range(first[0], last[0] + 1):
                            bin_index = i + self.bins[0] * (j + self.bins[1] * k)
                            if not counting:
                                self.bin_members[self.bin_start[bin_index] + filled[bin_index]] = n
                            filled[bin_index] += 1
            if counting:
                self.bin_start = np.zeros(filled.shape[0] + 1, np.intc)
                for n in range(filled.shape[0]):
                    self.bin_start[n + 1] = self.bin_start[n] + filled[n]
                self.bin_members = np.empty(self.bin_start[filled.shape[0]], np.intc)
                filled[:] = 0

    cdef void bin_range(self, int placement, double margin, int* first, int* last) noexcept nogil:
        cdef int axis
        for axis in range(3):
            first[axis] = self.bin_along(axis, component(self.placed[placement].low, axis) - margin)
            last[axis] = self.bin_along(axis, component(self.placed[placement].high, axis) + margin)

    cdef int bin_at(self, Vector point) noexcept nogil:
        return self.bin_along(0, point.x) + self.bins[0] * (
            self.bin_along(1, point.y) + self.bins[1] * self.bin_along(2, point.z)
        )

    cdef Hit nearest_on(self, int placement, Vector point) noexcept nogil:
        return nearest_placed(&self.placed[placement], point)

    cdef Hit nearest(self, Vector point, int* placement) noexcept nogil:
        """The hit of least signed distance; with no surface in reach, `placement` is -1."""
        cdef Hit hit, best = Hit(self.reach, point, vector(0, 0, 0))
        cdef int member, n, bin_index = self.bin_at(point)
        cdef double gap
        placement[0] = -1
        for member in range(self.bin_start[bin_index], self.bin_start[bin_index + 1]):
            n = self.bin_members[member]
            gap = box_gap_squared(point, self.placed[n].low, self.placed[n].high)
            if gap == 0 or (best.distance > 0 and gap < best.distance * best.distance):
                hit = nearest_placed(&self.placed[n], point)
                if hit.distance < best.distance:
                    best, placement[0] = hit, n
        return best

    cdef Hit nearest_seen(self, Vector point, int* placement) noexcept nogil:
        """Like `nearest`, but behind a side that is a mirror lies the image of the scene."""
        cdef Vector plane = vector(0, 0, 0), flip = vector(1, 1, 1)
        cdef int side, axis
        for side in range(6):
            axis = side // 2
            if self.block.mirrors[side] and self.block.beyond(side, component(point, axis)) > 0:
                plane = plus(plane, along(axis, 2 * self.block.side_at(side)))
                flip = plus(flip, along(axis, -2))
        cdef Hit hit = self.nearest(plus(plane, times(flip, point)), placement)
        return Hit(hit.distance, plus(plane, times(flip, hit.point)), times(flip, hit.normal))

    cdef bint in_domain(self, Vector point, bint across_seams) noexcept nogil:
        cdef int axis
        for axis in range(self.block.ndim):
            if not (across_seams and self.block.periodic[axis]) and (
                self.block.beyond(2 * axis, component(point, axis)) > 0
                or self.block.beyond(2 * axis + 1, component(point, axis)) > 0
            ):
                return False
        return True

    cdef bint in_solid(self, Vector point, int but, int before) noexcept nogil:
        """Whether a placement with an index below `before`, and not `but`, holds the point."""
        cdef int member, n, bin_index = self.bin_at(point)
        for member in range(self.bin_start[bin_index], self.bin_start[bin_index + 1]):
            n = self.bin_members[member]
            if (
                n != but
                and n < before
                and box_gap_squared(point, self.placed[n].low, self.placed[n].high) == 0
                and self.nearest_on(n, point).distance <= 0
            ):
                return True
        return False

    def near_sides(self, double cells):
        """For each side of the block, whether a surface's box comes within so many cells of it."""
        cdef bint[6] near
        cdef double low, high
        cdef int n, axis
        for axis in range(3):
            low, high = INFINITY, -INFINITY
            for n in range(self.count):
                low = min(low, component(self.placed[n].low, axis))
                high = max(high, component(self.placed[n].high, axis))
            low = self.block.fractional_index(axis, low)
            high = self.block.cells[axis] - 1 - self.block.fractional_index(axis, high)
            near[2 * axis], near[2 * axis + 1] = not low > cells, not high > cells
        return near

    def query(self, const double[:, ::1] points, int threads):
        """Signed distances (at most `reach`), normals and placements for [n, 3] points."""
        cdef Py_ssize_t n, count = points.shape[0]
        cdef double[::1] distance = np.empty(count)
        cdef double[:, ::1] normal = np.empty((count, 3))
        cdef int[::1] placement = np.empty(count, np.intc)
        cdef Hit hit
        for n in prange(count, nogil=True, schedule="guided", num_threads=threads):
            hit = self.nearest(load(&points[n, 0]), &placement[n])
            distance[n] = hit.distance
            store(hit.normal, &normal[n, 0])
        return distance.base, normal.base, placement.base

    def holds(self, const double[:, ::1] points, int threads):
        """Which of [n, 3] points lie in the solid."""
        cdef unsigned char[::1] inside = np.empty(points.shape[0], np.uint8)
        cdef Py_ssize_t n
        for n in prange(points.shape[0], nogil=True, schedule="guided", num_threads=threads):
            inside[n] = self.in_solid(load(&points[n, 0]), -1, self.count)
        return inside.base.view(bool)

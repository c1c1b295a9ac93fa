"""The union of many placed surfaces. Space is cut into bins, which list the surfaces near them."""

import numpy as np

cimport cython
from cython.parallel cimport prange
from libc.math cimport INFINITY

from cyibm.kernels.core.vector cimport (
    along,
    box_gap_squared,
    component,
    load,
    matrix_at,
    plus,
    row_at,
    set_row,
    subrow_at,
    times,
    vector,
)
from cyibm.kernels.geometry.surfaces cimport placed_at

from cyibm.kernels.core.layout import Layout
from cyibm.kernels.geometry.copies import COPY
from cyibm.kernels.geometry.surfaces import PLACED

cdef Frame _frame
FRAME = Layout(<Frame[:1]>&_frame)


@cython.final
cdef class Scene:
    """Surfaces at their places over a block, and how they move.

    Each of the `copies` is a *placement* of one body. `surfaces` and `poses` have a row per body.
    """

    def __init__(self, GridBlock block, list surfaces, copies, poses):
        cdef const double[:, :, :] rotation = poses.rotation
        cdef Copy copy
        cdef double[3] lows, highs
        cdef int n, axis
        self.block, self.surfaces, self.listed = block, list(surfaces), copies
        self.count, self.reach = len(copies), 4 * block.coarsest
        self.placed, self.frames = PLACED.empty(self.count), FRAME.empty(self.count)
        for n in range(self.count):
            copy = self.listed[n]
            self.placed[n] = placed_at(
                surfaces[copy.body], copy.origin, matrix_at(rotation, copy.body)
            )
            self.placed[n].low, self.placed[n].high = copy.low, copy.high
        for axis in range(3):
            self.bins[axis] = (block.cells[axis] + BIN_WIDTH - 1) // BIN_WIDTH
            self.low[axis] = block.side_at(2 * axis)
            self.per_bin[axis] = 1 / (BIN_WIDTH * block.spacing[axis])
            lows[axis] = block.side_at(2 * axis) if block.mirrors[2 * axis] else -INFINITY
            highs[axis] = block.side_at(2 * axis + 1) if block.mirrors[2 * axis + 1] else INFINITY
        self.mirror_low, self.mirror_high = load(lows), load(highs)
        self.fill_bins()
        self.take_motion(poses)

    @property
    def copies(self):
        return COPY.records(self.listed)

    def take_motion(self, poses):
        """Take up the rates and the displacement of some `Poses`. The surfaces stay in place."""
        cdef const double[:, :] velocity = poses.velocity, spin = poses.spin
        cdef const double[:, :] acceleration = poses.acceleration, spin_rate = poses.spin_rate
        cdef const double[:, :, :] displacement = poses.displacement
        cdef Vector none = vector(0, 0, 0)
        cdef Frame frame
        cdef Py_ssize_t n, body
        self.motions_taken += 1
        for n in range(self.count):
            body = self.listed[n].body
            frame = Frame(
                self.listed[n].origin, row_at(velocity, body), row_at(spin, body),
                row_at(acceleration, body), row_at(spin_rate, body), none, none,
            )
            if displacement is not None:
                frame.shift = subrow_at(displacement, body, 0)
                frame.turn = subrow_at(displacement, body, 1)
            self.frames[n] = frame

    cdef fill_bins(self):
        """Count each bin's surfaces in a first pass, and list them, from the last, in a second."""
        cdef int n, i, j, k, bin_index, total = self.bins[0] * self.bins[1] * self.bins[2]
        cdef int[3] first, last
        cdef bint counting
        self.bin_start = np.zeros(total + 1, np.intc)
        for counting in (True, False):
            for n in range(self.count - 1, -1, -1):
                self.bin_range(n, self.reach, first, last)
                for k in range(first[2], last[2] + 1):
                    for j in range(first[1], last[1] + 1):
                        for i in range(first[0], last[0] + 1):
                            bin_index = i + self.bins[0] * (j + self.bins[1] * k)
                            self.bin_start[bin_index] += 1 if counting else -1
                            if not counting:
                                self.bin_members[self.bin_start[bin_index]] = n
            if counting:
                for n in range(total):  # to each bin's end, from which the second pass counts down
                    self.bin_start[n + 1] += self.bin_start[n]
                self.bin_members = np.empty(self.bin_start[total], np.intc)

    cdef void bin_range(self, int placement, double margin, int* first, int* last) noexcept nogil:
        cdef int axis
        for axis in range(3):
            first[axis] = self.bin_along(axis, component(self.placed[placement].low, axis) - margin)
            last[axis] = self.bin_along(axis, component(self.placed[placement].high, axis) + margin)

    cdef Hit nearest_image(self, Vector point, int* placement) noexcept nogil:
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
        return tuple(near)

    def query(self, const double[:, ::1] points, int threads):
        """Signed distances (at most `reach`), normals and placements for [n, 3] points."""
        cdef Py_ssize_t n, count = points.shape[0]
        cdef double[::1] distance = np.empty(count)
        cdef double[:, ::1] normal = np.empty((count, 3))
        cdef int[::1] placement = np.empty(count, np.intc)
        cdef Hit hit
        for n in prange(count, nogil=True, schedule="guided", num_threads=threads):
            hit = self.nearest(row_at(points, n), &placement[n])
            distance[n] = hit.distance
            set_row(normal, n, hit.normal)
        return distance.base, normal.base, placement.base

    def holds(self, const double[:, ::1] points, int threads):
        """Which of [n, 3] points lie in the solid."""
        cdef unsigned char[::1] inside = np.empty(points.shape[0], np.uint8)
        cdef Py_ssize_t n
        for n in prange(points.shape[0], nogil=True, schedule="guided", num_threads=threads):
            inside[n] = self.in_solid(row_at(points, n), -1, self.count)
        return inside.base.view(bool)

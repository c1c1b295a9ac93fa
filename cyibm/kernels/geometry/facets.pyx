"""Surfaces made of segments or triangles, searched through a bounding-volume hierarchy."""

import numpy as np

from libc.math cimport INFINITY, M_PI, atan2, sqrt

from cyibm.kernels.core.vector cimport (
    Vector,
    box_gap_squared,
    component,
    cross,
    dot,
    highest,
    length,
    lowest,
    minus,
    moved,
    plus,
    row_at,
    scaled,
    unit,
    vector,
)
from cyibm.kernels.geometry.surfaces cimport Hit, Surface, hit_at

cdef int LEAF_SIZE = 4
cdef double FAR = 2.5  # a branch this many of its radii away counts as one dipole

cdef struct Facet:
    Vector a, b, c  # its corners; a segment repeats its end

cdef struct Branch:
    Vector low, high
    Vector centre, area  # the facets' centroid and summed area vector
    double radius
    int first, count  # its facets
    int second_child  # 0 in a leaf; the first child is the next branch

cdef Facet _facet
cdef Branch _branch
FACET, BRANCH = np.asarray(<Facet[:1]>&_facet).dtype, np.asarray(<Branch[:1]>&_branch).dtype

cdef struct Closest:
    double squared
    Vector point
    int facet
    bint on_rim  # on an edge or a corner, where the facet's own normal does not apply


cdef class Facets(Surface):
    """The hierarchy and the nearest-point search that segments and triangles share."""

    cdef Facet[::1] facets
    cdef Branch[::1] branches
    cdef int used
    cdef double tiny

    def __init__(self, corners):
        """`corners` is [facet, 3, 3]. Facets are wound anticlockwise, seen from the gas."""
        self.facets = np.array(corners, dtype=float, order="C").ravel().view(FACET)
        self.branches = np.empty(2 * len(corners), BRANCH)
        with nogil:
            self.grow(0, self.facets.shape[0], 0)
        self.branches = self.branches.base[:self.used].copy()
        self.tiny = 1e-13 * (length(self.branches[0].low) + length(self.branches[0].high))

    cdef Vector area_of(self, const Facet* facet) noexcept nogil:
        return vector(0, 0, 0)

    cdef void approach(self, int facet, Vector point, Closest* best) noexcept nogil:
        pass

    cdef bint encloses(self, Vector point) noexcept nogil:
        return False

    cdef void grow(self, int first, int count, int depth) noexcept nogil:
        cdef Branch* branch = &self.branches[self.used]
        cdef int split
        self.used += 1
        branch.first, branch.count, branch.second_child = first, count, 0
        self.measure(branch)
        if count > LEAF_SIZE:
            split = self.partition(branch) if depth < 64 else 0
            if split == 0 or split == count:
                split = count // 2
            self.grow(first, split, depth + 1)
            branch.second_child = self.used
            self.grow(first + split, count - split, depth + 1)

    cdef void measure(self, Branch* branch) noexcept nogil:
        cdef Vector area, moment = vector(0, 0, 0)
        cdef double total = 0
        cdef Facet facet
        cdef int n
        branch.low = branch.high = self.facets[branch.first].a
        branch.area = vector(0, 0, 0)
        for n in range(branch.first, branch.first + branch.count):
            facet = self.facets[n]
            branch.low = lowest(lowest(branch.low, facet.a), lowest(facet.b, facet.c))
            branch.high = highest(highest(branch.high, facet.a), highest(facet.b, facet.c))
            area = self.area_of(&self.facets[n])
            branch.area = plus(branch.area, area)
            moment = moved(moment, centroid(&self.facets[n]), length(area))
            total += length(area)
        branch.centre = scaled(moment, 1 / total) if total > 0 else branch.low
        branch.radius = length(
            highest(minus(branch.high, branch.centre), minus(branch.centre, branch.low))
        )

    cdef int partition(self, const Branch* branch) noexcept nogil:
        """Sort the facets to either side of the mean, along the axis where they spread most."""
        cdef Vector middle = centroid(&self.facets[branch.first])
        cdef Vector low = middle, high = middle, total = vector(0, 0, 0)
        cdef int n, split = branch.first, end = branch.first + branch.count
        for n in range(branch.first, end):
            middle = centroid(&self.facets[n])
            low, high, total = lowest(low, middle), highest(high, middle), plus(total, middle)
        cdef Vector size = minus(high, low)
        cdef int axis = 0 if size.x >= max(size.y, size.z) else 1 if size.y >= size.z else 2
        for n in range(branch.first, end):
            if component(centroid(&self.facets[n]), axis) < component(total, axis) / branch.count:
                self.facets[n], self.facets[split] = self.facets[split], self.facets[n]
                split += 1
        return split - branch.first

    cdef void search(self, int index, Vector point, Closest* best) noexcept nogil:
        cdef const Branch* branch = &self.branches[index]
        cdef int n, near = index + 1, far = branch.second_child
        if far == 0:
            for n in range(branch.first, branch.first + branch.count):
                self.approach(n, point, best)
            return
        cdef double near_gap = box_gap_squared(
            point, self.branches[near].low, self.branches[near].high
        )
        cdef double far_gap = box_gap_squared(
            point, self.branches[far].low, self.branches[far].high
        )
        if far_gap < near_gap:
            near, far, near_gap, far_gap = far, near, far_gap, near_gap
        if near_gap < best.squared:
            self.search(near, point, best)
        if far_gap < best.squared:
            self.search(far, point, best)

    cdef Hit nearest(self, Vector point) noexcept nogil:
        cdef Closest best = Closest(INFINITY, point, 0, False)
        self.search(0, point, &best)
        cdef double distance = sqrt(best.squared)
        cdef bint inside = distance <= self.tiny or self.encloses(point)
        cdef Vector normal = unit(self.area_of(&self.facets[best.facet]))
        if best.on_rim:
            return hit_at(point, best.point, inside, normal, self.tiny)
        return Hit(-distance if inside else distance, best.point, normal)


cdef inline Vector centroid(const Facet* facet) noexcept nogil:
    return scaled(plus(plus(facet.a, facet.b), facet.c), 1.0 / 3.0)


cdef inline void offer(
    Closest* best, Vector query, Vector point, int facet, bint on_rim
) noexcept nogil:
    cdef double squared = dot(minus(query, point), minus(query, point))
    if squared < best.squared:
        best[0] = Closest(squared, point, facet, on_rim)


cdef inline void offer_segment(
    Closest* best, Vector query, Vector start, Vector end, int facet, bint is_rim
) noexcept nogil:
    # Measured from the middle, so that mirror-image segments round alike.
    cdef Vector middle = scaled(plus(start, end), 0.5), half = scaled(minus(end, start), 0.5)
    cdef double t = dot(minus(query, middle), half) / dot(half, half)
    if -1 < t < 1:
        offer(best, query, moved(middle, half, t), facet, is_rim)
    else:
        offer(best, query, end if t > 0 else start, facet, True)


cdef class Segments(Facets):
    """Closed outlines in the plane z = 0, with the solid on the left of each segment."""

    cdef Vector area_of(self, const Facet* facet) noexcept nogil:
        cdef Vector edge = minus(facet.b, facet.a)
        return vector(edge.y, -edge.x, 0)

    cdef void approach(self, int facet, Vector point, Closest* best) noexcept nogil:
        offer_segment(best, point, self.facets[facet].a, self.facets[facet].b, facet, False)

    cdef bint encloses(self, Vector point) noexcept nogil:
        return self.crossings(0, point) % 2

    cdef int crossings(self, int index, Vector point) noexcept nogil:
        """How many segments a ray from `point` towards +x crosses."""
        cdef const Branch* branch = &self.branches[index]
        cdef Vector a, b
        cdef int n, count = 0
        if point.y < branch.low.y or point.y > branch.high.y or point.x > branch.high.x:
            return 0
        if branch.second_child:
            return self.crossings(index + 1, point) + self.crossings(branch.second_child, point)
        for n in range(branch.first, branch.first + branch.count):
            a, b = self.facets[n].a, self.facets[n].b
            if (a.y > point.y) != (b.y > point.y):
                count += point.x < a.x + (point.y - a.y) * (b.x - a.x) / (b.y - a.y)
        return count


cdef class Triangles(Facets):
    """A triangle mesh. Inside is decided by the winding number, which a crack barely changes.

    Jacobson, Kavan and Sorkine-Hornung (2013), with the far-field dipoles of Barill et al. (2018).
    """

    cdef Vector area_of(self, const Facet* facet) noexcept nogil:
        return scaled(cross(minus(facet.b, facet.a), minus(facet.c, facet.a)), 0.5)

    cdef void approach(self, int facet, Vector point, Closest* best) noexcept nogil:
        cdef const Facet* own = &self.facets[facet]
        cdef Vector[3] corner = [own.a, own.b, own.c]
        cdef Vector start, end, area = self.area_of(own)
        cdef double height = dot(minus(point, corner[0]), area), size = dot(area, area)
        cdef bint above = size > 0
        cdef int edge
        if height * height > best.squared * size:
            return
        for edge in range(3):
            start, end = corner[edge], corner[(edge + 1) % 3]
            if dot(cross(minus(end, start), minus(point, start)), area) < 0:
                above = False
                offer_segment(best, point, start, end, facet, True)
        if above:
            offer(best, point, moved(point, area, -height / size), facet, False)

    cdef bint encloses(self, Vector point) noexcept nogil:
        return self.solid_angle(0, point, FAR) > 2 * M_PI

    cdef double solid_angle(self, int index, Vector point, double far) noexcept nogil:
        cdef const Branch* branch = &self.branches[index]
        cdef Vector a = minus(branch.centre, point), b, c
        cdef double la = length(a), lb, lc, total = 0
        cdef int n
        if la > far * branch.radius:
            return dot(a, branch.area) / (la * la * la)
        if branch.second_child:
            total = self.solid_angle(index + 1, point, far)
            return total + self.solid_angle(branch.second_child, point, far)
        for n in range(branch.first, branch.first + branch.count):
            a = minus(self.facets[n].a, point)
            b = minus(self.facets[n].b, point)
            c = minus(self.facets[n].c, point)
            la, lb, lc = length(a), length(b), length(c)
            total += 2 * atan2(
                dot(a, cross(b, c)),
                la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb,
            )
        return total

    def winding_numbers(self, const double[:, ::1] points, double far=FAR):
        """1 inside a closed mesh and 0 outside it; in between near an opening.

        The error falls as 1 / far^2. It is up to 0.1 by default, enough to tell the two apart.
        """
        cdef double[::1] numbers = np.empty(points.shape[0])
        cdef Py_ssize_t n
        with nogil:
            for n in range(points.shape[0]):
                numbers[n] = self.solid_angle(0, row_at(points, n), far) / (4 * M_PI)
        return numbers.base

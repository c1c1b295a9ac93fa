"""Finding where bodies of any shape touch one another, or a wall of the domain."""

import numpy as np

cimport cython
from cython.parallel cimport prange

from cyibm.kernels.core.vector cimport (
    Vector,
    along,
    box_gap_squared,
    component,
    dot,
    highest,
    length,
    minus,
    moved,
    plus,
    row_at,
    scaled,
)
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.geometry.surfaces cimport Hit, Placed, turned

from cyibm.kernels.core.records import for_numpy

cpdef enum:  # obstacles: a placement's index, or one of these
    FIRST_SIDE = -6  # the sides of the domain, in their usual order, up to -1
    NOTHING = -7

cdef double DEEPEST = 1.5  # in cells: bodies that overlap more were placed so, and do not collide
cdef double LEVEL = 0.02  # the slope up to which two surfaces count as lying flat on each other

cdef struct Contact:
    Vector point
    Vector normal  # out of the obstacle
    double gap  # negative for an overlap

cdef Contact _contact
CONTACT = np.asarray(<Contact[:1]>&_contact).dtype


@cython.final
cdef class Search:
    """A view of some `ContactRules`."""

    cdef const unsigned char[::1] is_free, impermeable
    cdef const double[::1] margin
    cdef double touching, size

    def __init__(self, rules):
        self.is_free, self.impermeable, self.margin = rules.is_free, rules.impermeable, rules.margin
        self.touching, self.size = rules.touching, rules.size


cdef inline bint is_free(Scene scene, Search search, int placement) noexcept nogil:
    return search.is_free[scene.listed[placement].body]


cdef inline double margin_of(Scene scene, Search search, int obstacle) noexcept nogil:
    return search.margin[scene.listed[obstacle].body] + search.touching if obstacle >= 0 else 0


cdef inline bint may_collide(Scene scene, Search search, int one, int other) noexcept nogil:
    return scene.listed[one].body != scene.listed[other].body and (
        is_free(scene, search, one) or is_free(scene, search, other)
    )


def may_touch(Scene scene, rules):
    """Whether any placement's box comes within the margins of another's, or of a wall."""
    cdef Search search = Search(rules)
    cdef const Placed* own
    cdef Vector gap
    cdef double reach
    cdef int n, side, other
    for n in range(scene.count):
        if not is_free(scene, search, n):
            continue
        # Elements stand off a hollow surface by less than their size.
        own, reach = &scene.placed[n], margin_of(scene, search, n) + search.size
        for side in range(6):
            gap = own.high if side % 2 else own.low
            if search.impermeable[side] and not (
                hit_on(scene, FIRST_SIDE + side, gap).distance > reach
            ):
                return True
        for other in range(scene.count):
            gap = highest(
                minus(own.low, scene.placed[other].high), minus(scene.placed[other].low, own.high)
            )
            if may_collide(scene, search, n, other) and (
                max(gap.x, gap.y, gap.z) < reach + margin_of(scene, search, other)
            ):
                return True
    return False


def find_contacts(
    Scene scene, const int[::1] placements, const Py_ssize_t[::1] elements,
    const double[:, ::1] points, rules, int threads,
):
    """Try element `elements[n]` of placement `placements[n]` against the surfaces near it.

    `points` are the elements' centres in their body's frame, and `rules` is a `ContactRules`.
    Returns each element's obstacle and, valid where it has one, its `CONTACT`.
    """
    cdef Search search = Search(rules)
    cdef int[::1] obstacles = np.empty(placements.shape[0], np.intc)
    cdef Contact[::1] contacts = np.empty(placements.shape[0], CONTACT)
    cdef const Placed* placed
    cdef Py_ssize_t n
    for n in prange(placements.shape[0], nogil=True, schedule="guided", num_threads=threads):
        placed = &scene.placed[placements[n]]
        obstacles[n] = touch(
            scene, search, placements[n],
            plus(placed.origin, turned(placed, row_at(points, elements[n]))), &contacts[n],
        )
    return obstacles.base, for_numpy(contacts.base)


cdef Hit hit_on(Scene scene, int obstacle, Vector point) noexcept nogil:
    if obstacle >= 0:
        return scene.nearest_on(obstacle, point)
    cdef int axis = (obstacle - FIRST_SIDE) // 2, sign = 1 - 2 * ((obstacle - FIRST_SIDE) % 2)
    cdef double distance = -scene.block.beyond(obstacle - FIRST_SIDE, component(point, axis))
    return Hit(distance, point, along(axis, sign))


cdef int nearest_obstacle(Scene scene, Search search, int own, Vector point) noexcept nogil:
    cdef int member, other, side, best = NOTHING, bin_index = scene.bin_at(point)
    cdef double excess, least = search.size  # an element reaches this far from its centre
    cdef double reach, margin = margin_of(scene, search, own)
    for member in range(scene.bin_start[bin_index], scene.bin_start[bin_index + 1]):
        other = scene.bin_members[member]
        reach = margin + margin_of(scene, search, other) + search.size
        if may_collide(scene, search, own, other) and reach * reach > box_gap_squared(
            point, scene.placed[other].low, scene.placed[other].high
        ):
            excess = scene.nearest_on(other, point).distance - (reach - search.size)
            if excess < least:
                least, best = excess, other
    if not is_free(scene, search, own):
        return best
    for side in range(6):
        if search.impermeable[side]:
            excess = hit_on(scene, FIRST_SIDE + side, point).distance - margin
            if excess < least:
                least, best = excess, FIRST_SIDE + side
    return best


cdef int touch(
    Scene scene, Search search, int own, Vector start, Contact* contact
) noexcept nogil:
    """Slide an element's centre over its own surface to the point nearest the obstacle.

    That finds corners, and the exact normal between curved surfaces. If the nearest point lies
    beyond this element, the neighbouring element reports it. But where two flat faces lie
    together, every element is a contact.
    """
    cdef int side, halving
    for side in range(6):  # past a periodic side, the body's periodic copy finds the contact
        if scene.block.periodic[side // 2] and (
            scene.block.beyond(side, component(start, side // 2)) > 0
        ):
            return NOTHING
    cdef int obstacle = nearest_obstacle(scene, search, own, start)
    if obstacle == NOTHING:
        return NOTHING

    cdef Hit trial_hit, trial, here = scene.nearest_on(own, start)
    cdef Hit hit = hit_on(scene, obstacle, here.point)
    cdef double slope = 0, first_slope = 0, step = 0.5 * search.size, furthest = 0.9 * search.size
    cdef Vector uphill
    for halving in range(16):
        uphill = moved(hit.normal, here.normal, -dot(hit.normal, here.normal))
        slope = length(uphill)
        first_slope = first_slope if halving else slope
        if slope < 1e-9:
            break
        trial = scene.nearest_on(own, moved(here.point, uphill, -step / slope))
        trial_hit = hit_on(scene, obstacle, trial.point)
        if trial_hit.distance < hit.distance:
            here, hit = trial, trial_hit
        step *= 0.5
        if slope > 2 * LEVEL and length(minus(here.point, start)) - 2 * step > furthest:
            return NOTHING  # the steps that remain cannot bring it back

    cdef double margin = margin_of(scene, search, own) + margin_of(scene, search, obstacle)
    if not -DEEPEST * scene.block.widest(scene.block.cell_at(start)) < hit.distance < margin:
        return NOTHING
    cdef bint lies_flat = slope < LEVEL and first_slope - slope < 0.1 * slope
    if not lies_flat and length(minus(here.point, start)) > furthest:
        return NOTHING
    # Inside a sharp obstacle the slide ends on its mid-line, where either face's normal is wrong.
    # A push must be square to this surface too, or it would spin a disc that has no friction.
    trial = scene.nearest_on(own, moved(here.point, hit.normal, -0.1 * search.size))
    if length(plus(trial.normal, hit.normal)) > LEVEL and not lies_flat:
        here, hit.normal = trial, scaled(trial.normal, -1)
    contact.point = moved(here.point, hit.normal, -0.5 * hit.distance)
    contact.normal, contact.gap = hit.normal, hit.distance
    return obstacle

"""Ghost values from stencils, at every stage: predict, enforce the wall condition, reflect."""

import numpy as np

cimport cython
from cython.parallel cimport prange
from libc.math cimport pow, sqrt

from cyibm.kernels.mirrors cimport Mirror
from cyibm.kernels.prediction cimport mixed, predicted
from cyibm.kernels.primitive cimport Layout, Primitive, accumulate, layout_of, no_gas, write_gas
from cyibm.kernels.real cimport real
from cyibm.kernels.stencils cimport Stencils
from cyibm.kernels.vector cimport Vector, cross, dot, load, minus, moved, plus, scaled, vector
from cyibm.kernels.wall cimport Reflection, WallCondition, ghost_gas

# The fit is trusted fully while the least pressure and temperature in its stencil are more than
# the first part of the greatest, and not at all below the second.
cdef double SMOOTH_RATIO = 0.5
cdef double ROUGH_RATIO = 0.25

cdef double COLDEST_GHOST = 0.6  # over the temperature of its image
cdef double DEEPEST_DROP = 0.6  # in pressure or temperature, from an image to its ghost

# How the wall is bent and how it moves at a boundary point: a row of seventeen numbers.
cdef struct WallMotion:
    Vector[3] bend  # the rows of the shape operator dn/dx
    Vector velocity  # of the solid, without any sliding of its surface
    Vector spin
    double acceleration  # along the normal
    double resolved  # the share of its normal gradients that a wall so tightly bent gets


@cython.final
cdef class Reflector:
    """Gives each mirror its ghost value. `walls` has a `WallCondition` row per mirror.

    The `convex` stencils serve alone for the paper's method. With `fitted` stencils, and a
    `WallMotion` row per mirror, they serve where the flow is too rough for the fit.
    """

    cdef const Mirror[::1] mirrors
    cdef Stencils convex, fitted
    cdef const double[:, ::1] walls, motions
    cdef Vector gravity
    cdef double gamma
    cdef bint inviscid

    def __init__(self, mirrors, walls, convex, fitted, motions, gravity, gamma, inviscid):
        self.mirrors, self.walls, self.convex = mirrors, walls, convex
        self.fitted, self.motions = fitted, motions
        self.gravity = vector(gravity[0], gravity[1], gravity[2])
        self.gamma, self.inviscid = gamma, inviscid


def fill_nodes(Reflector reflector, real[:, ::1] state, int threads):
    """Write the node of every mirror that has a stencil; of several mirrors, their mean."""
    cdef Layout layout = layout_of(state.shape[0], state.shape[1], reflector.gamma)
    cdef Py_ssize_t n, count = reflector.mirrors.shape[0]
    for n in prange(count, nogil=True, schedule="guided", num_threads=threads):
        if n == 0 or reflector.mirrors[n].node != reflector.mirrors[n - 1].node:
            fill_node(reflector, &state[0, 0], layout, n)


def ghost_values(Reflector reflector, const real[:, ::1] state, int threads):
    """The value of each mirror on its own, as a row (u, v, w, p, p / rho)."""
    cdef Layout layout = layout_of(state.shape[0], state.shape[1], reflector.gamma)
    cdef double[:, ::1] values = np.empty((reflector.mirrors.shape[0], 5))
    cdef Py_ssize_t n
    for n in prange(values.shape[0], nogil=True, schedule="guided", num_threads=threads):
        (<Primitive*>&values[n, 0])[0] = reflected(reflector, &state[0, 0], layout, n)
    return values.base


cdef void fill_node(
    Reflector reflector, real* state, Layout layout, Py_ssize_t first
) noexcept nogil:
    cdef Primitive ghost = no_gas()
    cdef int copies = reflector.mirrors[first].copies
    cdef Py_ssize_t row
    for row in range(first, first + copies):
        if reflector.convex.count[row] == 0:
            return
        accumulate(&ghost, reflected(reflector, state, layout, row), 1.0 / copies)
    write_gas(state + reflector.mirrors[first].node, layout, ghost)


cdef Primitive reflected(
    Reflector reflector, const real* state, Layout layout, Py_ssize_t row
) noexcept nogil:
    cdef const WallCondition* wall = <const WallCondition*>&reflector.walls[row, 0]
    cdef Vector normal = load(reflector.mirrors[row].normal)
    cdef Reflection by = reflection(reflector.convex, row)
    cdef Primitive image, part, ghost = no_gas()
    cdef double evenness, trust
    if reflector.fitted is None:
        image = predicted(reflector.convex, row, state, layout, &evenness)
        return buffered_ghost(image, wall, normal, by, reflector.gravity)
    if reflector.fitted.count[row] == 0:
        image = mixed(reflector.convex, row, state, layout)
        ghost = buffered_ghost(image, wall, normal, by, reflector.gravity)
        return with_wave(reflector, row, ghost, image)

    image = predicted(reflector.fitted, row, state, layout, &evenness)
    trust = min(max((evenness - ROUGH_RATIO) / (SMOOTH_RATIO - ROUGH_RATIO), 0.0), 1.0)
    if trust > 0:
        part = curved_ghost(reflector, row, image, wall, normal, reflection(reflector.fitted, row))
        accumulate(&ghost, with_wave(reflector, row, part, image), trust)
    if trust < 1:  # the momentum balance holds beside a shock too; without it the wall leaks
        image = mixed(reflector.convex, row, state, layout)
        part = curved_ghost(reflector, row, image, wall, normal, by)
        accumulate(&ghost, with_wave(reflector, row, part, image), 1 - trust)
    return ghost


cdef inline Primitive with_wave(
    Reflector reflector, Py_ssize_t row, Primitive fresh, Primitive image
) noexcept nogil:
    """Join a fresh node to its image by a simple wave, as a piston would.

    A wall that recedes faster than sound speaks to the gas through its fresh nodes alone. If they
    took its velocity but the gas's pressure, they would bleed mass into the wake.
    """
    cdef const Mirror* mirror = &reflector.mirrors[row]
    if mirror.depth >= 0:
        return fresh
    cdef double gamma = reflector.gamma
    cdef double push = dot(minus(fresh.velocity, image.velocity), load(mirror.normal))
    cdef double mach = min(max(push / sqrt(gamma * image.temperature), -1.0), 0.5)
    cdef double warming = max(1 + (gamma - 1) / 2 * mach, 0.5) ** 2
    fresh.temperature *= warming
    fresh.pressure *= pow(warming, gamma / (gamma - 1))
    return fresh


cdef inline Primitive buffered_ghost(
    Primitive image, const WallCondition* wall, Vector normal, Reflection by, Vector gravity
) noexcept nogil:
    """The wall condition, with a limit on how much denser than its image a ghost can be.

    Hot gas on an unresolved cold wall would give a ghost so dense that the flux's own dissipation
    poured mass out of it, faster the denser the gas became.
    """
    cdef Primitive ghost = ghost_gas(image, wall, normal, by, gravity)
    ghost.temperature = max(ghost.temperature, COLDEST_GHOST * image.temperature)
    return ghost


cdef inline Reflection reflection(Stencils stencils, Py_ssize_t row) noexcept nogil:
    return (<Reflection*>&stencils.reflections[row, 0])[0]


cdef inline Primitive curved_ghost(
    Reflector reflector, Py_ssize_t row, Primitive image, const WallCondition* wall, Vector normal,
    Reflection by,
) noexcept nogil:
    """The wall condition with the normal gradients that a curved, moving wall imposes.

    With w the gas's velocity along the wall relative to the solid, S the shape operator, and a and
    omega the solid's acceleration and spin:

        dp/dn = rho (w . S w + (g - a - 2 omega x w) . n)      the normal momentum balance
        du/dn = n x omega - S w,  ds/dn = 0                    on an inviscid slip wall
    """
    cdef const WallMotion* motion = <const WallMotion*>&reflector.motions[row, 0]
    cdef Primitive ghost = buffered_ghost(image, wall, normal, by, vector(0, 0, 0))
    cdef double span = by.lever * (1 + by.slope_keep), cooling = 0
    cdef Vector gain, above = wall.velocity if wall.sticks else image.velocity
    above = minus(above, motion.velocity)
    above = moved(above, normal, -dot(above, normal))

    cdef Vector slip = above
    cdef bint ideal = reflector.inviscid and not wall.sticks
    if ideal:
        slip = moved(above, sheared(motion, normal, above), -by.lever)  # at the wall
        gain = scaled(sheared(motion, normal, slip), -span)
        gain = affordable(reflector.gamma, image.temperature, above, slip, gain)
        ghost.velocity = plus(ghost.velocity, gain)
    cdef double pull = dot(slip, bent(motion, slip)) - motion.acceleration
    pull = motion.resolved * (pull - 2 * dot(cross(motion.spin, slip), normal))
    if ideal and wall.alpha == 0 and wall.value == 0:
        cooling = (reflector.gamma - 1) / reflector.gamma * pull / image.temperature
        ghost.temperature *= 1 - tame(span * cooling)

    # The gradient of ln p, and the density at the wall over the image's.
    pull = (pull + dot(reflector.gravity, normal)) / image.temperature
    ghost.pressure *= 1 - tame(span * pull * (1 - tame(by.lever * (pull - cooling))))
    return ghost


cdef inline Vector bent(const WallMotion* motion, Vector a) noexcept nogil:
    return vector(dot(motion.bend[0], a), dot(motion.bend[1], a), dot(motion.bend[2], a))


cdef inline Vector sheared(const WallMotion* motion, Vector normal, Vector slip) noexcept nogil:
    return scaled(minus(cross(normal, motion.spin), bent(motion, slip)), motion.resolved)


cdef inline Vector affordable(
    double gamma, double temperature, Vector above, Vector slip, Vector gain
) noexcept nogil:
    """As much of a gain in velocity as the ghost's cooling pays for, to within a fiftieth.

    Ghosts with more total enthalpy than their images would pump energy into gas that they feed.
    """
    cdef double heat = DEEPEST_DROP * gamma / (gamma - 1) * temperature
    cdef double most = 1.02 * (dot(above, above) + 2 * min(max(dot(slip, gain), 0.0), heat))
    cdef Vector below = plus(above, gain)
    if dot(below, below) <= most:
        return gain
    return minus(scaled(below, sqrt(most / dot(below, below))), above)


cdef inline double tame(double drop) noexcept nogil:
    """A relative drop that leaves the value positive, however coarse the grid."""
    return min(max(drop, -1.0), DEEPEST_DROP)

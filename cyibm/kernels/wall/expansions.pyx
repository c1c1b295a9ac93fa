"""Keeping supersonic gas isentropic where it expands along a fixed, inviscid slip wall.

A Prandtl-Meyer fan makes no entropy. But at a corner the whole fan lies in one cell, where the
fluxes' upwinding mixes its rays and turns motion into heat. That slow, hot gas then runs along the
wall, and separates under the next shock. Woodward and Colella (J. Comput. Phys. 54, 1984) reset the
entropy in six cells by their step's corner. This rule needs to know of no corner:

    With s = ln(p / rho^gamma), carry s and ln p along with the gas for one stage, by upwind
    differences. If a cell came out with more s and less ln p, lower its ln p by the lesser of the
    two differences. The internal energy that this frees speeds the gas up along the wall.

Mass and energy are unchanged. In a shock the pressure rises, so its entropy stays. Gas that should
separate is left alone: subsonic gas, and that at the edge of a base. So is that at a moving wall,
whose pressure flickers as cells are covered: each fall would take some of a shock's true entropy.
"""

from libc.math cimport exp, fabs, log, lrint, sqrt

from cyibm.kernels.core.block cimport GAS, GridBlock, Index, along_axis, stepped
from cyibm.kernels.core.primitive cimport Primitive, StateView, read_gas, view_of, write_gas
from cyibm.kernels.core.vector cimport (
    Vector,
    component,
    dot,
    load,
    minus,
    moved,
    plus,
    unit,
    vector,
)
from cyibm.kernels.wall.wall_faces cimport WallFace, end_of_cell, has_opposite_walls
from cyibm.kernels.wall.wall_motions cimport WallMotion

from cyibm.kernels.core.records import as_floats

cdef double FULL_MACH = 1.25  # along the wall; the rule fades in from Mach 1 to this
cdef double SMOOTH = 1e-3  # entropy per step that is left alone: a smooth wall makes less
cdef double AHEAD = 2  # cells along the wall, and into it, at which there must still be solid

cdef struct Logarithms:
    double pressure, entropy  # ln p and s


cdef inline Logarithms logarithms(Primitive gas, double gamma) noexcept nogil:
    cdef double pressure = log(gas.pressure)
    return Logarithms(pressure, gamma * log(gas.temperature) - (gamma - 1) * pressure)


cdef inline Logarithms towards(Logarithms a, Logarithms b, double share) noexcept nogil:
    """The change from a, when it goes this share of the way to b."""
    return Logarithms(share * (b.pressure - a.pressure), share * (b.entropy - a.entropy))


cdef inline Logarithms summed(Logarithms a, Logarithms b) noexcept nogil:
    return Logarithms(a.pressure + b.pressure, a.entropy + b.entropy)


def keep_isentropic(
    GridBlock block, const unsigned char[::1] kind, const WallFace[::1] faces, motions,
    const unsigned char[::1] chosen, stage, double gamma, const double[::1] steps,
):
    """Apply the rule to the cells of the `chosen` faces, and return how many it changed.

    `steps` has each face's time step, times the stage's weight.
    """
    cdef StateView base = view_of(stage.base, gamma), source = view_of(stage.source, gamma)
    cdef StateView target = view_of(stage.target, gamma)
    cdef const double[:, ::1] rows = as_floats(motions)
    cdef const WallMotion* motion = <const WallMotion*>&rows[0, 0]
    cdef Py_ssize_t n, node, first, end = 0, changed = 0
    cdef Vector area, along
    cdef Logarithms carried, found
    cdef Primitive gas
    cdef double slips, mach, drop, weight = stage.weight
    while end < faces.shape[0]:
        first, end = end, end_of_cell(&faces[0], faces.shape[0], end)
        area = vector(0, 0, 0)
        slips = chosen[first] and not has_opposite_walls(&faces[0], first, end)
        for n in range(first, end):
            area = plus(area, load(faces[n].area))
            slips *= motion[n].slips and dot(motion[n].solid, motion[n].solid) == 0
        if not slips or dot(area, area) == 0:
            continue
        node = faces[first].node
        gas, area = read_gas(&target, node), unit(area)
        along = moved(gas.velocity, area, -dot(gas.velocity, area))
        mach = sqrt(dot(along, along) / (gamma * gas.temperature))
        if not mach > 1:
            continue

        # The stage's own rule, target = base + weight (source - base) + step L(source).
        carried = logarithms(read_gas(&base, node), gamma)
        found = logarithms(read_gas(&source, node), gamma)
        carried = summed(carried, towards(carried, found, weight))
        carried = summed(carried, inflow(block, &kind[0], &source, node, found, steps[first]))
        found = logarithms(gas, gamma)
        drop = min(found.entropy - carried.entropy, carried.pressure - found.pressure)
        drop -= SMOOTH * weight
        if drop > 0 and wall_goes_on(block, &kind[0], node, minus(unit(along), area)):
            drop *= min((mach - 1) / (FULL_MACH - 1), 1.0)
            cool(&gas, along, drop, gamma)
            write_gas(&target, node, gas)
            changed += 1
    return changed


cdef bint wall_goes_on(
    GridBlock block, const unsigned char* kind, Py_ssize_t node, Vector way
) noexcept nogil:
    cdef Index cell = block.index(node)
    node = block.stencil_node(
        cell.i + lrint(AHEAD * way.x), cell.j + lrint(AHEAD * way.y), cell.k + lrint(AHEAD * way.z)
    )
    return node < 0 or kind[node] != GAS


cdef Logarithms inflow(
    GridBlock block, const unsigned char* kind, const StateView* state, Py_ssize_t node,
    Logarithms own, double step,
) noexcept nogil:
    """The change -step V . grad, by differences with the gas nodes upwind."""
    cdef Vector velocity = read_gas(state, node).velocity
    cdef Logarithms change = Logarithms(0, 0)
    cdef Index upwind, cell = block.index(node)
    cdef double speed
    cdef int axis
    for axis in range(block.ndim):
        speed = component(velocity, axis)
        upwind = stepped(cell, axis, -1 if speed > 0 else 1)
        node = block.stencil_node(upwind.i, upwind.j, upwind.k) if block.halo[axis] else -1
        if node >= 0 and kind[node] == GAS:
            speed = fabs(speed) * block.metrics[axis].per_width[along_axis(cell, axis)]
            change = summed(
                change, towards(own, logarithms(read_gas(state, node), state.gamma), step * speed)
            )
    return change


cdef inline void cool(Primitive* gas, Vector along, double drop, double gamma) noexcept nogil:
    """Lower ln p at constant density, and raise the speed `along`."""
    cdef double kept = exp(-drop)
    cdef double freed = (1 - kept) * gas.temperature / (gamma - 1)
    gas.velocity = moved(gas.velocity, along, sqrt(1 + 2 * freed / dot(along, along)) - 1)
    gas.pressure *= kept
    gas.temperature *= kept

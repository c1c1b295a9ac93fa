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

from cython.parallel cimport prange
from libc.math cimport exp, fabs, log, lrint, sqrt

from cyibm.kernels.core.block cimport GAS, Index, along_axis, stepped
from cyibm.kernels.core.gas_law cimport internal_energy_at, sound_speed_at
from cyibm.kernels.core.stage_view cimport StageView
from cyibm.kernels.core.state cimport FlowState, Primitive, number, read_gas, write_gas
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport (
    Vector,
    component,
    dot,
    length,
    minus,
    moved,
    plus,
    tangential,
    unit,
    vector,
)
from cyibm.kernels.wall.staircase cimport Staircase, WallCell
from cyibm.kernels.wall.wall_motions cimport WallMotions

cdef double FULL_MACH = 1.25  # along the wall; the rule fades in from Mach 1 to this
cdef double SMOOTH = 2e-3  # entropy per cell passed that is left alone: a smooth wall makes less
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


def keep_isentropic(WallMotions walls not None, StageView stage not None, int threads):
    """Apply the rule to this rank's cells, and return how many it changed."""
    cdef Py_ssize_t n, changed = 0, cells = walls.stairs.cells.shape[0]
    cdef const WallCell* cell
    for n in prange(cells, nogil=True, num_threads=team_for(cells, threads)):
        cell = &walls.stairs.cells[n]
        if cell.is_owned and not cell.is_squeezed:
            changed += restore(walls.stairs, stage, cell.node, slip_area(walls, cell))
    return changed


cdef Vector slip_area(WallMotions walls, const WallCell* cell) noexcept nogil:
    """The area of a cell's walls; zero unless they all slip and are at rest."""
    cdef Vector area = vector(0, 0, 0)
    cdef Py_ssize_t n
    for n in range(cell.first, cell.end):
        if not walls.faces[n].slips or dot(walls.faces[n].solid, walls.faces[n].solid) > 0:
            return vector(0, 0, 0)
        area = plus(area, walls.stairs.faces[n].area)
    return area


cdef bint restore(Staircase stairs, StageView stage, Py_ssize_t node, Vector area) noexcept nogil:
    """Returns whether it changed the cell."""
    if dot(area, area) == 0:
        return False
    if stage.heating is not None and number(stage.heating, 0, node) != 0:  # true entropy
        return False
    cdef Primitive gas = read_gas(stage.target, node)
    cdef Vector normal = unit(area), along = tangential(gas.velocity, normal)
    cdef double gamma = stage.target.gamma, step = stage.step_at(node)
    cdef double mach = length(along) / sound_speed_at(gas.temperature, gamma)
    if not (mach > 1 and wall_goes_on(stairs, node, minus(unit(along), normal))):
        return False

    # The stage's own rule, target = base + weight (source - base) + step L(source).
    cdef Logarithms carried = logarithms(read_gas(stage.base, node), gamma)
    cdef Logarithms found = logarithms(read_gas(stage.source, node), gamma)
    carried = summed(carried, towards(carried, found, stage.weight))
    carried = summed(carried, inflow(stairs, stage.source, node, found, step))
    found = logarithms(gas, gamma)
    cdef double drop = min(found.entropy - carried.entropy, carried.pressure - found.pressure)
    cdef double cell = stairs.block.widest(stairs.block.index(node)) / stairs.block.finest
    drop -= SMOOTH * step * length(along) / cell
    if drop > 0:
        cool(&gas, along, drop * min((mach - 1) / (FULL_MACH - 1), 1.0), gamma)
        write_gas(stage.target, node, gas)
    return drop > 0


cdef bint wall_goes_on(Staircase stairs, Py_ssize_t node, Vector way) noexcept nogil:
    cdef Index cell = stairs.block.index(node)
    node = stairs.block.stencil_node(
        cell.i + lrint(AHEAD * way.x), cell.j + lrint(AHEAD * way.y), cell.k + lrint(AHEAD * way.z)
    )
    return node < 0 or stairs.kind[node] != GAS


cdef Logarithms inflow(
    Staircase stairs, FlowState state, Py_ssize_t node, Logarithms own, double step
) noexcept nogil:
    """The change -step V . grad, by differences with the gas nodes upwind."""
    cdef Vector velocity = read_gas(state, node).velocity
    cdef Logarithms upwind, change = Logarithms(0, 0)
    cdef Index cell = stairs.block.index(node)
    cdef double speed, width
    cdef int axis
    for axis in range(state.ndim):
        speed = component(velocity, axis)
        node = stairs.block.stencil_at(stepped(cell, axis, -1 if speed > 0 else 1))
        if stairs.block.halo[axis] and node >= 0 and stairs.kind[node] == GAS:
            width = stairs.block.width(axis, along_axis(cell, axis)) / stairs.block.finest
            upwind = logarithms(read_gas(state, node), state.gamma)
            change = summed(change, towards(own, upwind, step * fabs(speed) / width))
    return change


cdef inline void cool(Primitive* gas, Vector along, double drop, double gamma) noexcept nogil:
    """Lower ln p at constant density, and raise the speed `along`."""
    cdef double kept = exp(-drop)
    cdef double freed = internal_energy_at((1 - kept) * gas.temperature, gamma)  # per mass
    gas.velocity = moved(gas.velocity, along, sqrt(1 + 2 * freed / dot(along, along)) - 1)
    gas.pressure *= kept
    gas.temperature *= kept

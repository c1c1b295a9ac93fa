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

cimport cython
from libc.math cimport exp, fabs, log, lrint, sqrt

from cyibm.kernels.core.arrays cimport rows_of, zeroed
from cyibm.kernels.core.block cimport GAS, GridBlock, Index, along_axis, stepped
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.core.primitive cimport Primitive, StateView, read_gas, write_gas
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
from cyibm.kernels.wall.stage_view cimport StageView, number_at, stage_of, step_at
from cyibm.kernels.wall.staircase cimport WallCell
from cyibm.kernels.wall.wall_motions cimport WallMotion, WallMotions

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


def keep_isentropic(GridBlock block, WallMotions walls, stage, double gamma, int threads):
    """Apply the rule to this rank's cells, and return how many it changed."""
    cdef Py_ssize_t n, changed = 0, cells = walls.stairs.cell_count
    cdef list memory = []
    cdef Restoring job = Restoring.__new__(Restoring)
    job.block, job.walls, job.stage = block, walls, stage_of(stage, block, gamma)
    job.kind = <unsigned char*>rows_of(walls.stairs.kind, 1)
    job.changed = <unsigned char*>zeroed(memory, cells, 1)
    for_each(<Task>job.restore, <void*>job, cells, threads)
    for n in range(cells):
        changed += job.changed[n]
    return changed


@cython.final
cdef class Restoring:
    cdef GridBlock block
    cdef WallMotions walls
    cdef StageView stage
    cdef const unsigned char* kind
    cdef unsigned char* changed

    cdef void restore(self, Py_ssize_t n) noexcept nogil:
        cdef const WallCell* cell = self.walls.stairs.cell + n
        if cell.is_owned and not cell.is_squeezed and restore_cell(
            self.block, self.kind, &self.stage, cell.node, slip_area(self.walls, cell)
        ):
            self.changed[n] = True


cdef Vector slip_area(WallMotions walls, const WallCell* cell) noexcept nogil:
    """The area of a cell's walls; zero unless they all slip and are at rest."""
    cdef Vector area = vector(0, 0, 0)
    cdef const WallMotion* motion
    cdef Py_ssize_t n
    for n in range(cell.first, cell.end):
        area, motion = plus(area, load(walls.stairs.face[n].area)), walls.face + n
        if not motion.slips or dot(motion.solid, motion.solid) > 0:
            return vector(0, 0, 0)
    return area


cdef bint restore_cell(
    GridBlock block, const unsigned char* kind, const StageView* stage, Py_ssize_t node, Vector area
) noexcept nogil:
    """Returns whether it changed the cell."""
    if dot(area, area) == 0:
        return False
    if stage.heating and number_at(stage, stage.heating, node) != 0:  # heat makes true entropy
        return False
    cdef Primitive gas = read_gas(&stage.target, node)
    cdef Vector normal = unit(area), along = moved(gas.velocity, normal, -dot(gas.velocity, normal))
    cdef double gamma = stage.target.gamma
    cdef double mach = sqrt(dot(along, along) / (gamma * gas.temperature))
    if not (mach > 1 and wall_goes_on(block, kind, node, minus(unit(along), normal))):
        return False

    # The stage's own rule, target = base + weight (source - base) + step L(source).
    cdef Logarithms carried = logarithms(read_gas(&stage.base, node), gamma)
    cdef Logarithms found = logarithms(read_gas(&stage.source, node), gamma)
    carried = summed(carried, towards(carried, found, stage.weight))
    found = inflow(block, kind, &stage.source, node, found, step_at(stage, node))
    carried = summed(carried, found)
    found = logarithms(gas, gamma)
    cdef double drop = min(found.entropy - carried.entropy, carried.pressure - found.pressure)
    drop -= SMOOTH * stage.weight
    if drop > 0:
        cool(&gas, along, drop * min((mach - 1) / (FULL_MACH - 1), 1.0), gamma)
        write_gas(&stage.target, node, gas)
    return drop > 0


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

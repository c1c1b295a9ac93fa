"""From a stage's change of the gas to the linear system, and from its solution back to the gas."""

from libc.math cimport sqrt

from cyibm.kernels.core.block cimport GAS, GridBlock, Index
from cyibm.kernels.core.gas_law cimport MASS, MOMENTUM, energy_row, variable_count
from cyibm.kernels.core.real cimport magnitude, real, root
from cyibm.kernels.core.state cimport FlowState, Primitive, read_gas, write_gas
from cyibm.kernels.steady.linearised cimport LOG_PRESSURE, VELOCITY
from cyibm.kernels.steady.multigrid cimport Level


def summed_change(
    GridBlock block, const unsigned char[::1] kind, const real[:, ::1] before,
    const real[:, ::1] after,
):
    """|d rho| / rho + |d(rho V)| / sqrt(rho E) + |dE| / E, summed over the gas cells."""
    cdef int i, j, k, axis, last = energy_row(block.ndim)
    cdef Py_ssize_t node
    cdef double total = 0
    cdef float moved, mass, energy
    for k in range(block.cells[2]):
        for j in range(block.cells[1]):
            for i in range(block.cells[0]):
                node = block.node(i, j, k)
                if kind[node] != GAS:
                    continue
                mass, energy, moved = before[MASS, node], before[last, node], 0
                for axis in range(MOMENTUM, last):
                    moved += magnitude(after[axis, node] - before[axis, node])
                moved *= root(mass * energy)
                moved += <float>magnitude(after[MASS, node] - before[MASS, node]) * energy
                moved += <float>magnitude(after[last, node] - before[last, node]) * mass
                total += moved / (mass * energy)
    return total


def set_right_side(
    GridBlock block, Level level, const real[:, ::1] before, const real[:, ::1] after,
    const real[::1] paces, double step,
):
    """Each cell's volume times its rate of change. Solid cells do not change."""
    cdef int i, j, k, variable
    cdef Py_ssize_t node, row
    cdef double factor, section
    for k in range(block.cells[2]):
        for j in range(block.cells[1]):
            section = block.volume(Index(0, j, k)) / block.width(0, 0)
            for i in range(block.cells[0]):
                node, row = block.node(i, j, k), level.row(Index(i, j, k))
                factor = section * block.width(0, i) / (step * paces[node])
                for variable in range(variable_count(block.ndim)):
                    level.right[row, variable] = factor * (
                        after[variable, node] - before[variable, node]
                    )


def take_correction(Level level, float[:, ::1] former, float most):
    """Put the level's solution in place of the `former` one, with no cell's longer than `most`.

    Returns former . (new - former), |new - former|^2, and the length of the longest.
    """
    cdef Py_ssize_t row, variable, count = former.shape[1]
    cdef double along = 0, squared = 0
    cdef float square, kept, step, longest = 0, own_along, own_squared
    for row in range(former.shape[0]):
        if not level.has_gas[row]:
            continue
        square = own_along = own_squared = 0
        for variable in range(count):
            square += level.solution[row, variable] * level.solution[row, variable]
        kept, longest = most / root(square) if square > most * most else 1, max(longest, square)
        for variable in range(count):
            step = kept * level.solution[row, variable] - former[row, variable]
            own_along += former[row, variable] * step
            own_squared += step * step
            former[row, variable] += step
        along, squared = along + own_along, squared + own_squared
    return along, squared, min(sqrt(longest), most)


def find_step(
    const float[:, ::1] correction, float share, float pull, float kept, float[:, ::1] lead,
    float[:, ::1] step,
):
    """A share of the correction, less a `pull` towards the mean of the latest states.

    `lead` is how far the gas is ahead of that mean. This much of it is `kept` from step to step.
    """
    cdef Py_ssize_t row, variable
    for row in range(step.shape[0]):
        for variable in range(step.shape[1]):
            step[row, variable] = share * correction[row, variable] - pull * lead[row, variable]
            lead[row, variable] = kept * (lead[row, variable] + step[row, variable])


def correct(GridBlock block, Level level, const unsigned char[::1] kind, state, double gamma):
    """Add the level's `solution` to the gas."""
    cdef const float[:, ::1] step = level.solution
    cdef FlowState flow = FlowState(state, block, gamma)
    cdef Primitive gas
    cdef Py_ssize_t node, row
    cdef int i, j, k
    for k in range(block.cells[2]):
        for j in range(block.cells[1]):
            for i in range(block.cells[0]):
                node, row = block.node(i, j, k), level.row(Index(i, j, k))
                if kind[node] != GAS:
                    continue
                gas = read_gas(flow, node)
                gas.pressure *= 1 + step[row, LOG_PRESSURE]
                gas.temperature *= 1 + step[row, energy_row(block.ndim)]
                gas.velocity.x += step[row, VELOCITY]
                gas.velocity.y += step[row, VELOCITY + 1]
                if block.ndim == 3:
                    gas.velocity.z += step[row, VELOCITY + 2]
                write_gas(flow, node, gas)

# The kinds of side that need no memory of the flow: copies, walls, `Inflow` and `Outflow`.


cdef inline void copy_nodes(
    FlowState state, Py_ssize_t source, Py_ssize_t target, int count, int mirrored_axis
) noexcept nogil:
    """An exact copy of a run along x, with the momentum along one axis reversed; -1 is none."""
    if state.is_single:
        copy_values(state.singles, source, target, count, mirrored_axis)
    else:
        copy_values(state.doubles, source, target, count, mirrored_axis)


cdef inline void copy_values(
    real[:, ::1] values, Py_ssize_t source, Py_ssize_t target, int count, int mirrored_axis
) noexcept nogil:
    cdef Py_ssize_t i, variable
    cdef real sign
    for variable in range(values.shape[0]):
        sign = -1 if mirrored_axis >= 0 and variable == MOMENTUM + mirrored_axis else 1
        if count == 1:  # spares it the checks before a vectorised loop
            values[variable, target] = sign * values[variable, source]
        else:
            for i in range(count):
                values[variable, target + i] = sign * values[variable, source + i]


cdef class CopiedSide(Side):
    """Lines that lie side by side along x are filled together: `edges` keeps each run's first."""

    cdef const Py_ssize_t[::1] runs  # their lengths

    def __init__(self, GridBlock block, int axis, bint high, edges, faces, gravity, double gamma):
        edges = np.sort(edges)
        first = np.flatnonzero(np.diff(edges, prepend=-2) != 1)
        super().__init__(block, axis, high, edges[first], None, gravity, gamma)
        self.runs, self.lines = np.diff(first, append=len(edges)), len(edges)


cdef class PeriodicSide(CopiedSide):
    cdef void fill(self, Gas gas, Py_ssize_t n) noexcept nogil:
        cdef Py_ssize_t ghost, period = self.inward * self.block.cells[self.axis]
        cdef int layer
        for layer in range(HALO):
            ghost = self.ghost(self.edges[n], layer)
            copy_nodes(gas.state, ghost + period, ghost, self.runs[n], -1)


cdef class SymmetrySide(CopiedSide):
    cdef void fill(self, Gas gas, Py_ssize_t n) noexcept nogil:
        cdef Py_ssize_t image, ghost
        cdef int layer
        for layer in range(HALO):
            image, ghost = self.image(self.edges[n], layer), self.ghost(self.edges[n], layer)
            copy_nodes(gas.state, image, ghost, self.runs[n], self.axis)


cdef class WallSide(Side):
    """`values` holds a `WallCondition`. Each halo node's image point is a node."""

    cdef void fill_line(self, Gas gas, Py_ssize_t edge, Py_ssize_t face) noexcept nogil:
        cdef WallCondition wall = WallCondition(
            self.value(face, 0), self.value(face, 1), self.value(face, 2), self.value(face, 3),
            self.vector_from(face, 4),
        )
        cdef Primitive image, ghost
        cdef double depth
        cdef int layer
        for layer in range(HALO):
            image = read_gas(gas.state, self.image(edge, layer))
            depth = self.depth(layer)
            ghost = ghost_from_prediction(image, &wall, self.normal, Coefficients(1, 1, depth))
            ghost.pressure *= hydrostatic_ratio(self.normal_gravity, 2 * depth, image.temperature)
            write_gas(gas.state, self.ghost(edge, layer), ghost)


cdef class InflowSide(Side):
    """`values` holds a `Primitive` for the edge node, and then one for each halo node."""

    cdef Primitive on_face(self, Primitive inner, Py_ssize_t face) noexcept nogil:
        cdef Primitive outer = zero_gas()
        accumulate(&outer, self.given(face, 0), 0.5)
        accumulate(&outer, self.given(face, 1), 0.5)
        return between(inner, outer, 1, self.normal, self.gamma)

    cdef void fill_line(self, Gas gas, Py_ssize_t edge, Py_ssize_t face) noexcept nogil:
        cdef int layer
        for layer in range(HALO):
            write_gas(gas.state, self.ghost(edge, layer), self.given(face, 1 + layer))


cdef class OutflowSide(Side):
    """If it `is_one_way`, gas that would come back in meets its mirror image, as at a wall."""

    cdef public bint is_one_way

    cdef inline bint is_shut(self, Primitive inner) noexcept nogil:
        return self.is_one_way and dot(inner.velocity, self.normal) > 0

    cdef Primitive on_face(self, Primitive inner, Py_ssize_t face) noexcept nogil:
        return Side.on_face(self, inner, face) if self.is_shut(inner) else inner

    cdef void fill_line(self, Gas gas, Py_ssize_t edge, Py_ssize_t face) noexcept nogil:
        cdef Primitive found, inner = read_gas(gas.state, edge)
        cdef Index index = self.block.index(edge)
        cdef double warming = self.stratification(gas, edge) if self.normal_gravity != 0 else 0
        cdef double distance, half_rise
        cdef Py_ssize_t ghost
        cdef int layer
        for layer in range(HALO):
            found, ghost = inner, self.ghost(edge, layer)
            if self.extend_along_mach_line(gas, index, layer, &found) or self.normal_gravity != 0:
                distance = self.outward(layer + 1)
                half_rise = exp(warming * distance / 2)
                found.temperature *= half_rise  # the mean over that distance sets the weight
                found = self.carried(found, distance)
                found.temperature *= half_rise
                write_gas(gas.state, ghost, found)
            else:
                copy_nodes(gas.state, edge, ghost, 1, -1)
            if self.is_shut(inner):
                copy_nodes(gas.state, ghost, ghost, 1, self.axis)

    cdef double stratification(self, Gas gas, Py_ssize_t edge) noexcept nogil:
        """d(ln T) / dn outward: the lesser of the last two slopes, so as to extend no front."""
        cdef double[3] log_temperature
        cdef int layer
        for layer in range(3):
            if gas.kind[self.image(edge, layer)] != GAS:
                return 0
            log_temperature[layer] = log(read_gas(gas.state, self.image(edge, layer)).temperature)
        cdef double near = self.outward(-1), far = self.outward(-2)
        cdef double last = (log_temperature[0] - log_temperature[1]) / near
        cdef double before = (log_temperature[1] - log_temperature[2]) / (far - near)
        if last * before <= 0:
            return 0
        return last if fabs(last) < fabs(before) else before

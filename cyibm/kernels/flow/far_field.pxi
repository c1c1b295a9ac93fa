# The side that opens on a wide space.
#
# `far_field` lets a wave out if it meets the side squarely, with v = p' / (rho c). One that comes
# at an angle theta has v = cos(theta) p' / (rho c). The difference is kept as a velocity of the gas
# outside, which follows from the gradients along the side; see `outer_acceleration`.

cdef struct FarMemory:  # stored as a `Primitive`
    Vector velocity  # what the gas outside has gained, from oblique waves or from a wake
    double pressure, variance  # the running mean of p' and its variance, which tell what lasts


cdef class FarFieldSide(InflowSide):
    """`values` holds the far gas, laid out as for `InflowSide`."""

    cdef void fill_line(self, Gas gas, Py_ssize_t edge, Py_ssize_t face) noexcept nogil:
        cdef const FarMemory* memory = <const FarMemory*>&self.memory[face, 0]
        cdef Primitive extended, solved, ghost, inner = read_gas(gas.state, edge)
        cdef Primitive far = self.given(face, 0)
        cdef Index index = self.block.index(edge)
        cdef int layer
        cdef double standing = 0
        if not is_subsonic(far, self.gamma):  # waves may stand, but only in supersonic gas
            standing = dot(inner.velocity, inner.velocity) / (self.gamma * inner.temperature) - 1
            standing = min(max(2 * standing, 0.0), 1.0)
        elif is_subsonic(inner, self.gamma):
            inner.velocity = moved(inner.velocity, self.normal, self.lead_of_velocity(gas, edge))
        cdef Vector at_edge = far.velocity
        far.velocity = plus(at_edge, memory.velocity)
        for layer in range(HALO):
            extended = inner
            if self.extend_along_mach_line(gas, index, layer, &extended) or layer == 0:
                solved = far_field(extended, far, standing, self.normal, self.gamma)
            # The disturbance rides on the far gas, which may vary with height, say.
            ghost = self.given(face, 1 + layer)
            ghost.velocity = plus(solved.velocity, minus(ghost.velocity, at_edge))
            ghost.pressure = solved.pressure * (ghost.pressure / far.pressure)
            ghost.temperature = solved.temperature * (ghost.temperature / far.temperature)
            write_gas(gas.state, self.ghost(edge, layer), ghost)

    cdef double lead_of_velocity(self, Gas gas, Py_ssize_t edge) noexcept nogil:
        """(30 u_0 - 7 u_1 + u_2) / 24 - u_0, for the normal velocities of the last three nodes.

        The central flux couples the halo to that mean. Answering it, and not u_0, the side can
        only take energy out. Otherwise it would feed eddies in still gas, which nothing damps.
        """
        cdef double[3] u
        cdef int layer
        for layer in range(3):
            if gas.kind[self.image(edge, layer)] != GAS:
                return 0
            u[layer] = dot(read_gas(gas.state, self.image(edge, layer)).velocity, self.normal)
        return (7 * (u[0] - u[1]) - (u[0] - u[2])) / 24

    cdef inline Primitive far_gas(self, Py_ssize_t face) noexcept nogil:
        return self.given(face, 0)

    cdef inline Primitive disturbance(self, Gas gas, Py_ssize_t face) noexcept nogil:
        cdef Primitive inner = read_gas(gas.state, self.edges[face])
        accumulate(&inner, self.far_gas(face), -1)
        return inner

    cdef inline double exit_share(self, Gas gas, Py_ssize_t face) noexcept nogil:
        """1 where a subsonic stream leaves, falling to 0 where it passes by; 1 for still gas."""
        cdef Primitive far = self.far_gas(face)
        cdef double outward = max(-dot(far.velocity, self.normal), 0.0)
        cdef double squared = dot(far.velocity, far.velocity)
        if gas.kind[self.edges[face]] != GAS or not is_subsonic(far, self.gamma):
            return 0
        return outward * outward / squared if squared > 0 else 1

    def greatest_strain(self, state, const unsigned char[::1] kind):
        """The greatest curl and the greatest divergence, on the faces a wake could leave by."""
        cdef Gas gas = Gas(state, kind, self.block, self.gamma)
        cdef double curl = 0, divergence = 0
        cdef Strain strain
        cdef Py_ssize_t face
        for face in range(self.memory.shape[0]):
            if self.exit_share(gas, face) > 0:
                strain = self.strain(gas, self.edges[face])
                curl, divergence = max(curl, strain.curl), max(divergence, strain.divergence)
        return curl, divergence

    def remember(
        self, state, const unsigned char[::1] kind, double step, double vorticity, bint in_time
    ):
        """Take in a step. `vorticity` is the greatest on the whole side: without any, no wake.

        Local time steps are not `in_time`. Their waves are not sound's, and get no correction.
        """
        cdef Gas gas = Gas(state, kind, self.block, self.gamma)
        cdef Py_ssize_t face
        for face in range(self.memory.shape[0]):
            if kind[self.edges[face]] == GAS and is_subsonic(self.far_gas(face), self.gamma):
                self.remember_face(gas, face, step, vorticity, in_time)
            else:
                (<Primitive*>&self.memory[face, 0])[0] = zero_gas()

    cdef void remember_face(
        self, Gas gas, Py_ssize_t face, double step, double vorticity, bint in_time
    ) noexcept nogil:
        cdef FarMemory* memory = <FarMemory*>&self.memory[face, 0]
        cdef Primitive far = self.far_gas(face), inner = read_gas(gas.state, self.edges[face])
        cdef double rate = self.relaxation_rate(far), error = inner.pressure - far.pressure
        cdef double weight = weight_of(rate, step)
        memory.pressure += weight * (error - memory.pressure)
        memory.variance += weight * ((error - memory.pressure) ** 2 - memory.variance)

        cdef double sound = sound_share(
            memory, self.disturbance(gas, face), impedance(far, self.gamma)
        )
        cdef double share = self.exit_share(gas, face) * min(HASTE * vorticity / rate, 1.0)
        # That theory is linear. By a shock or a body it would drive the outer gas to any speed.
        cdef double most = max(sound_speed(far, self.gamma), length(memory.velocity))
        if in_time and sound > 0 and share < 1:
            memory.velocity = moved(
                memory.velocity, self.outer_acceleration(gas, face), sound * (1 - share) * step
            )
            memory.velocity = scaled(memory.velocity, most / max(length(memory.velocity), most))

        cdef double wake = dot(minus(inner.velocity, far.velocity), self.normal)
        wake -= error / impedance(inner, self.gamma)  # what it would be at the far pressure
        wake = min(share * wake, max(-dot(far.velocity, self.normal), 0.0))  # it may not blow in
        rate *= 0.5 + 4 * (1 - sound) + HASTE * share  # only sound is remembered for long
        rate += HASTE * self.vorticity(gas, self.edges[face])
        memory.velocity = moved(
            memory.velocity, minus(scaled(self.normal, wake), memory.velocity),
            weight_of(rate, step),
        )

    cdef Vector outer_acceleration(self, Gas gas, Py_ssize_t face) noexcept nogil:
        """d/dt of the memory's velocity, from the disturbance's gradients along the side.

        Along the side the gas stays irrotational: du/dt = -grad(H), H = p' / rho + U . u'. Across
        it, cos(theta) is taken as a parabola in sin(theta) (Engquist and Majda, 1977), in the
        Prandtl-Glauert frame, where a source at rest radiates as it does in still gas:

            dv/dt = (c + V) / (1 + b) (b div(u') - M . grad(b M . u' + (1 - b) H / a))

        V and v are outward, a^2 = c^2 - V^2, M is U along the side over a, and b^2 = 1 - M^2.
        """
        cdef Primitive slope, far = self.far_gas(face)
        cdef double c = sound_speed(far, self.gamma), through = -dot(far.velocity, self.normal)
        cdef double a = sqrt(c * c - through * through)
        cdef Vector mach = scaled(tangential(far.velocity, self.normal), 1 / a)
        cdef double enthalpy_slope, b = sqrt(max(1 - dot(mach, mach), 0.0)), outward = 0
        cdef Vector total = vector(0, 0, 0)
        cdef Index index = self.block.index(self.edges[face])
        cdef int axis
        for axis in range(3):
            if axis != self.axis and self.block.halo[axis]:
                slope = self.slope_along(gas, face, index, axis)
                enthalpy_slope = slope.pressure * far.temperature / far.pressure
                enthalpy_slope += dot(far.velocity, slope.velocity)
                total = minus(total, along(axis, enthalpy_slope))
                outward += b * component(slope.velocity, axis) - component(mach, axis) * (
                    b * dot(mach, slope.velocity) + (1 - b) * enthalpy_slope / a
                )
        if self.block.axisymmetric:
            outward += b * self.disturbance(gas, face).velocity.y / self.block.place(index).y
        return moved(total, self.normal, -outward * (c + through) / (1 + b))

    cdef Primitive slope_along(
        self, Gas gas, Py_ssize_t face, Index index, int axis
    ) noexcept nogil:
        """The disturbance's, between the faces on either side; one-sided where one is missing."""
        cdef Primitive there, slope = zero_gas(), change = zero_gas()
        cdef Py_ssize_t node, other, count = self.memory.shape[0]
        cdef Index beside
        cdef double width = 0
        cdef int sign
        cdef bint is_gas
        for sign in range(-1, 2, 2):
            beside = stepped(index, axis, sign)
            node = self.block.interior_node(beside.i, beside.j, beside.k)
            other = first_from(self.edges[:count], node)
            is_gas = other < count and self.edges[other] == node and gas.kind[node] == GAS
            there = self.disturbance(gas, other if is_gas else face)
            if self.reflect_at_mirror(index, axis, sign, &there) or is_gas:
                width += fabs(self.block.span(axis, along_axis(index, axis), sign))
            accumulate(&change, there, sign)
        if width:
            accumulate(&slope, change, 1 / width)
        return slope


cdef inline double sound_share(const FarMemory* memory, Primitive change, double z) noexcept nogil:
    """1 if a disturbance is sound, falling to 0 if it is steady, or an eddy. z is rho c.

    Sound has little mean pressure, and moves the gas at no more than about p' / (rho c).
    """
    cdef double steady = memory.pressure**2, square = steady + fabs(memory.variance)
    cdef double most = 4 * (square + change.pressure**2) / (z * z)
    if most == 0 or square == 0:
        return 0
    return (1 - (steady / square) ** 2) * most / max(dot(change.velocity, change.velocity), most)

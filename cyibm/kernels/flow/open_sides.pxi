# The sides of a duct: a reservoir, an inlet and a back pressure.

cdef struct OutletMemory:  # stored as a `Primitive`
    Vector velocity  # the mean
    double error  # the mean of u - u_mean
    double temperature  # at the start; 0 until then


cdef inline double lasting_share(double mean, double now) noexcept nogil:
    """Near 1 for a value that has lasted, and near 0 for one that is passing."""
    return min((mean / now) ** 2, 1.0) if now != 0 else 0


cdef class ReservoirSide(Side):
    """`values` holds a `Primitive`: the inflow's direction, the total pressure and temperature."""

    cdef Primitive on_face(self, Primitive inner, Py_ssize_t face) noexcept nogil:
        cdef Primitive given = self.given(face, 0)
        cdef Plenum plenum = Plenum(given.pressure, given.temperature, given.velocity, 0, 0)
        return at_plenum(inner, &plenum, self.normal, self.gamma)


cdef class VelocityInletSide(Side):
    """`values` holds a `Primitive`, whose pressure is not used."""

    cdef Primitive on_face(self, Primitive inner, Py_ssize_t face) noexcept nogil:
        cdef Primitive given = self.given(face, 0)
        cdef double u = dot(given.velocity, self.normal)
        given.pressure = piston_pressure(inner, u - dot(inner.velocity, self.normal), self.gamma)
        if u < 0:  # suction
            return leaving(inner, given.pressure, u, self.normal, self.gamma)
        return given


cdef class PressureOutletSide(Side):
    """`values` holds a `Primitive`: the pressure, the temperature of any backflow or 0, and the
    velocity that backflow has along the side.

    The pressure is p + rho c (u_mean - u) / cos(theta), so sound leaves and the mean is p. With
    `reflects`, it is p itself.
    """

    cdef public bint reflects

    cdef Plenum plenum(self, Primitive inner, Py_ssize_t face) noexcept nogil:
        cdef Primitive given = self.given(face, 0)
        cdef const OutletMemory* mean = <const OutletMemory*>&self.memory[face, 0]
        cdef Primitive calm = Primitive(mean.velocity, given.pressure, inner.temperature)
        cdef double cosine = incidence_cosine(
            incidence_sine_squared(inner, calm, self.normal, self.gamma)
        )
        return Plenum(
            given.pressure, given.temperature if given.temperature > 0 else mean.temperature,
            self.normal, 0 if self.reflects else impedance(calm, self.gamma) / max(cosine, 0.3),
            dot(mean.velocity, self.normal),
        )

    cdef Primitive on_face(self, Primitive inner, Py_ssize_t face) noexcept nogil:
        cdef Plenum plenum = self.plenum(inner, face)
        cdef Primitive found = at_plenum(inner, &plenum, self.normal, self.gamma)
        cdef Vector passing = tangential(self.given(face, 0).velocity, self.normal)
        if dot(found.velocity, self.normal) > 0:
            found.velocity = plus(found.velocity, passing)
        return found

    cdef bint holds_a_shock(self, Gas gas, Py_ssize_t face, double pressure) noexcept nogil:
        """Whether supersonic outflow at a lower pressure is within a shock's width of a face."""
        cdef Py_ssize_t node
        cdef Primitive inner
        cdef int layer
        for layer in range(2 * HALO):
            node = self.image(self.edges[face], layer)
            if gas.kind[node] != GAS:
                break
            inner = read_gas(gas.state, node)
            if -dot(inner.velocity, self.normal) > sound_speed(inner, self.gamma):
                return inner.pressure < pressure
        return False

    def remember(self, state, const unsigned char[::1] kind, double step, bint is_new_pressure):
        """Average the velocity over a step. A face with no memory yet takes the gas as it is.

        A new pressure is no sound that should leave, and nor is a shock that it drives in. There
        the mean is at once the velocity that this pressure gives.
        """
        cdef Gas gas = Gas(state, kind, self.block, self.gamma)
        cdef Primitive inner
        cdef OutletMemory* mean
        cdef Plenum plenum
        cdef Vector change
        cdef double rate, error, lasting
        cdef Py_ssize_t face
        for face in range(self.memory.shape[0]):
            inner = self.inner_at_face(gas, self.edges[face])
            mean = <OutletMemory*>&self.memory[face, 0]
            if mean.temperature == 0:
                mean[0] = OutletMemory(inner.velocity, 0, inner.temperature)
            plenum, rate = self.plenum(inner, face), self.relaxation_rate(inner)
            if is_new_pressure or (step > 0 and self.holds_a_shock(gas, face, plenum.pressure)):
                plenum.impedance = 0
                error = plenum_velocity(inner, &plenum, self.normal, self.gamma) - plenum.mean_u
                mean.velocity, mean.error = moved(mean.velocity, self.normal, error), 0
                plenum = self.plenum(inner, face)
            error = plenum_velocity(inner, &plenum, self.normal, self.gamma) - plenum.mean_u
            mean.error += weight_of(rate, step) * (error - mean.error)
            lasting = lasting_share(mean.error, error)
            rate += HASTE * (rate * lasting + self.vorticity(gas, self.edges[face]))
            change = tangential(minus(inner.velocity, mean.velocity), self.normal)
            mean.velocity = moved(
                mean.velocity, moved(change, self.normal, error), weight_of(rate, step)
            )

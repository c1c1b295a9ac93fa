# The linear fifth-order upwind flux. WENO5 tends to it in smooth flow, and costs four times more.
# With the cells numbered -3 to 2 across the face, and R and L the eigenvectors of waves.pxi:
#
#     flux = [(F_-3 + F_2) - 8 (F_-2 + F_1) + 37 (F_-1 + F_0)] / 60  -  R |speeds| L D5 / 60
#     D5   =  (U_2 - U_-3) - 5 (U_1 - U_-2) + 10 (U_0 - U_-1)        the fifth difference

# The shock sensor is positive, and asks for WENO, where a wave's fifth difference or the jump
# across the face is more than this fraction of the density. A pressure jump counts as dp / c^2.
cdef double SENSOR_FIFTH_DIFFERENCE = 2e-3
cdef double SENSOR_JUMP = 0.05
# Viscosity smooths a wiggle whose cell Reynolds number, c h D5 / nu, is below this. WENO would
# only thicken a boundary layer there.
cdef double SENSOR_REYNOLDS = 30

# Upwinding damps velocity at the speed of sound, which in slow flow gives a pressure error of
# rho c D5(u), far above rho u^2. So below this Mach number, the damping of all but the pressure
# falls in proportion to it (Rieper, J. Comput. Phys. 230, 2011). Sound in still gas keeps its
# damping, because the speed counts as at least dp / (rho dV), which in a sound wave is c.
cdef double SLOW_MACH = 0.5


cdef inline void add_pair(
    space* dims, const real** gas, Py_ssize_t left, Py_ssize_t right, real central_weight,
    real fifth_weight, real* central, real* fifth,
) noexcept nogil:
    """Add two cells, equally far either side of the face, to its central flux and to D5.

    Products are formed as a b + a' b' = [(a + a')(b + b') + (a - a')(b - b')] / 2. Swapping the
    two cells then changes no rounding, so a symmetric flow stays symmetric to the last bit.
    """
    cdef int t, ndim = dimensions(dims), last = energy_row(ndim)
    cdef real[6] total, step
    cdef real weight = central_weight / <real>120
    for t in range(ndim + 3):
        total[t], step[t] = gas[t][right] + gas[t][left], gas[t][right] - gas[t][left]
    for t in range(variable_count(ndim)):
        fifth[t] += fifth_weight * step[t]
    cdef real mass_total = total[0] * total[1] + step[0] * step[1]
    cdef real mass_step = total[0] * step[1] + step[0] * total[1]
    central[0] += weight * mass_total
    for t in range(1, ndim + 1):
        central[t] += <real>0.5 * weight * (mass_total * total[t] + mass_step * step[t])
    central[1] += <real>2 * weight * total[last]
    central[last] += weight * (total[last + 1] * total[1] + step[last + 1] * step[1])


cdef inline void damp_sound(real* wave, real backward, real forward) noexcept nogil:
    """Multiply each sound wave by its speed; through sums and differences, as in `add_pair`."""
    cdef real total = wave[<int>FORWARD] + wave[<int>BACKWARD]
    cdef real step = wave[<int>FORWARD] - wave[<int>BACKWARD]
    total, step = (
        total * (forward + backward) + step * (forward - backward),
        step * (forward + backward) + total * (forward - backward),
    )
    wave[<int>BACKWARD] = <real>0.25 * (total - step)
    wave[<int>FORWARD] = <real>0.25 * (total + step)


cdef void linear_fluxes(
    space* dims, direction* _way, const real* cell, int count, const Physics* physics, real* flux
) noexcept nogil:
    """Face i lies between `cell[i - stride]` and `cell[i]`. Also writes the shock sensor."""
    cdef int ndim = dimensions(dims)
    cdef int axis = 0 if direction is AlongX else 1 if direction is AlongY else 2
    cdef const real* gas[6]  # density, the velocity in the face's order, pressure, enthalpy
    cdef const real* sound = cell + SOUND_SPEED * ROW
    cdef real[FACES] result  # on the stack, where the compiler knows that it overlaps nothing
    cdef real[5] central, fifth, wave, damping
    cdef real[3] u
    cdef real half = 0.5, speed_floor = <real>SPEED_FLOOR
    cdef real gamma = <real>physics.gamma, per_mach = <real>(1 / SLOW_MACH)
    cdef real smoothed = <real>(SENSOR_REYNOLDS * (physics.viscosity > 0))
    cdef real c, inverse_c, density, least, acoustic, largest, jump, speed, slowness, odd, allowed
    cdef real push, strain, noise, tiny = <real>1e-20
    cdef Py_ssize_t i, t, last = energy_row(ndim), stride = stride_of(axis)

    gas[0] = cell + DENSITY * ROW
    gas[last], gas[last + 1] = cell + PRESSURE * ROW, cell + ENTHALPY * ROW
    for t in range(ndim):
        gas[1 + t] = cell + (VELOCITY + (axis + t) % ndim) * ROW

    for i in range(count):
        for t in range(variable_count(ndim)):
            central[t] = fifth[t] = 0
        add_pair(dims, gas, i - 3 * stride, i + 2 * stride, <real>1, <real>1, central, fifth)
        add_pair(dims, gas, i - 2 * stride, i + stride, <real>-8, <real>-5, central, fifth)
        add_pair(dims, gas, i - stride, i, <real>37, <real>10, central, fifth)

        c, density = half * (sound[i] + sound[i - stride]), half * (gas[0][i] + gas[0][i - stride])
        inverse_c, speed, strain = <real>1 / c, 0, 0
        for t in range(ndim):
            u[t] = half * (gas[1 + t][i] + gas[1 + t][i - stride])
            speed += u[t] * u[t]
            strain += magnitude(gas[1 + t][i] - gas[1 + t][i - stride])
        push = magnitude(gas[last][i] - gas[last][i - stride])
        # Where the gas is uniform, a pressure's last bit would otherwise switch the damping on.
        noise = round_off(half * (gas[last][i] + gas[last][i - stride]))
        speed = larger(root(speed) + strain, (push - noise) / (density * (strain + tiny * c)))
        slowness = smaller(per_mach * speed, c) * inverse_c
        for t in range(1, ndim):
            wave[SHEAR + t - 1] = density * inverse_c * fifth[1 + t]
        acoustic = fifth[last] * inverse_c * inverse_c
        odd = slowness * density * inverse_c * fifth[1]
        wave[<int>BACKWARD], wave[<int>FORWARD] = half * (acoustic - odd), half * (acoustic + odd)
        wave[<int>ENTROPY] = fifth[0] - acoustic
        largest = slowness * larger(magnitude(wave[<int>SHEAR]), magnitude(wave[last]))
        largest = larger(largest, magnitude(wave[<int>ENTROPY]))
        largest = larger(largest, half * (magnitude(acoustic) + magnitude(odd)))
        jump = larger(
            magnitude(gas[0][i] - gas[0][i - stride]),
            push * inverse_c * inverse_c,
        )
        allowed = half * (cell[VISCOSITY * ROW + i] + cell[VISCOSITY * ROW + i - stride])
        allowed = larger(<real>SENSOR_FIFTH_DIFFERENCE * density, smoothed * inverse_c * allowed)
        result[SENSOR + i] = larger(largest - allowed, jump - <real>SENSOR_JUMP * density)

        least = slowness * speed_floor * c
        damp_sound(wave, larger(magnitude(u[0] - c), least), larger(magnitude(u[0] + c), least))
        for t in range(ENTROPY, variable_count(ndim)):
            wave[t] *= larger(magnitude(u[0]), least)
        from_waves(dims, wave, u, c, gamma, damping)
        for t in range(variable_count(ndim)):
            result[flux_row(ndim, axis, t) + i] = central[t] - <real>(1.0 / 60.0) * damping[t]

    for t in range(ndim + 3):
        last = t * ROW if t < variable_count(ndim) else SENSOR
        for i in range(count):
            flux[last + i] = result[last + i]

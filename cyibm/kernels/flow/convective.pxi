# The convective flux of Eq. (25), F = (rho u, rho u V + p n, (rho e_T + p) u), by WENO5.
#
# A row of faces always runs along x, which is contiguous in memory; `axis` says which way the
# faces look. Face i lies between `cell[i - stride]` and `cell[i]`.

cdef enum:
    CHUNK = 32  # faces per pass: their waves fit the first-level cache

cdef double WENO_EPSILON = 1e-6
cdef double COLD_FLOOR = 0.4  # the waves' least sound speed, over the stencil's change of velocity


cdef void weno_fluxes(
    space* dims, const real* cell, int axis, int count, real gamma, real* flux
) noexcept nogil:
    """Overwrite the flux at those of `count` faces, CHUNK at most, whose sensor is positive.

    The waves are those of the mean of the face's two cells; waves.pxi gives their formulas.
    """
    cdef int ndim = dimensions(dims)
    cdef const real* density = cell + DENSITY * ROW
    cdef const real* pressure = cell + PRESSURE * ROW
    cdef const real* sound = cell + SOUND_SPEED * ROW
    cdef const real* velocity[3]  # the normal component, then the tangents
    cdef real[3][CHUNK] mean_velocity
    cdef real[CHUNK] mean_sound, inverse_sound, epsilon
    cdef real[3][CHUNK] speed
    cdef real[5][6][CHUNK] wave, wave_flux  # [wave, cell of the stencil, face]
    cdef real[5][CHUNK] face, result
    cdef real[5] amplitude, conserved
    cdef real[3] mean
    cdef real half = 0.5, speed_floor = <real>SPEED_FLOOR, epsilon_scale = <real>WENO_EPSILON
    cdef real u, c, a, mach, impedance, kinetic, acoustic, odd, acoustic_flux, odd_flux
    cdef Py_ssize_t i, n, point, field, t, stride = stride_of(axis)

    for t in range(ndim):
        velocity[t] = cell + (VELOCITY + (axis + t) % ndim) * ROW

    # 1. The mean state at each face.
    for i in range(count):
        for t in range(ndim):
            mean_velocity[t][i] = half * (velocity[t][i - stride] + velocity[t][i])
        c = half * (sound[i - stride] + sound[i])
        # In very cold gas the velocity may change by many sound speeds from cell to cell. The
        # waves would then be huge and nearly cancel, and WENO's uneven weights would leave noise.
        a = 0
        for t in range(ndim):
            a = larger(a, magnitude(velocity[t][i + 2 * stride] - velocity[t][i - 3 * stride]))
        c = larger(c, <real>COLD_FLOOR * a)
        mean_sound[i] = c
        inverse_sound[i] = <real>1 / c
        impedance = (density[i - stride] + density[i]) * c
        epsilon[i] = epsilon_scale * impedance * impedance  # so that the units cannot matter
        for field in range(3):
            speed[field][i] = speed_floor * c

    # 2. Project each cell's U and F on the face's waves, and find each wave's greatest speed.
    #    With M the cell's velocity relative to the face's, over the face's sound speed c:
    #        acoustic = p / c^2 + (gamma - 1) rho |M|^2 / 2,    odd = rho M_n
    #        sound waves = (acoustic -+ odd) / 2,    entropy = rho - acoustic,    shear = rho M_t
    #    Their fluxes are u times these, plus the pressure's work and force.
    for point in range(6):
        for i in range(count):
            n = i + (point - 3) * stride
            u = velocity[0][n]
            speed[BACKWARD][i] = larger(speed[BACKWARD][i], magnitude(u - sound[n]))
            speed[FORWARD][i] = larger(speed[FORWARD][i], magnitude(u + sound[n]))
            speed[ENTROPY][i] = larger(speed[ENTROPY][i], magnitude(u))

            mach = (u - mean_velocity[0][i]) * inverse_sound[i]
            odd = density[n] * mach
            kinetic = odd * mach
            for t in range(1, ndim):
                a = (velocity[t][n] - mean_velocity[t][i]) * inverse_sound[i]
                wave[SHEAR + t - 1][point][i] = density[n] * a
                wave_flux[SHEAR + t - 1][point][i] = u * wave[SHEAR + t - 1][point][i]
                kinetic += a * wave[SHEAR + t - 1][point][i]
            odd_flux = pressure[n] * inverse_sound[i]
            acoustic_flux = (gamma - <real>1) * odd_flux * mach
            acoustic = odd_flux * inverse_sound[i] + half * (gamma - <real>1) * kinetic
            wave[BACKWARD][point][i] = half * (acoustic - odd)
            wave[FORWARD][point][i] = half * (acoustic + odd)
            wave[ENTROPY][point][i] = density[n] - acoustic
            acoustic_flux += u * acoustic
            odd_flux += u * odd
            wave_flux[BACKWARD][point][i] = half * (acoustic_flux - odd_flux)
            wave_flux[FORWARD][point][i] = half * (acoustic_flux + odd_flux)
            wave_flux[ENTROPY][point][i] = u * density[n] - acoustic_flux

    # 3. Reconstruct each wave's flux at the face.
    for field in range(variable_count(ndim)):
        for i in range(count):
            face[field][i] = upwind_flux(
                &wave_flux[field][0][i], &wave[field][0][i], speed[min(field, ENTROPY)][i],
                epsilon[i],
            )

    # 4. Back to the conserved variables.
    for i in range(count):
        for field in range(variable_count(ndim)):
            amplitude[field] = face[field][i]
        for t in range(ndim):
            mean[t] = mean_velocity[t][i]
        from_waves(dims, amplitude, mean, mean_sound[i], gamma, conserved)
        for field in range(variable_count(ndim)):
            result[field][i] = conserved[field]

    for field in range(variable_count(ndim)):
        n = flux_row(ndim, axis, field)
        for i in range(count):
            a, c = result[field][i], flux[n + i]
            flux[n + i] = a if flux[SENSOR + i] > <real>0 else c


cdef inline real upwind_flux(const real* f, const real* w, real a, real epsilon) noexcept nogil:
    """A wave's flux at a face, from its flux f and amplitude w in six cells, CHUNK apart.

    Eq. (30): f = f+ + f-, here with the local Lax-Friedrichs splitting f+- = (f +- a w) / 2,
    where a is the wave's greatest speed. Eq. (31): each part comes from its own upwind side.
    The factor 1/2 is applied last.
    """
    cdef real rightward = weno5(
        f[0] + a * w[0],
        f[CHUNK] + a * w[CHUNK],
        f[2 * CHUNK] + a * w[2 * CHUNK],
        f[3 * CHUNK] + a * w[3 * CHUNK],
        f[4 * CHUNK] + a * w[4 * CHUNK],
        <real>4 * epsilon,
    )
    cdef real leftward = weno5(
        f[5 * CHUNK] - a * w[5 * CHUNK],
        f[4 * CHUNK] - a * w[4 * CHUNK],
        f[3 * CHUNK] - a * w[3 * CHUNK],
        f[2 * CHUNK] - a * w[2 * CHUNK],
        f[CHUNK] - a * w[CHUNK],
        <real>4 * epsilon,
    )
    return <real>0.5 * (rightward + leftward)


cdef void lax_friedrichs_flux(
    int ndim, const real* cell, int axis, real gamma, real* flux
) noexcept nogil:
    """The first-order flux (F_L + a U_L) / 2 + (F_R - a U_R) / 2, with a = max(|u| + c).

    A cell with this flux on all its faces stays positive up to a CFL number of 1.
    """
    cdef const real* side
    cdef real[2][5] part
    cdef real u, carrying, energy, speed = 0
    cdef int right, t

    for right in range(2):
        side = cell + (right - 1) * stride_of(axis)
        speed = larger(speed, magnitude(side[(VELOCITY + axis) * ROW]) + side[SOUND_SPEED * ROW])
    for right in range(2):
        side = cell + (right - 1) * stride_of(axis)
        u = side[(VELOCITY + axis) * ROW]
        carrying = u - speed if right else u + speed  # F +- a U = (u +- a) U + pressure terms
        part[right][0] = carrying * side[DENSITY * ROW]
        energy = side[PRESSURE * ROW] * (carrying / (gamma - <real>1) + u)
        for t in range(ndim):
            part[right][1 + t] = part[right][0] * side[(VELOCITY + t) * ROW]
            energy += <real>0.5 * part[right][1 + t] * side[(VELOCITY + t) * ROW]
        part[right][1 + axis] += side[PRESSURE * ROW]
        part[right][1 + ndim] = energy
    for t in range(variable_count(ndim)):
        flux[t * ROW] = <real>0.5 * (part[0][t] + part[1][t])

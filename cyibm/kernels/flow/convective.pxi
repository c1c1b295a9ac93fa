# Inviscid fluxes through a row of faces. The row always runs along x, which is contiguous;
# `axis` says which way the faces look. Flux rows are in the order of the state.

cdef enum:
    CHUNK = 32  # faces per pass: their waves fit the first-level cache

cdef double WENO_EPSILON = 1e-6


cdef void weno_fluxes(
    space* dims, const real* cell, int axis, int count, real gamma, real* flux
) noexcept nogil:
    """Characteristic WENO5 fluxes with local Lax-Friedrichs splitting, at the rough faces.

    Face i lies between `cell[i - stride]` and `cell[i]`. The eigenvectors are those of the mean
    of its two neighbours. `count` is at most CHUNK.
    """
    cdef int ndim = dimensions(dims)
    cdef const real* density = cell + DENSITY * ROW
    cdef const real* pressure = cell + PRESSURE * ROW
    cdef const real* sound = cell + SOUND_SPEED * ROW
    cdef const real* velocity[3]  # the normal component, then the tangents
    cdef real[3][CHUNK] mean_velocity
    cdef real[CHUNK] mean_sound, slowness, epsilon
    cdef real[3][CHUNK] speed
    cdef real[5][6][CHUNK] wave, wave_flux
    cdef real[5][CHUNK] face, result
    cdef real[5] amplitude, conserved
    cdef real[3] mean
    cdef real half = 0.5, speed_floor = <real>SPEED_FLOOR, epsilon_scale = <real>WENO_EPSILON
    cdef real u, c, mach, drift, kinetic, squeeze, push, work, a, mass
    cdef Py_ssize_t i, n, point, field, t, stride = stride_of(axis)

    for t in range(ndim):
        velocity[t] = cell + (VELOCITY + (axis + t) % ndim) * ROW

    for i in range(count):
        for t in range(ndim):
            mean_velocity[t][i] = half * (velocity[t][i - stride] + velocity[t][i])
        c = half * (sound[i - stride] + sound[i])
        mean_sound[i] = c
        slowness[i] = <real>1 / c
        mass = (density[i - stride] + density[i]) * c
        epsilon[i] = epsilon_scale * mass * mass  # relative to the local flux: free of units
        for field in range(3):
            speed[field][i] = speed_floor * c

    # Project each cell of the stencil, and its flux, on the face's waves.
    for point in range(6):
        for i in range(count):
            n = i + (point - 3) * stride
            u = velocity[0][n]
            speed[BACKWARD][i] = larger(speed[BACKWARD][i], magnitude(u - sound[n]))
            speed[FORWARD][i] = larger(speed[FORWARD][i], magnitude(u + sound[n]))
            speed[ENTROPY][i] = larger(speed[ENTROPY][i], magnitude(u))

            mach = (u - mean_velocity[0][i]) * slowness[i]
            drift = density[n] * mach
            kinetic = drift * mach
            for t in range(1, ndim):
                a = (velocity[t][n] - mean_velocity[t][i]) * slowness[i]
                wave[SHEAR + t - 1][point][i] = density[n] * a
                wave_flux[SHEAR + t - 1][point][i] = u * wave[SHEAR + t - 1][point][i]
                kinetic += a * wave[SHEAR + t - 1][point][i]
            push = pressure[n] * slowness[i]
            work = (gamma - <real>1) * push * mach
            squeeze = push * slowness[i] + half * (gamma - <real>1) * kinetic
            wave[BACKWARD][point][i] = half * (squeeze - drift)
            wave[FORWARD][point][i] = half * (squeeze + drift)
            wave[ENTROPY][point][i] = density[n] - squeeze
            work += u * squeeze
            push += u * drift
            wave_flux[BACKWARD][point][i] = half * (work - push)
            wave_flux[FORWARD][point][i] = half * (work + push)
            wave_flux[ENTROPY][point][i] = u * density[n] - work

    # Split each wave by direction and reconstruct both parts from upwind. The split fluxes
    # lack their factor of a half until the end, which takes four times the epsilon.
    for field in range(ndim + 2):
        for i in range(count):
            a = speed[min(field, ENTROPY)][i]
            face[field][i] = half * (
                weno5(
                    wave_flux[field][0][i] + a * wave[field][0][i],
                    wave_flux[field][1][i] + a * wave[field][1][i],
                    wave_flux[field][2][i] + a * wave[field][2][i],
                    wave_flux[field][3][i] + a * wave[field][3][i],
                    wave_flux[field][4][i] + a * wave[field][4][i],
                    <real>4 * epsilon[i],
                ) + weno5(
                    wave_flux[field][5][i] - a * wave[field][5][i],
                    wave_flux[field][4][i] - a * wave[field][4][i],
                    wave_flux[field][3][i] - a * wave[field][3][i],
                    wave_flux[field][2][i] - a * wave[field][2][i],
                    wave_flux[field][1][i] - a * wave[field][1][i],
                    <real>4 * epsilon[i],
                )
            )

    for i in range(count):
        for field in range(ndim + 2):
            amplitude[field] = face[field][i]
        for t in range(ndim):
            mean[t] = mean_velocity[t][i]
        from_waves(dims, amplitude, mean, mean_sound[i], gamma, conserved)
        for field in range(ndim + 2):
            result[field][i] = conserved[field]

    for field in range(ndim + 2):
        n = flux_row(ndim, axis, field)
        for i in range(count):
            a, c = result[field][i], flux[n + i]
            flux[n + i] = a if flux[ROUGHNESS + i] > <real>1 else c


cdef void lax_friedrichs_flux(
    int ndim, const real* cell, int axis, real gamma, real* flux
) noexcept nogil:
    """The first-order flux through the face before `cell`.

    A cell with this flux on all its faces stays positive up to a CFL number of 1.
    """
    cdef const real* side
    cdef real[2][5] part
    cdef real u, sweep, energy, speed = 0
    cdef int right, t

    for right in range(2):
        side = cell + (right - 1) * stride_of(axis)
        speed = larger(speed, magnitude(side[(VELOCITY + axis) * ROW]) + side[SOUND_SPEED * ROW])
    for right in range(2):
        side = cell + (right - 1) * stride_of(axis)
        u = side[(VELOCITY + axis) * ROW]
        sweep = u - speed if right else u + speed
        part[right][0] = sweep * side[DENSITY * ROW]
        energy = side[PRESSURE * ROW] * (sweep / (gamma - <real>1) + u)
        for t in range(ndim):
            part[right][1 + t] = part[right][0] * side[(VELOCITY + t) * ROW]
            energy += <real>0.5 * part[right][1 + t] * side[(VELOCITY + t) * ROW]
        part[right][1 + axis] += side[PRESSURE * ROW]
        part[right][1 + ndim] = energy
    for t in range(ndim + 2):
        flux[t * ROW] = <real>0.5 * (part[0][t] + part[1][t])

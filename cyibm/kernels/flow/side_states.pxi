# The gas on an open side, from the waves that meet there.
#
# One wave runs from the side into the domain. Its relation between pressure and velocity (Toro,
# Riemann Solvers and Numerical Methods for Fluid Dynamics, chapter 4) and the side's own condition
# fix both. `normal` is the unit vector into the domain, and u the velocity along it.

cdef double VACUUM = 1e-7  # the least pressure on a side, as a fraction of that beside it


cdef inline double sound_speed(Primitive gas, double gamma) noexcept nogil:
    return sound_speed_at(gas.temperature, gamma)


cdef inline double impedance(Primitive gas, double gamma) noexcept nogil:
    """rho c."""
    return gamma * gas.pressure / sound_speed(gas, gamma)


cdef inline bint on_hugoniot(double pressure_ratio) noexcept nogil:
    """Shocks are; and weak expansions are to third order, which saves them a costly power."""
    return pressure_ratio > 0.995


cdef double velocity_jump(
    Primitive gas, double pressure, double gamma, double* slope
) noexcept nogil:
    """The velocity that a shock or a fan adds as it takes the gas to a pressure, and its d/dp."""
    cdef double ratio = pressure / gas.pressure, c = sound_speed(gas, gamma), strength, cooling
    if on_hugoniot(ratio):
        strength = (gamma + 1) * ratio + gamma - 1
        cooling = c * sqrt(2 / (gamma * strength))
        slope[0] = cooling / gas.pressure * (1 - (gamma + 1) * (ratio - 1) / (2 * strength))
        return cooling * (ratio - 1)
    cooling = pow(ratio, (gamma - 1) / (2 * gamma))
    slope[0] = c * cooling / (gamma * pressure)
    return 2 * c / (gamma - 1) * (cooling - 1)


cdef double piston_pressure(Primitive gas, double jump, double gamma) noexcept nogil:
    """The inverse of `velocity_jump`: the pressure on a piston that pushes at this speed."""
    cdef double mach = jump / sound_speed(gas, gamma), half = (gamma + 1) / 4 * mach
    if mach >= 0:
        return gas.pressure * (1 + gamma * mach * (half + sqrt(1 + half * half)))
    cdef double cooling = max(1 + (gamma - 1) / 2 * mach, 0.0)
    return gas.pressure * max(pow(cooling, 2 * gamma / (gamma - 1)), VACUUM)


cdef Primitive behind_wave(
    Primitive gas, double pressure, double u, Vector normal, double gamma
) noexcept nogil:
    """The gas once a shock or a fan has taken it to this pressure and normal velocity."""
    cdef double ratio = pressure / gas.pressure, mu = (gamma - 1) / (gamma + 1)
    if on_hugoniot(ratio):
        gas.temperature *= ratio * (1 + mu * ratio) / (ratio + mu)
    else:
        gas.temperature *= pow(ratio, (gamma - 1) / gamma)
    gas.pressure, gas.velocity = pressure, moved(
        gas.velocity, normal, u - dot(gas.velocity, normal)
    )
    return gas


cdef Primitive leaving(
    Primitive inner, double pressure, double u, Vector normal, double gamma
) noexcept nogil:
    """The gas on a side that it leaves by. A wave too slow to run in is swept out with it."""
    cdef double c = sound_speed(inner, gamma), inner_u = dot(inner.velocity, normal)
    cdef double ratio = max(pressure / inner.pressure, 1.0)
    if inner_u + c * sqrt(((gamma + 1) * ratio + gamma - 1) / (2 * gamma)) <= 0:
        return inner
    cdef double sonic = ((gamma - 1) * inner_u - 2 * c) / (gamma + 1)
    if pressure < inner.pressure and u < sonic:  # the side chokes
        pressure, u = piston_pressure(inner, sonic - inner_u, gamma), sonic
    return behind_wave(inner, pressure, u, normal, gamma)


cdef double incidence_sine_squared(
    Primitive inner, Primitive calm, Vector normal, double gamma
) noexcept nogil:
    """sin^2 of the angle to the normal at which a wave runs, if it has made `inner` out of `calm`.

    A plane wave changes the velocity along its own direction, by the `velocity_jump` of its
    pressure. A result well above 1 means that this is no wave, but a wake or a vortex.
    """
    cdef double slope, jump = velocity_jump(calm, inner.pressure, gamma, &slope)
    cdef Vector along = tangential(minus(inner.velocity, calm.velocity), normal)
    return dot(along, along) / (jump * jump + 1e-20 * calm.temperature)


cdef inline double incidence_cosine(double sine_squared) noexcept nogil:
    """It returns to 1 for what is no wave. Past 70 degrees a line replaces the root's steep end."""
    cdef double square = fabs(1 - sine_squared)
    return min(sqrt(square), 3 * square, 1.0)


cdef inline double wave_share(double sine_squared) noexcept nogil:
    """1 for a wave, falling to 0 for what is none."""
    return min(max(2 - sine_squared, 0.0), 1.0)


cdef inline bint is_subsonic(Primitive gas, double gamma) noexcept nogil:
    return dot(gas.velocity, gas.velocity) < gamma * gas.temperature


cdef Primitive between(
    Primitive inner, Primitive outer, double cosine, Vector normal, double gamma
) noexcept nogil:
    """The Riemann problem's gas on a side, with the outgoing wave at an angle theta:

        u  =  u_inner + jump_inner(p)  =  u_outer - cos(theta) jump_outer(p)
    """
    cdef double outer_u = dot(outer.velocity, normal), inner_u = dot(inner.velocity, normal)
    cdef double u, beyond, change, inner_slope, outer_slope, pressure = inner.pressure
    cdef int _iteration
    for _iteration in range(30):  # Newton's method
        u = inner_u + velocity_jump(inner, pressure, gamma, &inner_slope)
        beyond = outer_u - cosine * velocity_jump(outer, pressure, gamma, &outer_slope)
        change = max((beyond - u) / (inner_slope + cosine * outer_slope), -0.9 * pressure)
        pressure, u = pressure + change, u + inner_slope * change
        if fabs(change) < 1e-7 * pressure or pressure < VACUUM * inner.pressure:
            break
    if u <= 0:
        return leaving(inner, pressure, u, normal, gamma)
    return leaving(outer, pressure, -u, scaled(normal, -1), gamma)


cdef Primitive far_field(
    Primitive inner, Primitive far, double standing, Vector normal, double gamma
) noexcept nogil:
    """The gas on a side beyond which only an outgoing plane wave disturbs the `far` gas.

    Only a wave that is `standing` in a supersonic stream shows its angle. For others theta is 0.
    """
    if dot(far.velocity, normal) >= sound_speed(far, gamma):
        return far
    if dot(inner.velocity, normal) <= -sound_speed(inner, gamma):
        return inner
    cdef double sine_squared = incidence_sine_squared(inner, far, normal, gamma)
    cdef double cosine = 1 - standing * (1 - incidence_cosine(sine_squared))
    # Gas that comes in has the far velocity along the side, plus what the wave has added to it.
    cdef Vector added = tangential(minus(inner.velocity, far.velocity), normal)
    far.velocity = moved(far.velocity, added, standing * wave_share(sine_squared))
    return between(inner, far, cosine, normal, gamma)


cdef struct Plenum:  # still gas beyond a side
    double pressure, temperature
    Vector direction  # of the gas that flows in from it
    double impedance, mean_u  # the side's pressure also has the term impedance * (mean_u - u)


cdef inline double critical_speed(const Plenum* plenum, double gamma) noexcept nogil:
    """c*, at which the plenum's gas is sonic."""
    return sqrt(2 * gamma / (gamma + 1) * plenum.temperature)


cdef Primitive expanded(const Plenum* plenum, double u, Vector normal, double gamma) noexcept nogil:
    """The plenum's gas after it has expanded isentropically to flow in at u.

    At a slant it chokes at u = c* cos(theta). Past that, rho u can grow no more, and the gas turns
    towards the normal as it speeds up, as it does behind a choked turbine cascade.
    """
    cdef double cosine = dot(plenum.direction, normal)
    cdef double choking = critical_speed(plenum, gamma) * cosine
    cdef double total_enthalpy = heat_capacity(gamma) * plenum.temperature
    cdef Vector velocity = scaled(plenum.direction, u / cosine), sideways
    cdef double cooling = 1 - dot(velocity, velocity) / (2 * total_enthalpy), rest
    if u > choking:
        cooling = 2 / (gamma + 1) * pow(choking / u, gamma - 1)
        rest = max(2 * total_enthalpy * (1 - cooling) - u * u, 0.0)
        sideways = tangential(plenum.direction, normal)
        velocity = moved(scaled(normal, u), sideways, sqrt(rest) / length(sideways))
    return Primitive(
        velocity, plenum.pressure * pow(cooling, gamma / (gamma - 1)), plenum.temperature * cooling
    )


cdef double pressure_excess(
    Primitive inner, const Plenum* plenum, double u, Vector normal, double gamma
) noexcept nogil:
    """The pressure that the gas inside needs in order to move at u, less what the plenum gives."""
    cdef double given = expanded(plenum, u, normal, gamma).pressure if u > 0 else plenum.pressure
    given += plenum.impedance * (plenum.mean_u - u)
    return piston_pressure(inner, u - dot(inner.velocity, normal), gamma) - given


cdef double plenum_velocity(
    Primitive inner, const Plenum* plenum, Vector normal, double gamma
) noexcept nogil:
    """The u at which the two pressures agree. It stops where u itself is sonic."""
    cdef double c = sound_speed(inner, gamma), u = dot(inner.velocity, normal)
    cdef double high = critical_speed(plenum, gamma), cosine = dot(plenum.direction, normal)
    if cosine < 1:
        high *= pow(cosine, (gamma - 1) / (gamma + 1))
    cdef double low = min(u - 2 * c / (gamma - 1), 0.0)  # the gas inside has expanded to vacuum
    if pressure_excess(inner, plenum, high, normal, gamma) <= 0:
        return high
    cdef double excess, step, last_excess = 0, slope = impedance(inner, gamma) + plenum.impedance
    cdef int iteration
    u = min(u, high)
    for iteration in range(60):  # the secant method, with bisection if it leaves [low, high]
        excess = pressure_excess(inner, plenum, u, normal, gamma)
        low, high = (low, u) if excess > 0 else (u, high)
        if iteration and excess != last_excess:
            slope = (excess - last_excess) / step
        step, last_excess = -excess / slope, excess
        if not low <= u + step <= high:
            step = (low + high) / 2 - u
        u += step
        if fabs(step) < 1e-11 * c:
            break
    return u


cdef Primitive at_plenum(
    Primitive inner, const Plenum* plenum, Vector normal, double gamma
) noexcept nogil:
    """The gas on a side that opens on a plenum."""
    cdef double u = plenum_velocity(inner, plenum, normal, gamma)
    cdef double pressure = piston_pressure(inner, u - dot(inner.velocity, normal), gamma)
    if u <= 0:
        return leaving(inner, pressure, u, normal, gamma)
    cdef Primitive gas = expanded(plenum, u, normal, gamma)
    gas.pressure = max(gas.pressure + plenum.impedance * (plenum.mean_u - u), pressure)
    return gas

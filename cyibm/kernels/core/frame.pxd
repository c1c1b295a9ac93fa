from cyibm.kernels.core.vector cimport Vector, cross, minus, plus

cdef struct Frame:  # how a rigid body moves
    Vector origin, velocity, spin, acceleration, spin_rate
    Vector shift, turn  # by which it has moved on from where it is placed; both are small


cdef inline Vector velocity_at(const Frame* frame, Vector point) noexcept nogil:
    """v = v_0 + omega x r."""
    return plus(frame.velocity, cross(frame.spin, minus(point, frame.origin)))


cdef inline Vector acceleration_at(const Frame* frame, Vector point) noexcept nogil:
    """a = a_0 + d(omega)/dt x r + omega x (omega x r)."""
    cdef Vector arm = minus(point, frame.origin)
    return plus(
        frame.acceleration,
        plus(cross(frame.spin_rate, arm), cross(frame.spin, cross(frame.spin, arm))),
    )


cdef inline Vector displacement_at(const Frame* frame, Vector point) noexcept nogil:
    return plus(frame.shift, cross(frame.turn, minus(point, frame.origin)))

from cyibm.kernels.core.vector cimport Vector, cross, load, minus, plus

cdef struct Motion:  # of a point that is fixed in a body
    Vector velocity, spin, acceleration


cdef inline Motion motion_of(
    const double[:, :, ::1] frames, Py_ssize_t n, Vector point
) noexcept nogil:
    """v = v_0 + omega x r, and a = a_0 + d(omega)/dt x r + omega x (omega x r), in frame n."""
    cdef Vector arm = minus(point, load(&frames[0, n, 0])), spin = load(&frames[2, n, 0])
    cdef Vector relative = cross(spin, arm)
    cdef Vector turning = plus(cross(load(&frames[4, n, 0]), arm), cross(spin, relative))
    return Motion(
        plus(load(&frames[1, n, 0]), relative), spin, plus(load(&frames[3, n, 0]), turning)
    )

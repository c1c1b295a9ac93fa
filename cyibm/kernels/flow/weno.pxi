# Fifth-order WENO reconstruction (Jiang and Shu, J. Comput. Phys. 126, 1996).


cdef inline real weno5(real a, real b, real c, real d, real e, real epsilon) noexcept nogil:
    """The value at the face between c and d, upwind from the side of a.

    Written as the middle stencil plus weighted corrections from the outer two, with the
    weights over a common denominator: one division. The smoothness indicators are four
    times the textbook's, and so is `epsilon`.
    """
    cdef real ab = b - a, bc = c - b, cd = d - c, de = e - d
    cdef real bend0 = bc - ab, bend1 = cd - bc, bend2 = de - cd
    cdef real slope0 = <real>3 * bc - ab, slope1 = bc + cd, slope2 = <real>3 * cd - de
    cdef real rough0 = (epsilon + slope0 * slope0) + <real>(13.0 / 3.0) * bend0 * bend0
    cdef real rough1 = (epsilon + slope1 * slope1) + <real>(13.0 / 3.0) * bend1 * bend1
    cdef real rough2 = (epsilon + slope2 * slope2) + <real>(13.0 / 3.0) * bend2 * bend2
    cdef real scale

    if real is float:  # the weights hold fourth powers, which would leave its range
        scale = <real>1 / (rough0 + rough1 + rough2)
        rough0 = rough0 * scale + <real>1e-9
        rough1 = rough1 * scale + <real>1e-9
        rough2 = rough2 * scale + <real>1e-9

    cdef real weight0 = rough1 * rough2, weight1 = rough0 * rough2, weight2 = rough0 * rough1
    weight0, weight1, weight2 = weight0 * weight0, weight1 * weight1, weight2 * weight2
    cdef real correction = (
        <real>(1.0 / 3.0) * weight0 * (bend0 - bend1) + <real>0.5 * weight2 * (bend1 - bend2)
    ) / (weight0 + <real>6 * weight1 + <real>3 * weight2)
    return (c + <real>(1.0 / 6.0) * (slope1 + cd)) + correction

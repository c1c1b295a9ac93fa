from cyibm.kernels.core.vector cimport Vector

cdef struct WallMotion:
    Vector solid  # the body's velocity at the face's piece of wall
    Vector working  # the velocity at which the wall's force does work
    double conducts  # 1 if heat may pass, and 0 if the wall is adiabatic
    double slips  # 1 if the gas slides along it without friction, and 0 if not

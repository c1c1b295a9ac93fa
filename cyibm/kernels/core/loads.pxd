from cyibm.kernels.core.vector cimport Vector

cdef struct Loads:
    Vector pressure_force, viscous_force, pressure_torque, viscous_torque
    double heat_rate

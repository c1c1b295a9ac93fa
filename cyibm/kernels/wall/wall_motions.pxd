cimport cython

from cyibm.kernels.core.vector cimport Vector
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.conditions cimport WallTable
from cyibm.kernels.wall.staircase cimport Staircase, WallCell

cdef struct WallMotion:  # of a face's piece of wall. Volumes are in cells
    Vector solid  # the body's velocity there
    Vector working  # the velocity at which the wall's force does work
    double swept  # the volume that it sweeps per unit time
    double pushed  # the same, as the gas feels it: after `unsqueeze`
    double displaced  # the volume that it has swept since the staircase was built
    double gradient  # dT/dn per finest spacing, if the wall gives that; or else NaN
    bint slips  # the gas slides along it


@cython.final
cdef class WallMotions:
    cdef Staircase stairs
    cdef Scene scene
    cdef WallTable conditions
    cdef WallMotion[::1] faces
    cdef double[:, ::1] frames  # the mean `working` velocity of each cell's walls

    cdef WallMotion motion_of(self, Py_ssize_t n) noexcept nogil
    cdef void move_cell(self, Py_ssize_t n) noexcept nogil
    cdef void unsqueeze(self, const WallCell* cell, Vector frame) noexcept nogil

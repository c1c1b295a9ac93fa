cimport cython

from cyibm.kernels.core.vector cimport Vector
from cyibm.kernels.geometry.scene cimport Scene
from cyibm.kernels.wall.conditions cimport Conditions
from cyibm.kernels.wall.staircase cimport Staircase, WallCell

cdef struct WallMotion:  # of a face's piece of wall. Volumes are in cells
    Vector solid  # the body's velocity there
    Vector working  # the velocity at which the wall's force does work
    double swept  # the volume that it sweeps per unit time
    double pushed  # the same, as the gas feels it: by `solid` after `unsqueeze`
    double displaced  # the volume that it has swept since the staircase was built
    bint conducts  # heat may pass
    bint slips  # the gas slides along it without friction


@cython.final
cdef class WallMotions:
    cdef Staircase stairs
    cdef Scene scene
    cdef Conditions conditions
    cdef list memory
    cdef bint is_viscous, may_squeeze
    cdef WallMotion* face
    cdef Vector* frame  # the mean `working` velocity of each cell's walls

    cdef void move_cell(self, Py_ssize_t n) noexcept nogil
    cdef void move_face(self, Py_ssize_t n) noexcept nogil
    cdef Vector solid_at(self, Py_ssize_t n) noexcept nogil
    cdef void unsqueeze(self, const WallCell* cell) noexcept nogil

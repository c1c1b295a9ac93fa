from cyibm.kernels.core.vector cimport Vector

cdef enum:
    EDGES = 4  # of a face, in 3D

# A face of a gas cell that the wall lies behind. Volumes are over the block's `unit_volume`. So
# are areas, in units where the finest spacing is 1: a flux times an area, over a volume, is a rate.
cdef struct WallFace:
    Py_ssize_t node  # the gas cell
    Py_ssize_t body
    int direction  # 2 * axis, plus 1 if it is the cell's upper face
    int placement  # the surface of the scene that it stands for
    Vector area  # of its piece of the true wall, pointing into the gas
    Vector point  # the middle of that piece
    double size, volume  # the face's own area, and its cell's volume
    double sliver  # the volume of gas between the two; negative if the wall cuts into the cell
    int[4] ribbons  # at its `EDGES`, in opposite pairs; -1 where it has none

# The strip between an edge of the staircase and the wall.
cdef struct Ribbon:
    Py_ssize_t first, second  # the faces that share the edge; second is -1 on a side of the domain
    Py_ssize_t[4] nodes  # around the edge, in order, from the first face's cell
    Vector area  # pointing from the first face to the second
    double[4] weights  # that interpolate to the middle of the strip
    Vector to_wall  # from the edge
    double[4] slopes  # that give the derivative along `area`, times its size
    int along  # the axis that the edge runs along
    int closed_across  # if it lies in a side of the domain that is a wall, that side's axis; or -1

# The flow kernel, which advances the Navier-Stokes equations, Eq. (24):
#
#     dU/dt + dF_i/dx_i = dFv_i/dx_i + Phi,      U = (rho, rho V, rho e_T)
#
# Each sweep_*.pyx includes this file, to be compiled for one instruction set.
# Everything is in scaled units; lengths are multiples of the block's finest spacing.

cimport cython
from cython.parallel cimport prange, threadid
from libc.float cimport DBL_EPSILON, FLT_EPSILON
from libc.string cimport memchr, memcpy

from cyibm.kernels.core.block cimport (
    GAS,
    HALO,
    SOLID,
    GridBlock,
    Index,
    along_axis,
    first_from,
    has_any,
)
from cyibm.kernels.core.gas_law cimport (
    MASS,
    MOMENTUM,
    Physics,
    conductivity_of,
    energy_row,
    heat_capacity,
    pressure_of,
    rarefied_viscosity,
    sound_speed_at,
    sutherland_viscosity,
    variable_count,
    viscosity_at,
)
from cyibm.kernels.core.prefetch cimport prefetch
from cyibm.kernels.core.real cimport larger, magnitude, real, root, smaller
from cyibm.kernels.core.space cimport Planar, Spatial, dimensions, space
from cyibm.kernels.core.state cimport Carried, Primitive
from cyibm.kernels.core.vector cimport Vector, dot, load, scaled, store, vector

include "processor.pxi"
include "tile.pxi"
include "waves.pxi"
include "linear.pxi"
include "weno.pxi"
include "convective.pxi"
include "viscous.pxi"
include "faces.pxi"
include "quiet.pxi"
include "update.pxi"
include "plane_waves.pxi"
include "stage.pxi"
include "time_step.pxi"

WIDEST_TILE, TALLEST_TILE = TILE_WIDTH, TILE_HEIGHT
CALM_WIDTH, FIRST_HINT = REMEMBERED, WALLS


cdef Tile tile_at(GridBlock block, const int* box) noexcept nogil:
    cdef Tile tile
    cdef int axis
    for axis in range(3):
        tile.start[axis], tile.cells[axis] = box[axis], box[3 + axis]
    tile.is_clear, tile.still_sides = False, 0
    tile.first = LEAD + block.halo[1] * Y_STRIDE + block.halo[2] * Z_STRIDE
    tile.faces = (tile.cells[1] + 2 * block.halo[1]) * Y_STRIDE
    tile.faces += (tile.cells[2] - 1 + 2 * block.halo[2]) * Z_STRIDE
    return tile


def scratch_size(GridBlock block, const int[::1] box):
    """How many numbers a thread needs to work on a tile this large."""
    cdef Tile tile = tile_at(block, &box[0])
    return tile.faces + (3 + 2 * tile.cells[1] * (block.ndim == 3)) * FACES + 16


cdef inline real* aligned(real* scratch) noexcept nogil:
    return scratch + (-<size_t>scratch) % 64 // sizeof(real)


def advance(
    GridBlock block, Physics physics, stage, flags, walls, const int[:, ::1] tiles,
    real[:, ::1] scratch, unsigned char[:, ::1] calm, const int[:, ::1] neighbours=None,
):
    """Take one Runge-Kutta stage, and return the number of troubled cells.

    `stage`, `flags` and `walls` are the records of arguments.py. `tiles` has a row
    (i, j, k, cells along x, y, z) per tile, and `scratch` a row per thread. `calm` has what
    quiet.pxi remembers of each tile from stage to stage; zeros are always safe. From FIRST_HINT on,
    it must be cleared if the walls move or a tile is swept again. `neighbours` has the tile
    beyond each side, or -1.
    """
    cdef const real[:, ::1] base = stage.base, source = stage.source
    cdef real[:, ::1] target = stage.target
    cdef real[::1] heating = stage.heating, paces = stage.paces
    for state in stage.base, stage.source, stage.target:
        require_state(block, state)
    cdef Sweep sweep = Sweep(block, physics, stage, flags, walls)
    sweep.base, sweep.source, sweep.target = &base[0, 0], &source[0, 0], &target[0, 0]
    sweep.heating = NULL if heating is None else &heating[0]
    sweep.paces = NULL if paces is None else &paces[0]
    if neighbours is not None:
        find_still_sides(calm, neighbours)

    cdef unsigned mode
    cdef Tile tile
    cdef real* own
    cdef Py_ssize_t n, found = 0
    cdef int threads = max(min(scratch.shape[0], tiles.shape[0]), 1)
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        own, mode = aligned(&scratch[threadid(), 0]), flush_denormals()
        tile = tile_at(block, &tiles[n, 0])
        if block.ndim == 3:
            found += advance_tile(<Spatial*>NULL, block, sweep, &tile, &calm[n, 0], own)
        else:
            found += advance_tile(<Planar*>NULL, block, sweep, &tile, &calm[n, 0], own)
        restore_denormals(mode)
    return found


cdef require_state(GridBlock block, state):
    if state.shape != (variable_count(block.ndim), block.size):
        raise ValueError("a state needs a row for each variable, and a column for each node")

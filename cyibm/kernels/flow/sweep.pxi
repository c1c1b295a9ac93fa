# The flow kernel, which advances the Navier-Stokes equations, Eq. (24):
#
#     dU/dt + dF_i/dx_i = dFv_i/dx_i + Phi,      U = (rho, rho V, rho e_T)
#
# Each sweep_*.pyx includes this file, to be compiled for one instruction set.
# Everything is in scaled units; lengths are multiples of the block's finest spacing.

from cython.parallel cimport prange, threadid
from libc.float cimport DBL_EPSILON, FLT_EPSILON
from libc.string cimport memchr, memcpy

from cyibm.kernels.core.block cimport GAS, HALO, SOLID, GridBlock, Index, along_axis, first_from
from cyibm.kernels.core.primitive cimport Primitive, rarefied_viscosity
from cyibm.kernels.core.real cimport larger, magnitude, real, root, smaller
from cyibm.kernels.core.space cimport Planar, Spatial, dimensions, space
from cyibm.kernels.core.vector cimport Vector, dot, load, store

from cyibm.kernels.core.records import as_floats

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
COUNTS_PER_TILE = COUNTS


cdef Tile tile_at(GridBlock block, const int* box) noexcept nogil:
    cdef Tile tile
    cdef int axis
    for axis in range(3):
        tile.start[axis], tile.cells[axis] = box[axis], box[3 + axis]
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
    real[:, ::1] scratch, unsigned char[:, ::1] calm,
):
    """Take one Runge-Kutta stage, and return the number of troubled cells.

    `stage`, `flags` and `walls` are the records of arguments.py. `tiles` has a row
    (i, j, k, cells along x, y, z) per tile, and `scratch` a row per thread. `calm` has each
    tile's counts, which quiet.pxi keeps from stage to stage; zeros are always safe.
    """
    cdef const real[:, ::1] base = stage.base, source = stage.source
    cdef real[:, ::1] target = stage.target
    cdef const unsigned char[::1] kind = flags.kind, limited = flags.limited
    cdef const unsigned char[::1] behind_wall = flags.behind_wall
    cdef unsigned char[::1] troubled = flags.troubled
    cdef const real[::1] heating = stage.heating, paces = stage.paces
    cdef Sweep sweep
    sweep.physics, sweep.overrides = &physics, overrides_of(walls.overrides)
    cdef const Py_ssize_t[::1] wall_keys = walls.faces.keys
    cdef double[:, ::1] wall_fluxes = as_floats(walls.faces.fluxes)
    sweep.wall_count = wall_keys.shape[0]
    if sweep.wall_count:
        sweep.wall_keys, sweep.wall_fluxes = &wall_keys[0], &wall_fluxes[0, 0]
    sweep.step, sweep.weight = stage.step, stage.weight
    sweep.base, sweep.source, sweep.target = &base[0, 0], &source[0, 0], &target[0, 0]
    sweep.kind, sweep.behind_wall, sweep.troubled = &kind[0], &behind_wall[0], &troubled[0]
    sweep.limited, sweep.heating, sweep.paces = NULL, NULL, NULL
    if paces is not None:
        sweep.paces = &paces[0]
    if heating is not None:
        sweep.heating = &heating[0]
    if limited is not None:
        sweep.limited = &limited[0]

    cdef unsigned mode
    cdef Tile tile
    cdef real* own
    cdef Py_ssize_t n, found = 0
    cdef int threads = max(min(scratch.shape[0], tiles.shape[0]), 1)

    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile, mode = tile_at(block, &tiles[n, 0]), flush_denormals()
        own = aligned(&scratch[threadid(), 0])
        if block.ndim == 3:
            found += advance_tile(<Spatial*>NULL, block, &sweep, &tile, &calm[n, 0], own)
        else:
            found += advance_tile(<Planar*>NULL, block, &sweep, &tile, &calm[n, 0], own)
        restore_denormals(mode)
    return found


cdef Overrides overrides_of(overrides):
    if not len(overrides.keys):
        return Overrides(0, NULL, NULL, NULL)
    cdef const Py_ssize_t[::1] keys = overrides.keys
    cdef const int[:, ::1] slots = overrides.slots
    cdef const double[:, ::1] values = as_floats(overrides.values)
    return Overrides(keys.shape[0], &keys[0], &slots[0, 0], <const Primitive*>&values[0, 0])


def signal_rates(
    GridBlock block, Physics physics, const real[:, ::1] state, const unsigned char[::1] kind,
    double[::1] rates, int[::1] rarefied, real[::1] each, int threads,
):
    """Fill `rates` with the inverse of the stable step in each row of nodes along x.

    `rarefied` gets the number of gas cells in each row whose viscosity is lowered, and `each`,
    unless it is None, the rate of every node.
    """
    cdef real* own = NULL if each is None else &each[0]
    cdef Py_ssize_t n
    for n in prange(rates.shape[0], nogil=True, schedule="static", num_threads=threads):
        if block.ndim == 3:
            rates[n] = fastest_in_row(
                <Spatial*>NULL, block, &physics, n, &state[0, 0], &kind[0], own, &rarefied[n]
            )
        else:
            rates[n] = fastest_in_row(
                <Planar*>NULL, block, &physics, n, &state[0, 0], &kind[0], own, &rarefied[n]
            )

# The flow kernel. Each sweep_*.pyx includes it, to be compiled for one instruction set.
#
# Everything is in scaled units; lengths are multiples of the lattice's finest spacing.

from cython.parallel cimport prange, threadid
from libc.float cimport DBL_EPSILON, FLT_EPSILON
from libc.string cimport memcpy, memset

from cyibm.kernels.lattice cimport BURIED, GAS, Lattice
from cyibm.kernels.real cimport larger, magnitude, real, root

include "tile.pxi"
include "weno.pxi"
include "convective.pxi"
include "viscous.pxi"
include "stage.pxi"
include "time_step.pxi"

WIDEST_TILE = TILE_WIDTH


cdef Tile tile_at(Lattice lattice, const int* box) noexcept nogil:
    cdef Tile tile
    cdef int axis
    tile.size, tile.first = 1, 0
    for axis in range(3):
        tile.start[axis], tile.cells[axis] = box[axis], box[3 + axis]
        tile.stride[axis] = tile.size
        tile.first += lattice.halo[axis] * tile.size
        tile.size *= tile.cells[axis] + 2 * lattice.halo[axis]
    tile.size += PADDING
    return tile


def scratch_size(Lattice lattice, const int[::1] box):
    """How many numbers a thread needs to work on a tile this large."""
    cdef Tile tile = tile_at(lattice, &box[0])
    return PRIMITIVES * tile.size + tile.cells[1] * tile.cells[2] * (lattice.ndim + 2) * TILE_WIDTH


def advance(
    Lattice lattice, Physics physics, double step, double weight, const int[:, ::1] tiles,
    const real[:, ::1] base, const real[:, ::1] source, real[:, ::1] target,
    const unsigned char[::1] kind, const unsigned char[::1] limited, unsigned char[::1] troubled,
    real[:, ::1] scratch,
):
    """One Runge-Kutta stage: target = base + weight * (source + step * L(source) - base).

    `tiles` has a row (i, j, k, cells along x, y, z) per tile, and `scratch` a row per thread.
    Faces of the `limited` cells (None: no cell) take the first-order flux. Gas cells that come
    out with too little density or pressure are marked in `troubled`; returns their number.
    """
    cdef const unsigned char* limits = &limited[0] if limited is not None else NULL
    cdef Stage stage = Stage(step, weight)
    cdef Tile tile
    cdef Py_ssize_t n, found = 0
    cdef int threads = min(scratch.shape[0], tiles.shape[0])

    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = tile_at(lattice, &tiles[n, 0])
        if lattice.ndim == 3:
            found += advance_tile(
                <Spatial*>NULL, lattice, &physics, stage, &tile, &base[0, 0], &source[0, 0],
                &target[0, 0], &kind[0], limits, &troubled[0], &scratch[threadid(), 0],
            )
        else:
            found += advance_tile(
                <Planar*>NULL, lattice, &physics, stage, &tile, &base[0, 0], &source[0, 0],
                &target[0, 0], &kind[0], limits, &troubled[0], &scratch[threadid(), 0],
            )
    return found


def signal_rates(
    Lattice lattice, Physics physics, const real[:, ::1] state, const unsigned char[::1] kind,
    double[::1] rates, int threads,
):
    """Fill `rates` with the inverse of the stable step in each run of `WIDEST_TILE` nodes."""
    cdef Py_ssize_t run, node
    cdef int count
    for run in prange(rates.shape[0], nogil=True, schedule="static", num_threads=threads):
        node = run * TILE_WIDTH
        count = min(<Py_ssize_t>TILE_WIDTH, lattice.size - node)
        if lattice.ndim == 3:
            rates[run] = fastest_in_run(
                <Spatial*>NULL, lattice, &physics, &state[0, node], &kind[node], count
            )
        else:
            rates[run] = fastest_in_run(
                <Planar*>NULL, lattice, &physics, &state[0, node], &kind[node], count
            )

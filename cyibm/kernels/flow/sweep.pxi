# The flow kernel. Each sweep_*.pyx includes it, to be compiled for one instruction set.
#
# Everything is in scaled units; lengths are multiples of the lattice's finest spacing.

from cython.parallel cimport prange, threadid
from libc.float cimport DBL_EPSILON, FLT_EPSILON
from libc.string cimport memchr, memcpy, memset

from cyibm.kernels.lattice cimport BURIED, GAS, Lattice
from cyibm.kernels.primitive cimport Primitive
from cyibm.kernels.real cimport larger, magnitude, real, root
from cyibm.kernels.vector cimport dot, load, store

include "tile.pxi"
include "waves.pxi"
include "linear.pxi"
include "weno.pxi"
include "convective.pxi"
include "viscous.pxi"
include "faces.pxi"
include "stage.pxi"
include "time_step.pxi"

cdef extern from *:
    """
    /* Denormals, as ahead of a wave in still gas, are slow on many processors and mean nothing. */
    #if defined(__x86_64__) || defined(_M_X64)
    #include <xmmintrin.h>
    static unsigned flush_denormals(void) {
        unsigned mode = _mm_getcsr();
        _mm_setcsr(mode | 0x8040);
        return mode;
    }
    #define restore_denormals _mm_setcsr
    #else
    #define flush_denormals() 0u
    #define restore_denormals(mode) (void)(mode)
    #endif
    """
    unsigned flush_denormals() noexcept nogil
    void restore_denormals(unsigned mode) noexcept nogil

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
    real[:, ::1] scratch, const Py_ssize_t[::1] patch_keys, const int[:, ::1] patch_slots,
    const double[:, ::1] patch_values,
):
    """One Runge-Kutta stage: target = base + weight * (source + step * L(source) - base).

    `tiles` has a row (i, j, k, cells along x, y, z) per tile, and `scratch` a row per thread.
    Faces of the `limited` cells (None: no cell) take the first-order flux. Gas cells that come
    out with too little density or pressure are marked in `troubled`; returns their number.
    For the patches see `Patches`.
    """
    cdef Sweep sweep = Sweep(&physics, NULL, Patches(patch_keys.shape[0], NULL, NULL, NULL))
    if limited is not None:
        sweep.limited = &limited[0]
    if sweep.patches.count:
        sweep.patches.keys, sweep.patches.slots = &patch_keys[0], &patch_slots[0, 0]
        sweep.patches.values = <const Primitive*>&patch_values[0, 0]
    cdef unsigned mode
    cdef Stage stage = Stage(step, weight)
    cdef Tile tile
    cdef Py_ssize_t n, found = 0
    cdef int threads = min(scratch.shape[0], tiles.shape[0])

    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile, mode = tile_at(lattice, &tiles[n, 0]), flush_denormals()
        if lattice.ndim == 3:
            found += advance_tile(
                <Spatial*>NULL, lattice, &sweep, stage, &tile, &base[0, 0], &source[0, 0],
                &target[0, 0], &kind[0], &troubled[0], &scratch[threadid(), 0],
            )
        else:
            found += advance_tile(
                <Planar*>NULL, lattice, &sweep, stage, &tile, &base[0, 0], &source[0, 0],
                &target[0, 0], &kind[0], &troubled[0], &scratch[threadid(), 0],
            )
        restore_denormals(mode)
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

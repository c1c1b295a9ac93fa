# The flow kernel. Each sweep_*.pyx includes it, to be compiled for one instruction set.
#
# Everything is in scaled units; lengths are multiples of the lattice's finest spacing.

from cython.parallel cimport prange, threadid
from libc.float cimport DBL_EPSILON, FLT_EPSILON
from libc.string cimport memchr, memcpy

from cyibm.kernels.lattice cimport BURIED, GAS, Lattice
from cyibm.kernels.primitive cimport Primitive
from cyibm.kernels.real cimport larger, magnitude, real, root
from cyibm.kernels.vector cimport dot, load, store

include "processor.pxi"
include "tile.pxi"
include "waves.pxi"
include "linear.pxi"
include "weno.pxi"
include "convective.pxi"
include "viscous.pxi"
include "faces.pxi"
include "stage.pxi"
include "time_step.pxi"

WIDEST_TILE, TALLEST_TILE = TILE_WIDTH, TILE_HEIGHT


cdef Tile tile_at(Lattice lattice, const int* box) noexcept nogil:
    cdef Tile tile
    cdef int axis
    for axis in range(3):
        tile.start[axis], tile.cells[axis] = box[axis], box[3 + axis]
    tile.first = LEAD + lattice.halo[1] * Y_STRIDE + lattice.halo[2] * Z_STRIDE
    tile.faces = (tile.cells[1] + 2 * lattice.halo[1]) * Y_STRIDE
    tile.faces += (tile.cells[2] - 1 + 2 * lattice.halo[2]) * Z_STRIDE
    return tile


def scratch_size(Lattice lattice, const int[::1] box):
    """How many numbers a thread needs to work on a tile this large."""
    cdef Tile tile = tile_at(lattice, &box[0])
    return tile.faces + (3 + 2 * tile.cells[1] * (lattice.ndim == 3)) * FACES + 16


cdef inline real* aligned(real* scratch) noexcept nogil:
    return scratch + (-<size_t>scratch) % 64 // sizeof(real)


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
    cdef Stage stage
    stage.step, stage.weight = step, weight
    for axis in range(3):
        stage.courant[axis] = step * lattice.finest / lattice.spacing[axis]
        stage.courant[axis] *= lattice.halo[axis] > 0
    cdef Tile tile
    cdef Py_ssize_t n, found = 0
    cdef int threads = max(min(scratch.shape[0], tiles.shape[0]), 1)

    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile, mode = tile_at(lattice, &tiles[n, 0]), flush_denormals()
        if lattice.ndim == 3:
            found += advance_tile(
                <Spatial*>NULL, lattice, &sweep, stage, &tile, &base[0, 0], &source[0, 0],
                &target[0, 0], &kind[0], &troubled[0], aligned(&scratch[threadid(), 0]),
            )
        else:
            found += advance_tile(
                <Planar*>NULL, lattice, &sweep, stage, &tile, &base[0, 0], &source[0, 0],
                &target[0, 0], &kind[0], &troubled[0], aligned(&scratch[threadid(), 0]),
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

"""Sorting nodes into gas, ghost and solid ones, in one bin of the scene at a time."""

import itertools

import numpy as np

from cython.parallel cimport prange
from libc.math cimport fabs

from cyibm.kernels.core.block cimport FRESH, GAS, GHOST, HALO, SOLID, GridBlock, Index
from cyibm.kernels.core.team cimport team_for
from cyibm.kernels.core.vector cimport Vector, length, minus, plus, scaled
from cyibm.kernels.geometry.scene cimport BIN_WIDTH, Scene

cdef double ON_SURFACE = 1e-9  # in cells: a node this near is solid, whatever rounding says

cdef struct Box:
    int[3] first
    int[3] last


cdef steps_to_readers(int ndim):
    """Rows of (layer, i, j, k), from a node to those whose fluxes read it; the nearest first.

    Convective fluxes reach along the axes, viscous ones also one step diagonally. The diagonal
    nodes count as the second layer.
    """
    steps = np.array(list(itertools.product(range(-HALO, HALO + 1), repeat=3)), np.intc)
    layer, axes = abs(steps).sum(axis=1), np.count_nonzero(steps, axis=1)
    is_read = ((axes == 1) | (layer == 2)) & ~steps[:, ndim:].any(axis=1)
    return np.array(sorted(np.c_[layer, steps][is_read].tolist()), np.intc)


READERS = {ndim: steps_to_readers(ndim) for ndim in (2, 3)}


def classify(Scene scene, const int[::1] bins, unsigned char[::1] kind, int threads):
    """Mark the nodes of some bins as GAS or SOLID, or as FRESH if solid until now; return those."""
    scene.block.require_nodes(kind.shape[0])
    cdef int[::1] counts = np.empty(bins.shape[0], np.intc)
    cdef Py_ssize_t n, node, total = 0
    threads = team_for(BIN_WIDTH * bins.shape[0], threads)
    for n in prange(bins.shape[0], nogil=True, schedule="guided", num_threads=threads):
        counts[n] = classify_box(scene, bin_box(scene, bins[n]), kind)
        total += counts[n]

    cdef Py_ssize_t[::1] fresh = np.empty(total, np.intp)
    cdef Box box
    cdef int i, j, k
    total = 0
    for n in range(bins.shape[0]):
        if counts[n] == 0:
            continue
        box = bin_box(scene, bins[n])
        for k in range(box.first[2], box.last[2] + 1):
            for j in range(box.first[1], box.last[1] + 1):
                for i in range(box.first[0], box.last[0] + 1):
                    node = scene.block.node(i, j, k)
                    if kind[node] == FRESH:
                        fresh[total] = node
                        total += 1
    return fresh.base


cdef int classify_box(Scene scene, Box box, unsigned char[::1] kind) noexcept nogil:
    """Halve the box until no surface passes through it: the cost follows the surface.

    Returns the number of fresh nodes.
    """
    cdef Vector centre
    cdef double radius = enclose(scene.block, &box, &centre), distance = distance_to(scene, centre)
    cdef bint is_cut = fabs(distance) <= 1.001 * radius
    cdef int i, j, k, axis = 0, fresh = 0
    cdef Box rest = box
    cdef Py_ssize_t node
    for i in range(1, 3):
        if box.last[i] - box.first[i] > box.last[axis] - box.first[axis]:
            axis = i
    if is_cut and box.last[axis] - box.first[axis] > 1:
        box.last[axis] = (box.first[axis] + box.last[axis]) // 2
        rest.first[axis] = box.last[axis] + 1
        return classify_box(scene, box, kind) + classify_box(scene, rest, kind)
    for k in range(box.first[2], box.last[2] + 1):
        for j in range(box.first[1], box.last[1] + 1):
            for i in range(box.first[0], box.last[0] + 1):
                if is_cut:
                    distance = distance_to(scene, scene.block.position(i, j, k))
                node = scene.block.node(i, j, k)
                kind[node] = SOLID if distance <= 0 else GAS if kind[node] == GAS else FRESH
                fresh += kind[node] == FRESH
    return fresh


cdef inline double distance_to(Scene scene, Vector point) noexcept nogil:
    cdef int placement
    return scene.nearest(point, &placement).distance - ON_SURFACE * scene.block.finest


def find_ghosts(Scene scene, const int[::1] bins, unsigned char[::1] kind, int threads):
    """Mark the ghosts among the solid nodes of some bins. Returns their nodes and layers."""
    cdef GridBlock block = scene.block
    block.require_nodes(kind.shape[0])
    cdef const int[:, ::1] readers = READERS[block.ndim]
    cdef int[::1] counts = np.empty(bins.shape[0], np.intc)
    cdef unsigned char[:, :, ::1] found = np.empty(
        (bins.shape[0], int(BIN_WIDTH) ** int(block.ndim), 4), np.uint8
    )
    cdef Py_ssize_t n, m, total = 0
    threads = team_for(BIN_WIDTH * bins.shape[0], threads)
    for n in prange(bins.shape[0], nogil=True, schedule="guided", num_threads=threads):
        counts[n] = ghosts_in_box(block, bin_box(scene, bins[n]), kind, readers, found[n])
        total += counts[n]

    cdef Py_ssize_t[::1] nodes = np.empty(total, np.intp)
    cdef unsigned char[::1] layers = np.empty(total, np.uint8)
    cdef Box box
    total = 0
    for n in range(bins.shape[0]):
        box = bin_box(scene, bins[n])
        for m in range(counts[n]):
            nodes[total] = block.node(
                box.first[0] + found[n, m, 1], box.first[1] + found[n, m, 2],
                box.first[2] + found[n, m, 3],
            )
            layers[total], kind[nodes[total]] = found[n, m, 0], GHOST
            total += 1
    return nodes.base, layers.base


cdef int ghosts_in_box(
    GridBlock block, Box box, const unsigned char[::1] kind, const int[:, ::1] readers,
    unsigned char[:, ::1] found,
) noexcept nogil:
    """List each one's layer and its place in the box, and return their number."""
    cdef int i, j, k, layer, count = 0
    for k in range(box.first[2], box.last[2] + 1):
        for j in range(box.first[1], box.last[1] + 1):
            for i in range(box.first[0], box.last[0] + 1):
                if kind[block.node(i, j, k)] == GAS:
                    continue
                layer = layer_of(block, kind, readers, Index(i, j, k))
                if layer:
                    found[count, 0], found[count, 1] = layer, i - box.first[0]
                    found[count, 2], found[count, 3] = j - box.first[1], k - box.first[2]
                    count += 1
    return count


cdef inline int layer_of(
    GridBlock block, const unsigned char[::1] kind, const int[:, ::1] readers, Index cell
) noexcept nogil:
    """Steps to the nearest gas node whose fluxes read this one; 0 if there is none."""
    cdef Py_ssize_t n, node
    for n in range(readers.shape[0]):
        node = block.interior_node(
            cell.i + readers[n, 1], cell.j + readers[n, 2], cell.k + readers[n, 3]
        )
        if node >= 0 and kind[node] == GAS:
            return readers[n, 0]
    return 0


def bins_near(
    Scene scene, const unsigned char[::1] bodies, const double[::1] reaches, double furthest
):
    """The bins that may have a node within their own `reaches` of the surface of some bodies.

    `bodies` is a mask, and no reach is more than `furthest`.
    """
    cdef unsigned char[::1] is_near = np.zeros(reaches.shape[0], bool)
    cdef int n, i, j, k, index
    cdef int[3] first, last
    for n in range(scene.count):
        if not bodies[scene.listed[n].body]:
            continue
        scene.bin_range(n, furthest, first, last)
        for k in range(first[2], last[2] + 1):
            for j in range(first[1], last[1] + 1):
                for i in range(first[0], last[0] + 1):
                    index = i + scene.bins[0] * (j + scene.bins[1] * k)
                    is_near[index] = is_near[index] or gap_to(scene, n, index) < reaches[index]
    return is_near.base.nonzero()[0].astype(np.intc)


cdef double gap_to(Scene scene, int placement, int bin_index) noexcept nogil:
    """A lower bound on the distance from a bin's nodes to a surface."""
    cdef Box box = bin_box(scene, bin_index)
    cdef Vector centre
    cdef double radius = enclose(scene.block, &box, &centre)
    return fabs(scene.nearest_on(placement, centre).distance) - radius


cdef Box bin_box(Scene scene, int bin_index) noexcept nogil:
    cdef Box box
    cdef int axis
    for axis in range(3):
        box.first[axis] = bin_index % scene.bins[axis] * BIN_WIDTH
        box.last[axis] = min(box.first[axis] + BIN_WIDTH, scene.block.cells[axis]) - 1
        bin_index //= scene.bins[axis]
    return box


cdef double enclose(GridBlock block, const Box* box, Vector* centre) noexcept nogil:
    """The centre and radius of the smallest ball around a box's nodes."""
    cdef Vector low = block.position(box.first[0], box.first[1], box.first[2])
    cdef Vector high = block.position(box.last[0], box.last[1], box.last[2])
    centre[0] = scaled(plus(low, high), 0.5)
    return 0.5 * length(minus(high, low))

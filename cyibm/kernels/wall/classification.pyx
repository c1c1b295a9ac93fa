"""Sorting nodes into gas, ghost and solid ones, in one bin of the scene at a time."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport INFINITY, fabs

from cyibm.kernels.core.block cimport SOLID, FRESH, GAS, GHOST, HALO, GridBlock
from cyibm.kernels.geometry.scene cimport BIN_WIDTH, Scene
from cyibm.kernels.core.vector cimport Vector, length, minus, plus, scaled

cdef double ON_SURFACE = 1e-9  # in cells: a node this near is solid, whatever rounding says

cdef struct Box:
    int[3] first
    int[3] last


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


cdef void classify_box(Scene scene, Box box, unsigned char* kind) noexcept nogil:
    """Halve the box until no surface passes through it: the cost follows the surface."""
    cdef Vector centre
    cdef double radius = enclose(scene.block, &box, &centre)
    cdef int placement, i, j, k, axis = 0
    cdef double distance = (
        scene.nearest(centre, &placement).distance - ON_SURFACE * scene.block.finest
    )
    cdef Box rest = box
    cdef unsigned char* node
    if radius == 0 or fabs(distance) > 1.001 * radius:
        for k in range(box.first[2], box.last[2] + 1):
            for j in range(box.first[1], box.last[1] + 1):
                for i in range(box.first[0], box.last[0] + 1):
                    node = kind + scene.block.node(i, j, k)
                    node[0] = SOLID if distance <= 0 else GAS if node[0] == GAS else FRESH
        return
    for i in range(1, 3):
        if box.last[i] - box.first[i] > box.last[axis] - box.first[axis]:
            axis = i
    box.last[axis] = (box.first[axis] + box.last[axis]) // 2
    rest.first[axis] = box.last[axis] + 1
    classify_box(scene, box, kind)
    classify_box(scene, rest, kind)


def classify(Scene scene, const int[::1] bins, unsigned char[::1] kind, int threads):
    """Mark the nodes of some bins as GAS or SOLID, or as FRESH if solid until now."""
    cdef Py_ssize_t n
    for n in prange(bins.shape[0], nogil=True, schedule="guided", num_threads=threads):
        classify_box(scene, bin_box(scene, bins[n]), &kind[0])


def bin_gaps(Scene scene, const int[::1] placements, double reach):
    """For each bin, a lower bound on the distance from its nodes to the surfaces of `placements`.

    Bins further than `reach` from them may get infinity.
    """
    cdef double[::1] gaps = np.full(scene.bins[0] * scene.bins[1] * scene.bins[2], INFINITY)
    cdef int[3] first, last
    cdef double gap
    cdef int n, i, j, k, bin_index
    with nogil:
        for n in range(placements.shape[0]):
            scene.bin_range(placements[n], reach, first, last)
            for k in range(first[2], last[2] + 1):
                for j in range(first[1], last[1] + 1):
                    for i in range(first[0], last[0] + 1):
                        bin_index = i + scene.bins[0] * (j + scene.bins[1] * k)
                        gap = gap_to(scene, placements[n], bin_index)
                        gaps[bin_index] = min(gaps[bin_index], gap)
    return gaps.base


cdef double gap_to(Scene scene, int placement, int bin_index) noexcept nogil:
    cdef Box box = bin_box(scene, bin_index)
    cdef Vector centre
    cdef double radius = enclose(scene.block, &box, &centre)
    return fabs(scene.nearest_on(placement, centre).distance) - radius


cdef inline bint is_gas(
    GridBlock block, const unsigned char* kind, int i, int j, int k
) noexcept nogil:
    cdef Py_ssize_t node = block.interior_node(i, j, k)
    return node >= 0 and kind[node] == GAS


cdef int layer_of(GridBlock block, const unsigned char* kind, int i, int j, int k) noexcept nogil:
    """Steps to the nearest gas node whose fluxes read this node; 0 if there is none.

    Convective fluxes reach along the axes, viscous ones also one step diagonally. The diagonal
    nodes count as the second layer.
    """
    cdef int layer, a, b
    for layer in range(1, HALO + 1):
        for a in range(-1, 2, 2):
            if (
                is_gas(block, kind, i + a * layer, j, k)
                or is_gas(block, kind, i, j + a * layer, k)
                or block.ndim == 3 and is_gas(block, kind, i, j, k + a * layer)
            ):
                return layer
            if layer == 2:
                for b in range(-1, 2, 2):
                    if is_gas(block, kind, i + a, j + b, k) or block.ndim == 3 and (
                        is_gas(block, kind, i + a, j, k + b)
                        or is_gas(block, kind, i, j + a, k + b)
                    ):
                        return layer
    return 0


cdef inline int layer_inside(GridBlock block, const unsigned char* own) noexcept nogil:
    """`layer_of` the node at `own`, where no side is within reach."""
    cdef Py_ssize_t step, y = block.stride[1], z = block.stride[2] * (block.ndim == 3)
    for step in range(1, HALO + 1):
        if has_gas(own, step) or has_gas(own, step * y) or has_gas(own, step * z):
            return step
        if step == 2 and (
            has_gas(own, y + 1) or has_gas(own, y - 1) or has_gas(own, z + 1)
            or has_gas(own, z - 1) or has_gas(own, z + y) or has_gas(own, z - y)
        ):
            return step
    return 0


cdef inline bint has_gas(const unsigned char* own, Py_ssize_t step) noexcept nogil:
    return own[step] == GAS or own[-step] == GAS


cdef void layers_in_box(
    GridBlock block, Box box, const unsigned char* kind, unsigned char* layers
) noexcept nogil:
    cdef const unsigned char* own
    cdef int i, j, k, place
    cdef bint is_inside = True
    for i in range(block.ndim):
        is_inside &= box.first[i] >= HALO and box.last[i] + HALO < block.cells[i]
    for k in range(box.first[2], box.last[2] + 1):
        for j in range(box.first[1], box.last[1] + 1):
            for i in range(box.first[0], box.last[0] + 1):
                own = kind + block.node(i, j, k)
                if own[0] != GAS:
                    place = j % BIN_WIDTH + BIN_WIDTH * (k % BIN_WIDTH)
                    layers[i % BIN_WIDTH + BIN_WIDTH * place] = (
                        layer_inside(block, own) if is_inside else layer_of(block, kind, i, j, k)
                    )


def find_ghosts(Scene scene, const int[::1] bins, unsigned char[::1] kind, int threads):
    """Mark the ghosts among the solid nodes of some bins. Returns their nodes and layers."""
    cdef GridBlock block = scene.block
    cdef int volume = BIN_WIDTH * BIN_WIDTH * (BIN_WIDTH if block.ndim == 3 else 1)
    cdef unsigned char[:, ::1] layers = np.zeros((bins.shape[0], volume), np.uint8)
    cdef Py_ssize_t n, found = 0
    cdef int place
    cdef Box box
    for n in prange(bins.shape[0], nogil=True, schedule="guided", num_threads=threads):
        layers_in_box(block, bin_box(scene, bins[n]), &kind[0], &layers[n, 0])

    cdef Py_ssize_t[::1] nodes = np.empty(np.count_nonzero(layers), np.intp)
    cdef unsigned char[::1] layer = np.empty(nodes.shape[0], np.uint8)
    with nogil:
        for n in range(bins.shape[0]):
            box = bin_box(scene, bins[n])
            for place in range(volume):
                if layers[n, place]:
                    nodes[found] = block.node(
                        box.first[0] + place % BIN_WIDTH,
                        box.first[1] + place // BIN_WIDTH % BIN_WIDTH,
                        box.first[2] + place // (BIN_WIDTH * BIN_WIDTH),
                    )
                    layer[found], kind[nodes[found]] = layers[n, place], GHOST
                    found += 1
    return nodes.base, layer.base

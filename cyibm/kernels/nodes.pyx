"""Sorting nodes into gas, ghost and buried ones, a block at a time."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport INFINITY, fabs

from cyibm.kernels.lattice cimport BURIED, FRESH, GAS, GHOST, HALO, Lattice
from cyibm.kernels.scene cimport BLOCK, Scene
from cyibm.kernels.vector cimport Vector, length, minus, plus, scaled

cdef double ON_SURFACE = 1e-9  # in cells: a node this near is solid, whatever rounding says

cdef struct Box:
    int[3] first
    int[3] last


cdef Box block_box(Scene scene, int block) noexcept nogil:
    cdef Box box
    cdef int axis
    for axis in range(3):
        box.first[axis] = block % scene.blocks[axis] * BLOCK
        box.last[axis] = min(box.first[axis] + BLOCK, scene.lattice.cells[axis]) - 1
        block //= scene.blocks[axis]
    return box


cdef double enclose(Lattice lattice, const Box* box, Vector* centre) noexcept nogil:
    """The centre and radius of the smallest ball around a box's nodes."""
    cdef Vector low = lattice.position(box.first[0], box.first[1], box.first[2])
    cdef Vector high = lattice.position(box.last[0], box.last[1], box.last[2])
    centre[0] = scaled(plus(low, high), 0.5)
    return 0.5 * length(minus(high, low))


cdef void classify_box(Scene scene, Box box, unsigned char* kind) noexcept nogil:
    """Halve the box until no surface passes through it: the cost follows the surface."""
    cdef Vector centre
    cdef double radius = enclose(scene.lattice, &box, &centre)
    cdef int placement, i, j, k, axis = 0
    cdef double distance = (
        scene.nearest(centre, &placement).distance - ON_SURFACE * scene.lattice.finest
    )
    cdef Box rest = box
    cdef unsigned char* node
    if radius == 0 or fabs(distance) > 1.001 * radius:
        for k in range(box.first[2], box.last[2] + 1):
            for j in range(box.first[1], box.last[1] + 1):
                for i in range(box.first[0], box.last[0] + 1):
                    node = kind + scene.lattice.node(i, j, k)
                    node[0] = BURIED if distance <= 0 else GAS if node[0] == GAS else FRESH
        return
    for i in range(1, 3):
        if box.last[i] - box.first[i] > box.last[axis] - box.first[axis]:
            axis = i
    box.last[axis] = (box.first[axis] + box.last[axis]) // 2
    rest.first[axis] = box.last[axis] + 1
    classify_box(scene, box, kind)
    classify_box(scene, rest, kind)


def classify(Scene scene, const int[::1] blocks, unsigned char[::1] kind, int threads):
    """Mark the nodes of some blocks as GAS or BURIED, or as FRESH if solid until now."""
    cdef Py_ssize_t n
    for n in prange(blocks.shape[0], nogil=True, schedule="guided", num_threads=threads):
        classify_box(scene, block_box(scene, blocks[n]), &kind[0])


def block_gaps(Scene scene, const int[::1] placements, double reach):
    """For each block, at most how near the surfaces of some placements come to its nodes.

    Blocks further than `reach` from them may get infinity.
    """
    cdef double[::1] gaps = np.full(scene.blocks[0] * scene.blocks[1] * scene.blocks[2], INFINITY)
    cdef int[3] first, last
    cdef int n, i, j, k, block
    with nogil:
        for n in range(placements.shape[0]):
            scene.block_range(placements[n], reach, first, last)
            for k in range(first[2], last[2] + 1):
                for j in range(first[1], last[1] + 1):
                    for i in range(first[0], last[0] + 1):
                        block = i + scene.blocks[0] * (j + scene.blocks[1] * k)
                        gaps[block] = min(gaps[block], gap_to(scene, placements[n], block))
    return gaps.base


cdef double gap_to(Scene scene, int placement, int block) noexcept nogil:
    cdef Box box = block_box(scene, block)
    cdef Vector centre
    cdef double radius = enclose(scene.lattice, &box, &centre)
    return fabs(scene.nearest_on(placement, centre).distance) - radius


cdef inline bint is_gas(
    Lattice lattice, const unsigned char* kind, int i, int j, int k
) noexcept nogil:
    cdef Py_ssize_t node = lattice.interior_node(i, j, k)
    return node >= 0 and kind[node] == GAS


cdef int layer_of(Lattice lattice, const unsigned char* kind, int i, int j, int k) noexcept nogil:
    """Steps to the nearest gas node whose fluxes read this node; 0 if there is none.

    Convective fluxes reach along the axes, viscous ones also one step diagonally. The diagonal
    nodes count as the second layer.
    """
    cdef int layer, a, b
    for layer in range(1, HALO + 1):
        for a in range(-1, 2, 2):
            if (
                is_gas(lattice, kind, i + a * layer, j, k)
                or is_gas(lattice, kind, i, j + a * layer, k)
                or lattice.ndim == 3 and is_gas(lattice, kind, i, j, k + a * layer)
            ):
                return layer
            if layer == 2:
                for b in range(-1, 2, 2):
                    if is_gas(lattice, kind, i + a, j + b, k) or lattice.ndim == 3 and (
                        is_gas(lattice, kind, i + a, j, k + b)
                        or is_gas(lattice, kind, i, j + a, k + b)
                    ):
                        return layer
    return 0


cdef void layers_in_box(
    Lattice lattice, Box box, const unsigned char* kind, unsigned char* layers
) noexcept nogil:
    cdef int i, j, k
    for k in range(box.first[2], box.last[2] + 1):
        for j in range(box.first[1], box.last[1] + 1):
            for i in range(box.first[0], box.last[0] + 1):
                if kind[lattice.node(i, j, k)] != GAS:
                    layers[i % BLOCK + BLOCK * (j % BLOCK + BLOCK * (k % BLOCK))] = layer_of(
                        lattice, kind, i, j, k
                    )


def find_ghosts(Scene scene, const int[::1] blocks, unsigned char[::1] kind, int threads):
    """Mark the ghosts among the solid nodes of some blocks. Returns their nodes and layers."""
    cdef Lattice lattice = scene.lattice
    cdef int volume = BLOCK * BLOCK * (BLOCK if lattice.ndim == 3 else 1)
    cdef unsigned char[:, ::1] layers = np.zeros((blocks.shape[0], volume), np.uint8)
    cdef Py_ssize_t n, found = 0
    cdef int place
    cdef Box box
    for n in prange(blocks.shape[0], nogil=True, schedule="guided", num_threads=threads):
        layers_in_box(lattice, block_box(scene, blocks[n]), &kind[0], &layers[n, 0])

    cdef Py_ssize_t[::1] nodes = np.empty(np.count_nonzero(layers), np.intp)
    cdef unsigned char[::1] layer = np.empty(nodes.shape[0], np.uint8)
    with nogil:
        for n in range(blocks.shape[0]):
            box = block_box(scene, blocks[n])
            for place in range(volume):
                if layers[n, place]:
                    nodes[found] = lattice.node(
                        box.first[0] + place % BLOCK,
                        box.first[1] + place // BLOCK % BLOCK,
                        box.first[2] + place // (BLOCK * BLOCK),
                    )
                    layer[found], kind[nodes[found]] = layers[n, place], GHOST
                    found += 1
    return nodes.base, layer.base

"""Sorting nodes into gas, ghost and solid ones, in one bin of the scene at a time."""

cimport cython
from libc.math cimport fabs

from cyibm.kernels.core.arrays cimport BYTE, INDEX, INT, new_array, rows_of, unset, zeroed
from cyibm.kernels.core.block cimport SOLID, FRESH, GAS, GHOST, HALO, GridBlock
from cyibm.kernels.core.loops cimport Task, for_each
from cyibm.kernels.geometry.scene cimport BIN_WIDTH, Scene
from cyibm.kernels.core.vector cimport Vector, length, minus, plus, scaled

cdef double ON_SURFACE = 1e-9  # in cells: a node this near is solid, whatever rounding says

cdef struct Box:
    int[3] first
    int[3] last

cdef struct Found:  # a ghost, by its place in its bin
    unsigned char i, j, k, layer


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


cdef int classify_box(Scene scene, Box box, unsigned char* kind) noexcept nogil:
    """Halve the box until no surface passes through it: the cost follows the surface.

    Returns the number of fresh nodes.
    """
    cdef Vector centre
    cdef double radius = enclose(scene.block, &box, &centre), distance = distance_to(scene, centre)
    cdef bint is_cut = fabs(distance) <= 1.001 * radius
    cdef int i, j, k, axis = 0, fresh = 0
    cdef Box rest = box
    cdef unsigned char* node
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
                node = kind + scene.block.node(i, j, k)
                node[0] = SOLID if distance <= 0 else GAS if node[0] == GAS else FRESH
                fresh += node[0] == FRESH
    return fresh


cdef inline double distance_to(Scene scene, Vector point) noexcept nogil:
    cdef int placement
    return scene.nearest(point, &placement).distance - ON_SURFACE * scene.block.finest


@cython.final
cdef class Sorting:
    """Work on some bins. Each has one of the `counts`, and room for its ghosts in `found`."""

    cdef Scene scene
    cdef list memory
    cdef const int* bins
    cdef unsigned char* kind
    cdef int* counts
    cdef Found* found
    cdef Py_ssize_t size, volume  # the number of bins, and of nodes in one

    def __init__(self, Scene scene, bins, kind):
        self.scene, self.size, self.memory = scene, len(bins), []
        self.bins, self.kind = <int*>rows_of(bins, sizeof(int)), <unsigned char*>rows_of(kind, 1)
        self.volume = BIN_WIDTH * BIN_WIDTH * (BIN_WIDTH if scene.block.ndim == 3 else 1)
        self.counts = <int*>unset(self.memory, self.size, sizeof(int))

    cdef Py_ssize_t counted(self, Task task, int threads) noexcept:
        cdef Py_ssize_t n, total = 0
        for_each(task, <void*>self, self.size, threads, 8)
        for n in range(self.size):
            total += self.counts[n]
        return total

    cdef void classify(self, Py_ssize_t n) noexcept nogil:
        self.counts[n] = classify_box(self.scene, bin_box(self.scene, self.bins[n]), self.kind)

    cdef void find_ghosts(self, Py_ssize_t n) noexcept nogil:
        cdef Box box = bin_box(self.scene, self.bins[n])
        cdef Found* found = self.found + n * self.volume
        self.counts[n] = ghosts_in_box(self.scene.block, box, self.kind, found)


def classify(Scene scene, bins, kind, int threads):
    """Mark the nodes of some bins as GAS or SOLID, or as FRESH if solid until now; return those."""
    cdef Sorting job = Sorting(scene, bins, kind)
    cdef Py_ssize_t n, total
    total = job.counted(<Task>job.classify, threads)
    found = new_array(INDEX, total)
    cdef Py_ssize_t* fresh = <Py_ssize_t*>rows_of(found, sizeof(Py_ssize_t))
    cdef Box box
    cdef int i, j, k
    for n in range(job.size):
        if job.counts[n] == 0:
            continue
        box = bin_box(scene, job.bins[n])
        for k in range(box.first[2], box.last[2] + 1):
            for j in range(box.first[1], box.last[1] + 1):
                for i in range(box.first[0], box.last[0] + 1):
                    if job.kind[scene.block.node(i, j, k)] == FRESH:
                        fresh[0] = scene.block.node(i, j, k)
                        fresh += 1
    return found


def bins_near(Scene scene, bodies, reaches, double furthest):
    """The bins that may have a node within their own `reaches` of the surface of some bodies.

    `bodies` is a mask, and no reach is more than `furthest`.
    """
    cdef const unsigned char* taken = <unsigned char*>rows_of(bodies, 1)
    cdef const double* reach = <double*>rows_of(reaches, sizeof(double))
    cdef int n, i, j, k, bin_index, count = 0, total = len(reaches)
    cdef list memory = []
    cdef unsigned char* is_near = <unsigned char*>zeroed(memory, total, 1)
    cdef int[3] first, last
    for n in range(scene.count):
        scene.bin_range(n, furthest, first, last)
        for k in range(first[2], (last[2] + 1) * taken[scene.listed[n].body]):
            for j in range(first[1], last[1] + 1):
                for i in range(first[0], last[0] + 1):
                    bin_index = i + scene.bins[0] * (j + scene.bins[1] * k)
                    if not is_near[bin_index] and gap_to(scene, n, bin_index) < reach[bin_index]:
                        is_near[bin_index], count = True, count + 1
    found = new_array(INT, count)
    cdef int* listed = <int*>rows_of(found, sizeof(int))
    for bin_index in range(total):
        if is_near[bin_index]:
            listed[0] = bin_index
            listed += 1
    return found


cdef double gap_to(Scene scene, int placement, int bin_index) noexcept nogil:
    """A lower bound on the distance from a bin's nodes to a surface."""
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


cdef int ghosts_in_box(
    GridBlock block, Box box, const unsigned char* kind, Found* ghosts
) noexcept nogil:
    """List them, and return their number."""
    cdef Py_ssize_t node
    cdef int i, j, k, layer, count = 0
    cdef bint is_inside = True
    for i in range(block.ndim):
        is_inside &= box.first[i] >= HALO and box.last[i] + HALO < block.cells[i]
    for k in range(box.first[2], box.last[2] + 1):
        for j in range(box.first[1], box.last[1] + 1):
            for i in range(box.first[0], box.last[0] + 1):
                node = block.node(i, j, k)
                if kind[node] != GAS:
                    layer = (
                        layer_inside(block, kind + node) if is_inside
                        else layer_of(block, kind, i, j, k)
                    )
                    ghosts[count] = Found(
                        i - box.first[0], j - box.first[1], k - box.first[2], layer
                    )
                    count += layer > 0
    return count


def find_ghosts(Scene scene, bins, kind, int threads):
    """Mark the ghosts among the solid nodes of some bins. Returns their nodes and layers."""
    cdef GridBlock block = scene.block
    cdef Sorting job = Sorting(scene, bins, kind)
    cdef Found* found = <Found*>unset(job.memory, job.size * job.volume, sizeof(Found))
    cdef Py_ssize_t n, m, total
    job.found = found
    total = job.counted(<Task>job.find_ghosts, threads)

    nodes, layers = new_array(INDEX, total), new_array(BYTE, total)
    cdef Py_ssize_t* node = <Py_ssize_t*>rows_of(nodes, sizeof(Py_ssize_t))
    cdef unsigned char* layer = <unsigned char*>rows_of(layers, 1)
    cdef Box box
    total = 0
    for n in range(job.size):
        box = bin_box(scene, job.bins[n])
        for m in range(n * job.volume, n * job.volume + job.counts[n]):
            node[total] = block.node(
                box.first[0] + found[m].i, box.first[1] + found[m].j, box.first[2] + found[m].k
            )
            layer[total], job.kind[node[total]] = found[m].layer, GHOST
            total += 1
    return nodes, layers

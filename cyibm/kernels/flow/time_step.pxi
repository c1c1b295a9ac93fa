# The stability limit on the time step.

cdef struct Rates:
    double fastest, rarefied


def signal_rates(
    GridBlock block, Physics physics, real[:, ::1] state, const unsigned char[::1] kind,
    const int[:, ::1] boxes, const unsigned char[:, ::1] calm, double[:, ::1] found, each,
    int threads,
):
    """The inverse of the stable step, and the number of gas cells whose viscosity is lowered.

    `boxes` lists the tiles, which have a row of `calm`, and then any other parts of the block.
    `found` has both numbers for each box; those of a sleeping tile are kept from the last step.
    `each`, unless it is None, gets the rate of every node in the boxes.
    """
    require_state(block, state.base)
    block.require_nodes(kind.shape[0])
    cdef real[::1] by_node = each
    cdef real* row = NULL if each is None else &by_node[0]
    cdef Py_ssize_t n, may_sleep = calm.shape[0] if each is None else 0
    cdef Rates rates
    for n in prange(boxes.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        if n < may_sleep and calm[n, 0] == ASLEEP:
            continue
        if block.ndim == 3:
            rates = rates_in(
                <Spatial*>NULL, block, &physics, &boxes[n, 0], &state[0, 0], &kind[0], row
            )
        else:
            rates = rates_in(
                <Planar*>NULL, block, &physics, &boxes[n, 0], &state[0, 0], &kind[0], row
            )
        found[n, 0], found[n, 1] = rates.fastest, rates.rarefied
    cdef double fastest = 0, rarefied = 0
    for n in range(boxes.shape[0]):
        fastest, rarefied = larger(fastest, found[n, 0]), rarefied + found[n, 1]
    return fastest, <Py_ssize_t>rarefied


cdef Rates rates_in(
    space* dims, GridBlock block, const Physics* physics, const int* box, const real* state,
    const unsigned char* kind, real* each,
) noexcept nogil:
    """The largest sum over axes of (|u| + c) / h + 2 nu / h^2 in a box of nodes.

    Every node's goes into `each`, unless that is NULL. It is 0 for a solid node.
    """
    cdef real[ROW] rate, fastest
    cdef Py_ssize_t i, node, rarefied = 0
    cdef int j, k, width = box[3]
    for i in range(width):
        fastest[i] = 0
    for k in range(box[2], box[2] + box[5]):
        for j in range(box[1], box[1] + box[4]):
            node = block.node(box[0], j, k)
            rarefied += run_rates(
                dims, block, physics, Index(box[0], j, k), state + node, kind + node, width, rate
            )
            for i in range(width):
                fastest[i] = larger(fastest[i], rate[i])
            if each != NULL:
                memcpy(each + node, rate, width * sizeof(real))
    while width > 1:  # the maximum, by folding the row in half, which vectorises
        for i in range(width // 2):
            fastest[i] = larger(fastest[i], fastest[i + (width + 1) // 2])
        width = (width + 1) // 2
    return Rates(fastest[0], rarefied)


cdef inline int run_rates(
    space* dims, GridBlock block, const Physics* physics, Index first, const real* state,
    const unsigned char* kind, int count, real* rate,
) noexcept nogil:
    """Write the rates of `count` nodes, and return in how many the viscosity is lowered."""
    cdef real[PRIMITIVES][ROW] gas
    cdef real[3] per_width
    cdef const double* along_x = block.metrics[0].per_width + first.i
    cdef real mu, squares = 0, per_thinnest = <real>(1 / physics.thinnest)
    cdef real diffusion = <real>(2 * max(4.0 / 3.0, physics.gamma / physics.prandtl))
    cdef int ndim = dimensions(dims)
    cdef Py_ssize_t i, axis, lowered = 0
    for axis in range(1, ndim):
        per_width[axis] = <real>block.metrics[axis].per_width[along_axis(first, axis)]
        squares += per_width[axis] * per_width[axis]
    primitive_row(dims, state, block.size, count, physics, &gas[0][0])
    for i in range(count):
        rate[i] = <real>along_x[i] * (magnitude(gas[<int>VELOCITY][i]) + gas[SOUND_SPEED][i])
        for axis in range(1, ndim):
            rate[i] += per_width[axis] * (magnitude(gas[VELOCITY + axis][i]) + gas[SOUND_SPEED][i])
    if physics.viscosity > 0:
        for i in range(count):
            mu = rarefied_viscosity(
                gas[VISCOSITY][i], gas[DENSITY][i], gas[SOUND_SPEED][i], per_thinnest
            )
            rate[i] += diffusion * mu / gas[DENSITY][i] * (
                squares + <real>(along_x[i] * along_x[i])
            )
            lowered += (mu < gas[VISCOSITY][i]) & (kind[i] == GAS)
    for i in range(count):
        rate[i] = rate[i] if kind[i] != SOLID else <real>0
    return lowered

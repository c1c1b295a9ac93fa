# The stability limit on the time step.

cdef struct Rates:
    double fastest, rarefied


def signal_rates(
    GridBlock block, Physics physics, state, kind, boxes, calm, found, each, int threads
):
    """The inverse of the stable step, and the number of gas cells whose viscosity is lowered.

    `boxes` lists the tiles, which have a row of `calm`, and then any other parts of the block.
    `found` has both numbers for each box; those of a sleeping tile are kept from the last step.
    `each`, unless it is None, gets the rate of every node in the boxes.
    """
    cdef Rating job = Rating.__new__(Rating)
    cdef Py_ssize_t n, count = len(boxes)
    job.block, job.physics, job.state = block, physics, view_of(state, block, physics.gamma)
    job.kind, job.boxes = <unsigned char*>rows_of(kind, 1), <int*>rows_of(boxes, 6 * sizeof(int))
    job.calm, job.tiles = <unsigned char*>rows_of(calm, REMEMBERED), len(calm)
    job.found = <Rates*>rows_of(found, sizeof(Rates))
    if each is not None:
        job.each, job.tiles = rows_of(each, state.itemsize), 0
    for_each(<Task>job.rate, <void*>job, count, threads, 1)
    cdef Rates total = Rates(0, 0)
    for n in range(count):
        total.fastest = larger(total.fastest, job.found[n].fastest)
        total.rarefied += job.found[n].rarefied
    return total.fastest, <Py_ssize_t>total.rarefied


@cython.final
cdef class Rating:
    cdef GridBlock block
    cdef Physics physics
    cdef StateView state
    cdef const unsigned char* kind
    cdef const unsigned char* calm
    cdef const int* boxes
    cdef Py_ssize_t tiles  # that may be asleep
    cdef Rates* found
    cdef void* each

    cdef void rate(self, Py_ssize_t n) noexcept nogil:
        if n < self.tiles and self.calm[n * REMEMBERED] == ASLEEP:
            return
        if self.state.is_single:
            self.found[n] = rates_of(self, self.boxes + 6 * n, <float*>self.state.data)
        else:
            self.found[n] = rates_of(self, self.boxes + 6 * n, <double*>self.state.data)


cdef inline Rates rates_of(Rating job, const int* box, real* gas) noexcept nogil:
    cdef real* each = <real*>job.each
    if job.block.ndim == 3:
        return rates_in(<Spatial*>NULL, job.block, &job.physics, box, gas, job.kind, each)
    return rates_in(<Planar*>NULL, job.block, &job.physics, box, gas, job.kind, each)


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

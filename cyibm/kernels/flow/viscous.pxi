# The diffusive flux of Eq. (25), Fv = (0, tau . n, k dT/dn + V . tau . n), through a row of faces.
#
# Eq. (26)    tau_ij = mu (dV_i/dx_j + dV_j/dx_i - 2/3 div V delta_ij)       Stokes' hypothesis
#
# Eq. (34)    At a face |, with cells L and R:          NL   NR
#                 value  = (L + R) / 2                   L | R
#                 d/dx   = (R - L) / dx                 SL   SR
#                 d/dy   = (NL + NR - SL - SR) / (4 dy)
#
# On a stretched grid, dx and 2 dy are the distances between the nodes. Round an axis, div V has the
# further term v / r.


cdef inline real tangential_difference(
    const real* right, Py_ssize_t normal_stride, Py_ssize_t stride
) noexcept nogil:
    return (right[stride] + right[stride - normal_stride]) - (
        right[-stride] + right[-stride - normal_stride]
    )


cdef inline void fill_per_length(
    GridBlock block, int axis, bint is_normal, Index first, int count, real* row
) noexcept nogil:
    """For a row of faces, the 1 / dx or the 1 / (4 dy) of Eq. (34) that belongs to an axis."""
    cdef const double* table = block.metrics[axis].per_gap
    cdef Py_ssize_t i
    if not is_normal:
        table = block.metrics[axis].per_span
    table += along_axis(first, axis)
    if axis == 0:
        for i in range(count):
            row[i] = <real>table[i]
    else:
        for i in range(count):
            row[i] = <real>table[0]


cdef void add_viscous_fluxes(
    space* dims, GridBlock block, Index first, const real* cell, int axis, int count,
    const Physics* physics, real* flux,
) noexcept nogil:
    """Face i lies just before `cell[i]` along `axis`. Subtracts Fv from `flux`."""
    cdef int ndim = dimensions(dims)
    cdef const real* temperature = cell + TEMPERATURE * ROW
    cdef const real* viscosity = cell + VISCOSITY * ROW
    cdef const real* density = cell + DENSITY * ROW
    cdef const real* sound = cell + SOUND_SPEED * ROW
    cdef const real* velocity[3]  # the normal component, then the tangents
    cdef Py_ssize_t[3] stride
    cdef real[3][ROW] per_length
    cdef real[4][ROW] stress
    cdef real conduction = <real>conductivity_of(1, physics)
    cdef real half = 0.5, after = 0, before = 0  # v / r = after v_R + before v_L
    cdef const real* radial = cell + (VELOCITY + 1) * ROW
    cdef real per_thinnest = <real>(1 / physics.thinnest)
    cdef real mu, strain, energy
    cdef Py_ssize_t i, t, other, back = stride_of(axis)

    for t in range(ndim):
        other = (axis + t) % ndim
        velocity[t] = cell + (VELOCITY + other) * ROW
        stride[t] = stride_of(other) if block.halo[other] else 0
        fill_per_length(block, other, t == 0, first, count, &per_length[t][0])
    if space is Planar and block.axisymmetric:
        after = before = <real>(0.5 * block.metrics[1].per_radius[first.j])
        if axis == 1:
            after = before = <real>(0.5 * block.metrics[1].per_face_radius[first.j])
            if after == 0:  # on the axis, v / r is dv/dr
                after, before = per_length[0][0], -per_length[0][0]

    for i in range(count):
        mu = rarefied_viscosity(
            half * (viscosity[i - back] + viscosity[i]), smaller(density[i - back], density[i]),
            smaller(sound[i - back], sound[i]), per_thinnest,
        )
        strain = <real>2 * per_length[0][i] * (velocity[0][i] - velocity[0][i - back])
        if space is Planar:
            strain -= after * radial[i] + before * radial[i - back]
        energy = mu * conduction * per_length[0][i] * (temperature[i] - temperature[i - back])
        for t in range(1, ndim):
            strain -= per_length[t][i] * tangential_difference(velocity[t] + i, back, stride[t])
            stress[t][i] = mu * (
                per_length[0][i] * (velocity[t][i] - velocity[t][i - back])
                + per_length[t][i] * tangential_difference(velocity[0] + i, back, stride[t])
            )
        stress[0][i] = <real>(2.0 / 3.0) * mu * strain
        for t in range(ndim):
            energy += half * (velocity[t][i - back] + velocity[t][i]) * stress[t][i]
        stress[ndim][i] = energy

    for t in range(ndim + 1):
        other = 1 + ((axis + t) % ndim if t < ndim else ndim)
        for i in range(count):
            flux[other * ROW + i] -= stress[t][i]
            flux[VISCOUS + other * ROW + i] = -stress[t][i]

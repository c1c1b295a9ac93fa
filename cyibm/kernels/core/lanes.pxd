# `Lanes` holds `LANES` numbers, such as one from each of some rows. Arithmetic works on them all.
# Each lane rounds as a plain double would, so results do not depend on how many there are.
#
# Where the compiler can, it builds a function of type `vectorised`, with all that it calls, both
# for AVX2 and without. One is chosen on loading. It cannot be a method or be exported, so a plain
# function calls it.

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define vectorised __attribute__((flatten, target_clones("avx2", "default"))) void
    #define LANES 4
    #elif defined(__GNUC__)
    #define vectorised __attribute__((flatten)) void
    #define LANES 2
    #else
    #define vectorised void
    #define LANES 1
    #endif

    #if LANES > 1
    typedef double Lanes __attribute__((vector_size(8 * LANES), aligned(8)));
    typedef long long LaneBits __attribute__((vector_size(8 * LANES), aligned(8)));
    #define bits_of(value, lane) ((LaneBits)(value))[(lane) % LANES]
    #define any_bits(v) ((bits_of(v, 0) | bits_of(v, 1) | bits_of(v, 2) | bits_of(v, 3)) != 0)
    #define everywhere(value) ((Lanes){0} + (value))
    #define if_positive(test, value) ((Lanes)((LaneBits)((test) > 0) & (LaneBits)(value)))
    #define magnitudes(value) ((Lanes)((LaneBits)(value) & 0x7fffffffffffffffLL))
    #else
    typedef double Lanes;
    #define any_bits(value) ((value) != 0)
    #define everywhere(value) (value)
    #define if_positive(test, value) ((test) > 0 ? (value) : 0)
    #define magnitudes fabs
    #endif
    #define numbers_in(lanes) ((double*)&(lanes))
    """
    ctypedef void vectorised
    ctypedef double Lanes
    enum: LANES

    double* each "numbers_in"(Lanes lanes) noexcept nogil  # its numbers, as an array
    bint any_nonzero "any_bits"(Lanes value) noexcept nogil
    Lanes everywhere(double value) noexcept nogil
    Lanes if_positive(Lanes test, Lanes value) noexcept nogil  # or else 0
    Lanes magnitudes(Lanes value) noexcept nogil

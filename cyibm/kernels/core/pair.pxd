# Two doubles that the processor works on at once, for the sums that a compiler will not vectorise.
# Both forms round alike.

cdef extern from *:
    """
    #if defined(__SSE2__) || defined(_M_X64)
    #include <emmintrin.h>
    typedef __m128d Pair;
    #define pair_at _mm_loadu_pd
    #define put_pair _mm_storeu_pd
    #define twice _mm_set1_pd
    #define pair_sum _mm_add_pd
    #define pair_difference _mm_sub_pd
    #define pair_product _mm_mul_pd
    #define pair_min _mm_min_pd
    #define pair_max _mm_max_pd
    #else
    typedef struct { double a, b; } Pair;
    static inline Pair pair_at(const double* p) { return (Pair){p[0], p[1]}; }
    static inline void put_pair(double* p, Pair x) { p[0] = x.a, p[1] = x.b; }
    static inline Pair twice(double x) { return (Pair){x, x}; }
    static inline Pair pair_sum(Pair x, Pair y) { return (Pair){x.a + y.a, x.b + y.b}; }
    static inline Pair pair_difference(Pair x, Pair y) { return (Pair){x.a - y.a, x.b - y.b}; }
    static inline Pair pair_product(Pair x, Pair y) { return (Pair){x.a * y.a, x.b * y.b}; }
    static inline Pair pair_min(Pair x, Pair y) {
        return (Pair){x.a < y.a ? x.a : y.a, x.b < y.b ? x.b : y.b};
    }
    static inline Pair pair_max(Pair x, Pair y) {
        return (Pair){x.a > y.a ? x.a : y.a, x.b > y.b ? x.b : y.b};
    }
    #endif
    """
    ctypedef struct Pair:
        pass

    Pair pair_at(const double* values) noexcept nogil
    void put_pair(double* values, Pair pair) noexcept nogil
    Pair twice(double value) noexcept nogil
    Pair pair_sum(Pair x, Pair y) noexcept nogil
    Pair pair_difference(Pair x, Pair y) noexcept nogil
    Pair pair_product(Pair x, Pair y) noexcept nogil
    Pair pair_min(Pair x, Pair y) noexcept nogil
    Pair pair_max(Pair x, Pair y) noexcept nogil


cdef inline Pair pair_added(Pair total, Pair x, Pair y) noexcept nogil:
    """total + x y."""
    return pair_sum(total, pair_product(x, y))

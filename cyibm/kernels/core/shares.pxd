# Dealing items out to threads. Each works through its own run of them, and then helps the others.
#
# OpenMP's dynamic schedule gives neighbouring items to different threads at the same time, so that
# they fight over cache lines. Its static one leaves a thread idle when the items' costs differ.

from cyibm.kernels.core.arrays cimport unset

cdef extern from *:
    """
    static inline Py_ssize_t post_increment(Py_ssize_t* counter) {
        Py_ssize_t before;
    #if _OPENMP >= 201107
        #pragma omp atomic capture
    #elif defined(_OPENMP)
        #pragma omp critical
    #endif
        before = (*counter)++;
        return before;
    }
    """
    Py_ssize_t post_increment(Py_ssize_t* counter) noexcept nogil

cdef struct Share:
    Py_ssize_t next, end
    char[112] padding  # keeps each share's counter in a cache line of its own


cdef inline void deal(Share* shares, Py_ssize_t items, int threads) noexcept nogil:
    cdef int n
    for n in range(threads):
        shares[n].next, shares[n].end = n * items // threads, (n + 1) * items // threads


cdef inline Share* shares_of(list memory, Py_ssize_t items, int threads) except NULL:
    cdef Share* shares = <Share*>unset(memory, threads, sizeof(Share))
    deal(shares, items, threads)
    return shares


cdef inline Py_ssize_t next_item(Share* shares, int thread, int threads) noexcept nogil:
    """An item that no thread has had yet; or -1 when there is none."""
    cdef Share* share
    cdef Py_ssize_t item
    cdef int n
    for n in range(threads):
        share = shares + (thread + n) % threads
        item = post_increment(&share.next)
        if item < share.end:
            return item
    return -1

"""The parallel loop of the kernels that run on rows of ghosts, faces or elements.

`prange` makes system calls even on one thread, and those cost more than a small wall's whole loop.
Here a thread also gets the same rows in every loop, so that their data stay in its cache.
"""

from cython.parallel cimport prange

from cyibm.kernels.core.shares cimport Share, deal, next_item

cdef enum:
    LEAST_BATCHES = 3  # that are worth a thread
    MOST_THREADS = 128


cdef void for_each(
    Task task, void* owner, Py_ssize_t rows, int threads, Py_ssize_t batch=32
) noexcept nogil:
    """Rows are dealt out a `batch` at a time, which should be some microseconds' work."""
    cdef Py_ssize_t row, batches = (rows + batch - 1) // batch if threads > 1 else 0
    threads = min(threads, batches // LEAST_BATCHES, <int>MOST_THREADS)
    if threads > 1:
        share_out(task, owner, rows, batch, threads)
    else:
        for row in range(rows):
            task(owner, row)


cdef void share_out(
    Task task, void* owner, Py_ssize_t rows, Py_ssize_t batch, int threads
) noexcept nogil:
    cdef Share[MOST_THREADS] shares
    cdef Py_ssize_t n, row
    cdef int thread
    deal(shares, (rows + batch - 1) // batch, threads)
    for thread in prange(threads, schedule="static", num_threads=threads):
        n = next_item(shares, thread, threads)
        while n >= 0:
            for row in range(n * batch, min((n + 1) * batch, rows)):
                task(owner, row)
            n = next_item(shares, thread, threads)

"""The parallel loop of the kernels that run in every stage.

`prange` makes system calls even on one thread, and those cost more than a small wall's whole loop.
Here a thread also gets the same rows in every loop, so that their data stay in its cache.
"""

from cython.parallel cimport prange

from cyibm.kernels.core.shares cimport Share, deal, next_item

cdef enum:
    BATCH = 32  # rows that are dealt together
    LEAST_BATCHES = 3  # that are worth a thread
    MOST_THREADS = 128


cdef void for_each(Task task, void* owner, Py_ssize_t rows, int threads) noexcept nogil:
    cdef Py_ssize_t row, batches = (rows + BATCH - 1) // BATCH
    threads = min(threads, batches // LEAST_BATCHES, <int>MOST_THREADS)
    if threads > 1:
        share_out(task, owner, rows, batches, threads)
    else:
        for row in range(rows):
            task(owner, row)


cdef void share_out(
    Task task, void* owner, Py_ssize_t rows, Py_ssize_t batches, int threads
) noexcept nogil:
    cdef Share[MOST_THREADS] shares
    cdef Py_ssize_t batch, row
    cdef int thread
    deal(shares, batches, threads)
    for thread in prange(threads, schedule="static", num_threads=threads):
        batch = next_item(shares, thread, threads)
        while batch >= 0:
            for row in range(batch * BATCH, min((batch + 1) * BATCH, rows)):
                task(owner, row)
            batch = next_item(shares, thread, threads)

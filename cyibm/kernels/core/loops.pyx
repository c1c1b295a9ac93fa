"""The parallel loop of the kernels that run on rows of ghosts, faces or elements.

`prange` makes system calls even on one thread, and those cost more than a small wall's whole loop.
Here a thread also gets the same rows in every loop, so that their data stay in its cache.
"""

from cython.parallel cimport prange

from cyibm.kernels.core.shares cimport Share, deal, next_item

cdef enum:
    LEAST_BATCHES = 3  # that are worth a thread
    LONG_LOOP = 32  # batches; for more, Python's other threads are let run
    MOST_THREADS = 128


cdef void for_each(
    Task task, void* owner, Py_ssize_t rows, int threads, Py_ssize_t batch=32
) noexcept:
    """Rows are dealt out a `batch` at a time, which should be some microseconds' work."""
    cdef Py_ssize_t batches = (rows + batch - 1) // batch
    threads = min(threads, batches // LEAST_BATCHES, <int>MOST_THREADS)
    if threads > 1:
        with nogil:
            share_out(task, owner, rows, batch, threads)
    elif batches > LONG_LOOP:
        with nogil:
            run(task, owner, 0, rows)
    else:
        run(task, owner, 0, rows)


cdef inline void run(Task task, void* owner, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    cdef Py_ssize_t row
    for row in range(first, end):
        task(owner, row)


cdef void share_out(
    Task task, void* owner, Py_ssize_t rows, Py_ssize_t batch, int threads
) noexcept nogil:
    cdef Share[MOST_THREADS] shares
    cdef Py_ssize_t n
    cdef int thread
    deal(shares, (rows + batch - 1) // batch, threads)
    for thread in prange(threads, schedule="static", num_threads=threads):
        n = next_item(shares, thread, threads)
        while n >= 0:
            run(task, owner, n * batch, min((n + 1) * batch, rows))
            n = next_item(shares, thread, threads)

cdef inline int team_for(Py_ssize_t rows, int threads) noexcept nogil:
    """The threads for a loop over ghosts, faces or elements. A short one is not worth waking them."""
    return threads if rows > 200 else 1

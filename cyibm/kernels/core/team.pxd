cdef inline int team_for(Py_ssize_t rows, int threads) noexcept nogil:
    """The threads for a loop over ghosts, faces or elements. A short one does not pay for more."""
    return threads if rows > 200 else 1

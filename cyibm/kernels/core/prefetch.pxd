# Asking for memory ahead of its use, where the processor would not guess the pattern.

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define prefetch_line(address) __builtin_prefetch(address, 0, 2)
    #else
    #define prefetch_line(address) (void)(address)
    #endif
    """
    void prefetch_line(const void* address) noexcept nogil


cdef inline void prefetch(const void* start, Py_ssize_t size) noexcept nogil:
    """Bring `size` bytes into cache. It is only a hint, so they may lie past an array's end."""
    cdef Py_ssize_t line
    for line in range(size // 64 + 1):
        prefetch_line(<const char*>start + 64 * line)

# What the flow kernel asks of the processor beyond arithmetic.

cdef extern from *:
    """
    /* Denormals, as ahead of a wave in still gas, are slow on many processors and mean nothing. */
    #if defined(__x86_64__) || defined(_M_X64)
    #include <xmmintrin.h>
    static unsigned flush_denormals(void) {
        unsigned mode = _mm_getcsr();
        _mm_setcsr(mode | 0x8040);
        return mode;
    }
    #define restore_denormals _mm_setcsr
    #else
    #define flush_denormals() 0u
    #define restore_denormals(mode) (void)(mode)
    #endif
    """
    unsigned flush_denormals() noexcept nogil
    void restore_denormals(unsigned mode) noexcept nogil

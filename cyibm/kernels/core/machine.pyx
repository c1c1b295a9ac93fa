"""What this processor, and this build, can do."""

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GNUC__)
    #define CYIBM_HAS(feature) (__builtin_cpu_supports(feature) != 0)
    #else
    #define CYIBM_HAS(feature) 0
    #endif
    #define CYIBM_AVX2 (CYIBM_HAS("avx2") && CYIBM_HAS("fma"))
    #define CYIBM_AVX512 (CYIBM_AVX2 && CYIBM_HAS("avx512f") && CYIBM_HAS("avx512dq") \\
                          && CYIBM_HAS("avx512vl") && CYIBM_HAS("avx512bw"))
    #ifdef _OPENMP
    #include <omp.h>
    #define CYIBM_OPENMP 1
    #define CYIBM_THREADS omp_get_max_threads()
    #else
    #define CYIBM_OPENMP 0
    #define CYIBM_THREADS 1
    #endif
    """
    const bint CYIBM_AVX2, CYIBM_AVX512, CYIBM_OPENMP
    const int CYIBM_THREADS

HAS_OPENMP = CYIBM_OPENMP


def instruction_sets():
    """The instruction sets that this processor runs, fastest first."""
    runs = {"avx512": CYIBM_AVX512, "avx2": CYIBM_AVX2, "baseline": True}
    return [name for name in runs if runs[name]]


def default_threads():
    """OpenMP's choice: OMP_NUM_THREADS if set, else the cores that this process may use."""
    return CYIBM_THREADS

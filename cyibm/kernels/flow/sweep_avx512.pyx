"""The flow kernel, compiled for x86 processors with AVX-512."""

include "sweep.pxi"

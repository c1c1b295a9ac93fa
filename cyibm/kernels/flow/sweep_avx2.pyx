"""The flow kernel, compiled for x86 processors with AVX2 and FMA."""

include "sweep.pxi"

"""The flow kernel, compiled for any processor."""

include "sweep.pxi"

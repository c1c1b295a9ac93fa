"""The flow kernel, compiled for any processor."""

include "flow/sweep.pxi"

"""It has only a C function; see loops.pxd."""

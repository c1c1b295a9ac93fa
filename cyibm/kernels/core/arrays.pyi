"""It has only C functions; see arrays.pxd."""

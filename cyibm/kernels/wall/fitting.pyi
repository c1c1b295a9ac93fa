"""It has only C functions; see fitting.pxd."""

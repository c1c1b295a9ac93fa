"""Work that outlasts one call: runs that keep a folder, and sweeps over parameters."""

"""Compiled kernels: arrays in, arrays out. Nothing here knows of cases or units.

A flow state is an array ``[variable, node]`` of density, momentum components and total energy
over the nodes of a `lattice.Lattice`.
"""

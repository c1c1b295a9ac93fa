"""The peak memory of setting up and stepping, per cell."""

import multiprocessing
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cyibm as ib
from benchmarks.common import Result, wavy


def peak_bytes() -> int:
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def bytes_per_cell(cells: tuple[int, ...]) -> float:
    """Run in a new process. A tiny case goes first, so that imports are not counted."""
    shape = (ib.Circle if len(cells) == 2 else ib.Sphere)(0.1)
    bodies = [ib.Body(shape, (0.5,) * len(cells))]
    ib.Simulation(wavy(*[24] * len(cells), bodies=bodies)).step()
    before = peak_bytes()
    ib.Simulation(wavy(*cells, bodies=bodies), threads=2).step(2)
    return (peak_bytes() - before) / np.prod(cells)


def results() -> Iterator[Result]:
    for cells, most in (((600, 600), 130), ((128, 128, 128), 170)):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            size = pool.apply(bytes_per_cell, (cells,))
        yield Result(f"{' x '.join(map(str, cells))}, double: bytes per cell", size, at_most=most)

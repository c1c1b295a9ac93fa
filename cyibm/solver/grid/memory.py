"""Refusing a grid that cannot fit, and holding no more memory than the run needs."""

import ctypes
import math
import sys
from typing import Any

from cyibm.case.case import Case
from cyibm.cores import on_this_node, usable_memory
from cyibm.errors import CaseError
from cyibm.kernels.core.block import HALO
from cyibm.kernels.core.state import count_variables


def require_room(case: Case, comm: Any, implicit: bool = False) -> None:
    """Under MPI the fullest machine decides, so that all ranks answer alike."""
    share = len(on_this_node(comm, None)) / (1 if comm is None else comm.Get_size())
    own = share * (_needed(case) + implicit * _needed_by_implicit_steps(case)), usable_memory()
    need, room = max([own] if comm is None else comm.allgather(own), key=lambda n: n[0] / n[1])
    if need > room:
        cells = " x ".join(map(str, case.grid.cells))
        shrink = (room / need) ** (1 / sum(count > 1 for count in case.grid.cells))
        raise CaseError(
            f"Grid.cells: {cells} needs {need / 2**30:,.1f} GiB of memory and this machine has "
            f"{room / 2**30:,.1f} GiB; use under {100 * shrink:.2g}% of the cells along each axis"
            + ", or give run_to_steady implicit=False"
            * implicit
        )


def release_freed() -> None:
    """Give back the set-up's temporary arrays, which glibc would keep for the whole run."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _needed(case: Case) -> int:
    """Three copies of the state, three bytes of flags, and a snapshot to look at."""
    nodes = math.prod(count + 2 * HALO * (count > 1) for count in case.grid.cells)
    word = 8 if case.numerics.precision == "double" else 4
    return nodes * (count_variables(case.grid.ndim) * (3 * word + 8) + 3)


def _needed_by_implicit_steps(case: Case) -> int:
    """On each level of the multigrid, a cell has its blocks and two vectors."""
    cells, variables = case.grid.cells, count_variables(case.grid.ndim)
    per_cell = (2 * len(cells) + 1) * variables**2 + 2 * variables
    levels = 1 / (1 - 0.5 ** max(sum(count > 1 for count in cells), 1))
    return round(4 * per_cell * levels * math.prod(count + 2 * (count > 1) for count in cells))

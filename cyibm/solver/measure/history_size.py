"""Refusing a run whose histories would not fit in memory."""

from cyibm.cores import on_this_node, usable_memory
from cyibm.errors import CaseError
from cyibm.solver.solver import Solver

_COPIES = 3  # a history doubles when it is full, and the old one lives until it is copied
_SMALL = 2**28  # bytes, for which it is not worth asking the machine


def require_room_for_history(solver: Solver, until: float) -> None:
    history = solver.recorder.history()
    steps = (until - solver.time) / (solver.case.numerics.cfl * solver.counters.first_step)
    need = _COPIES * steps * (history.readings[:1].nbytes + 2 * history.loads[:1].nbytes)
    need *= len(on_this_node(solver.context.partition.comm, None))  # every rank keeps it all
    if need > _SMALL and history.readings.size and need > (room := usable_memory()):
        raise CaseError(
            f"the history of {history.readings.shape[1]:,} probe points over about {steps:,.0f} "
            f"steps needs {need / 2**30:,.1f} GiB of memory and this machine has "
            f"{room / 2**30:,.1f} GiB; use fewer LineProbe.points, or take snapshots instead"
        )

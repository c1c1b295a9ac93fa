"""The sharp corner of the forward step, behind which the flow must stay attached."""

from collections.abc import Iterator

import cyibm as ib
from validation.bench import Bench, solved, table


def slowest_on_step(rows: int) -> float:
    """The least speed along the top of Woodward and Colella's step. Below zero it has separated."""
    sim = solved(ib.gallery.forward_step((3 * rows, rows)))
    return float(sim.field("velocity_x")[3 * rows // 5 + 2 :, rows // 5].min())


def report(bench: Bench) -> Iterator[str]:
    found = {rows: bench.kept(slowest_on_step, rows) for rows in bench.size([60], [60, 120])}
    for rows, slowest in found.items():
        bench.expect(f"the least speed on the step, on {rows} rows", slowest, low=0.1)
    lines = [[f"{3 * rows} x {rows}", f"{slowest:.2f}"] for rows, slowest in found.items()]
    yield from table(["Grid", "Least speed on the step"], lines)

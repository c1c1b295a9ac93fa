"""What many gallery cases share."""

from cyibm.case.boundaries import SIDES, Boundary, Inflow, Outflow, SlipWall
from cyibm.case.state import State

Cells = tuple[int, ...]


def tunnel(stream: State, walls: Boundary | None = None, ndim: int = 2) -> dict[str, Boundary]:
    """Inflow on the left, outflow on the right, and slip walls, or `walls`, all round."""
    sides = dict.fromkeys(SIDES[2 : 2 * ndim], walls or SlipWall())
    return {"left": Inflow(stream), "right": Outflow(), **sides}

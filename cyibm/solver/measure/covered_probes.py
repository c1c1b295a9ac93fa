"""Probes that can never read, because fixed bodies cover them."""

from collections.abc import Iterator

import numpy as np

from cyibm.errors import CaseError
from cyibm.solver.measure.probes import Probes
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary, classified


def covered_probes(
    boundary: ImmersedBoundary, among: np.ndarray | bool = True
) -> Iterator[tuple[str, str]]:
    """The cause and the remedy for each such probe, of those that have points `among` a mask."""
    context, case = boundary.context, boundary.context.case
    if not (case.probes and case.bodies) or (boundary.probes.reads() | np.logical_not(among)).all():
        return
    fixed = boundary.placement.over(context.domain, ~context.moving)
    kind = classified(boundary.placement.over(context.block, ~context.moving), context.threads)
    ends = np.cumsum([len(probe._points) for probe in case.probes])[:-1]
    reads = Probes(context, fixed, kind).reads()
    asked = np.split(np.broadcast_to(among, reads.shape), ends)
    for index, (probe, own) in enumerate(zip(case.probes, np.split(reads, ends), strict=True)):
        if asked[index].any() and not own.any():
            label, place = _nearest_wall(boundary, probe._points[0])
            yield (
                f"probes[{index}] lies inside {label}, which is fixed, or in a gap that holds no "
                "node of gas, so it can never read",
                f"move it into the gas; the nearest point of that wall is ({place})",
            )


def require_readable(boundary: ImmersedBoundary, among: np.ndarray | bool = True) -> None:
    for cause, remedy in covered_probes(boundary, among):
        raise CaseError(f"{cause}; {remedy}")


def _nearest_wall(boundary: ImmersedBoundary, point: np.ndarray) -> tuple[str, str]:
    case, found = boundary.context.case, []
    for index in np.flatnonzero(~boundary.context.moving).tolist():
        body, ndim = case.bodies[index], len(point)
        rotation = body._frame[1][:ndim, :ndim]
        nearest = body.shape.nearest((point - body.position) @ rotation)
        place = ", ".join(f"{x:.10g}" for x in body.position + rotation @ nearest.point)
        found.append((float(nearest.distance), case._label(index), place))
    return min(found)[1:]

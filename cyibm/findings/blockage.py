"""Sides that are close enough to change a body's loads."""

import math
from collections.abc import Iterator

import numpy as np

from cyibm.analysis.bodies import BodyView
from cyibm.case.boundaries import SIDES, FarField, NoSlipWall, SlipWall, Symmetry
from cyibm.findings.finding import Finding, shown
from cyibm.findings.survey import Stream, Survey

_MOST_ERROR = 0.05
# A far field with no vortex, R chords away, takes about LIFT_LOSS / (beta^2 R) of the lift.
_LIFT_LOSS = 0.5


def blockage(survey: Survey) -> Iterator[Finding]:
    if (stream := survey.stream) is None:
        return
    sides = list(survey.sides())
    if any(isinstance(side, NoSlipWall) for *_, side in sides) or len(list(survey.solids())) != len(
        survey.bodies
    ):
        return  # a duct, whose walls are meant to be felt
    along = int(np.abs(stream.velocity).argmax())
    for label, body in survey.solids():
        box, gaps = survey.box(body), np.full((2, survey.grid.ndim), np.inf)
        for name, axis, high, side in sides:
            gap = (survey.domain[high, axis] - box[high, axis]) * (2 * high - 1)
            is_pipe = survey.grid.axisymmetric and name == "top"  # a wall, whatever its name
            if is_pipe or not (isinstance(side, Symmetry) or name in body.reference.mirrors):
                gaps[high, axis] = gap
        spans = (box[0] <= survey.domain[0]) & (box[1] >= survey.domain[1])
        gaps[:, spans] = np.inf
        if (gaps <= 0).any():
            continue  # a ramp or a step: a part of the tunnel
        judge = _subsonic if stream.mach < 1 else _supersonic
        if found := judge(survey, stream, label, body, gaps, along):
            yield found
            return


def _subsonic(
    survey: Survey, stream: Stream, label: str, body: BodyView, gaps: np.ndarray, along: int
) -> Finding | None:
    box, beta = survey.box(body), math.sqrt(1 - min(stream.mach, 0.9) ** 2)
    sizes, across = np.ptp(box, axis=0), np.isfinite(gaps).any(axis=0)
    across[along] = False
    if not across.any():  # a piston
        return None
    dimensions = across.sum() + survey.grid.axisymmetric  # in which gas can go round it
    thickness = (
        sizes[across].max() if dimensions == 1 else math.prod(sizes[across]) ** (1 / across.sum())
    )
    nearest = min(gaps[:, across].min() + thickness / 2, 2 * gaps[:, along].min() + sizes[along])
    # A bluff body that fills a part of the section gains about as much drag.
    bluffness = min(thickness / sizes[along], 1) if survey.case.gas.viscosity else 0.3
    error = bluffness * (thickness / (2 * nearest)) ** dimensions / beta**2
    what, needed = "drag", nearest * (error / _MOST_ERROR * 2.5) ** (1 / dimensions)

    force = np.array(body.force)
    force[[SIDES.index(name) // 2 for name in body.reference.mirrors]] = 0  # its image's cancels it
    drag = force @ stream.velocity / stream.speed
    lift = np.linalg.norm(force - drag * stream.velocity / stream.speed)
    is_lifting = lift > max(
        abs(drag),
        0.02
        * stream.density
        * stream.speed**2
        * sizes[along]
        * body.reference.area
        / body.reference.length,
    )
    sides = survey.case.boundaries._all().values()
    if is_lifting and dimensions == 1:
        reach = (gaps.min() + sizes[along] / 2) / sizes[along] * beta**2
        is_open = not any(isinstance(side, SlipWall) for side in sides)
        has_vortex = any(isinstance(side, FarField) and side.circulation for side in sides)
        loss = _LIFT_LOSS / (reach + _LIFT_LOSS) if is_open and not has_vortex else 0.1 / reach**2
        if loss > error:
            error, what, needed = loss, "lift", 25 * sizes[along] / beta
    if error <= _MOST_ERROR:
        return None
    return Finding(
        "blockage",
        f"the nearest side is {gaps.min():.3g} from {label}, which changes its {what} by roughly "
        f"{min(error, 1):.0%}",
        f"put FarField sides {needed:.2g} away, which Grid.stretched makes cheap"
        + ", and give them circulation=True" * (what == "lift")
        + "; wind_tunnel() chooses such a box",
    )


def _supersonic(
    survey: Survey, stream: Stream, label: str, body: BodyView, gaps: np.ndarray, along: int
) -> Finding | None:
    """Whether even the Mach wave from its nose would come back off a wall on to it."""
    box, slope = survey.box(body), math.sqrt(stream.mach**2 - 1)
    length = np.ptp(box[:, along])
    for name, axis, high, side in survey.sides():
        to_nose = gaps[high, axis] + np.ptp(box[:, axis]) / 2
        if (
            axis != along
            and isinstance(side, SlipWall)
            and (to_nose + gaps[high, axis]) * slope < length
        ):
            return Finding(
                "blockage",
                f"the shock from the nose of {label} comes back off the {name} wall on to it, "
                "which changes its loads",
                f"make that side FarField(stream), or move it {shown(2 * length / slope)} away",
            )
    return None

"""The plots beside the picture, as plain data."""

import contextlib
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from cyibm.widgets.model import conditions
from cyibm.widgets.model.answer import Theory
from cyibm.widgets.model.colours import palette, shades
from cyibm.widgets.model.view import Choices, shown_grid

import cyibm as ib
from cyibm.plotting import field_style

Chart = dict[str, Any]
_MOST_POINTS, _MOST_CHARTS = 400, 3
_NEEDING_A_GRID = ("schlieren", "vorticity", "divergence")
_FIRST_PART = 0.1  # of a history: the start's large loads, which do not set the plot's range


class Charts:
    """Follows one simulation, whose kept frames it samples once each for the x-t diagram."""

    def __init__(self) -> None:
        self._rows: dict[int, np.ndarray] = {}
        self._sampled: object = None

    def of(
        self,
        flow: ib.Snapshot,
        choices: Choices,
        selected: int | None,
        theory: Theory | None,
        kept: Iterable[ib.Snapshot],
    ) -> list[Chart]:
        """The instruments first; then a solid body's loads, or else profiles along x."""
        name = "density" if choices.fields[0] in _NEEDING_A_GRID else choices.fields[0]
        solids = [n for n, b in enumerate(flow.case.bodies) if not isinstance(b.shape, ib.Outside)]
        charts = [self._wave_diagram(flow, choices, name, kept)] if choices.wave_diagram else []
        if choices.line is not None:
            charts.append(_profile(flow, choices, name, theory))
        if any(isinstance(probe, ib.Probe) for probe in flow.case.probes):
            charts.append(_traces(flow, name if name != "density" else "pressure"))
        if solids and not conditions.is_tube(flow.case):
            body = flow.bodies[selected if selected in solids else solids[0]]
            charts += _loads(body, flow.case, choices.pinned)
        else:
            names = list(dict.fromkeys([name, "pressure", "density"]))[bool(choices.line) : 2]
            charts += [_profile(flow, choices, each, theory) for each in names]
        return charts[:_MOST_CHARTS]

    def _wave_diagram(
        self, flow: ib.Snapshot, choices: Choices, name: str, kept: Iterable[ib.Snapshot]
    ) -> Chart:
        axis, places, x, y = _line(flow, choices)
        if self._sampled != (sampled := (name, choices.line, choices.slice_axis, choices.slice_at)):
            self._rows, self._sampled = {}, sampled
        frames = [each for each in kept if each.steps < flow.steps] + [flow]
        self._rows = {
            each.steps: self._rows[each.steps]
            if each.steps in self._rows
            else choices.sample(each, name, x, y)
            for each in frames
        }
        times = np.array([each.time for each in frames])
        even = np.linspace(times[0], times[-1], 2 * len(times))
        nearest = np.rint(np.interp(even, times, np.arange(len(times)))).astype(int)
        values = np.array(list(self._rows.values()))[nearest].T
        style = field_style(name, values)
        return {
            "title": f"{_worded(name)}: time against {axis}",
            "series": [],
            "ranges": [[places[0], places[-1]], [times[0], times[-1] or flow.case.end_time]],
            "image": {"shades": shades(values, style), "palette": palette(style.cmap)},
            "cells": values.shape,
        }


def _line(flow: ib.Snapshot, choices: Choices) -> tuple[str, np.ndarray, np.ndarray, np.ndarray]:
    """The axis that it runs along most, its places on that, and its points.

    With no line drawn, it is the middle of the picture, or the axis.
    """
    grid = shown_grid(flow.case.grid)
    axes = choices.axes(grid)
    (left, right), (bottom, top) = (grid.ranges[axis] for axis in axes)
    middle = bottom if grid.axisymmetric else (bottom + top) / 2
    ends = np.array(choices.line or ((left, middle), (right, middle)))
    along = int(np.ptp(ends, axis=0).argmax())
    start, end = ends[ends[:, along].argsort()]
    count = int(np.clip(np.max(abs(end - start) / np.take(grid.spacing, axes)), 2, _MOST_POINTS))
    points = start + np.outer((np.arange(count) + 0.5) / count, end - start)
    return "xyz"[axes[along]], points[:, along], points[:, 0], points[:, 1]


def _profile(flow: ib.Snapshot, choices: Choices, name: str, theory: Theory | None) -> Chart:
    axis, places, x, y = _line(flow, choices)
    series = [_series("computed", places, choices.sample(flow, name, x, y), dots=True)]
    if theory and theory.profile and (exact := theory.profile(x, y).get(name)) is not None:
        series.append(_series("exact", places, exact))
    if choices.pinned is not None:
        series.append(
            _series("pinned", places, choices.sample(choices.pinned, name, x, y), True, True)
        )
    return {"title": f"{_worded(name)} against {axis}", "series": series}


def _traces(flow: ib.Snapshot, name: str) -> Chart:
    series = [
        _series(f"probe {n + 1}", probe.time, probe.history(name))
        for n, probe in enumerate(flow.probes)
        if np.ndim(probe.position) == 1
    ]
    return {"title": f"{_worded(name)} against time", "series": series[-4:]}


def _loads(body: Any, case: ib.Case, pinned: ib.Snapshot | None) -> list[Chart]:
    history, surface, notes = body.history, body.surface, []
    is_event = conditions.is_event(case)
    title, loads = "Force against time", dict(zip("xy", history.force.T, strict=False))
    label, pressure = "Surface pressure against x", surface.pressure
    with contextlib.suppress(ib.CaseError):  # still gas has no coefficients
        drag, lift, *_ = history.coefficients()
        title, loads = "Coefficients against time", {"drag": drag, "lift": lift}
        label, pressure = "Pressure coefficient against x", surface.pressure_coefficient()
        notes.append(f"on {body.reference.kind} {body.reference.area:.3g}")
        if pinned is not None and pinned.case.bodies:
            then = pinned.bodies[0].coefficients()
            notes.append("pinned: drag {}, lift {}".format(*_plain(then[0], then[1])))
        if not is_event and (swing := _swing(body)):
            notes.append(swing)
    if case.grid.axisymmetric:  # nothing acts across the axis
        loads.popitem()
    elif (
        case.grid.ndim == 2
        and is_event
        and isinstance(case.bodies[0].motion, ib.Prescribed)
        and body.angular_velocity
    ):
        title, loads = "Torque against time, anticlockwise", {"torque": history.torque}
    values = _plain(*(each[-1] for each in loads.values()))
    times = history.time if len(history.time) > 1 else np.array([0, case.end_time])  # level
    lines = [
        _series(f"{name} {value}", times, np.resize(y, len(times)))
        for (name, y), value in zip(loads.items(), values, strict=True)
    ]
    upper = surface.normals[:, 1] >= 0
    sides = [
        _series(name, surface.points[side, 0], pressure[side], dots=True)
        for name, side in {"upper": upper, "lower": ~upper}.items()
        if side.any()
    ]
    return [
        {
            "title": title,
            "series": lines,
            "notes": notes,
            "is_named": True,
            "skip": _FIRST_PART * (not is_event),
        },
        {"title": label, "series": sides},
    ]


def _swing(body: Any) -> str:
    """The mean drag and the Strouhal number, once the lift swings regularly."""
    lift = body.history.coefficients()[1]
    late = lift[len(lift) // 2 :]
    if not np.ptp(late) > 0.02 or np.count_nonzero(np.diff(late > late.mean())) < 4:
        return ""
    found = body.statistics()
    if not found.strouhal:
        return ""
    words = f"mean drag {found.drag.mean:.3g}, Strouhal {found.strouhal:.3g}"
    return words if found.lift.is_settled else f"so far: {words}"


def _plain(*loads: float) -> list[str]:
    """A load that is only round-off, compared with the other one, shows as zero."""
    largest = max(map(abs, loads))
    return [
        f"{value if abs(value) > 1e-4 * largest or math.isnan(value) else 0:.3g}" for value in loads
    ]


def _worded(name: str) -> str:
    return "Mach number" if name == "mach" else name.replace("_", " ").capitalize()


def _series(
    label: str, x: np.ndarray, y: np.ndarray, dots: bool = False, is_pinned: bool = False
) -> Chart:
    chosen = np.linspace(0, len(x) - 1, min(len(x), _MOST_POINTS)).astype(int)
    points = np.column_stack([x[chosen], y[chosen]])
    points = points[np.isfinite(points[:, 1])].astype("<f4")
    return {"label": label, "points": points, "dots": dots, "is_pinned": is_pinned}

"""The small plots under the picture, as plain data."""

import contextlib
from typing import Any

import numpy as np

import cyibm as ib

Chart = dict[str, Any]
_MOST_POINTS = 240


def charts_for(flow: ib.Snapshot, selected: int | None, exact: Any) -> list[Chart]:
    """Profiles along a tube, or else the loads and surface pressure of a body."""
    if flow.case.grid.cells[1:] == (1,):
        return [_profile(flow, name, exact) for name in ("density", "pressure")]
    if not flow.case.bodies:
        return []
    body = flow.bodies[selected if selected in range(len(flow.case.bodies)) else 0]
    history, surface = body.history, body.surface
    title, loads = "Force against time", dict(zip("xy", history.force.T, strict=False))
    label, pressure = "Surface pressure against x", surface.pressure
    with contextlib.suppress(ib.CaseError):  # still gas has no coefficients
        drag, lift, *_ = history.coefficients()
        title = f"Coefficients on {body.reference.kind} {body.reference.area:.3g}, against time"
        loads = {"drag": drag, "lift": lift}
        label, pressure = "Pressure coefficient against x", surface.pressure_coefficient()
    lines = [
        _series(f"{name} {_plain(y[-1], loads)}", history.time, y) for name, y in loads.items()
    ]
    upper = surface.normals[:, 1] >= 0
    sides = [
        _series(name, surface.points[side, 0], pressure[side], dots=True)
        for name, side in {"upper": upper, "lower": ~upper}.items()
    ]
    return [{"title": title, "series": lines}, {"title": label, "series": sides}]


def _plain(value: float, loads: dict[str, np.ndarray]) -> str:
    """A load that is only round-off, compared with the other one, shows as zero."""
    largest = max(abs(each[-1]) for each in loads.values())
    return f"{value if abs(value) > 1e-4 * largest else 0:.3g}"


def _profile(flow: ib.Snapshot, name: str, exact: Any) -> Chart:
    x = flow.case.grid.coordinates()[0]
    series = [_series("computed", x, flow.field(name)[:, 0], dots=True)]
    if exact is not None:
        series.append(_series("exact", x, getattr(exact, name)))
    return {"title": f"{name.capitalize()} against x", "series": series}


def _series(label: str, x: np.ndarray, y: np.ndarray, dots: bool = False) -> Chart:
    chosen = np.linspace(0, len(x) - 1, min(len(x), _MOST_POINTS)).astype(int)
    points = np.column_stack([x[chosen], y[chosen]])
    return {"label": label, "points": points[np.isfinite(points[:, 1])].astype("<f4"), "dots": dots}

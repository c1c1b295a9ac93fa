"""The exact answer for a scene, where there is one, beside what the solver has found."""

import contextlib
import math
from typing import Any

import numpy as np
from cyibm.widgets.model import duct_theory, knobs
from cyibm.widgets.model.answer import Theory
from scipy.ndimage import map_coordinates

import cyibm as ib

_PASSES_TO_FORM = 3.5  # of the gas past a wedge or a cone, before its shock is straight


def theory_for(flow: ib.Snapshot, selected: int | None) -> Theory:
    case = flow.case
    with contextlib.suppress(ValueError, TypeError, AttributeError):  # it is not quite one of these
        if case.grid.ndim == 2 and len(case.regions) == 1 and not case.bodies:
            return duct_theory.shock_tube(flow)
        if len(case.bodies) == 1 and (back := knobs.BACK_PRESSURE.value_in(case)):
            return duct_theory.nozzle(flow, back)._replace(is_steady=True)
        if case.grid.cells[1:] == (1,) and len(case.bodies) == 1:
            return duct_theory.piston(flow)
        if case.grid.cells[1:] == (1,) and case.heat_sources:
            return duct_theory.heated_duct(flow)._replace(is_steady=True)
        if case.grid.ndim == 2 and case.gas.viscosity and not case.bodies:
            return duct_theory.flat_plate(flow)._replace(is_steady=True)
    order = sorted(range(len(case.bodies)), key=lambda index: index != selected)
    for index in order[:8] if case.free_stream.is_uniform else ():
        body = flow.bodies[index]
        wind = np.subtract(case.free_stream.velocity, body.velocity)  # type: ignore[arg-type]
        mach = math.hypot(*wind) / case.free_stream.sound_speed(case.gas)
        if mach > 1 and not case.regions:
            if isinstance(body.shape, ib.Wedge | ib.Cone):
                return _attached_shock(flow, index, wind / math.hypot(*wind), mach)
            if isinstance(body.shape, ib.Circle | ib.Sphere):
                return _bow_shock(flow, body, wind / math.hypot(*wind), mach)
    return Theory("No exact answer is known here for this scene", [])


def _attached_shock(flow: ib.Snapshot, index: int, along: np.ndarray, mach: float) -> Theory:
    body, lines, words = flow.bodies[index], [], []
    for side in ("upper", "lower"):
        with contextlib.suppress(ib.CaseError):
            fit = flow.shock_angle(index, side)
            across = fit.points[-1] - body.position
            across -= along * (across @ along)
            angle = math.radians(fit.exact_angle_deg)
            ray = along * math.cos(angle) + across / np.linalg.norm(across) * math.sin(angle)
            lines.append(body.position + np.outer([0, 1.5 * body.shape.length], ray))
            words.append(f"exact {fit.exact_angle_deg:.2f}°, computed {fit.angle_deg:.2f}°")
    if words:
        speed = mach * flow.case.free_stream.sound_speed(flow.case.gas)
        is_early = not flow.is_steady and speed * flow.time < _PASSES_TO_FORM * body.shape.length
        early = " so far" * bool(is_early)
        return Theory("Shock angle: " + "; below, ".join(dict.fromkeys(words)) + early, lines)
    most = ib.exact.max_deflection_deg(mach, flow.case.gas.gamma)
    return Theory(f"No attached shock found. At Mach {mach:.2f} one turns at most {most:.1f}°", [])


def _bow_shock(flow: ib.Snapshot, body: Any, along: np.ndarray, mach: float) -> Theory:
    """Billig's (1967) fit to experiments in air."""
    radius, grid, is_sphere = body.shape.radius, flow.case.grid, len(along) == 3
    is_sphere |= grid.axisymmetric
    if mach < 1.2:
        return Theory("Billig's fit for the bow shock needs Mach 1.2 or more", [])
    gap = 0.143 * math.exp(3.24 / mach**2) if is_sphere else 0.386 * math.exp(4.67 / mach**2)
    scale, rate, power = (1.143, 0.54, 1.2) if is_sphere else (1.386, 1.8, 0.75)
    bend, slope = scale * math.exp(rate / (mach - 1) ** power), 1 / math.sqrt(mach**2 - 1)
    y = np.linspace(-4, 4, 61)
    x = bend / slope**2 * (np.sqrt(1 + (y * slope / bend) ** 2) - 1) - 1 - gap
    across = np.array([-along[1], along[0], 0])[: len(along)]
    line = body.position + radius * (np.outer(x, along) + np.outer(y, across))

    distances = np.linspace(0, 2 * gap + 1, 400)
    points = body.position - radius * np.outer(1 + distances, along)
    cells = [
        np.interp(places, centres, np.arange(len(centres)), -1, -1)
        for places, centres in zip(points.T, grid.coordinates(), strict=True)
    ]
    if grid.axisymmetric:  # the axis lies half a cell beyond the first row
        cells[1] = np.zeros(len(points))
    pressure = map_coordinates(flow.field("pressure"), cells, order=1, cval=np.nan)
    jump = ib.exact.normal_shock(mach, flow.case.gas.gamma).pressure_ratio
    shocked = distances[pressure / flow.case.free_stream.pressure > (1 + jump) / 2]
    found = f"{shocked[-1]:.3f}" if len(shocked) else "none yet"
    return Theory(
        f"Stand-off / radius: Billig's fit to experiments {gap:.3f} (±10%), computed {found}",
        [line],
        is_steady=True,
    )

"""Sides whose condition does not suit the gas that meets them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cyibm.case.boundaries import FarField, Inflow, Outflow
from cyibm.exact import isentropic
from cyibm.findings.finding import Finding, shown
from cyibm.findings.survey import Survey
from cyibm.solver.gas.evaluation import state_at
from cyibm.solver.gas.zones import face_centres, face_layers

_DUCT = (
    "drive a duct with Reservoir(total_pressure, total_temperature) or VelocityInlet(velocity, "
    "temperature), and end it with PressureOutlet(pressure)"
)
_WAKE = 1.3  # thicknesses behind a base; a side that is nearer changes a cone's drag by over 2%
_MOST_ERROR = 0.05  # of the pressure at a side, over the dynamic pressure there


class _Layer(NamedTuple):
    """The gas in the cells along a side, where it has its main condition."""

    pressure: np.ndarray
    dynamic_pressure: np.ndarray
    mach: np.ndarray
    outward_mach: np.ndarray
    given_pressure: np.ndarray  # the side's; for an `Outflow`, the case's initial one
    given_inward_mach: np.ndarray


def subsonic_ends(survey: Survey) -> Iterator[Finding]:
    """Known at the start: a subsonic tunnel whose ends are meant for supersonic flow."""
    stream = survey.stream
    if stream is None or stream.mach >= 1 or not (survey.case.bodies or survey.case.gas.viscosity):
        return
    if names := [name for name, _, _, side in survey.sides() if isinstance(side, Inflow | Outflow)]:
        yield Finding(
            "subsonic_side",
            f"the stream is at Mach {stream.mach:.2g}, but Inflow and Outflow, on the "
            f"{_listed(names)}, are for supersonic flow. They let its speed and its pressure "
            "drift, which spoils every load and coefficient",
            f"make them FarField(stream) round a body; or {_DUCT}",
        )


def disturbed_sides(survey: Survey) -> Iterator[Finding]:
    """Judged from the gas beside each open side."""
    sides = list(survey.sides())
    open_axes = {axis for _, axis, _, side in sides if not side._is_impermeable}
    is_duct = len(open_axes) == 1 or not all(b.shape._is_bounded for b in survey.bodies)
    is_reported = bool(list(subsonic_ends(survey)))
    for name, axis, high, side in sides:
        if not isinstance(side, Inflow | Outflow | FarField):
            continue
        layer = _layer(survey, name, axis, high, side)
        if not len(layer.pressure):
            continue
        found = _shock_on(survey, name, axis, high, layer, side)
        if found := found or _crowded_inlet(survey, name, axis, layer, side):
            yield found
        elif not is_reported and _misses_its_pressure(survey, axis, layer, side, is_duct):
            is_reported = True
            yield Finding(
                "subsonic_side",
                f"the gas at the {name} is at Mach {layer.mach.mean():.2g} and a pressure of "
                f"{layer.pressure.mean():.4g}, against {layer.given_pressure.mean():.4g} in the "
                f"case. A {type(side).__name__} cannot hold the pressure of subsonic flow, so the "
                "flow rate and any shock's place are wrong",
                _DUCT if is_duct else "make that side FarField(state), with the undisturbed gas",
            )


def cut_wakes(survey: Survey) -> Iterator[Finding]:
    """The dead air behind a base sets its pressure, and is subsonic for some thicknesses."""
    stream = survey.stream
    for name, axis, high, side in survey.sides():
        if not stream or stream.velocity[axis] * (2 * high - 1) < stream.speed / stream.mach:
            continue  # not a supersonic exit
        for label, body in survey.solids() if isinstance(side, Outflow) else ():
            box, sign = survey.box(body), 2 * high - 1
            gap = (survey.domain[high, axis] - box[high, axis]) * sign
            needed = _WAKE * np.delete(np.ptp(box, axis=0), axis).min()
            if 0 < gap < needed and (_layer(survey, name, axis, high, side).mach < 0.8).any():
                place = shown(box[high, axis] + 1.5 * sign * needed)
                yield Finding(
                    "subsonic_side",
                    f"the {name} side cuts the subsonic wake of {label}, {gap:.3g} behind it, "
                    "which changes its base pressure and its drag",
                    f"move that side to {'xyz'[axis]} = {place} or further; wind_tunnel() chooses "
                    "such a box",
                )
                return


def _waves_have_left(survey: Survey, axis: int) -> bool:
    """Those of the start may be passing a far field, as they should, for a few crossings."""
    flow, solver = survey.flow._flow, survey.solver
    sound = np.sqrt(survey.case.gas.gamma * np.nanmean(flow.pressure) / np.nanmean(flow.density))
    has_crossed = solver.time * sound > 3 * np.ptp(survey.grid.ranges[axis])
    return bool(has_crossed or solver.is_steady)


def _crowded_inlet(
    survey: Survey, name: str, axis: int, layer: _Layer, side: object
) -> Finding | None:
    """Where a body slows the gas by du, a far field raises the pressure by rho c du, not rho U du.

    So the stream gains total pressure, and by more the lower its Mach number.
    """
    stream, bodies = survey.stream, list(survey.solids())
    if not (isinstance(side, FarField) and stream and stream.mach < 1 and bodies):
        return None
    if layer.given_inward_mach.mean() < 0.7 * stream.mach or not _waves_have_left(survey, axis):
        return None
    if any(body.motion for body in survey.case.bodies):  # their sound keeps passing
        return None
    gamma = survey.case.gas.gamma
    found, given = (isentropic(mach, gamma).pressure_ratio for mach in (layer.mach, stream.mach))
    gain = np.max(layer.pressure / found - layer.given_pressure / given)
    if (error := gain / (stream.density * stream.speed**2 / 2)) < _MOST_ERROR:
        return None
    return Finding(
        "blockage",
        f"the {name} side is so close to {bodies[0][0]} that the stream comes in with {error:.0%} "
        "too much dynamic pressure, and the loads with it",
        f"move that side {2 * error / _MOST_ERROR:.2g} times as far ahead, which Grid.stretched "
        "makes cheap; wind_tunnel() chooses such a box",
    )


def _misses_its_pressure(
    survey: Survey, axis: int, layer: _Layer, side: object, is_duct: bool
) -> bool:
    is_subsonic = layer.mach < 1
    if is_subsonic.mean() < 0.5 or (isinstance(side, FarField) and not is_duct):
        return False
    if isinstance(side, FarField) and not _waves_have_left(survey, axis):
        return False
    error = abs(np.mean((layer.pressure - layer.given_pressure)[is_subsonic]))
    if isinstance(side, Outflow):  # it is right for a passing wave, and has no pressure to hold
        is_fed = any(isinstance(each, Inflow | FarField) for *_, each in survey.sides())
        if not (is_fed and layer.outward_mach.mean() > 0.01 and survey.stream):
            return False
    least = (4e-4 if isinstance(side, FarField) else 1e-4) * layer.pressure.mean()
    return bool(error > _MOST_ERROR * layer.dynamic_pressure.mean() + least)


def _shock_on(
    survey: Survey, name: str, axis: int, high: int, layer: _Layer, side: object
) -> Finding | None:
    stream, bodies = survey.stream, [survey.box(body) for _, body in survey.solids()]
    is_inlet = (layer.given_inward_mach > 1) & (not isinstance(side, Outflow))
    if (is_inlet & (layer.pressure > 1.1 * layer.given_pressure)).any():
        what = "a shock stands on the inlet, where it cannot move upstream as it should"
    elif stream and stream.mach > 1 and abs(stream.velocity[axis]) < 0.5 * stream.speed:
        if not ((layer.mach < 1) & (layer.pressure > 1.1 * stream.pressure)).any():
            return None
        what = "the subsonic gas behind a shock reaches that side, and spills out of it"
    else:
        return None
    remedy = "move that side further from what stops the stream, or lower the back pressure"
    if stream and bodies:
        thickness = np.ptp(np.vstack(bodies)[:, 1:], axis=0).max()
        room = thickness * (1 + 0.2 * math.exp(4.67 / stream.mach**2)) * (1 + 2 * (axis > 0))
        ends = np.vstack(bodies)[:, axis]
        place = ends.max() + room if high else ends.min() - room
        remedy = (
            f"move that side to {'xyz'[axis]} = {shown(place)} or further, with FarField(stream) "
            "and no walls along the stream; wind_tunnel() chooses such a box"
        )
    return Finding("shock_on_side", f"at the {name}, {what}. Stand-off and drag are wrong", remedy)


def _layer(survey: Survey, name: str, axis: int, high: int, side: Any) -> _Layer:
    case, flow, gamma = survey.case, survey.flow._flow, survey.case.gas.gamma
    density, *velocity, pressure = (
        part.take([-high], axis) for part in (flow.density, *flow.velocity, flow.pressure)
    )
    if case.gravity:  # the side's pressure is that at its face, half a cell further out
        width = np.diff(case.grid.faces()[axis])[-high]
        heights = density / pressure * case.gravity[axis] * width * (high - 0.5)
        pressure = pressure * np.exp(heights.clip(-1, 1))  # a near vacuum is in no such balance
    state, time = getattr(side, "state", case.initial), survey.solver.time
    given = state_at(state, face_centres(case, name), f"boundaries.{name}", time)
    chosen = np.isfinite(pressure) & (face_layers(case, name).shares(0) == 1) & given.is_physical()
    with np.errstate(all="ignore"):
        sound = np.sqrt(gamma * pressure / density) * (2 * high - 1)
        given_sound = np.sqrt(gamma * given.pressure / given.density) * (1 - 2 * high)
    speed = np.linalg.norm(velocity, axis=0)
    columns = (
        pressure,
        density * speed**2 / 2,
        np.abs(speed / sound),
        velocity[axis] / sound,
        given.pressure,
        given.velocity[axis] / given_sound,
    )
    return _Layer(*(column[chosen] for column in columns))


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))

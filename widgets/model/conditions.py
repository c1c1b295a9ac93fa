"""The tunnel's knobs, each read from a case and turned into a changed case."""

import math
from typing import Any

import cyibm as ib

SIDE_KINDS = {
    "inflow": ib.Inflow,
    "outflow": ib.Outflow,
    "far field": ib.FarField,
    "slip wall": ib.SlipWall,
    "no-slip wall": ib.NoSlipWall,
    "periodic": ib.Periodic,
}
SIDES = ("left", "right", "bottom", "top", "back", "front")
ENDS = {
    "mach": (0.2, 8),
    "angle": (-30, 30),
    "reynolds": (10, 1e5),
    "gamma": (1.1, 1.67),
    "resolution": (0.5, 2),
}


def has_stream(case: ib.Case) -> bool:
    """Whether the gas that fills the tunnel is also what blows in."""
    fed = any(getattr(side, "state", None) == case.initial for side in case.boundaries.values())
    return fed and case.initial.is_uniform


def mach_of(case: ib.Case) -> float:
    return case.free_stream.mach(case.gas) if case.free_stream.is_uniform else 0.0


def flow_angle_deg(case: ib.Case) -> float:
    velocity = case.free_stream.velocity
    return 0.0 if callable(velocity) else math.degrees(math.atan2(velocity[1], velocity[0]))


def with_stream(case: ib.Case, mach: float, angle_deg: float) -> ib.Case:
    """A subsonic stream gets far-field sides, and so does a side that the stream blows in by."""
    old: Any = case.initial
    angle = math.radians(angle_deg)
    direction = (math.cos(angle), math.sin(angle), 0)[: case.grid.ndim]
    new = ib.State.from_mach(mach, old.density, old.pressure, direction, case.gas)

    def changed(name: str, side: Any) -> Any:
        if getattr(side, "state", None) == old:
            return ib.FarField(new) if mach < 1 else side.replace(state=new)
        is_wrong = mach < 1 or (angle_deg and name in ("bottom", "top"))
        return ib.FarField(new) if isinstance(side, ib.Outflow) and is_wrong else side

    sides = {name: changed(name, side) for name, side in case.boundaries.items()}
    return case.replace(initial=new, boundaries=sides)


def with_gamma(case: ib.Case, gamma: float) -> ib.Case:
    """At the same Mach number."""
    changed = case.replace(gas=case.gas.replace(gamma=gamma))
    return (
        with_stream(changed, mach_of(case), flow_angle_deg(case)) if has_stream(case) else changed
    )


def reynolds_of(case: ib.Case) -> float:
    """Infinite for an inviscid gas."""
    if not case.gas.viscosity or not case.free_stream.is_uniform:
        return math.inf
    stream: Any = case.free_stream
    temperature = stream.pressure / (stream.density * case.gas.gas_constant)
    return _inertia(case) / case.gas.viscosity_at(temperature)


def with_reynolds(case: ib.Case, reynolds: float) -> ib.Case:
    return case.replace(gas=case.gas.replace(viscosity=_inertia(case) / reynolds))


def _inertia(case: ib.Case) -> float:
    """Density times speed times the first body's length. Still gas gives its sound speed."""
    stream: Any = case.free_stream
    speed = (stream.mach(case.gas) or 1) * stream.sound_speed(case.gas)
    low, high = case.grid.x
    if case.bodies:
        (low, *_), (high, *_) = case.bodies[0].shape.bounds
    return stream.density * speed * (high - low)


def with_cells(case: ib.Case, original: ib.Grid, factor: float) -> ib.Case:
    cells = [max(round(count * factor), 2) if count > 1 else 1 for count in original.cells]
    return case.replace(grid=case.grid.replace(cells=cells))


def side_kind(case: ib.Case, name: str) -> str | None:
    side = case.boundaries.get(name)
    return next((kind for kind, cls in SIDE_KINDS.items() if isinstance(side, cls)), None)


def with_side(case: ib.Case, name: str, kind: str) -> ib.Case:
    """The opposite side follows into, and out of, being periodic."""
    cls = SIDE_KINDS[kind]
    side = cls(case.free_stream) if cls in (ib.Inflow, ib.FarField) else cls()
    changes = {name: side}
    if "periodic" in (kind, side_kind(case, name)):
        changes[SIDES[SIDES.index(name) ^ 1]] = ib.Outflow() if cls is ib.Inflow else side
    return case.replace(boundaries=case.boundaries | changes)

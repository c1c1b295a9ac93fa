"""What an axisymmetric grid, or a stretched one, asks of the rest of a case."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cyibm.case.boundaries import SIDES, Boundary, Patch, SlipWall, Symmetry
from cyibm.case.grid import Grid
from cyibm.case.motion import Free, Oscillation, Prescribed
from cyibm.case.parts import CaseParts
from cyibm.case.values import Table
from cyibm.errors import CaseError
from cyibm.geometry.revolution import revolved_solid

OFF_AXIS = "on an axisymmetric grid a body can only move along x"


def with_axis(sides: Any, grid: Grid) -> Any:
    """The axis is a `Symmetry`, unless the user has named another condition for it."""
    if grid._has_axis and isinstance(sides, Boundary):
        return dict.fromkeys(SIDES[:4], sides) | {"bottom": Symmetry()}
    if grid._has_axis and isinstance(sides, Mapping):
        return {"bottom": Symmetry(), **sides}
    return sides


def require_suited_to_grid(case: CaseParts) -> None:
    grid = case.grid
    for axis in range(grid.ndim):
        if case._is_periodic(axis) and grid._is_stretched(axis):
            name = "xyz"[axis]
            raise CaseError(f"the grid is periodic along {name}; let Grid.core span all of {name}")
    if not grid.axisymmetric:
        return
    if grid._has_axis and not isinstance(case.boundaries["bottom"], Symmetry | SlipWall):
        raise CaseError("boundaries.bottom is the axis; make it Symmetry(), or leave it out")
    if case._is_periodic(1) or (case.gravity and case.gravity[1]):
        raise CaseError("y is a radius: it cannot be periodic, and gravity must act along x")
    if grid._has_axis:
        _require_no_cross_stream(case)
    for index, body in enumerate(case.bodies):
        if _leaves_the_axis(body.motion):
            raise CaseError(f"{case._label(index)}.motion: {OFF_AXIS}; drop its other parts")
        if isinstance(body.motion, Free) and not revolved_solid(body.shape, *body._frame):
            raise CaseError(f"{case._label(index)} lies below the axis; move it to y > 0")


def _require_no_cross_stream(case: CaseParts) -> None:
    """A uniform radial velocity alone is an implosion, and may start a run."""
    crossing = ["initial.velocity"] * bool(_components(case.initial.velocity).all())
    for side in ("left", "right"):
        parts = [None, *case.boundaries._patches(side)]
        at_axis = [
            (label, condition)
            for (label, condition), patch in zip(
                case.boundaries._on(side).items(), parts, strict=False
            )
            if patch is None or _holds_the_axis(patch)
        ]
        for label, condition in at_axis[-1:]:
            for name in ("state.velocity", "velocity", "direction"):
                if (
                    not condition._is_impermeable
                    and _components(condition._named_values.get(name))[1]
                ):
                    crossing.append(f"{label}.{name}")
    if crossing:
        raise CaseError(
            f"{crossing[0]} has a part along y, but y is a radius: that gas would pour out of the "
            "axis, or into it. Make it (u, 0); for a stream at incidence, use a 3D grid"
        )


def _holds_the_axis(patch: Patch) -> bool:
    is_on_hole = patch.centre is None or abs(patch.centre[1]) <= (patch.radius or 0)
    return is_on_hole and (patch.y is None or patch.y[0] <= 0)


def _components(vector: Any) -> np.ndarray:
    """Whether it ever has a part along x, and along y. Nothing is known of a function."""
    rows = vector.values if isinstance(vector, Table) else [vector]
    return np.any([row[:2] if isinstance(row, tuple) else (0, 0) for row in rows], axis=0)


def _leaves_the_axis(motion: Free | Prescribed | None) -> bool:
    if motion is None:
        return False
    given = motion.__getstate__()
    vectors = [given["velocity"], given.get("acceleration")]
    vectors = [each.amplitude if isinstance(each, Oscillation) else each for each in vectors]
    turns = [given.get(name) for name in ("angular_velocity", "angular_acceleration", "hinge")]
    return any(turns) or any(isinstance(each, tuple) and np.any(each[1]) for each in vectors)

"""A whole problem."""

from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import Annotated, Any

import numpy as np

from cyibm.case.body import Body, Region
from cyibm.case.boundaries import (
    SIDES,
    Boundary,
    FarField,
    GivenState,
    Inflow,
    NoSlipWall,
    Periodic,
    Sides,
    Wall,
)
from cyibm.case.gas import Gas, State
from cyibm.case.grid import Grid
from cyibm.case.numerics import Numerics
from cyibm.case.probes import LineProbe, Probe
from cyibm.checks import Checked, Expect, OptionalVector, Positive, checked, description
from cyibm.errors import CaseError, unknown
from cyibm.geometry.shape import Shape

_Condition = Annotated[Boundary, Expect("a condition such as Outflow() or SlipWall()")]


@description
class Case(Checked):
    """Everything that defines a run. It is immutable and checked; `replace` gives a changed copy.

    Args:
        grid: The domain and its cells, a `Grid`.
        initial: The gas at time zero, a `State`.
        boundaries: One condition for all sides, or a dict over "left", "right", "bottom", "top"
            and, in 3D, "back" and "front".
        end_time: When `Simulation.run` stops [s].
        bodies: A list of `Body`. Default: none.
        regions: A list of `Region`, which lay other states over `initial`, later ones on top.
            Default: none.
        gas: A `Gas`. Default: air without viscosity.
        gravity: The acceleration, a vector [m/s²]. Default: none.
        probes: A list of `Probe` and `LineProbe`. Default: none.
        numerics: A `Numerics`. Default: the second-order wall, in double precision.

    Example:
        >>> stream = ib.State.from_mach(2, density=1.2, pressure=1e5)
        >>> case = ib.Case(
        ...     grid=ib.Grid(x=(-1, 3), y=(-1, 1), cells=(80, 40)),
        ...     initial=stream,
        ...     boundaries=ib.FarField(stream),
        ...     end_time=0.01,
        ...     bodies=[ib.Body(ib.Wedge(1, half_angle_deg=15))],
        ... )
        >>> case.replace(end_time=0.02).end_time
        0.02
    """

    grid: Annotated[Grid, Expect("a Grid")]
    initial: GivenState
    boundaries: Any
    end_time: Positive
    bodies: Annotated[tuple[Body, ...], Expect("a list of Body(shape, ...)")] = ()
    regions: Annotated[tuple[Region, ...], Expect("a list of Region(state, ...)")] = ()
    gas: Annotated[Gas, Expect("a Gas")] = field(default_factory=Gas)
    gravity: OptionalVector = None
    probes: Annotated[
        tuple[Probe | LineProbe, ...], Expect("a list of Probe(position) and LineProbe(start, end)")
    ] = ()
    numerics: Annotated[Numerics, Expect("a Numerics")] = field(default_factory=Numerics)

    @property
    def free_stream(self) -> State:
        """The state of the first inflow or far-field side, or else the initial state."""
        sides = self.boundaries.values()
        return next((s.state for s in sides if isinstance(s, Inflow | FarField)), self.initial)

    @property
    def _is_closed(self) -> bool:
        return all(isinstance(side, Wall | Periodic) for side in self.boundaries.values())

    def _is_periodic(self, axis: int) -> bool:
        return isinstance(self.boundaries.get(SIDES[2 * axis]), Periodic)

    def _label(self, index: int) -> str:
        """How messages name a body."""
        body = self.bodies[index]
        return f"bodies[{index}] ({repr(body.name) if body.name else type(body.shape).__name__})"

    def _check(self) -> None:
        object.__setattr__(self, "boundaries", self._checked_sides())
        self._check_dimensions()
        for axis, pull in enumerate(self.gravity or ()):
            if pull and self.grid.cells[axis] == 1 and not self._is_periodic(axis):
                raise CaseError(
                    f"gravity acts along {'xyz'[axis]}, where the grid has one cell and so no "
                    "walls; add cells, or make that axis periodic"
                )
        low, high = np.transpose(self.grid.ranges)
        for index, probe in enumerate(self.probes):
            if (probe._points < low).any() or (probe._points > high).any():
                raise CaseError(f"probes[{index}] lies outside the grid; move it inside")
        for kind, things in {"bodies": self.bodies, "probes": self.probes}.items():
            names = [thing.name for thing in things if thing.name is not None]
            if len(set(names)) < len(names):
                twice = max(names, key=names.count)
                raise CaseError(f"two {kind} are named {twice!r}; give each its own name")

    def _checked_sides(self) -> Sides:
        names = SIDES[: 2 * self.grid.ndim]
        given = self.boundaries
        if not isinstance(given, Mapping):
            given = dict.fromkeys(names, checked(given, _Condition, "boundaries"))
        for name, condition in given.items():
            if name in SIDES and name not in names:
                raise CaseError(f"boundaries.{name} is a side of 3D grids only; remove it")
            if name not in names:
                raise unknown("side in boundaries", name, names)
            checked(condition, _Condition, f"boundaries.{name}")
        for index, name in enumerate(names):
            partner = names[index ^ 1]
            if name not in given and self.grid.cells[index // 2] > 1:
                raise CaseError(f"boundaries.{name} is missing; give every side a condition")
            if isinstance(given.get(name), Periodic) and given.get(partner) != Periodic():
                raise CaseError(
                    f"boundaries.{name} is periodic but boundaries.{partner} is not; "
                    "make both periodic, or neither"
                )
        return Sides(given)

    def _check_dimensions(self) -> None:
        ndim = self.grid.ndim
        shapes: list[tuple[str, Shape | None]] = [
            (self._label(n), body.shape) for n, body in enumerate(self.bodies)
        ]
        shapes += [(f"regions[{n}]", region.shape) for n, region in enumerate(self.regions)]
        for label, shape in shapes:
            if shape is not None and shape.ndim != ndim:
                remedy = "Extruded(shape, depth) or a 3D shape" if ndim == 3 else "a 2D shape"
                raise CaseError(f"{label} is {shape.ndim}D but the grid is {ndim}D; use {remedy}")
        for index, region in enumerate(self.regions):
            if region.z is not None and ndim == 2:
                raise CaseError(f"regions[{index}].z is given but the grid is 2D; remove it")
        for label, vector in self._vectors():
            if isinstance(vector, tuple) and len(vector) != ndim:
                raise CaseError(
                    f"{label} has {len(vector)} numbers but a {ndim}D grid needs {ndim}"
                )

    def _vectors(self) -> Iterator[tuple[str, object]]:
        yield "initial.velocity", self.initial.velocity
        yield "gravity", self.gravity
        for index, region in enumerate(self.regions):
            yield f"regions[{index}].state.velocity", region.state.velocity
        for index, probe in enumerate(self.probes):
            yield f"probes[{index}]", tuple(probe._points[0])
        conditions = {f"boundaries.{name}": side for name, side in self.boundaries.items()}
        conditions |= {f"bodies[{n}].wall": body.wall for n, body in enumerate(self.bodies)}
        for label, condition in conditions.items():
            if isinstance(condition, Inflow | FarField):
                yield f"{label}.state.velocity", condition.state.velocity
            elif isinstance(condition, NoSlipWall):
                yield f"{label}.velocity", condition.velocity

"""A whole problem."""

from collections.abc import Iterator
from dataclasses import field
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge

from cyibm.case.axis import require_suited_to_grid, with_axis
from cyibm.case.body import Body
from cyibm.case.boundaries import (
    SIDES,
    FarField,
    Inflow,
    NoSlipWall,
    Periodic,
    PressureOutlet,
    Reservoir,
    Symmetry,
    VelocityInlet,
)
from cyibm.case.gas import Gas
from cyibm.case.grid import Grid
from cyibm.case.inputs import require_right_arguments
from cyibm.case.numerics import Numerics
from cyibm.case.probes import LineProbe, Probe
from cyibm.case.regions import GivenState, HeatSource, Region
from cyibm.case.sides import checked_sides
from cyibm.case.state import State
from cyibm.case.summary import facts_of, html_table
from cyibm.checks import Checked, Expect, OptionalVector, Positive, description
from cyibm.errors import CaseError


@description
class Case(Checked):
    """Everything that defines a run. It is immutable and checked; `replace` gives a changed copy.

    Args:
        grid: The domain and its cells, a `Grid`.
        initial: The gas at time zero, a `State`.
        boundaries: One condition for all sides, or a dict over "left", "right", "bottom", "top"
            and, in 3D, "back" and "front".
            In the dict, a side may be a list: a condition, then each `Patch`.
        end_time: When `Simulation.run` stops [s].
        bodies: A list of `Body`. Default: none.
        regions: A list of `Region`, which lay other states over `initial`, later ones on top.
            Default: none.
        gas: A `Gas`. Default: air without viscosity.
        gravity: The acceleration, a vector [m/s²]. Default: none.
        probes: A list of `Probe` and `LineProbe`. Default: none.
        numerics: A `Numerics`. Default: the second-order wall, in double precision.
        heat_sources: A list of `HeatSource`. Default: none.
        ambient_pressure: What the parts of bodies that touch no gas feel, such as the outside of a
            nozzle's wall [Pa]. Default: the lowest pressure of a `PressureOutlet` or `FarField`
            side. With neither, a steady feed gives its `Inflow`'s pressure, or a vacuum beyond an
            `Outflow`; any other case gives its `initial` pressure.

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
    heat_sources: Annotated[tuple[HeatSource, ...], Expect("a list of HeatSource(power, ...)")] = ()
    ambient_pressure: Annotated[
        Annotated[float, Ge(0)] | None, Expect("zero or a positive number")
    ] = None

    @property
    def free_stream(self) -> State:
        """The stream that coefficients are based on.

        It is the state of the first `Inflow` or `FarField` side; or a `VelocityInlet`'s, at the
        pressure of a `PressureOutlet`; or else the initial state. Patches do not count.
        """
        sides = [next(iter(self.boundaries._on(side).values())) for side in self.boundaries]
        inlets = [side for side in sides if isinstance(side, VelocityInlet)]
        outlets = [side.pressure for side in sides if isinstance(side, PressureOutlet)]
        for side in sides:
            if isinstance(side, Inflow | FarField):
                return side.state
        for inlet in inlets:
            pressure = [*outlets, self.initial.pressure][0]
            return State.from_temperature(inlet.temperature, inlet.velocity, pressure, self.gas)
        return self.initial

    @property
    def _states(self) -> list[State]:
        """All that it gives: at the start, and on the sides."""
        owners = [*self.regions, *self.boundaries._all().values()]
        return [self.initial, *(owner.state for owner in owners if hasattr(owner, "state"))]

    @property
    def _is_closed(self) -> bool:
        sides = self.boundaries._all().values()
        return all(side._is_impermeable or isinstance(side, Periodic) for side in sides)

    def _repr_html_(self) -> str:
        return html_table("Case", facts_of(self))

    def _is_periodic(self, axis: int) -> bool:
        return isinstance(self.boundaries.get(SIDES[2 * axis]), Periodic)

    def _label(self, index: int) -> str:
        """How messages name a body."""
        body = self.bodies[index]
        return f"bodies[{index}] ({repr(body.name) if body.name else type(body.shape).__name__})"

    def _check(self) -> None:
        sides = checked_sides(with_axis(self.boundaries, self.grid), self.grid)
        object.__setattr__(self, "boundaries", sides)
        self._put_states_in_gas()
        self._check_dimensions()
        self._check_sides()
        require_right_arguments(self)
        require_suited_to_grid(self)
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

    def _put_states_in_gas(self) -> None:
        """A state that was made from a Mach number or a temperature means that in this gas."""

        def in_gas(owner: Any) -> Any:
            state = getattr(owner, "state", None)
            if state is None or (remade := state._in_gas(self.gas)) is state:
                return owner
            return owner.replace(state=remade)

        object.__setattr__(self, "initial", self.initial._in_gas(self.gas))
        object.__setattr__(self, "regions", tuple(map(in_gas, self.regions)))
        object.__setattr__(self, "boundaries", self.boundaries._mapped(in_gas))

    def _check_sides(self) -> None:
        for side in self.boundaries:
            axis, high = divmod(SIDES.index(side), 2)
            for label, condition in self.boundaries._on(side).items():
                if isinstance(condition, Symmetry) and self.gravity and self.gravity[axis]:
                    raise CaseError(
                        f"{label} is a Symmetry, but gravity acts across it; use SlipWall()"
                    )
                if isinstance(condition, FarField) and condition.circulation:
                    self._check_circulation(label, condition.state)
                direction = condition.direction if isinstance(condition, Reservoir) else None
                if direction and direction[axis] * (-1 if high else 1) <= 0:
                    raise CaseError(f"{label}.direction must point into the domain; turn it round")

    def _check_circulation(self, label: str, state: State) -> None:
        is_plane = self.grid.ndim == 2 and not self.grid.axisymmetric
        if not (is_plane and state.is_uniform and state.mach(self.gas)):
            raise CaseError(
                f"{label}.circulation needs a uniform, moving stream in plane 2D flow; leave it out"
            )

    def _check_dimensions(self) -> None:
        ndim = self.grid.ndim
        zones: dict[str, Any] = {f"regions[{n}]": each for n, each in enumerate(self.regions)}
        zones |= {f"heat_sources[{n}]": each for n, each in enumerate(self.heat_sources)}
        shapes = [(self._label(n), body.shape) for n, body in enumerate(self.bodies)]
        shapes += [(label, zone.shape) for label, zone in zones.items()]
        for side in self.boundaries:
            patches = enumerate(self.boundaries._patches(side), 1)
            zones |= {f"boundaries.{side}[{n}]": patch for n, patch in patches}
        for label, shape in shapes:
            if shape is not None and shape.ndim != ndim:
                remedy = "Extruded(shape, depth) or a 3D shape" if ndim == 3 else "a 2D shape"
                if self.grid.axisymmetric:
                    remedy = "its section: a Circle for a sphere, and a Wedge for a cone"
                raise CaseError(f"{label} is {shape.ndim}D but the grid is {ndim}D; use {remedy}")
        for label, zone in zones.items():
            if zone.z is not None and ndim == 2:
                raise CaseError(f"{label}.z is given but the grid is 2D; remove it")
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
        for side in self.boundaries:
            for index, patch in enumerate(self.boundaries._patches(side), 1):
                yield f"boundaries.{side}[{index}].centre", patch.centre
        conditions = self.boundaries._all()
        conditions |= {f"bodies[{n}].wall": body.wall for n, body in enumerate(self.bodies)}
        for label, condition in conditions.items():
            if isinstance(condition, Inflow | FarField):
                yield f"{label}.state.velocity", condition.state.velocity
            elif isinstance(condition, NoSlipWall | VelocityInlet):
                yield f"{label}.velocity", condition.velocity
            elif isinstance(condition, Reservoir):
                yield f"{label}.direction", condition.direction

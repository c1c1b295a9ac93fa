"""Small random cases, and parts of them, drawn from all the features."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import cyibm as ib

SIDES = ("left", "right", "bottom", "top", "back", "front")


class Draw:
    """The gas has a sound speed of about 1, and the domain is about 2 across."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        kind = self.pick(["plane"] * 5 + ["axis"] * 2 + ["line", "solid"])
        self.ndim, self.has_axis = 2 + (kind == "solid"), kind == "axis"
        self.is_line, self.is_closed = kind == "line", self.chance(0.4)
        self.mach = 0 if self.is_closed else self.pick([0, 0.3, 0.8, 2])
        self.stream = ib.State(1.4, (self.mach, 0, 0)[: self.ndim], 1)
        self.ranges = [(-1, 1), (0, 1.2) if self.has_axis else (-1, 1), (-1, 1)][: self.ndim]

    def pick(self, choices: Sequence[Any]) -> Any:
        return choices[self.random.integers(len(choices))]

    def make(self, *makers: Callable[[], Any]) -> Any:
        return self.pick(makers)()

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def between(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def several(self, maker: Callable[[], Any], counts: Sequence[int]) -> list[Any]:
        return [maker() for _ in range(self.pick(counts))]

    def case(self) -> ib.Case:
        """Draws again while the parts are refused together."""
        while True:
            try:
                case = ib.Case(
                    grid=self.grid(),
                    initial=self.stream,
                    boundaries=self.sides(),
                    end_time=1,
                    bodies=self.several(self.body, [0, 1, 1, 1, 2]),
                    regions=self.several(self.region, [0, 0, 1, 2]),
                    gas=self.gas(),
                    gravity=self.vector(0.3) if self.chance(0.15) else None,
                    probes=self.several(self.probe, [0, 1, 2]),
                    numerics=self.numerics(),
                    heat_sources=self.several(self.heat_source, [0, 0, 1, 2]),
                    ambient_pressure=self.pick([None, None, None, 0.9]),
                )
                ib.Simulation(case, 1)
                return case
            except ib.CaseError:
                continue

    def grid(self) -> ib.Grid:
        cells = self.random.integers(*((16, 30) if self.ndim == 2 else (9, 13)), self.ndim)
        if self.is_line:
            return ib.Grid(*self.ranges, cells=(2 * cells[0], 1))
        if self.chance(0.8):
            return ib.Grid(*self.ranges, cells=cells, axisymmetric=self.has_axis)
        core, spacing = 0.6 * np.array(self.ranges), 2 / cells[0]
        return ib.Grid.stretched(
            *self.ranges, core=core, spacing=spacing, axisymmetric=self.has_axis
        )

    def gas(self) -> ib.Gas:
        viscosity = self.pick([0, 0, 0.01, ib.Sutherland(0.01, 1, 0.4)])
        return ib.Gas(gas_constant=1 / 1.4, viscosity=viscosity)

    def numerics(self) -> ib.Numerics:
        return ib.Numerics(
            cfl=self.pick([0.9, 0.9, 0.5]),
            precision=self.pick(["double"] * 4 + ["single"]),
            reconstruction=self.pick([ib.LeastSquares()] * 4 + [ib.ThreeStep()]),
            flux=self.pick(["hybrid"] * 4 + ["weno"]),
        )

    def vector(self, size: float) -> tuple[float, ...]:
        parts = self.random.uniform(-size, size, self.ndim)
        parts[1:] *= not (self.has_axis or self.is_line)
        return tuple(parts.tolist())

    def point(self, reach: float = 0.6) -> tuple[float, ...]:
        return tuple(self.between(reach * low, reach * high) for low, high in self.ranges)

    def span(self, axis: int) -> dict[str, Any]:
        start = self.between(*self.ranges[axis]) * 0.9
        return {"xyz"[axis]: (start, self.pick([None, start + 10 ** self.between(-2, 0)]))}

    def in_time(self, value: Any, other: Any) -> Any:
        """The value, or a ramp, a jump or a short pulse to the other, or a smooth swing."""
        start, width = self.between(0, 0.5), 10 ** self.between(-7, -0.5)
        middle, half = np.add(value, other) / 2, np.subtract(other, value) / 2
        return self.make(
            *[lambda: value] * 4,
            lambda: ib.Table([start, start + width], [value, other]),
            lambda: ib.Table(start + width * np.arange(3), [value, other, value]),
            lambda: lambda t: middle - half * np.cos(5 * t),
        )

    def wall(self) -> Any:
        temperature = self.pick([ib.Neumann()] * 4 + [ib.Dirichlet(1.3), ib.Robin(1, -0.1, 1.2)])
        return self.pick([ib.SlipWall, ib.SlipWall, ib.NoSlipWall])(temperature)

    def condition(self, side: str) -> Any:
        if self.is_closed:
            return self.make(self.wall, ib.SlipWall, ib.Symmetry)
        axis, high = divmod(SIDES.index(side), 2)
        inward = np.eye(self.ndim)[axis] * (1 - 2 * high)
        slant = inward + self.pick([0, 0, 0.9]) * np.array(self.vector(1))
        return self.make(
            self.wall,
            ib.Symmetry,
            ib.Outflow,
            *[lambda: ib.FarField(self.stream)] * 3,
            lambda: ib.Inflow(self.stream.replace(velocity=self.in_time(1.5 * inward, 2 * inward))),
            lambda: ib.Reservoir(self.in_time(self.between(1, 3), 2), 1, slant),
            lambda: ib.VelocityInlet(self.in_time(0.2 * slant, -0.1 * inward), 1),
            lambda: ib.PressureOutlet(self.in_time(self.between(0.5, 2), 1), self.pick([None, 1])),
        )

    def side(self, name: str) -> Any:
        def patch() -> ib.Patch:
            axis, high = divmod(SIDES.index(name), 2)
            if self.chance(0.7):
                along = self.pick([n for n in range(self.ndim) if n != axis])
                return ib.Patch(self.condition(name), **self.span(along))
            centre = list(self.point())
            centre[axis] = self.ranges[axis][high]
            return ib.Patch(self.condition(name), centre=centre, radius=self.between(0.03, 0.5))

        return [self.condition(name), *self.several(patch, [0, 0, 0, 0, 1, 2])]

    def side_names(self) -> list[str]:
        names = SIDES[: 2 if self.is_line else 2 * self.ndim]
        return [name for name in names if not (self.has_axis and name == "bottom")]

    def sides(self) -> dict[str, Any]:
        sides = {name: self.side(name) for name in self.side_names()}
        if self.chance(0.15):
            sides |= dict.fromkeys(SIDES[:2], ib.Periodic())
        elif self.mach and self.chance(0.6):
            sides["left"] = ib.FarField(self.stream, circulation=self.chance(0.2) or None)
        return sides

    def shape(self) -> Any:
        size = self.between(0.25, 0.4)
        if self.is_line:
            return ib.Rectangle(size, 5)
        if self.ndim == 3:
            return self.pick([ib.Sphere(size + 0.1), ib.Box(0.8, 2 * size, 0.7), ib.Cone(0.9, 30)])
        flat = [ib.Circle(size), ib.Circle(size), ib.Rectangle(2 * size, 0.4), ib.Wedge(0.7, 25)]
        return self.pick([*flat, ib.Ellipse(0.8, size + 0.1)])

    def motion(self) -> Any:
        turns = not (self.has_axis or self.is_line)
        density, spin = self.between(8, 80), self.between(-1, 1) * turns
        return self.make(
            *[lambda: None] * 4,
            lambda: ib.Prescribed(self.in_time(self.vector(0.4), self.vector(0.4))),
            lambda: ib.Prescribed(acceleration=self.vector(0.3), angular_velocity=spin),
            lambda: ib.Prescribed(ib.Oscillation(self.vector(0.05), self.between(0.3, 2))),
            lambda: ib.Free(density, self.vector(0.4), spin, friction=self.pick([0, 0.3])),
            lambda: ib.Free(density, stiffness=50, damping=self.pick([None, 1]), locked="r"),
            lambda: ib.Free(
                density, hinge=(0.1, 0, 0)[: self.ndim] if turns else None, angular_stiffness=3
            ),
        )

    def body(self) -> ib.Body:
        position, is_level = list(self.point()), self.has_axis or self.is_line or self.chance(0.5)
        if is_level and self.chance(0.5):  # halved by the floor, or by the axis
            position[1] = 0 if self.is_line else self.ranges[1][0]
        angle = 0 if is_level else self.between(-180, 180)
        return ib.Body(self.shape(), position, angle, self.wall(), self.motion())

    def place(self) -> dict[str, Any]:
        if self.chance(0.5):
            return self.span(self.pick(range(self.ndim)))
        ball = (ib.Circle if self.ndim == 2 else ib.Sphere)(10 ** self.between(-1.5, -0.3))
        return {"shape": ball, "position": self.point(0.9)}

    def region(self) -> ib.Region:
        pressure = self.pick([10 ** self.between(-0.5, 1), lambda *x: 2 + x[0]])
        return ib.Region(ib.State(self.between(0.5, 3), self.vector(0.5), pressure), **self.place())

    def heat_source(self) -> ib.HeatSource:
        power = self.in_time(self.between(-0.03, 0.3), self.between(0, 5))
        return ib.HeatSource(power, **self.pick([self.place(), self.place(), {}]))

    def probe(self) -> Any:
        return self.pick([ib.Probe(self.point(1)), ib.LineProbe(self.point(1), self.point(1), 5)])

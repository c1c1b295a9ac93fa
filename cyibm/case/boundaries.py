"""Conditions on the sides of the domain and on the walls of bodies."""

from dataclasses import field
from typing import Annotated, Any

import numpy as np
from annotated_types import Gt

from cyibm.case.regions import GivenState, Span, order_spans
from cyibm.case.values import Field, PositiveField, VectorField
from cyibm.checks import (
    Checked,
    Components,
    Expect,
    Function,
    Number,
    OptionalPositive,
    OptionalVector,
    description,
)
from cyibm.errors import CaseError

SIDES = ("left", "right", "bottom", "top", "back", "front")  # low x, high x, low y, ...


@description
class Dirichlet(Checked):
    """A wall of given temperature.

    Args:
        value: The temperature [K]: a number, or a function of position.
    """

    value: PositiveField

    @property
    def _robin_form(self) -> tuple[float, float, Any]:
        return 1.0, 0.0, self.value


@description
class Neumann(Checked):
    """A wall with a given temperature gradient.

    Args:
        gradient: dT/dn [K/m], with n pointing into the gas, so a negative one heats the gas. A
            number, or a function of position. Default 0, which is adiabatic.
    """

    gradient: Field = 0.0

    @property
    def _robin_form(self) -> tuple[float, float, Any]:
        return 0.0, 1.0, self.gradient


@description
class Robin(Checked):
    """A wall on which alpha T + beta dT/dn = value, with n pointing into the gas.

    A wall that passes heat with coefficient h from a bath at T_b is `Robin(h, -k, h * T_b)`, where
    k is the gas's conductivity.

    Args:
        alpha: The factor on the temperature [W/(m² K)].
        beta: The factor on its gradient [W/(m K)]. Its sign must be opposite to that of `alpha`.
        value: The right-hand side [W/m²]: a number, or a function of position.
    """

    alpha: Number
    beta: Number
    value: Field

    def _check(self) -> None:
        if self.alpha == self.beta == 0:
            raise CaseError("Robin.alpha and Robin.beta are both zero; give at least one")
        if self.alpha * self.beta > 0:
            raise CaseError(
                "Robin.alpha and Robin.beta must have opposite signs: the normal points into the "
                "gas, so with like signs the wall would heat the gas more the hotter it got; "
                "write Robin(h, -k, h * bath_temperature)"
            )
        if self.beta == 0 and not callable(self.value) and self.value / self.alpha <= 0:
            raise CaseError("Robin.value / Robin.alpha is the wall temperature; make it positive")

    @property
    def _robin_form(self) -> tuple[float, float, Any]:
        return self.alpha, self.beta, self.value


class Boundary(Checked):
    """A condition for a side of the domain."""

    _is_impermeable = False

    @property
    def _named_values(self) -> dict[str, Any]:
        """All that may be a function."""
        arguments = self.__getstate__()
        if "state" not in arguments:
            return arguments
        return {f"state.{name}": each for name, each in arguments["state"].__getstate__().items()}

    @property
    def _values(self) -> tuple[Any, ...]:
        return tuple(self._named_values.values())


@description
class Inflow(Boundary):
    """A side with given gas beyond it. For supersonic inflow.

    Args:
        state: That gas, a `State`.
    """

    state: GivenState


@description
class Outflow(Boundary):
    """A side past which the gas goes on as it is. For supersonic outflow, and sides along it.

    Where the case's stream leaves by it faster than sound, it lets no gas back in. It holds no
    pressure, so for a subsonic stream use `PressureOutlet` or `FarField`.
    """


@description
class FarField(Boundary):
    """A side that opens on a wide space of undisturbed gas. Sound, shocks and wakes leave by it.

    It is no way to drive a flow through a duct: use `Reservoir` and `PressureOutlet` for that.

    Args:
        state: The undisturbed gas, a `State`.
        circulation: In subsonic plane flow, add the vortex that goes with the bodies' lift, so that
            the sides can be much closer. Default: no.
    """

    state: GivenState
    circulation: Annotated[bool | None, Expect("true or false")] = None


@description
class Reservoir(Boundary):
    """A side that is fed from a large vessel of gas at rest. The inflow chokes at Mach 1.

    Each value may be a `Table`, or a function of position, of time or of both.

    Args:
        total_pressure: The vessel's pressure [Pa]. Under gravity it is as for `PressureOutlet`.
        total_temperature: Its temperature [K].
        direction: A vector along the inflow. Once choked, gas that expands further turns from it
            towards the normal. Default: square to the side.

    Example:
        >>> sides = {
        ...     "left": ib.Reservoir(total_pressure=3e5, total_temperature=300),
        ...     "right": ib.PressureOutlet(1e5),
        ...     "bottom": ib.Symmetry(),
        ...     "top": ib.SlipWall(),
        ... }
    """

    total_pressure: PositiveField
    total_temperature: PositiveField
    direction: OptionalVector = None


@description
class VelocityInlet(Boundary):
    """A subsonic inlet of given velocity and temperature. The flow inside sets its pressure.

    Each value may be a `Table`, or a function of position, of time or of both.

    Args:
        velocity: A vector [m/s]. One that points out of the domain is suction.
        temperature: The static temperature [K].
    """

    velocity: VectorField
    temperature: PositiveField


@description
class PressureOutlet(Boundary):
    """A side that opens on a room at a given pressure: a back pressure.

    Subsonic outflow has that static pressure in the mean, and sound leaves. Supersonic outflow goes
    freely, unless the pressure is enough to drive a shock in. Backflow starts from rest, but
    for the velocity along the side that the case's `initial` gas has.

    Args:
        pressure: The room's [Pa]: a number, a `Table`, or a function of position, of time or of
            both. One that varies in time is held at every instant, and so reflects sound.
            Under gravity the room's air has weight: unless this is a function of position, it is
            the pressure at the lowest point of the sides that have this same outlet.
        temperature: The room's [K]. Default: that of the gas beside the side at the start.
    """

    pressure: PositiveField
    temperature: Annotated[
        Annotated[float, Gt(0)] | Function | None, Expect("a positive number or a function")
    ] = None


@description
class Symmetry(Boundary):
    """A mirror plane. A body that it cuts has its part's loads, and the whole's coefficients."""

    _is_impermeable = True


@description
class Periodic(Boundary):
    """Joins this side to the opposite one, which must be periodic too."""


@description
class Wall(Boundary):
    """A side, or the surface of a body, that no gas passes."""

    temperature: Annotated[
        Dirichlet | Neumann | Robin, Expect("Dirichlet(value), Neumann(gradient) or Robin(...)")
    ] = field(default_factory=Neumann)

    _is_impermeable = True

    @property
    def _named_values(self) -> dict[str, Any]:
        return self.__getstate__() | {"temperature": self.temperature._robin_form[2]}


@description
class SlipWall(Wall):
    """A side, or a body's surface, along which gas slides freely.

    Args:
        temperature: `Dirichlet`, `Neumann` or `Robin`. Default: adiabatic.
    """


@description
class NoSlipWall(Wall):
    """A side, or a body's surface, to which gas sticks. The `Gas` should have a viscosity.

    Args:
        temperature: `Dirichlet`, `Neumann` or `Robin`. Default: adiabatic.
        velocity: Makes the surface slide like a belt [m/s]: a vector, or a function of position.
            Only its part along the wall counts. Default: none.
    """

    velocity: Annotated[
        Components | Function | None, Expect("2 or 3 finite numbers, or a function of position")
    ] = None


@description
class Patch(Checked):
    """Another condition on a part of a side. Give the side a list: a condition, then patches.

    Later patches lie on top. A face of the grid that a patch covers in part is shared, by area.

    Args:
        condition: Any but `Periodic`.
        x, y, z: Ranges (low, high) [m]. An end may be None or infinite. Default: unbounded.
        centre, radius: A point on the side and a distance from it [m], for a round hole.
            Default: none.

    Example:
        >>> floor = [ib.Symmetry(), ib.Patch(ib.NoSlipWall(), x=(0, None))]  # a plate from x = 0
    """

    condition: Annotated[Boundary, Expect("a condition such as NoSlipWall()")]
    x: Span = None
    y: Span = None
    z: Span = None
    centre: OptionalVector = None
    radius: OptionalPositive = None

    def _check(self) -> None:
        order_spans(self)
        if isinstance(self.condition, Periodic):
            raise CaseError("Patch.condition cannot be Periodic; that takes a whole side")
        if (self.centre is None) != (self.radius is None):
            raise CaseError("Patch.centre and Patch.radius go together; give both, or neither")
        if self.x is self.y is self.z is self.centre is None:
            raise CaseError("a Patch needs a range such as x=(0, 1), or a centre and a radius")

    @property
    def _extents(self) -> np.ndarray | None:
        """The sides of the box round a hole."""
        return None if self.radius is None else np.full(len(self.centre or ()), 2 * self.radius)

    def _nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The signed distance from points to a hole's rim, and the normal there."""
        arms = points - self.centre
        lengths = np.linalg.norm(arms, axis=1)
        return lengths - self.radius, arms / np.maximum(lengths, 1e-300)[:, None]

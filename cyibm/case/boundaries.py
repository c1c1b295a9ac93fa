"""Conditions on the sides of the domain and on the walls of bodies."""

from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import Annotated, Any

from cyibm.case.gas import PositiveField, State
from cyibm.checks import Checked, Components, Expect, Function, Number, description
from cyibm.errors import CaseError

SIDES = ("left", "right", "bottom", "top", "back", "front")  # low x, high x, low y, ...

Field = Annotated[float | Function, Expect("a finite number or a function of position")]
GivenState = Annotated[State, Expect("a State")]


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
    k
    is the gas's conductivity.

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


@description
class Inflow(Boundary):
    """A side with given gas beyond it. For supersonic inflow.

    Args:
        state: That gas, a `State`.
    """

    state: GivenState


@description
class Outflow(Boundary):
    """Copies the last cell outward. For supersonic outflow."""


@description
class FarField(Boundary):
    """A side far from the bodies. Waves leave by it. For subsonic and mixed flow.

    Args:
        state: The undisturbed gas, a `State`.
    """

    state: GivenState


@description
class Periodic(Boundary):
    """Joins this side to the opposite one, which must be periodic too."""


@description
class Wall(Boundary):
    """A side, or the surface of a body, that no gas passes."""

    temperature: Annotated[
        Dirichlet | Neumann | Robin, Expect("Dirichlet(value), Neumann(gradient) or Robin(...)")
    ] = field(default_factory=Neumann)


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


class Sides(Mapping[str, Boundary]):
    """An immutable dict from the names of sides to their conditions."""

    def __init__(self, conditions: Mapping[str, Boundary]) -> None:
        self._conditions = {name: conditions[name] for name in SIDES if name in conditions}

    def __getitem__(self, side: str) -> Boundary:
        return self._conditions[side]

    def __iter__(self) -> Iterator[str]:
        return iter(self._conditions)

    def __len__(self) -> int:
        return len(self._conditions)

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __or__(self, changes: Mapping[str, Boundary]) -> dict[str, Boundary]:
        return {**self, **changes}

    def __repr__(self) -> str:
        return repr(self._conditions)

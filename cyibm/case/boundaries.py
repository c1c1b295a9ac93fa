"""Conditions on the sides of the domain and on the walls of bodies."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from cyibm.case.gas import PositiveField, State
from cyibm.checks import Checked, Components, Expect, Function, Number
from cyibm.errors import CaseError

SIDES = ("left", "right", "bottom", "top", "back", "front")  # low x, high x, low y, ...

Field = Annotated[float | Function, Expect("a finite number or a function of position")]
GivenState = Annotated[State, Expect("a State")]


@dataclass(frozen=True)
class Dirichlet(Checked):
    """A given wall temperature."""

    value: PositiveField

    @property
    def _robin_form(self) -> tuple[float, float, Any]:
        return 1.0, 0.0, self.value


@dataclass(frozen=True)
class Neumann(Checked):
    """A given dT/dn, with n pointing into the gas: negative heats the gas, 0 is adiabatic."""

    gradient: Field = 0.0

    @property
    def _robin_form(self) -> tuple[float, float, Any]:
        return 0.0, 1.0, self.gradient


@dataclass(frozen=True)
class Robin(Checked):
    """alpha T + beta dT/dn = value, with n pointing into the gas.

    A wall that passes heat with coefficient h from a bath at T_b is `Robin(h, -k, h * T_b)`.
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


@dataclass(frozen=True)
class Inflow(Boundary):
    """Holds `state` beyond the side. For supersonic inflow."""

    state: GivenState


@dataclass(frozen=True)
class Outflow(Boundary):
    """Copies the last cell outward. For supersonic outflow."""


@dataclass(frozen=True)
class FarField(Boundary):
    """Lets waves out, and takes from `state` only what runs in. For subsonic and mixed flow."""

    state: GivenState


@dataclass(frozen=True)
class Periodic(Boundary):
    """Joins this side to the opposite one, which must be periodic too."""


@dataclass(frozen=True)
class Wall(Boundary):
    """A side, or the surface of a body, that no gas passes."""

    temperature: Annotated[
        Dirichlet | Neumann | Robin, Expect("Dirichlet(value), Neumann(gradient) or Robin(...)")
    ] = field(default_factory=Neumann)


@dataclass(frozen=True)
class SlipWall(Wall):
    """Gas slides along it freely."""


@dataclass(frozen=True)
class NoSlipWall(Wall):
    """Gas sticks to it. The part of `velocity` along the wall makes it slide, like a belt."""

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

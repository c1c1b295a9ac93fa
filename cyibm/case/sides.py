"""The conditions on all of a case's sides."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any

from cyibm.case.boundaries import SIDES, Boundary, Patch, Periodic
from cyibm.case.grid import Grid
from cyibm.checks import Expect, checked
from cyibm.errors import CaseError, unknown

_Condition = Annotated[Boundary, Expect("a condition such as Outflow() or SlipWall()")]
_Patch = Annotated[Patch, Expect("a Patch(condition, x=...), as all but the list's first must be")]


class Sides(Mapping[str, Any]):
    """An immutable dict from each side's name to its condition, or to (condition, patch, ...)."""

    def __init__(self, conditions: Mapping[str, Any]) -> None:
        self._conditions = {name: conditions[name] for name in SIDES if name in conditions}

    def __getitem__(self, side: str) -> Any:
        return self._conditions[side]

    def __iter__(self) -> Iterator[str]:
        return iter(self._conditions)

    def __len__(self) -> int:
        return len(self._conditions)

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __or__(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        return {**self, **changes}

    def __repr__(self) -> str:
        return repr(self._conditions)

    def _patches(self, side: str) -> tuple[Patch, ...]:
        return self[side][1:] if isinstance(self.get(side), tuple) else ()

    def _on(self, side: str) -> dict[str, Boundary]:
        """A side's own condition and then its patches', by the labels that messages use."""
        if not isinstance(given := self.get(side, ()), tuple):
            return {f"boundaries.{side}": given}
        conditions = [*given[:1], *(patch.condition for patch in given[1:])]
        return {f"boundaries.{side}[{n}]": each for n, each in enumerate(conditions)}

    def _all(self) -> dict[str, Boundary]:
        return {label: each for side in self for label, each in self._on(side).items()}

    def _has_wall(self, side: str) -> bool:
        return any(each._is_impermeable for each in self._on(side).values())

    def _mapped(self, change: Callable[[Any], Boundary]) -> "Sides":
        def changed(item: Any) -> Any:
            if isinstance(item, Patch):
                return item.replace(condition=change(item.condition))
            return tuple(map(changed, item)) if isinstance(item, tuple) else change(item)

        return Sides({side: changed(given) for side, given in self.items()})


def checked_sides(given: Any, grid: Grid) -> Sides:
    names = SIDES[: 2 * grid.ndim]
    if not isinstance(given, Mapping):
        given = dict.fromkeys(names, checked(given, _Condition, "boundaries"))
    for name in given:
        if name in SIDES and name not in names:
            raise CaseError(f"boundaries.{name} is a side of 3D grids only; remove it")
        if name not in names:
            raise unknown("side in boundaries", name, names)
    sides = Sides({name: _checked_side(each, f"boundaries.{name}") for name, each in given.items()})
    for index, name in enumerate(names):
        partner = names[index ^ 1]
        if name not in sides and grid.cells[index // 2] > 1:
            raise CaseError(f"boundaries.{name} is missing; give every side a condition")
        if isinstance(sides.get(name), Periodic) and sides.get(partner) != Periodic():
            raise CaseError(
                f"boundaries.{name} is periodic but boundaries.{partner} is not; "
                "make both periodic, or neither"
            )
    return sides


def _checked_side(given: Any, label: str) -> Any:
    if not isinstance(given, list | tuple) or not given:
        return checked(given, _Condition, label)
    first = checked(given[0], _Condition, f"{label}[0], which covers the whole side,")
    patches = [checked(each, _Patch, f"{label}[{n}]") for n, each in enumerate(given) if n]
    if patches and isinstance(first, Periodic):
        raise CaseError(f"{label} is periodic, and so cannot have patches; use a body")
    return (first, *patches) if patches else first

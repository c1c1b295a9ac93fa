"""A sequence whose items can also be found by name."""

from collections.abc import Sequence
from typing import Any, TypeVar

from cyibm.errors import unknown

Item = TypeVar("Item")


class Named(Sequence[Item]):
    def __init__(self, what: str, names: Sequence[str | None], items: Sequence[Item]) -> None:
        self._what, self._names, self._items = what, list(names), tuple(items)

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return self._items[key]
        if key not in self._names:
            numbered = [name or str(index) for index, name in enumerate(self._names)]
            raise unknown(self._what, key, numbered)
        return self._items[self._names.index(key)]

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(list(self._items))

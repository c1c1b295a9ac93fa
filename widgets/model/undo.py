"""The scenes that Undo goes back to."""

import collections

import cyibm as ib

_MOST_UNDOS = 100


class UndoList:
    """Edits that follow one another within one gesture, such as a drag, are undone as one."""

    def __init__(self) -> None:
        self._cases: collections.deque[ib.Case] = collections.deque(maxlen=_MOST_UNDOS)
        self._gesture: object = None

    def __bool__(self) -> bool:
        return bool(self._cases)

    @property
    def latest(self) -> ib.Case:
        return self._cases[-1]

    def note(self, before: ib.Case, after: ib.Case, gesture: object) -> None:
        if after != before and (gesture is None or gesture != self._gesture):
            self._cases.append(before)
        self._gesture = gesture

    def drop_latest(self) -> None:
        self._cases.pop()
        self._gesture = None

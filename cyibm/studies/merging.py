"""The case that a recorded run goes on with, if it was edited on the way and is given one again."""

import contextlib
from collections.abc import Mapping
from typing import Any

from cyibm.case.body import Body
from cyibm.case.case import Case
from cyibm.case.differences import differences
from cyibm.checks import Checked
from cyibm.errors import CaseError
from cyibm.solver.changed_bodies import matched


def merged_case(left: Case, base: Case, given: Case) -> Case:
    """The case as it was `left`, with what `given` changes of the `base` that it began as.

    Its Python functions, which no file holds, come from `given` too.
    """
    parts = _merged(*(each.__getstate__() for each in (left, base, given)))
    bodies = _merged_bodies(left.bodies, base.bodies, given.bodies)
    return given.replace(**parts | {"bodies": bodies, "end_time": given.end_time})


def _merged(left: Any, base: Any, given: Any) -> Any:
    if not (differences(left, given) and differences(base, left)):
        return given
    is_one_kind = type(left) is type(base) is type(given)
    if is_one_kind and isinstance(left, Checked):
        return left.replace(**_merged(*(each.__getstate__() for each in (left, base, given))))
    if is_one_kind and isinstance(left, Mapping) and left.keys() == base.keys() == given.keys():
        return {key: _merged(left[key], base[key], given[key]) for key in left if key != "bodies"}
    return given if differences(base, given) else left


def _merged_bodies(left: tuple[Body, ...], base: tuple[Body, ...], given: tuple[Body, ...]) -> Any:
    if len(given) != len(base) or not (differences(left, given) and differences(base, left)):
        return given
    with contextlib.suppress(CaseError):  # it may be unclear which is which
        pairs = zip(left, matched(base, left), strict=True)
        return [each if n < 0 else _merged(each, base[n], given[n]) for each, (n, _) in pairs]
    return given if differences(base, given) else left

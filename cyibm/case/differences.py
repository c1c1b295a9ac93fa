"""Comparing a case with one that a file has kept."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from cyibm.checks import Checked
from cyibm.errors import CaseError


def lost_function(*_: Any) -> NoReturn:
    """Stands, in a case from a file, where there was a Python function."""
    raise CaseError("files hold no Python functions, so pass the case as well, as case=...")


def differences(old: Any, new: Any, path: str = "") -> list[str]:
    """The names of what differs, such as "bodies[0].angle_deg". Any function matches a lost one."""
    if old is new or (old is lost_function and callable(new) and not isinstance(new, Checked)):
        return []
    if isinstance(old, Checked) and type(old) is type(new):
        old, new = old.__getstate__(), new.__getstate__()
    if isinstance(old, Mapping) and isinstance(new, Mapping) and old.keys() == new.keys():
        pairs = {f"{path}.{key}".lstrip("."): (old[key], new[key]) for key in old}
    elif _is_list(old) and _is_list(new) and len(old) == len(new):
        pairs = {f"{path}[{n}]": pair for n, pair in enumerate(zip(old, new, strict=True))}
    else:
        is_same = np.array_equal(old, new) if isinstance(old, np.ndarray) else old == new
        return [] if is_same else [path]
    return [name for label, pair in pairs.items() for name in differences(*pair, label)]


def _is_list(value: Any) -> bool:
    return isinstance(value, tuple) and any(isinstance(each, Checked) for each in value)

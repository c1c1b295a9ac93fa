"""Telling whether a function, with all that it uses, is the same as on an earlier day."""

import dis
import functools
import hashlib
import io
import itertools
import pickle
import sys
import sysconfig
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from cyibm import version

_PACKAGE = Path(version.__file__).parent
_LIBRARIES = (str(_PACKAGE), *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))
_ADDING = {"append", "extend", "add", "write", "put"}  # calls that read nothing of their owner


def fingerprint(*things: Any) -> str | None:
    """It changes with them and with cyibm. None if they hold what cannot be told apart."""
    try:
        _Describer(stream := io.BytesIO()).dump((version.__version__, _sources(), things))
    except Exception:  # a lock or an open file, say, or whatever a user's class raises
        return None
    return hashlib.sha256(stream.getvalue()).hexdigest()


@functools.cache
def _sources() -> str:
    """Between releases, the version's number stays the same."""
    files = sorted(path for path in _PACKAGE.rglob("*.p[yx]*") if path.suffix != ".pyc")
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


class _Describer(pickle.Pickler):
    """Writes users' code out by its content, and a library's by its name. Nothing reads it back."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, 4)
        self.fast, self._seen = True, dict[Any, int]()  # equal values are written alike

    def persistent_id(self, thing: Any) -> str | None:
        return repr(sorted(map(repr, thing))) if isinstance(thing, set | frozenset) else None

    def reducer_override(self, thing: Any) -> Any:
        content: Any
        if isinstance(thing, ModuleType):
            content = thing.__name__, _version_of(thing.__name__)
        elif isinstance(thing, CodeType):
            content = thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames
        elif isinstance(thing, property | staticmethod | classmethod | functools.cached_property):
            content = [getattr(thing, name, None) for name in ("fget", "__func__", "func")]
        elif hasattr(thing, "cache_info") and hasattr(thing, "__wrapped__"):
            content = thing.__wrapped__
        elif not isinstance(thing, FunctionType | type) or thing is tuple:
            return NotImplemented
        elif _is_library(thing.__module__) and "<" not in thing.__qualname__:
            content = thing.__module__, thing.__qualname__, _version_of(thing.__module__)
        elif thing in self._seen:
            content = self._seen[thing]
        else:
            self._seen[thing] = len(self._seen)
            content = _of_class(thing) if isinstance(thing, type) else _of_function(thing)
        return tuple, ([content],)


def _of_class(kind: type) -> Any:
    def counts(name: str, value: Any) -> bool:
        return not name.startswith(("__", "_abc")) or isinstance(value, FunctionType)

    return kind.__bases__, {name: each for name, each in vars(kind).items() if counts(name, each)}


def _of_function(function: FunctionType) -> Any:
    code, cells = function.__code__, function.__closure__ or ()
    outer = {name: cell.cell_contents for name, cell in zip(code.co_freevars, cells, strict=True)}
    steps = [step for each in _codes_in(code) for step in dis.get_instructions(each)]
    names = {step.argval for step in steps if isinstance(step.argval, str)}
    used = {}
    for step, following in itertools.pairwise(steps):
        scope = {"LOAD_GLOBAL": function.__globals__, "LOAD_DEREF": outer}.get(step.opname, {})
        if scope and step.argval in scope:
            is_log = (
                following.opname in ("LOAD_METHOD", "LOAD_ATTR") and following.argval in _ADDING
            )
            if not is_log or isinstance(scope[step.argval], ModuleType):
                used[step.argval] = _as_used(scope[step.argval], names)
        elif step.opname == "IMPORT_NAME":
            used[step.argval] = _as_used(
                sys.modules.get(step.argval) or __import__(step.argval), names
            )
    return code, function.__defaults__, function.__kwdefaults__, used


def _codes_in(code: CodeType) -> list[CodeType]:
    inner = [each for each in code.co_consts if isinstance(each, CodeType)]
    return [code, *itertools.chain.from_iterable(map(_codes_in, inner))]


def _as_used(value: Any, names: set[str]) -> Any:
    """Of a user's own module, those parts count that a function names."""
    if not isinstance(value, ModuleType) or _is_library(value.__name__):
        return value
    parts = sorted(names & vars(value).keys())
    return {name: _as_used(vars(value)[name], names - {name}) for name in parts}


def _is_library(name: str) -> bool:
    module = sys.modules.get(name)
    place = getattr(module, "__file__", None)
    return place.startswith(_LIBRARIES) if place else name in sys.builtin_module_names


def _version_of(module: str) -> str:
    return str(getattr(sys.modules.get(module.partition(".")[0]), "__version__", ""))

"""All the values of a case that may be functions, and the arguments that each may take."""

import inspect
from collections.abc import Iterator
from typing import Any, NamedTuple

from cyibm.case.motion import Prescribed
from cyibm.case.parts import CaseParts
from cyibm.case.values import arguments_of
from cyibm.errors import CaseError

_TIMES, _COORDINATES = {"t", "time"}, {"x", "y", "z", "r"}


class Input(NamedTuple):
    label: str
    value: Any
    side: str | None = None  # that it belongs to
    of_position: bool = True  # whether it may be a function of that

    def varies(self, ndim: int) -> bool:
        return arguments_of(self.value, ndim)[1] if self.of_position else callable(self.value)


def driving_inputs(case: CaseParts) -> Iterator[Input]:
    """Those that may change as the run goes on."""
    for side in case.boundaries:
        for label, condition in case.boundaries._on(side).items():
            for name, value in condition._named_values.items():
                yield Input(f"{label}.{name}", value, side)
    for index, source in enumerate(case.heat_sources):
        yield Input(f"heat_sources[{index}].power", source.power, of_position=False)
    for index, body in enumerate(case.bodies):
        if isinstance(body.motion, Prescribed):
            for name in ("velocity", "angular_velocity"):
                value = getattr(body.motion, name)
                yield Input(f"bodies[{index}].motion.{name}", value, of_position=False)


def all_inputs(case: CaseParts) -> list[Input]:
    inputs = list(driving_inputs(case))
    states = {f"regions[{n}].state": region.state for n, region in enumerate(case.regions)}
    for label, state in {"initial": case.initial, **states}.items():
        inputs += [Input(f"{label}.{name}", value) for name, value in state.__getstate__().items()]
    for index, body in enumerate(case.bodies):
        named = body.wall._named_values.items()
        inputs += [Input(f"bodies[{index}].wall.{name}", value) for name, value in named]
    return inputs


def require_right_arguments(case: CaseParts) -> None:
    """Arguments go by their number. Names that say otherwise show that something else was meant."""
    for each in all_inputs(case):
        for function in sources_of(each.value):
            if inspect.isfunction(function):  # a spline or a ufunc calls any argument x
                _require_fits(each, function, case.grid.ndim)


def sources_of(value: Any) -> list[Any]:
    """What the user gave: the value, or those that a `State` has made it from."""
    return getattr(value, "made_from", [value])


def _require_fits(given: Input, function: Any, ndim: int) -> None:
    parameters = inspect.signature(function).parameters.values()
    if any(each.kind is each.VAR_POSITIONAL for each in parameters):
        return
    axes, (of_position, of_time) = list("xyz"[:ndim]), arguments_of(function, ndim)
    passed = axes * of_position + ["t"] * of_time if given.of_position else ["t"]
    names = [each.name for each in parameters]
    try:
        inspect.signature(function).bind(*passed)
        fits = names[:ndim] == axes or sorted(names[:ndim]) != axes
    except TypeError:
        fits = False
    for name, meant in zip(names, passed, strict=False):
        fits &= name not in (_COORDINATES if meant == "t" else _TIMES)
    if not fits:
        place = ", ".join(axes)
        forms = f"f({place})" + f", f(t) or f({place}, t)" * (given.side is not None)
        raise CaseError(
            f"{given.label} failed: it is a function f({', '.join(names)}), but must be "
            + (forms if given.of_position else "f(t), of time alone")
            + "; ranges or a shape say where the heat goes" * given.label.startswith("heat")
        )

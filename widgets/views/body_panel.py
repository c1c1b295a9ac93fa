"""Adding bodies, and typing the selected one's numbers."""

from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np
from cyibm.widgets.model import shapes
from cyibm.widgets.model.tunnel import Tunnel
from cyibm.widgets.views.controls import Panel, button, reveal

import cyibm as ib

_WALLS = {"slip": ib.SlipWall, "no slip": ib.NoSlipWall}
_HEAT = {"given gradient": ib.Neumann, "given value": ib.Dirichlet, "Robin": ib.Robin}
_MOTIONS = {"fixed": type(None), "prescribed": ib.Prescribed, "free": ib.Free}

# For each part of a body, the numbers that it may have, and their labels.
_NUMBERS = {
    "shape": {"half_angle_deg": "Half-angle", "height": "Height"},
    "temperature": {"gradient": "dT/dn", "alpha": "alpha", "beta": "beta", "value": "Value"},
    "motion": {"density": "Density", "angular_velocity": "Spin, rad/s"},
}


class BodyPanel(Panel):
    def __init__(self, tunnel: Tunnel) -> None:
        super().__init__(tunnel)
        number = partial(self.control, w.FloatText, step=None)
        self.kind = self.control(w.Dropdown, "Add", self._add)
        self.file = self.upload("Upload a shape", ".dat,.csv,.txt,.stl,.obj,.ply", self._add_file)
        self.chosen = self.control(w.Dropdown, "Body", tunnel.select)
        self.position = [number(x, partial(self._set_position, n)) for n, x in enumerate("xyz")]
        self.angle, self.size = (
            number("Angle, deg", self._set_angle),
            number("Length", self._set_size),
        )
        self.code = self.control(
            w.Text, "NACA", partial(self._set_number, "shape", "code"), continuous_update=False
        )
        self.wall = self.control(w.Dropdown, "Wall", self._set_wall, options=_WALLS)
        self.heat = self.control(w.Dropdown, "Temperature", self._set_heat, options=_HEAT)
        self.motion = self.control(w.Dropdown, "Motion", self._set_motion, options=_MOTIONS)
        self.velocity = [
            number(f"{x} velocity", partial(self._set_velocity, n)) for n, x in enumerate("xyz")
        ]
        self.numbers = {
            part: {
                key: number(label, partial(self._set_number, part, key))
                for key, label in keys.items()
            }
            for part, keys in _NUMBERS.items()
        }
        shape, heat, motion = (each.values() for each in self.numbers.values())
        delete = button("Delete", lambda: tunnel.edit_body(lambda _: None), icon="trash")
        self._details = w.VBox(
            [
                *(*self.position, self.angle, self.size, self.code, *shape),
                *(self.wall, self.heat, *heat, self.motion, *self.velocity, *motion, delete),
            ]
        )
        self.box = w.VBox([self.kind, self.file, self.chosen, self._details])

    def _show(self) -> None:
        case, index = self.tunnel.case, self.tunnel.selected
        _offer(
            self.kind, [("a shape…", None), *((kind,) * 2 for kind in shapes.KINDS[case.grid.ndim])]
        )
        names = [f"{n + 1}: {b.name or type(b.shape).__name__}" for n, b in enumerate(case.bodies)]
        _offer(self.chosen, [("none selected", None), *((name, n) for n, name in enumerate(names))])
        self.kind.index, self.chosen.index = 0, 0 if index is None else index + 1
        reveal(index is not None, self._details)
        if index is None:
            return
        body: Any = case.bodies[index]
        parts = _parts(body)
        self.wall.value, self.heat.value = type(body.wall), type(body.wall.temperature)
        self.motion.value = type(body.motion)
        velocity = getattr(body.motion, "velocity", ())
        velocity = (
            () if callable(velocity) else (0,) * case.grid.ndim if velocity is None else velocity
        )
        for boxes, values in ((self.position, body.position), (self.velocity, velocity)):
            for box, value in zip(boxes, (*values, None, None, None), strict=False):
                _fill(box, value)
        _fill(self.angle, body.angle_deg)
        _fill(self.size, shapes.size_of(body.shape))
        self.code.value = getattr(body.shape, "code", "")
        reveal(self.code.value, self.code)
        for part, boxes_by_key in self.numbers.items():
            for key, box in boxes_by_key.items():
                _fill(box, (getattr(parts[part], key) or 0) if hasattr(parts[part], key) else None)

    def _add(self, kind: str | None) -> None:
        grid = self.tunnel.case.grid
        if kind is not None:
            make = shapes.KINDS[grid.ndim][kind]
            self.tunnel.add_body(lambda: ib.Body(make(shapes.usual_size(grid)), grid.centre))

    def _add_file(self, name: str, content: bytes) -> None:
        self.tunnel.add_body(lambda: shapes.uploaded(name, content, self.tunnel.case.grid))

    def _set_position(self, axis: int, value: float) -> None:
        self.tunnel.edit_body(lambda body: body.replace(position=_with(body.position, axis, value)))

    def _set_angle(self, angle: float) -> None:
        self.tunnel.edit_body(lambda body: body.replace(angle_deg=angle))

    def _set_size(self, size: float) -> None:
        self.tunnel.edit_body(lambda body: shapes.resized(body, size))

    def _set_wall(self, cls: Any) -> None:
        self.tunnel.edit_body(lambda body: body.replace(wall=cls(body.wall.temperature)))

    def _set_heat(self, cls: Any) -> None:
        """A new hot wall starts at 1.5 times the temperature of the gas."""
        hot = 1.5 * float(np.nanmedian(self.tunnel.shown.field("temperature")))
        length = shapes.usual_size(self.tunnel.case.grid) / 10
        start = {ib.Neumann: (0,), ib.Dirichlet: (hot,), ib.Robin: (1, -length, hot)}[cls]
        self.tunnel.edit_body(lambda body: _with_part(body, "temperature", cls(*start)))

    def _set_motion(self, cls: Any) -> None:
        heavy = float(f"{50 * np.nanmedian(self.tunnel.shown.field('density')):.2g}")
        self.tunnel.edit_body(lambda body: body.replace(motion=cls(*[heavy] * (cls is ib.Free))))

    def _set_velocity(self, axis: int, value: float) -> None:
        def changed(body: Any) -> ib.Body:
            velocity = _with(body.motion.velocity or (0,) * body.shape.ndim, axis, value)
            return body.replace(motion=body.motion.replace(velocity=velocity))

        self.tunnel.edit_body(changed)

    def _set_number(self, part: str, key: str, value: object) -> None:
        self.tunnel.edit_body(
            lambda body: _with_part(body, part, _parts(body)[part].replace(**{key: value}))
        )


def _parts(body: ib.Body) -> dict[str, Any]:
    return {"shape": body.shape, "temperature": body.wall.temperature, "motion": body.motion}


def _with_part(body: ib.Body, part: str, value: object) -> ib.Body:
    if part == "temperature":
        return body.replace(wall=body.wall.replace(temperature=value))
    return body.replace(**{part: value})


def _with(vector: Any, axis: int, value: float) -> list[float]:
    return [value if n == axis else each for n, each in enumerate(vector)]


def _fill(box: w.FloatText, value: object) -> None:
    """Show a value in its box, or hide the box if the value is not one number."""
    reveal(isinstance(value, int | float), box)
    if isinstance(value, int | float):
        box.value = float(f"{value:.4g}")


def _offer(menu: w.Dropdown, options: list[tuple[str, Any]]) -> None:
    if tuple(options) != tuple(menu.options):
        menu.options = options

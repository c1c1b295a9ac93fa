"""The controls of what the picture shows."""

from functools import partial

import ipywidgets as w
from cyibm.widgets.model.frames import Choices
from cyibm.widgets.model.tunnel import Tunnel
from cyibm.widgets.views.controls import Panel, reveal

_FIELDS = {
    "Schlieren": ("schlieren",),
    "vorticity": ("vorticity",),
    "Schlieren and vorticity": ("schlieren", "vorticity"),
    "Mach number": ("mach",),
    **{
        name.replace("_", " "): (name,)
        for name in (
            *("pressure", "density", "temperature", "speed", "velocity_x", "velocity_y"),
            *("total_pressure", "entropy", "divergence"),
        )
    },
}


class ViewPanel(Panel):
    def __init__(self, tunnel: Tunnel, choices: Choices) -> None:
        super().__init__(tunnel)
        self._choices = choices
        self.fields = self.control(
            w.Dropdown, "Show", partial(self._set, "fields"), options=_FIELDS
        )
        self.theory = self.control(w.Checkbox, "Exact answer", partial(self._set, "theory"))
        self.lines = self.control(w.Checkbox, "Streamlines", partial(self._set, "streamlines"))
        self.inspect = self.control(w.Checkbox, "Inspect the method", partial(self._set, "inspect"))
        self.axis = self.control(
            w.Dropdown, "Slice axis", partial(self._set, "slice_axis"),
            options={"x": 0, "y": 1, "z": 2}, value=choices.slice_axis,
        )  # fmt: skip
        share = {"min": 0, "max": 1, "step": 0.02, "readout_format": ".0%"}
        self.place = self.control(
            w.FloatSlider,
            "Slice at",
            partial(self._set, "slice_at"),
            value=choices.slice_at,
            **share,
        )
        self.level = self.control(
            w.FloatSlider, "Isosurface", partial(self._set, "iso_level"), value=choices.iso_level,
            tooltip="of the density, from its median to its greatest; 0 hides it", **share,
        )  # fmt: skip
        self.box = w.VBox(
            [self.fields, self.theory, self.lines, self.inspect, self.axis, self.place, self.level]
        )

    def _show(self) -> None:
        is_flat = self.tunnel.case.grid.ndim == 2
        reveal(is_flat, self.lines, self.inspect)
        reveal(not is_flat, self.axis, self.place, self.level)

    def _set(self, name: str, value: object) -> None:
        with self.tunnel.turn():
            setattr(self._choices, name, value)
        self.tunnel.refresh()

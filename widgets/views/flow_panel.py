"""The controls of the stream, the gas, the grid and the sides."""

import math
from functools import partial
from typing import Any

import ipywidgets as w
from cyibm.widgets.model import conditions
from cyibm.widgets.model.tunnel import Tunnel
from cyibm.widgets.views.controls import Panel, reveal

import cyibm as ib

_METHODS = {"least squares": ib.LeastSquares, "three steps (paper)": ib.ThreeStep}


class FlowPanel(Panel):
    """`mach` is laid out apart from `box`, so that it always shows."""

    def __init__(self, tunnel: Tunnel) -> None:
        super().__init__(tunnel)
        ends = {name: {"min": low, "max": high} for name, (low, high) in conditions.ENDS.items()}
        ends["reynolds"] = {end: math.log10(value) for end, value in ends["reynolds"].items()}
        settled: dict[str, Any] = {"continuous_update": False}
        self.mach = self.control(w.FloatSlider, "Mach", self._set_mach, step=0.05, **ends["mach"])
        self.angle = self.control(
            w.IntSlider, "Flow angle", self._set_angle, tooltip="degrees", **ends["angle"]
        )
        self.viscous = self.control(w.Checkbox, "Viscous", self._set_viscosity)
        self.reynolds = self.control(
            w.FloatLogSlider, "Reynolds", self._set_viscosity, value=500,
            readout_format=".0f", **ends["reynolds"], **settled,
        )  # fmt: skip
        self.gamma = self.control(
            w.FloatSlider, "Gamma", self._set_gamma, step=0.01, **ends["gamma"], **settled
        )
        self.resolution = self.control(
            w.FloatSlider, "Resolution", self._set_cells, step=0.25, **ends["resolution"], **settled
        )
        self.method = self.control(w.Dropdown, "Method", self._set_method, options=_METHODS)
        self._cells = w.Label()
        self.box = w.VBox(
            [
                self.angle,
                self.viscous,
                self.reynolds,
                self.gamma,
                self.resolution,
                self._cells,
                self.method,
            ]
        )

    def _show(self) -> None:
        case, blows = self.tunnel.case, conditions.has_stream(self.tunnel.case)
        self.mach.value, self.angle.value = (
            conditions.mach_of(case),
            round(conditions.flow_angle_deg(case)),
        )
        reveal(blows, self.mach, self.angle)
        self.viscous.value = bool(case.gas.viscosity)
        if (reynolds := conditions.reynolds_of(case)) < math.inf:
            self.reynolds.value = reynolds
        reveal(self.viscous.value, self.reynolds)
        self.gamma.value, self.method.value = case.gas.gamma, type(case.numerics.reconstruction)
        self.resolution.value = max(case.grid.cells) / max(self.tunnel.original_grid.cells)
        self._cells.value = " \N{MULTIPLICATION SIGN} ".join(map(str, case.grid.cells)) + " cells"

    def _set_mach(self, mach: float) -> None:
        self.tunnel.edit(
            lambda case: conditions.with_stream(case, mach, conditions.flow_angle_deg(case)), "mach"
        )

    def _set_angle(self, angle: float) -> None:
        self.tunnel.edit(
            lambda case: conditions.with_stream(case, conditions.mach_of(case), angle), "angle"
        )

    def _set_viscosity(self, _: object) -> None:
        reynolds = self.reynolds.value if self.viscous.value else math.inf
        self.tunnel.edit(lambda case: conditions.with_reynolds(case, reynolds))

    def _set_gamma(self, gamma: float) -> None:
        self.tunnel.edit(lambda case: conditions.with_gamma(case, gamma))

    def _set_cells(self, factor: float) -> None:
        self.tunnel.edit(
            lambda case: conditions.with_cells(case, self.tunnel.original_grid, factor)
        )

    def _set_method(self, cls: Any) -> None:
        self.tunnel.edit(
            lambda case: case.replace(numerics=case.numerics.replace(reconstruction=cls()))
        )


class SidesPanel(Panel):
    def __init__(self, tunnel: Tunnel) -> None:
        super().__init__(tunnel)
        kinds = list(conditions.SIDE_KINDS)
        self.sides = {
            name: self.control(
                w.Dropdown, name.capitalize(), partial(self._set, name), options=kinds
            )
            for name in conditions.SIDES
        }
        self.box = w.VBox(list(self.sides.values()))

    def _show(self) -> None:
        for name, menu in self.sides.items():
            menu.value = conditions.side_kind(self.tunnel.case, name)
            reveal(menu.value, menu)

    def _set(self, name: str, kind: str) -> None:
        self.tunnel.edit(lambda case: conditions.with_side(case, name, kind))

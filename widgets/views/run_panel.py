"""Run, pause, the menu of scenes, the message line and the time slider."""

import html

import ipywidgets as w
from cyibm.widgets.model.scenes import SCENES
from cyibm.widgets.model.tunnel import Tunnel
from cyibm.widgets.views.controls import Panel, button

_OWN = "Your own case"


class RunPanel(Panel):
    """`message` and `rewind` are laid out apart from `box`."""

    def __init__(self, tunnel: Tunnel, scene: str | None) -> None:
        super().__init__(tunnel)
        self._scene, self._grid = scene, tunnel.original_grid
        self.run = button("Run", self._toggle, "110px", icon="play", button_style="primary")
        self.menu = self.control(w.Dropdown, "", self._open, options=list(SCENES))
        self.menu.layout.flex = "0 0 190px"
        self.message = w.HTML().add_class("cyibm-message")
        self.rewind = self.control(w.IntSlider, "Recent frames", tunnel.rewind, readout=False)
        self.rewind.style.description_width = "initial"
        step = button("Step", tunnel.step, icon="step-forward")
        reset = button("Reset", tunnel.reset, icon="refresh")
        self.box = w.HBox([self.run, step, reset, self.menu])

    def _show(self) -> None:
        tunnel = self.tunnel
        if tunnel.original_grid is not self._grid:  # a case from elsewhere
            self._scene, self._grid = None, tunnel.original_grid
        if tuple(self.menu.options) != (options := (*SCENES, *[_OWN] * (self._scene is None))):
            self.menu.options = options
        self.menu.value = self._scene or _OWN
        self.run.description, self.run.icon = (
            ("Pause", "pause") if tunnel.is_running else ("Run", "play")
        )
        words = tunnel.status.message or (SCENES[self._scene].watch_for if self._scene else "")
        tone = "error" if tunnel.status.is_error else "notice" if tunnel.status.message else "hint"
        self.message.value = f'<div class="cyibm-{tone}" role="status">{html.escape(words)}</div>'
        self.rewind.disabled = tunnel.is_running or len(tunnel.recent) < 2
        recent = list(tunnel.recent)
        self.rewind.max = max(len(recent) - 1, 1)
        is_past = not self.rewind.disabled and tunnel.shown in recent
        self.rewind.value = recent.index(tunnel.shown) if is_past else self.rewind.max

    def _toggle(self) -> None:
        if self.tunnel.is_running:
            self.tunnel.pause()
        else:
            self.tunnel.start()

    def _open(self, name: str) -> None:
        if name in SCENES:
            case = SCENES[name].case()
            self._scene, self._grid = name, case.grid
            self.tunnel.open(case)

"""What the panels share: compact controls that follow the model without echoing back to it."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as w
from cyibm.widgets.model.tunnel import Tunnel


class Panel:
    """`box` holds the controls, and `_show` sets them from the model."""

    box: w.Widget

    def __init__(self, tunnel: Tunnel) -> None:
        self.tunnel, self._local = tunnel, threading.local()

    def update(self) -> None:
        with self._quietly():
            self._show()

    def _show(self) -> None:
        pass

    def control(self, cls: Any, label: str, act: Callable[[Any], object], **options: Any) -> Any:
        """A control that calls `act` with each value that the user gives it."""
        if cls is w.Checkbox:
            options["indent"] = False
        widget = cls(
            description=label,
            layout={"width": "auto"},
            style={"description_width": "76px"},
            **options,
        )

        def changed(change: Any) -> None:
            if not getattr(self._local, "is_quiet", False) and not _is_snap(widget, change):
                act(change.new)

        widget.observe(changed, "value")
        return widget

    def upload(self, label: str, accept: str, act: Callable[[str, bytes], object]) -> w.FileUpload:
        widget = w.FileUpload(description=label, accept=accept, layout={"width": "auto"})

        def arrived(change: Any) -> None:
            for file in change.new:
                widget.value = ()  # so that the same file can come again
                act(file["name"], bytes(file["content"]))

        widget.observe(arrived, "value")
        return widget

    @contextlib.contextmanager
    def _quietly(self) -> Iterator[None]:
        was_quiet, self._local.is_quiet = getattr(self._local, "is_quiet", False), True
        try:
            yield
        finally:
            self._local.is_quiet = was_quiet


def _is_snap(widget: Any, change: Any) -> bool:
    """The browser moves a slider to its nearest step, and reports that as the user's doing."""
    if isinstance(widget, w.FloatLogSlider):
        return abs(math.log10(change.new / change.old)) < 0.51 * widget.step
    return isinstance(widget, w.FloatSlider) and abs(change.new - change.old) < 0.51 * widget.step


def button(label: str, act: Callable[[], object], width: str = "auto", **options: Any) -> w.Button:
    widget = w.Button(description=label, layout={"width": width, "flex": "0 0 auto"}, **options)
    widget.on_click(lambda _: act())
    return widget


def reveal(shown: object, *widgets: w.Widget) -> None:
    for widget in widgets:
        widget.layout.display = None if shown else "none"

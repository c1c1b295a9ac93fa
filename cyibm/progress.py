"""Showing how a run goes: if asked, or else to someone who has been kept waiting."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from time import monotonic
from typing import Any, Protocol

_PATIENCE = 2.0  # seconds
_TIMED = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}<{remaining}]"
_COUNTED = "step {n}, {desc} [{elapsed}]"

Show = Callable[[float, Callable[[], str]], None]  # takes how far it is, and what makes the words


class Run(Protocol):
    @property
    def time(self) -> float: ...
    @property
    def steps(self) -> int: ...


@contextlib.contextmanager
def progress_bar(sim: Run, until: float, shown: bool | None) -> Iterator[Callable[[], None]]:
    """Yields the function that brings it up to date."""
    with _display(shown if sim.time < until else False, total=until, bar_format=_TIMED) as show:
        yield lambda: show(min(sim.time, until), lambda: f"t = {sim.time:.4g}, step {sim.steps}")


def step_counter(shown: bool | None) -> contextlib.AbstractContextManager[Show]:
    """For a run with no known end."""
    return _display(shown, bar_format=_COUNTED)


def task_counter(total: int, shown: bool | None) -> contextlib.AbstractContextManager[Show]:
    return _display(shown, total=total)


@contextlib.contextmanager
def _display(shown: bool | None, **options: Any) -> Iterator[Show]:
    """With `shown` None, it appears after `_PATIENCE`, and is cleared at the end."""
    bar: Any = None
    is_wanted = _has_an_onlooker() if shown is None else shown
    due = monotonic() + (0 if shown else _PATIENCE)

    def show(done: float, words: Callable[[], str]) -> None:
        nonlocal bar
        if not is_wanted or monotonic() < due:
            return
        if bar is None:
            bar = stack.enter_context(_new_bar(bool(shown), initial=done, desc=words(), **options))
        bar.set_description_str(words(), refresh=False)
        bar.update(done - bar.n)

    with contextlib.ExitStack() as stack:
        yield show


def _new_bar(stays: bool, **options: Any) -> Any:
    from tqdm import tqdm

    stream = sys.stdout if _is_notebook() else sys.stderr  # which a notebook paints as a warning
    return tqdm(file=stream, leave=stays, mininterval=0.25, **options)


def _has_an_onlooker() -> bool:
    """Not a log, a pipe, or a thread that works in the background."""
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    return (_is_notebook() or is_terminal) and threading.current_thread() is threading.main_thread()


def _is_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")

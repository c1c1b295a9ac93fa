"""Holding signals back, so that they never break into a step or a file."""

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def held_signals(*numbers: int) -> Iterator[list[int]]:
    """Yields the list of those that have come. The first takes effect when the block ends.

    One that would have killed the process raises `SystemExit` with the shell's code for it.
    """
    pending: list[int] = []
    if threading.current_thread() is not threading.main_thread():
        yield pending
        return
    handlers = {number: signal.getsignal(number) for number in numbers}
    handlers = {n: each for n, each in handlers.items() if each not in (None, signal.SIG_IGN)}
    for number in handlers:
        signal.signal(number, lambda number, _: pending.append(number))
    try:
        yield pending
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if pending:
        if not callable(handler := handlers.get(pending[0])):
            raise SystemExit(128 + pending[0])
        handler(pending[0], None)

"""The command line's entry point, and how it reports errors."""

import contextlib
import io
import sys
import warnings
from collections.abc import Sequence

from cyibm.cli import ranks
from cyibm.cli.arguments import parser
from cyibm.errors import CaseError, SolverError


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 the run failed, 2 bad input, 128 + n stopped by signal n."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may hold any letter
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            options = parser().parse_args(arguments)
            options.command(options)
    except CaseError as error:
        return _end(2, "error", error)
    except OSError as error:
        return _end(1, "error", error if error.filename else error.strerror or error)
    except (SolverError, MemoryError) as error:
        return _end(1, "error", str(error) or "out of memory; use fewer cells")
    except KeyboardInterrupt as stop:
        return _end(130, "stopped", " ".join(getattr(stop, "__notes__", ["interrupted"])))
    except SystemExit as stop:
        if not (isinstance(stop.code, int) and stop.code > 128):
            raise
        return _end(stop.code, "stopped", " ".join(getattr(stop, "__notes__", ["terminated"])))
    except Exception as error:
        if not ranks.are_launched():
            raise
        return _end(1, "error", f"{type(error).__name__}: {error}")  # or the others would hang
    return 0


def _end(code: int, kind: str, message: object) -> int:
    ranks.end_together(code, lambda: _say(kind, message))
    return code


def _show_warning(message: object, *_: object, **__: object) -> None:
    if ranks.is_first():
        _say("warning", message)


def _say(kind: str, message: object) -> None:
    with contextlib.suppress(OSError):  # after SIGHUP the terminal is gone
        print(f"cyibm: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr, flush=True)

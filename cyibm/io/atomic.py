"""Writing a file whole or not at all."""

import contextlib
import errno
import os
import re
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

_DRAFT = re.compile(r"\.\w+\.(nc|json|toml|csv|txt|png|bin)\.\d+\.part")
_PAUSES = (0.01, 0.03, 0.1, 0.3, 1)  # seconds; on Windows any reader holds a file for a moment


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yields a draft, which takes the place of `path` if the block succeeds.

    As with `open`, a link is followed, and the file stays as private as it was.
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if existed := target.exists():
            if not (target.is_file() and os.access(target, os.W_OK)):
                raise OSError(errno.EISDIR if target.is_dir() else errno.EACCES, "")
            draft.touch(0o600)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())  # or a power cut could leave the name without the data
        if existed:
            _copy_access(target, draft)
        _rename(draft, target)
    except OSError as error:
        words = os.strerror(error.errno) if error.errno else str(error)
        remedy = "close what has it open" if isinstance(error, PermissionError) else "make room"
        remedy += " or choose another folder; the files written before are unharmed"
        raise OSError(error.errno, f"cannot write {path} ({words}); {remedy}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _copy_access(source: Path, target: Path) -> None:
    with contextlib.suppress(OSError):  # some drives have no modes
        shutil.copymode(source, target)
        if os.name == "posix":
            shutil.chown(target, group=source.stat().st_gid)


def _rename(draft: Path, target: Path) -> None:
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)


def remove_drafts(folder: Path) -> None:
    """Those that a killed run has left in its folder."""
    for path in folder.glob(".*.part"):
        if _DRAFT.fullmatch(path.name):
            path.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")

"""Reading users' files, however their editor saved them."""

import contextlib
import math
import re
from collections.abc import Iterator
from pathlib import Path

from cyibm.errors import CaseError

_UNICODE = ["utf_8", "utf_16", "utf_32", "utf_16_le", "utf_16_be"]
_ENCODINGS = [*_UNICODE, "cp1252", "latin_1"]  # the last takes any bytes


@contextlib.contextmanager
def about(place: object) -> Iterator[None]:
    """Start the message of any `CaseError` from this block with `place`."""
    try:
        yield
    except CaseError as error:
        raise type(error)(f"{place}: {error}") from None


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    try:
        if not path.is_file():
            raise CaseError(f"{'not a' if path.exists() else 'no such'} file; check the path")
        size = path.stat().st_size
        if size > most_megabytes * 10**6:
            raise CaseError(
                f"{size / 10**6:,.0f} MB is past the limit of {most_megabytes:,} MB for this kind "
                "of file; use fewer points"
            )
        return path.read_bytes()
    except OSError as error:
        raise CaseError(f"cannot be read ({error.strerror}); check the path") from None


def decoded(data: bytes) -> str:
    """The text, with plain line ends."""
    from charset_normalizer import from_bytes

    # Judged by its start alone, or an odd name further on could pass for another encoding.
    text = from_bytes(
        data,
        steps=1,
        chunk_size=64,
        threshold=math.inf,
        cp_isolation=_ENCODINGS,
        preemptive_behaviour=False,
    )
    return re.sub("\r+\n|\r", "\n", str(text.best())).rstrip("\x1a\0")  # DOS ends with Ctrl-Z

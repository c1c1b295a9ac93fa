"""Reading users' files, however their editor saved them."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

from cyibm.errors import CaseError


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
    """The text, with plain line ends. It is Unicode, or else in Windows' western code page."""
    from bs4.dammit import UnicodeDammit

    text = UnicodeDammit(data, user_encodings=["utf-8", "cp1252", "latin-1"]).unicode_markup or ""
    # Some editors put a zero byte beside each letter, and DOS ends files with Ctrl-Z.
    return re.sub("\r+\n|\r", "\n", re.sub("\0(?<!\0\0)(?!\0)", "", text)).rstrip("\x1a\0")

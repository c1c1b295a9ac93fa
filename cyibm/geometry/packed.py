"""Files that are far larger unpacked, or with their copies made, and so are measured first."""

import io
import re
import zipfile
from collections.abc import Callable, Hashable
from typing import Any

from cyibm.errors import CaseError

MOST_DEPTH = 100
_CHUNK = 2**22


def expanded_count(root: Hashable, parts: Callable[[Any], tuple[int, list[Any]]]) -> int:
    """How many things there are in all. `parts` gives a thing's own count, and those it holds."""
    known: dict[int, tuple[Any, int]] = {}  # which keeps each alive, and so its id unique

    def count(thing: Any, depth: int) -> int:
        if depth > MOST_DEPTH:
            raise CaseError(f"its parts hold themselves, or are nested over {MOST_DEPTH} deep")
        if id(thing) not in known:
            own, held = parts(thing)
            known[id(thing)] = thing, own + sum(count(each, depth + 1) for each in held)
        return known[id(thing)][1]

    return count(root, 0)


def opened(data: bytes, most_megabytes: int) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(each.file_size for each in archive.infolist()) > most_megabytes * 10**6:
        raise CaseError(f"it unpacks to over {most_megabytes:,} MB; use fewer points")
    return archive


def holds_more(archive: zipfile.ZipFile, names: list[str], marks: list[bytes], most: int) -> bool:
    """Whether some members have each of these marks over `most` times. It stops when they do."""
    counts = dict.fromkeys(marks, 0)
    for name in names:
        with archive.open(name) as member:
            while chunk := member.read(_CHUNK):
                counts = {mark: count + chunk.count(mark) for mark, count in counts.items()}
                if min(counts.values()) > most:
                    return True
    return False


def members(archive: zipfile.ZipFile, pattern: str) -> list[str]:
    return [name for name in archive.namelist() if re.fullmatch(pattern, name, re.IGNORECASE)]


def repacked(archive: zipfile.ZipFile, changed: dict[str, bytes]) -> io.BytesIO:
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed[name] if name in changed else archive.read(name))
    stream.seek(0)
    return stream

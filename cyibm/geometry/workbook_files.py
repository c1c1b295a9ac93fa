"""Workbooks. The table is what the sheet in view shows."""

import contextlib
import re
from typing import Any

import numpy as np
import openpyxl
from openpyxl.utils import get_column_letter

from cyibm.errors import CaseError
from cyibm.geometry import packed
from cyibm.geometry.outline_files import MOST_POINTS, NoTableError, read_outlines

_MOST_MEGABYTES = 200  # unpacked
_HIDDEN = rb"""\bhidden=["'](?:1|true)["']"""
# Rows and cells that hold only a format, of which a sheet may have millions, and hidden rows.
_EMPTY_CELL = re.compile(rb"<c\b[^<>]*(?:/>|></c>)")
_UNSEEN_ROW = re.compile(
    rb"<row\b[^<>]*(?:/>|></row>)|<row\b[^<>]*" + _HIDDEN + rb".*?</row>", re.S
)


def read_workbook(data: bytes) -> list[np.ndarray]:
    """From the sheet that it opens at, or else the first other visible one that has a table."""
    archive = packed.opened(data, _MOST_MEGABYTES)
    sheets = {
        name: _shown(archive, name) for name in packed.members(archive, r"xl/worksheets/[^/]*")
    }
    book = openpyxl.load_workbook(packed.repacked(archive, sheets), read_only=True, data_only=True)
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    texts = map(_text, sorted(visible, key=lambda sheet: sheet is not book.active))
    for text in texts:
        with contextlib.suppress(NoTableError):
            return read_outlines(text)
    return read_outlines("")


def _shown(archive: Any, name: str) -> bytes:
    """A sheet's XML. openpyxl's quick reader does not say what is hidden."""
    if packed.holds_more(archive, [name], [b"</row>", b"</v>"], 2 * MOST_POINTS):
        raise CaseError(f"a sheet has more than {MOST_POINTS:,} points; use fewer")
    sheet, hidden = archive.read(name), set[bytes]()
    for column in re.findall(rb"<col\b[^<>]*" + _HIDDEN + rb"[^<>]*>", sheet):
        first, last = (
            int(re.findall(end + rb"""=["'](\d+)""", column)[0]) for end in (b"min", b"max")
        )
        hidden |= {get_column_letter(n).encode() for n in range(first, last + 1)}
    sheet = _UNSEEN_ROW.sub(b"", _EMPTY_CELL.sub(b"", sheet))
    cell = rb"""(?s)<c\b[^<>]*\br=["']([A-Z]+).*?</c>"""
    return (
        re.sub(cell, lambda found: b"" if found[1] in hidden else found[0], sheet)
        if hidden
        else sheet
    )


def _text(sheet: Any) -> str:
    """As CSV, whose lines are its rows."""

    def text(cell: Any) -> str:
        if isinstance(cell, int | float):
            return (
                f"{cell:.17e}" if re.search(r"\.\d{3}$", str(cell)) else str(cell)
            )  # no thousands
        return "" if cell is None else " ".join(str(cell).replace(";", " ").split())

    sheet.reset_dimensions()  # the range that it states may be wrong
    rows = [list(map(text, row)) for row in sheet.iter_rows(1, values_only=True)]
    return "\n".join(";".join(row) + ";" * (len(row) == 1) for row in rows)

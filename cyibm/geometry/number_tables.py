"""Rows of numbers in text, as people and spreadsheets write them."""

import csv
import math
import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from cyibm.geometry.thousands import GROUPED, grouping_marks

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_PLACEHOLDER = re.compile(r"\.{2,}|-{2,}")  # old tables print dots where a value is not given
_SHEET_ERROR = re.compile(r"#([A-Z¡¿/0]+[!?]|N/[AD]|NV)(?=[\s,;|\"]|$)")  # #DIV/0!, in any language
_MISSING = re.compile(r"(?i)|n/?a|nan|null|none|error|err:\d+|[-?*]")
_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u200b": None, "\ufeff": None}
)


class Row(NamedTuple):
    """One line of the file. `numbers` has None for each cell that is not a number."""

    line: int
    cells: list[str]
    numbers: list[float | None]
    has_gap: bool = False  # it is a row of numbers, but a cell is empty, or says that it is

    @property
    def text(self) -> str:
        return " ".join(self.cells)[:60]


def rows_of(text: str) -> list[Row]:
    """Every line but comments and placeholders; blank lines have no cells."""
    text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    lines = _SHEET_ERROR.sub("error", text).split("\n")
    bare = [re.split(r"#|!|//|^\s*%", line, maxsplit=1)[0].strip() for line in lines]
    separator = _separator(bare)
    # Old tables bracket the values that were not measured, and spreadsheets the negative ones.
    has_minus_signs = re.search(r"(?<![\w-])-[.,]?\d", text)
    table = [_cells(content, separator) for content in bare]
    if has_minus_signs and "(" in text:
        table = [[re.sub(r"^\((.*)\)$", r"\1", cell) for cell in cells] for cells in table]
    if re.search(r"\d[ ',.]\d{3}(?!\d)", text):
        table = _without_grouping(table, separator)
    rows = []
    for number, (line, content, cells) in enumerate(zip(lines, bare, table, strict=True), 1):
        is_comment = line.strip() and not content
        if not is_comment and not (len(cells) == 2 and _PLACEHOLDER.fullmatch(cells[1])):
            is_cut = len(cells) == 1 and separator != " " and separator in line
            is_cut &= not re.fullmatch(r"\d{4,5}", "".join(cells))  # a title, such as 2412
            rows.append(_row(number, cells, is_cut))
    return _without_labels(rows)


def _without_grouping(table: list[list[str]], separator: str) -> list[list[str]]:
    numeric = {n: list(filter(_is_numeric, cells)) for n, cells in enumerate(table, 1)}
    marks = grouping_marks({n: row for n, row in numeric.items() if len(row) > 1}, separator)

    def plain(cell: str) -> str:
        found = GROUPED.fullmatch(cell)
        return cell.replace(found[1], "") if found and found[1] in marks else cell

    return [list(map(plain, cells)) for cells in table] if marks else table


def _is_numeric(cell: str) -> bool:
    return _number(cell) is not None or bool(GROUPED.fullmatch(cell))


def _without_labels(rows: list[Row]) -> list[Row]:
    """Drop the columns that hold words, or nothing, in rows that otherwise hold numbers."""
    data = [row for row in rows if sum(number is not None for number in row.numbers) >= 2]
    worded = Counter(
        column for row in data for column, cell in enumerate(row.cells) if _is_label(cell)
    )
    labels = {column for column, count in worded.items() if count > max(len(data) / 2, 2)}
    if not labels:
        return rows

    kept = ([cell for n, cell in enumerate(row.cells) if n not in labels] for row in rows)
    return [
        _row(row.line, _trimmed(cells), row.has_gap and len(_trimmed(cells)) == 1)
        for row, cells in zip(rows, kept, strict=True)
    ]


def _row(line: int, cells: list[str], is_cut: bool) -> Row:
    """`is_cut` says that an empty cell has been trimmed off it."""
    numbers = [_number(cell) for cell in cells]
    words = [cell for cell, number in zip(cells, numbers, strict=True) if number is None]
    is_short = is_cut or (bool(words) and len(cells) > 1)
    return Row(line, cells, numbers, is_short and all(map(_MISSING.fullmatch, words)))


def _is_label(cell: str) -> bool:
    return cell[:1].isalpha() or not cell


def _separator(lines: list[str]) -> str:
    """The separator that turns most lines into numbers. A comma, maybe decimal, is tried last."""
    sample = [line for line in lines if line]
    sample = sample[:: len(sample) // 500 + 1]

    def score(separator: str) -> int:
        rows = (_cells(line, separator) for line in sample)
        return sum(sum(map(_is_numeric, cells)) >= 2 for cells in rows)

    return max((";", "\t", "|", " ", ","), key=score)


def _cells(line: str, separator: str) -> list[str]:
    line = line.removesuffix(",").strip("()[]") if re.fullmatch(r"[(\[].*[)\]],?", line) else line
    if separator == "\t" and "\t" in line and all(map(_is_numeric, line.split("\t"))):
        cells = line.split("\t")  # a space may group thousands
    elif separator in " \t":
        # "1, 0" is two numbers, and "1,0 0,5" is two as well.
        cells = [cell.strip(",") for cell in line.split()]
    elif '"' in line and len(line) < 10_000:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return _trimmed([cell.strip(" \t\"'") for cell in cells])


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _number(cell: str) -> float | None:
    cell = cell.replace(",", ".").replace("D", "e").replace("d", "e")  # Fortran writes 1.0D-3
    if len(cell) < 100 and _NUMBER.fullmatch(cell) and math.isfinite(value := float(cell)):
        return value if abs(value) < 1e100 else None
    return None

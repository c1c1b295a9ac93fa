"""Telling the marks that group a table's thousands from its decimal marks."""

import re

from cyibm.errors import CaseError

GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 2,500 is 2500, or two and a half
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d*(?:[eEdD][-+]?\d+)?")
_WHOLE = re.compile(r"[-+]?\d+")


def grouping_marks(rows: dict[int, list[str]], separator: str) -> str:
    """From the cells that hold numbers, on each line. A table that leaves it open is refused."""
    cells = {cell: line for line, row in reversed(rows.items()) for cell in row}
    either = {cell: line for cell, line in cells.items() if _EITHER.fullmatch(cell)}
    clear = cells.keys() - either.keys()
    groups = {found[1] for found in map(GROUPED.fullmatch, clear) if found}
    decimals = {found[1] for found in map(_DECIMAL.fullmatch, clear) if found}
    wholes = [abs(float(cell)) for cell in clear if _WHOLE.fullmatch(cell)]
    for cell in sorted(either, key=either.__getitem__):
        mark = cell[-4]
        # Decimal commas go with semicolons. Grouped numbers go with hundreds that have no decimals.
        is_usual = mark == "." or separator == ";"
        has_hundreds = any(whole >= 100 or separator == ";" for whole in wholes)
        is_plain = is_usual and not decimals and not has_hundreds
        if (mark in groups) == (mark in decimals) and (mark in groups or not is_plain):
            raise CaseError(
                f"line {either[cell]}: {cell!r} may be a decimal, or have its thousands grouped; "
                "save the numbers without grouping, or with more decimals"
            )
    return "".join(groups)

"""Airfoil and outline tables: Selig's order, Lednicer's order, and CSV."""

import re

import numpy as np

from cyibm.errors import CaseError
from cyibm.geometry.number_tables import Row, rows_of
from cyibm.geometry.polygons import distinct, loop_fault

MOST_POINTS = 200_000

# airfoiltools.com follows the surface with these, which are not part of it.
_OTHER_CURVES = re.compile(r"(?i)(camber|chord) line")


def read_outline(text: str) -> np.ndarray:
    """The points of the one outline in a table, [n, 2]."""
    if text.count("\n") > 2 * MOST_POINTS:
        raise CaseError(f"more than {MOST_POINTS:,} points; use fewer")
    rows, header = _the_table(rows_of(text))
    lines = np.array([row.line for row in rows])
    points = _coordinates(rows, header)
    points, lines = _without_counts(points, lines)
    points, lines = _in_one_loop(points, lines)
    _refuse_strays(points, lines)
    if fault := loop_fault(points):
        raise CaseError(f"line {lines[fault[0]]}: {fault[1]}")
    kept = distinct(points)
    _refuse_if_open(points, lines)
    return points[kept]


def _is_data(row: Row) -> bool:
    return len(row.numbers) >= 2 and None not in row.numbers


def _looks_like_data(row: Row) -> bool:
    """Whether it is a row of the table with a typing mistake, as opposed to a title or a remark."""
    starts = [bool(re.match(r"\(?[-+]?[.,]?\d|#|(?i:nan|inf)$", cell)) for cell in row.cells]
    return len(starts) <= 4 and (all(starts) or (len(starts) == 2 and row.numbers[0] is not None))


def _the_table(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """The rows of numbers, and the cells of the line above them."""
    rows = [row for row in rows if row.cells]
    end = next((n for n, row in enumerate(rows) if n and _OTHER_CURVES.fullmatch(row.text)), None)
    rows = rows[:end]
    data = [index for index, row in enumerate(rows) if _is_data(row)]
    if len(data) < 3:
        raise CaseError(
            "no table of points was found; give a row of x and y per point, "
            "or name a mesh file .stl, .obj or .ply"
        )
    first, last = data[0], data[-1]
    header = rows[first - 1].cells if first else []
    # A title may be a bare number, such as 2412. A mistyped row next to the table is refused.
    beside = [row for row in rows[max(first - 1, 0) : first] if len(row.cells) > 1]
    beside = [row for row in beside if any(mark in row.text for mark in ".,")]
    for row in [*beside, *rows[first : last + 2]]:
        if not _is_data(row) and _looks_like_data(row):
            raise CaseError(
                f"line {row.line}: expected two numbers, not {row.text!r}; correct or remove "
                "the row, and check that the file is whole"
            )
    for row in rows[first:last]:
        if not _is_data(row) and row.cells != header and not _names_a_side(row):
            raise CaseError(
                f"line {row.line}: {row.text!r} interrupts the table; if a second outline starts "
                "here, keep one per file, and otherwise start the line with #"
            )
    return [rows[index] for index in data], header


def _names_a_side(row: Row) -> bool:
    return bool(re.match(r"(?i)(upper|lower|top|bottom|suction|pressure)\b", row.text))


def _coordinates(rows: list[Row], header: list[str]) -> np.ndarray:
    """Pick x and y from the columns."""
    widths = [len(row.numbers) for row in rows]
    width = max(set(widths), key=widths.count)
    for row in rows:
        if len(row.numbers) != width:
            raise CaseError(
                f"line {row.line}: {len(row.numbers)} numbers where most rows have {width}; "
                "correct the row, and with decimal commas separate the columns by semicolons"
            )
    table = np.array([row.numbers for row in rows], dtype=float)
    # "x", "X(mm)" and "x/c" all name x. A header may lack a name for a first column of indices.
    names = [re.split(r"[^a-z]", cell.lower())[0] for cell in header if cell[:1] not in "(["]
    if names.count("x") == names.count("y") == 1 and len(names) in (width, width - 1):
        return table[:, [names.index(name) - len(names) for name in "xy"]]
    if width > 2:
        steps = np.diff(table, axis=0)
        table = table[:, steps.any(axis=0) & (steps != 1).any(axis=0)]  # no constant z, no index
    if table.shape[1] != 2:
        raise CaseError(
            f"line {rows[0].line}: {width} columns, and it is not clear which are x and y; name "
            "them in a header, and with decimal commas separate the columns by semicolons"
        )
    return table


def _without_counts(points: np.ndarray, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Drop Lednicer's first row, which counts the points on each side, and check it."""
    counts, rest = points[0], points[1:]
    if (counts < 2).any() or (counts != np.round(counts)).any() or len(rest) < 4:
        return points, lines
    upper = int(min(counts[0], len(rest)))
    runs_aft = (np.diff(rest[:upper, 0]) >= 0).mean() > 0.8
    if counts.sum() == len(rest) and runs_aft and rest[upper, 0] < rest[upper - 1, 0]:
        return rest, lines[1:]
    if runs_aft and counts[1] > np.abs(rest[:, 1]).max() + 3 * np.ptp(rest[:, 1]) and len(rest) > 8:
        raise CaseError(
            f"line {lines[0]}: it announces {counts[0]:g} + {counts[1]:g} points but {len(rest)} "
            "follow; correct the counts, and check that the file is whole"
        )
    return points, lines


def _in_one_loop(points: np.ndarray, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lednicer lists both sides in the same direction; turn the first one round."""
    steps = np.diff(points[:, 0])
    jump = int(np.abs(steps).argmax())
    others = np.delete(steps, jump) * np.sign(steps[jump])
    two_sides = (
        min(jump, len(steps) - 1 - jump) >= 2
        and abs(steps[jump]) > 0.9 * np.ptp(points[:, 0])
        and (others < 0).mean() > 0.8
    )
    if not two_sides:
        return points, lines
    order = np.r_[jump:-1:-1, jump + 1 : len(points)]
    return points[order], lines[order]


def _refuse_strays(points: np.ndarray, lines: np.ndarray) -> None:
    """One point far from a dozen or more others is a slipped decimal point."""
    if len(points) < 12:
        return
    furthest = int(np.linalg.norm(points - np.median(points, axis=0), axis=1).argmax())
    rest = np.delete(points, furthest, axis=0)
    if np.ptp(points, axis=0).max() > 5 * np.ptp(rest, axis=0).max():
        x, y = points[furthest]
        raise CaseError(
            f"line {lines[furthest]}: the point ({x:g}, {y:g}) lies far from all the others; "
            "correct or remove the row"
        )


def _refuse_if_open(points: np.ndarray, lines: np.ndarray) -> None:
    """A finely listed outline whose ends lie far apart has lost its last rows.

    A blunt base is spared: it runs across a long shape, where missing rows run along it.
    """
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    gap = points[-1] - points[0]
    if len(points) < 12 or np.linalg.norm(gap) <= 1.5 * steps.max():
        return
    _, spread, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    slender = spread[1] < 0.5 * spread[0]
    if slender and np.abs(gap @ axes[0]) < max(0.5 * np.linalg.norm(gap), 1.5 * steps.max()):
        return
    raise CaseError(
        f"line {lines[-1]}: the outline stops {np.linalg.norm(gap):.3g} short of its start, so the "
        "file seems cut short; restore the missing rows, or repeat the first point to close it"
    )

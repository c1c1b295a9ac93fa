"""Airfoil and outline tables: Selig's order, Lednicer's order, and CSV."""

import itertools
import re
from typing import Any

import numpy as np

from cyibm.errors import CaseError
from cyibm.geometry.number_tables import Row, rows_of
from cyibm.geometry.polygons import distinct, loop_fault

MOST_POINTS = 200_000
_MOST_LINES, _SPARE_LINES = (
    2**20 + 1,
    10_000,
)  # a sheet's rows, which may be empty; titles and remarks
_CLOSED = 0.1  # of its size: the widest gap between the ends of one of several outlines
_NEXT_ELEMENT = [999, 999]  # MSES's mark

# airfoiltools.com follows the surface with these, which are not part of it.
_OTHER_CURVES = re.compile(r"(?i)(camber|chord) line")


class NoTableError(CaseError):
    """The text holds no rows of numbers at all."""


def read_outlines(text: str) -> list[np.ndarray]:
    """The points [n, 2] of each outline in a table, such as a wing's slat, main part and flap."""
    if (
        text.count("\n") > _MOST_LINES
        or len(re.findall(r"\d.*", text)) > MOST_POINTS + _SPARE_LINES
    ):
        raise CaseError(f"more than {MOST_POINTS:,} points; use fewer")
    rows, header = _the_table(rows_of(text))
    data = [row for row in rows if _is_data(row)]
    points, lines = _coordinates(data, header), np.array([row.line for row in data])
    starts = _later_starts(points, lines)
    between = {line for n in starts for line in range(lines[n - 1], lines[n])}
    for row in rows:
        if not (_is_data(row) or row.line in between or row.cells == header or _names_a_side(row)):
            raise CaseError(
                f"line {row.line}: {row.text!r} interrupts the table; if a second outline starts "
                "here, close each one, and otherwise start the line with #"
            )
    loops = list(map(_outline, np.split(points, starts), np.split(lines, starts)))
    _refuse_overlaps(loops, lines[[0, *starts]])
    return loops


def _outline(points: np.ndarray, lines: np.ndarray) -> np.ndarray:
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
    is_mistyped = len(starts) == 2 and row.numbers[0] is not None
    is_mistyped = is_mistyped and not re.search(r"[^\W\d]{3}", row.cells[1])  # "12 percent"
    return row.has_gap or (len(starts) <= 4 and (all(starts) or is_mistyped))


def _the_table(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """The rows from its first numbers to its last, and the cells of the line above them."""
    rows = [row for row in rows if row.cells and row.numbers != _NEXT_ELEMENT]
    end = next((n for n, row in enumerate(rows) if n and _OTHER_CURVES.fullmatch(row.text)), None)
    rows = rows[:end]
    data = [index for index, row in enumerate(rows) if _is_data(row)]
    if len(data) < 3:
        _refuse_mistyped([row for row in rows if row.has_gap and data])
        raise NoTableError(
            "no table of points was found; give a row of x and y per point, "
            "or name a mesh file .stl, .obj or .ply"
        )
    if _is_box(rows[data[0]], rows[data[1]]):
        del rows[data[0]]
        data = [index - 1 for index in data[1:]]
    if _is_units(*rows[max(data[0] - 2, 0) : data[0]]):
        del rows[data[0] - 1]
        data = [index - 1 for index in data]
    first, last = data[0], _before_remarks(rows, data)
    header = rows[first - 1].cells if first else []
    # A title may be a bare number, such as 2412. A mistyped row next to the table is refused.
    above = [
        row
        for row in rows[max(first - 1, 0) : first]
        if row.has_gap or (len(row.cells) > 1 and any(mark in row.text for mark in ".,"))
    ]
    below = [
        row for row in rows[last + 1 : last + 2] if not _is_remark(row, rows[first : last + 1])
    ]
    _refuse_mistyped([*above, *rows[first : last + 1], *below])
    # Under a header of x and y, a row with a number in it is no title.
    is_headed = first > 1 and {"x", "y"} <= {cell.lower() for cell in rows[first - 2].cells}
    if is_headed and len(header) > 1 and set(rows[first - 1].numbers) != {None}:
        raise _mistyped(rows[first - 1])
    return rows[first : last + 1], header


def _is_units(*heads: Row) -> bool:
    """Whether the second of two rows above a table gives units: dashes, or any under x and y."""
    if len(heads) < 2 or any(number is not None for row in heads for number in row.numbers):
        return False
    names, units = ({re.split(r"[^a-z]", cell.lower())[0] for cell in row.cells} for row in heads)
    are_dashes = all(cell.strip("()[]") in ("-", "") for cell in heads[1].cells)
    return are_dashes or ({"x", "y"} <= names and not ({"x", "y"} <= units or heads[1].has_gap))


def _is_remark(row: Row, table: list[Row]) -> bool:
    """Whether a row that follows a table is no part of it, though it starts with a number."""
    points = np.array([each.numbers[-2:] for each in table if _is_data(each)], float)
    is_apart, is_lone = row.line > table[-1].line + 1, len(row.cells) == 1
    is_closed = _is_loop(points) if is_apart else np.array_equal(points[0], points[-1])
    return not row.has_gap and ("%" in row.text or (is_lone and is_closed))


def _refuse_mistyped(rows: list[Row]) -> None:
    for row in rows:
        if not _is_data(row) and _looks_like_data(row):
            raise _mistyped(row)


def _mistyped(row: Row) -> CaseError:
    found = "an empty cell or an error" if row.has_gap else repr(row.text)
    return CaseError(
        f"line {row.line}: expected two numbers, not {found}; correct or remove the row, and "
        "check that the file is whole"
    )


def _is_box(row: Row, following: Row) -> bool:
    """MSES starts with its domain: x and y ranges, and perhaps a fifth number."""
    box: Any = row.numbers
    return (
        len(box) in (4, 5) and len(following.numbers) == 2 and box[0] < box[1] and box[2] < box[3]
    )


def _before_remarks(rows: list[Row], data: list[int]) -> int:
    """The last row of the table, if words follow a closed outline, and then a few more numbers."""
    ends = [end for end, following in itertools.pairwise(data) if following > end + 1]
    for end in ends:
        runs_on = any(b == a + 2 for a, b in zip(data, data[2:], strict=False) if a > end)
        points = [row.numbers for row in rows[data[0] : end + 1]]
        is_mistyped = _looks_like_data(rows[end + 1]) and not _is_remark(
            rows[end + 1], rows[data[0] : end + 1]
        )
        if runs_on or is_mistyped or len(set(map(len, points))) > 1:
            break
        if _is_loop(np.array(points, dtype=float)[:, -2:]):
            return end
    return data[-1]


def _is_loop(points: np.ndarray) -> bool:
    size = np.ptp(points, axis=0).max()
    return len(points) > 3 and bool(np.linalg.norm(points[-1] - points[0]) < _CLOSED * size)


def _later_starts(points: np.ndarray, lines: np.ndarray) -> list[int]:
    """Where a new outline starts: after any other line, if all the pieces then come out closed."""
    starts, breaks = [0], np.flatnonzero(np.diff(lines) > 1) + 1
    for index in breaks if len(breaks) < len(points) / 3 else ():
        if _is_loop(points[starts[-1] : index]):
            starts.append(int(index))
    return starts[1:] if _is_loop(points[starts[-1] :]) else []


def _refuse_overlaps(loops: list[np.ndarray], first_lines: np.ndarray) -> None:
    import shapely

    areas = np.array([shapely.Polygon(loop) for loop in loops])
    for one, other in shapely.STRtree(areas).query(areas, "intersects").T:
        a, b = areas[one], areas[other]
        is_hole = a.contains_properly(b) or b.contains_properly(a)
        if one < other and not (is_hole or a.touches(b)):
            raise CaseError(
                f"line {first_lines[other]}: the outline that starts here overlaps that from line "
                f"{first_lines[one]}; if they are different shapes, keep one per file"
            )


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
    steps = np.diff(rest[:, 0])
    runs_aft = (steps[: int(min(*counts, len(rest))) - 1] >= 0).mean() > 0.8
    if counts.sum() == len(rest) and runs_aft and steps[counts.astype(int) - 1].min() < 0:
        return rest, lines[1:]  # the counts may be in either order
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

    A blunt base is spared: it runs across a long shape, or is short and has a corner at each end,
    where missing rows run along the shape.
    """
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    gap = points[-1] - points[0]
    if len(points) < 12 or np.linalg.norm(gap) <= 1.5 * steps.max():
        return
    ends = np.diff(points[distinct(points)], axis=0)[[0, -1]]
    cosines = ends @ gap / (np.linalg.norm(ends, axis=1) * np.linalg.norm(gap))
    if np.linalg.norm(gap) < 0.25 * np.ptp(points, axis=0).max() and np.abs(cosines).max() < 0.8:
        return
    _, spread, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    slender = spread[1] < 0.5 * spread[0]
    if slender and np.abs(gap @ axes[0]) < max(0.5 * np.linalg.norm(gap), 1.5 * steps.max()):
        return
    raise CaseError(
        f"line {lines[-1]}: the outline stops {np.linalg.norm(gap):.3g} short of its start, so the "
        "file seems cut short; restore the missing rows, or repeat the first point to close it"
    )

"""PNG silhouettes. The solid is what differs from the paper, which may be transparent."""

import io
from typing import Any

import contourpy
import numpy as np
import shapely
from PIL import Image
from scipy import ndimage

from cyibm.errors import CaseError
from cyibm.geometry.outlines import loops_of_solid, nested, without_frames

MOST_PIXELS = 50_000_000
_CONTRAST = 0.25  # the least between ink and paper, where opacity might tell them apart instead
_FAINT = 0.35  # of full ink: a hairline has more, and a chart's grid less
_THIN = 0.012  # of a drawing's size: what is no wider is a line, and not a wall


def read_png(data: bytes) -> list[np.ndarray]:
    """In pixels, with y upward."""
    picture = Image.open(io.BytesIO(data), formats=["PNG"])
    if picture.width * picture.height > MOST_PIXELS:
        raise CaseError(f"more than {MOST_PIXELS:,} pixels; make it smaller")
    is_inverted, cover = False, _on_nothing(picture) if picture.has_transparency_data else None
    if cover is None:
        cover = 1 - _stretched(np.array(picture.convert("F")))
        corners = cover[[0, 0, -1, -1], [0, -1, 0, -1]]
        border = np.concatenate([cover[0], cover[-1], cover[:, 0], cover[:, -1]])
        if is_inverted := min(corners.mean(), border.mean()) > 0.5:  # the paper is dark
            cover = 1 - cover
    cover = _as_ink(_with_lines_filled(_within_frame(cover)))
    # Blurred by a pixel, the staircase's contour is the smooth curve that it was drawn from.
    blurred = ndimage.gaussian_filter(np.pad(cover[::-1], 4), 1)
    lines: Any = contourpy.contour_generator(z=blurred).lines(0.5)
    areas = [
        shapely.Polygon(line - 3.5).simplify(0.05).buffer(0) for line in lines if len(line) > 3
    ]
    # What seems to be dark paper may be only a frame round a white page.
    areas = without_frames(areas, lambda outer, _: is_inverted and outer.area > 0.8 * cover.size)
    return loops_of_solid(nested(areas))


def _within_frame(cover: np.ndarray) -> np.ndarray:
    """Without a thin frame that has something in it, and without its ticks and labels."""
    is_ink, edges = cover > _FAINT, []
    for counts in (is_ink.sum(axis=1), is_ink.sum(axis=0)):
        first, last = np.flatnonzero(is_line := counts >= 0.9 * counts.max())[[0, -1]]
        widths = np.argmin(is_line[first:]), np.argmin(is_line[last::-1])
        if not 0 < min(widths) <= max(widths) < 2 * _THIN * (last - first):
            return cover
        edges.append((first, last, slice(first + widths[0] + 1, last - widths[1])))
    (top, bottom, rows), (left, right, columns) = edges
    is_whole = is_ink[[top, bottom], left:right].all() and is_ink[top:bottom, [left, right]].all()
    if not (is_whole and is_ink[rows, columns].any()):
        return cover
    inner = np.zeros_like(cover)
    inner[rows, columns] = cover[rows, columns]
    return inner


def _as_ink(cover: np.ndarray) -> np.ndarray:
    """From 0 on the paper to 1 on the body, whose shade is the commonest among the rest."""
    body = ndimage.binary_erosion(cover > _CONTRAST)
    shade = np.median(cover[body]) if body.any() else cover.max()
    has_darker = (
        ndimage.binary_erosion(cover > shade + _CONTRAST, iterations=3).sum() > 0.05 * body.sum()
    )
    cover = (cover / shade).clip(0, 1)
    if has_darker or (np.abs(cover - 0.5) < 0.25).mean() > 0.1:
        raise CaseError("the picture is not black and white; draw the body in black on white")
    return cover


def _with_lines_filled(cover: np.ndarray) -> np.ndarray:
    """A thin closed line is an outline. Up to its middle, ink and paper change places within it."""
    gap = 1 + round(_THIN * max(cover.shape))  # half of the widest that is closed
    cover = np.pad(cover, gap + 1)
    labels, _ = ndimage.label(cover > _FAINT, np.ones((3, 3)))
    found = ndimage.find_objects(labels)
    size = max(each.stop - each.start for box in found for each in box)
    lines = []
    for number, tight in enumerate(found, 1):
        if (labels[tight] == number).mean() > 0.5:
            continue
        box = tuple(slice(each.start - gap - 1, each.stop + gap + 1) for each in tight)
        line = labels[box] == number
        if (filled := ndimage.binary_fill_holes(line)).sum() <= 2 * line.sum():
            grown = ndimage.binary_fill_holes(ndimage.distance_transform_edt(~line) <= gap)
            filled = ndimage.distance_transform_edt(grown) > gap
        is_thin = ndimage.distance_transform_edt(line).max() < 1 + _THIN * size / 2
        if is_thin and filled.sum() > 2 * line.sum():
            to_outside, to_inside = map(ndimage.distance_transform_edt, (filled, line | ~filled))
            lines.append((box, (to_outside - to_inside + 1).clip(0, 2) / 2))
            cover[box][ndimage.binary_dilation(line)] = 0
    for box, within in lines:
        cover[box] = np.abs(within - np.where(within > 0, cover[box] > 0.5, cover[box]))
    return cover[gap + 1 : -gap - 1, gap + 1 : -gap - 1]


def _on_nothing(picture: Any) -> np.ndarray | None:
    """How much ink each pixel has, in a picture that is partly transparent; None if it is not."""
    light, opacity = np.moveaxis(np.array(picture.convert("LA"), np.float32) / 255, -1, 0)
    if not np.ptp(opacity):
        return None
    opacity = _stretched(opacity)
    inside = ndimage.binary_erosion(is_shown := opacity > 0.5)
    shades = light[inside] if inside.any() else light[is_shown]
    darkest, lightest = shades.min(), shades.max()
    if lightest - darkest < _CONTRAST or lightest < 1 - _CONTRAST:  # colours, and no paper
        return opacity
    dark = ((lightest - light) / (lightest - darkest)).clip(0, 1)
    is_outlined = dark[is_shown & ~inside].mean() > 0.5 > dark[is_shown].mean()
    return opacity if is_outlined else opacity * dark  # else a card under it, or holes in it


def _stretched(shade: np.ndarray) -> np.ndarray:
    if not np.ptp(shade):
        raise CaseError("the picture is of one shade; draw the body in black on white")
    return (shade - shade.min()) / np.ptp(shade)

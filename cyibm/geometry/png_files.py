"""PNG silhouettes. The solid is what differs from the paper, which may be transparent."""

import io
from typing import Any

import contourpy
import numpy as np
import shapely
from PIL import Image
from scipy.ndimage import binary_erosion, gaussian_filter

from cyibm.errors import CaseError
from cyibm.geometry.outlines import loops_of_solid, nested, without_frames

MOST_PIXELS = 50_000_000
_CONTRAST = 0.25  # the least between ink and paper, where opacity might tell them apart instead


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
    if (np.abs(cover - 0.5) < 0.25).mean() > 0.1:
        raise CaseError("the picture is not black and white; draw the body in black on white")
    # Blurred by a pixel, the staircase's contour is the smooth curve that it was drawn from.
    blurred = gaussian_filter(np.pad(cover[::-1], 4), 1)
    lines: Any = contourpy.contour_generator(z=blurred).lines(0.5)
    areas = [
        shapely.Polygon(line - 3.5).simplify(0.05).buffer(0) for line in lines if len(line) > 3
    ]
    # What seems to be dark paper may be only a frame round a white page.
    areas = without_frames(areas, lambda outer, _: is_inverted and outer.area > 0.8 * cover.size)
    return loops_of_solid(nested(areas))


def _on_nothing(picture: Any) -> np.ndarray | None:
    """How much ink each pixel has, in a picture that is partly transparent; None if it is not."""
    light, opacity = np.moveaxis(np.array(picture.convert("LA"), np.float32) / 255, -1, 0)
    if not np.ptp(opacity):
        return None
    opacity = _stretched(opacity)
    inside = binary_erosion(is_shown := opacity > 0.5)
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

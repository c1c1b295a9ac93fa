"""The surface elements of all the bodies."""

import functools

import numpy as np

from cyibm.errors import CaseError
from cyibm.geometry.elements import Elements, joined, ranks
from cyibm.geometry.frames import turned_box
from cyibm.geometry.shape import Shape
from cyibm.solver.bodies.placement import Placement, domain_box
from cyibm.solver.context import Context

_ELEMENT_SIZE = {2: 0.5, 3: 1.0}  # in cells
_MOST_ELEMENTS = 10_000_000  # on one body; they take some gigabytes
_NONE = Elements(np.empty((0, 3)), np.empty((0, 3)), np.empty(0), np.empty((0, 2, 3)))


class Quadrature:
    """The surface elements of every body, each in its body's own frame.

    Those of body n run from `starts[n]` to `starts[n + 1]`.
    """

    def __init__(self, context: Context, placement: Placement) -> None:
        self.size = _ELEMENT_SIZE[context.block.ndim] * context.block.finest
        all_of = functools.cache(lambda shape: shape._elements(self.size))
        parts = []
        for index, shape in enumerate(context.shapes):
            window = _window(placement, index)
            low, high = window[:, : shape.ndim]
            if (
                context.moving[index]
                or ((low <= shape.bounds[0]) & (high >= shape.bounds[1])).all()
            ):
                _require_few_elements(shape, self.size, index)
                parts.append(all_of(shape))
            else:  # a floor far larger than the domain needs elements only where it shows
                parts.append(
                    shape._elements(self.size, window) if index in placement.body else _NONE
                )
        self.elements = joined([_NONE, *parts])
        self.starts = np.cumsum([0, *(len(part.areas) for part in parts)], dtype=np.intp)

    def on(self, placement: Placement) -> tuple[np.ndarray, np.ndarray]:
        """Each pair of a placement and an element of its body."""
        counts = np.diff(self.starts)[placement.body]
        placements = np.arange(len(counts), dtype=np.intc).repeat(counts)
        return placements, self.starts[placement.body].repeat(counts) + ranks(counts)


def _require_few_elements(shape: Shape, size: float, index: int) -> None:
    sides = np.ptp(shape.bounds, axis=0) / size
    count = 2 * sum(np.delete(sides, axis).prod() for axis in range(shape.ndim))
    if count > _MOST_ELEMENTS:
        raise CaseError(
            f"bodies[{index}] is {sides.max() * size:.3g} m long, so its surface needs about "
            f"{count:.1e} elements, and the limit is {_MOST_ELEMENTS:.0e}; check that its size is "
            "in metres, or cut it down to the part that comes into the domain"
        )


def _window(placement: Placement, body: int) -> np.ndarray:
    """The box, in a body's own frame, around the parts of it that lie in the domain.

    The domain's mirror images count, so that a half model has the elements of the whole.
    """
    block = placement.scene.block
    images = np.reshape(block.mirrors, (3, 2)).T * np.ptp(domain_box(block), axis=0) * [[-1], [1]]
    shown = domain_box(block, 2) + images - placement.origin[placement.body == body, None]
    if block.ndim == 2:
        shown[..., 2] = 0
    shown = turned_box(shown, placement.poses.rotation[body].T)
    return np.array(
        [shown[:, 0].min(axis=0, initial=np.inf), shown[:, 1].max(axis=0, initial=-np.inf)]
    )

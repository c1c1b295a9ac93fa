"""A shape at a position, turned by an angle."""

from typing import Annotated, Any

import numpy as np

from cyibm.checks import Checked, Expect
from cyibm.errors import CaseError
from cyibm.geometry.frames import rotation_matrix, spatial

Angle = Annotated[
    float | tuple[float, float, float],
    Expect("an angle about z or, in 3D, three numbers: the axis of the turn times its angle"),
]


class Placed(Checked):
    """What bodies, regions and parts share: a `shape` at a `position`, turned by `angle_deg`."""

    shape: Any
    position: Any
    angle_deg: Any

    def __post_init__(self) -> None:
        if hasattr(self.angle_deg, "as_rotvec"):  # a SciPy rotation
            object.__setattr__(self, "angle_deg", self.angle_deg.as_rotvec(degrees=True))
        super().__post_init__()

    def _check(self) -> None:
        label, ndim = type(self).__name__, self.shape.ndim
        if self.position is None:
            object.__setattr__(self, "position", (0.0,) * ndim)
        if len(self.position) != ndim:
            raise CaseError(
                f"{label}.position needs {ndim} numbers for a {ndim}D "
                f"{type(self.shape).__name__}, not {len(self.position)}"
            )
        if ndim == 2 and isinstance(self.angle_deg, tuple):
            raise CaseError(f"{label}.angle_deg must be one number for a 2D shape")

    @property
    def _frame(self) -> tuple[np.ndarray, np.ndarray]:
        """The origin and the rotation matrix."""
        return spatial(self.position), rotation_matrix(self.angle_deg)


def placed_outline(shape: Any, origin: np.ndarray, rotation: np.ndarray) -> Any:
    """The shapely polygon of a 2D shape at a place."""
    from shapely.affinity import affine_transform

    return affine_transform(shape._outline, [*rotation[:2, :2].ravel(), *origin[:2]])

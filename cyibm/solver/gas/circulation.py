"""The vortex that a lifting body looks like from far away (Thomas and Salas, AIAA J. 24, 1986)."""

import math

import numpy as np

from cyibm.case.boundaries import FarField
from cyibm.case.case import Case
from cyibm.geometry.frames import spatial, turned_box
from cyibm.kernels.core.records import PRIMITIVE, force_of, records_of


class FarVortex:
    """It sits a quarter of the way along the bodies. Its circulation is clockwise."""

    def __init__(self, case: Case, side: FarField) -> None:
        self._density, velocity, self._pressure = side.state._constants("a circulation")
        self._speed, self._mach = math.hypot(*velocity), side.state.mach(case.gas)
        self._along, self._gas = spatial(velocity) / self._speed, case.gas
        self._up = np.cross([0, 0, 1], self._along)
        boxes = [
            turned_box(spatial(b.shape.bounds), b._frame[1]) + b._frame[0] for b in case.bodies
        ]
        corners = np.vstack(boxes or [spatial(np.transpose(case.grid.core))])
        low, high = corners.min(axis=0), corners.max(axis=0)
        self._centre = (low + high) / 2 - self._along * (high - low) / 4
        self._size, self._domain = max(high - low), np.ptp(case.grid.ranges, axis=1).max()

    @classmethod
    def of(cls, case: Case) -> "FarVortex | None":
        sides = case.boundaries._all().values()
        carrying = [side for side in sides if isinstance(side, FarField) and side.circulation]
        # No vortex is felt ahead in supersonic flow, and beside a wall its image cancels it.
        if not carrying or carrying[0].state.mach(case.gas) >= 1:
            return None
        return None if any(side._is_impermeable for side in sides) else cls(case, carrying[0])

    def followed(self, circulation: float, loads: np.ndarray, step: float, steady: bool) -> float:
        """The circulation a step later. It tends to lift / (rho U), by Kutta and Joukowski.

        A change of lift sheds an opposite vortex, which hides it until that has left the domain.
        """
        lift = force_of(loads).sum(axis=0) @ self._up
        delay = (self._size if steady else self._domain / 2) / self._speed
        wanted = lift / (self._density * self._speed)
        return float(circulation - (wanted - circulation) * math.expm1(-step / delay))

    def disturbance(self, points: np.ndarray) -> np.ndarray:
        """A `PRIMITIVE` of the changes per unit circulation, with Prandtl and Glauert's factor."""
        x, y = ((spatial(points) - self._centre) @ way for way in (self._along, self._up))
        beta = math.sqrt(1 - self._mach**2)
        swirl = beta / (2 * math.pi * (x * x + (beta * y) ** 2))
        pressure, gamma = -self._density * self._speed * swirl * y, self._gas.gamma
        return records_of(
            PRIMITIVE,
            velocity=np.outer(swirl * y, self._along) - np.outer(swirl * x, self._up),
            pressure=pressure,
            temperature=(gamma - 1) / gamma * pressure / (self._density * self._gas.gas_constant),
        )

import numpy as np

from cyibm.kernels.core.block import GridBlock

FURTHEST_SHIFT: int

class Side:
    values: np.ndarray
    weights: np.ndarray
    memory: np.ndarray
    extent: float
    def __init__(
        self,
        block: GridBlock,
        axis: int,
        high: bool,
        edges: np.ndarray,
        faces: np.ndarray,
        gravity: np.ndarray,
        gamma: float,
    ) -> None: ...
    def add_fluxes(
        self,
        state: np.ndarray,
        edges: np.ndarray,
        faces: np.ndarray,
        shares: np.ndarray,
        rows: np.ndarray,
        fluxes: np.ndarray,
    ) -> None: ...

def fill_sides(sides: list[Side], state: np.ndarray, kind: np.ndarray, threads: int) -> None: ...

class PeriodicSide(Side): ...
class SymmetrySide(Side): ...
class WallSide(Side): ...
class InflowSide(Side): ...
class ReservoirSide(Side): ...
class VelocityInletSide(Side): ...

class OutflowSide(Side):
    is_one_way: bool

class FarFieldSide(InflowSide):
    def greatest_strain(self, state: np.ndarray, kind: np.ndarray) -> tuple[float, float]: ...
    def remember(
        self, state: np.ndarray, kind: np.ndarray, step: float, vorticity: float, in_time: bool
    ) -> None: ...

class PressureOutletSide(Side):
    reflects: bool
    def remember(
        self, state: np.ndarray, kind: np.ndarray, step: float, is_new_pressure: bool
    ) -> None: ...

from typing import Any, final

import numpy as np

@final
class Ledger:
    impulses: np.ndarray
    crushed_cells: int
    refilled_cells: int
    def __init__(
        self, context: Any, before: Any, after: Any, source: np.ndarray, lag: float, step: float
    ) -> None: ...
    def close(self, target: np.ndarray) -> None: ...

"""What moving bodies take from the gas in one step, and what they owe it.

A moving wall covers and uncovers whole nodes, but sweeps gas along smoothly. The gas is that of
the nodes, plus that of the slivers between their staircase and the true wall. For each body,

    vanished = (slivers and covered nodes, before) - (slivers and fresh nodes, after) - gained,

where `gained` is what the gas nodes kept of the wall's fluxes. Mass and internal energy that have
vanished go back to the cells along that body's wall; so does the gas of a pocket that closes.
Momentum that has vanished is the impulse on the body.
"""

import numpy as np

from cyibm.solver.context import Context
from cyibm.solver.wall.balance import Balance

_RETURNED = np.s_[:, [1, -1]]  # the columns of mass and internal energy
_ROUND_OFF = 1e-9


class Ledger:
    """Its tables have a row for each body: volume, mass, momentum and internal energy.

    After `close`, `impulses` holds the momentum that the gas lost to each body, in the user's
    units. It is NaN for a body that touches something, where the staircase is not closed.
    """

    def __init__(
        self,
        context: Context,
        before: Balance,
        after: Balance,
        state: np.ndarray,
        lag: float,
        step: float,
    ) -> None:
        """`state` has the values of the fresh nodes, and still those of the covered ones.

        The gas meets the bodies at the middles of steps, so `before` is `lag` seconds old. Slivers
        are taken at the step's two ends, or a change in its length would seem to lose gas.
        """
        self._context, self._wall = context, after
        old, new = before.moving_cells, after.moving_cells
        new.begin(state)
        self._pinching = before.pinching | after.pinching
        self._lead = step / 2 / context.time_unit
        held = old.in_slivers(state, lag / context.time_unit) + old.in_solid(state, after.kind)
        self._owed = held - new.in_solid(state, before.kind)

    def close(self, state: np.ndarray, step: float) -> None:
        """Hand the mass back to the state that ends a `step` of the kernels' time."""
        context, wall, cells = self._context, self._wall, self._wall.moving_cells
        summed = context.partition.summed
        along_wall = summed(cells.along_wall(state))
        leaked, refilled = cells.fill_gaps(state, along_wall)
        slivers = cells.in_slivers(state, self._lead)
        gained = cells.gained(state, step, wall.swept_mass, wall.gained["momentum"])
        vanished = summed(self._owed - slivers - gained - leaked)
        along_wall[:, -1] += self._pinching

        # The slivers' volumes are not exact. Their error is filled with the mean gas at the wall,
        # so that a uniform stream stays uniform round a body that drifts with it. But the
        # volume that vanishes in a pinch is no error: it is the last of a gap, and held real gas.
        vanished[self._pinching, 0] = 0
        vanished -= vanished[:, :1] * along_wall[:, :-1] / np.maximum(along_wall[:, :1], 1)
        crushed = self._hand_back(state, vanished, along_wall[:, -1] > 0, along_wall)
        # In a crowd the cells outside the gaps may be too few. Then the gaps take the rest.
        if (is_left := abs(vanished[:, 1]) > _ROUND_OFF * along_wall[:, 1]).any():
            rest = vanished * is_left[:, None]
            crushed = self._hand_back(state, rest, is_left, None)
            vanished[is_left] = rest[is_left]
        self.crushed_cells, self.refilled_cells = summed(np.array([crushed, refilled])).tolist()

        weight = summed(slivers[:, 1:2]) * (context.gravity * context.block.finest * step)
        momentum, scales = weight + vanished[:, 2:-1], context.scales
        self.impulses = momentum * (context.block.unit_volume * scales.density * scales.speed)
        self.impulses[wall.touching] = np.nan

    def _hand_back(
        self,
        state: np.ndarray,
        owed: np.ndarray,
        is_crowded: np.ndarray,
        along_wall: np.ndarray | None,
    ) -> int:
        """Lower `owed` by what the cells take; see `WallCells.choose_takers` and `hand_back`."""
        cells, summed = self._wall.moving_cells, self._context.partition.summed
        takers = summed(cells.choose_takers(state, self._lead, along_wall))
        rates = owed[_RETURNED] / np.maximum(takers[_RETURNED], 1e-300)
        # Gas out of a gap may cool the cells that take it. Heating them could run away.
        beside_gaps = np.minimum(rates[:, 0], np.maximum(rates[:, 1], 0))
        np.copyto(rates[:, 1], beside_gaps, where=is_crowded)
        returned, crushed = cells.hand_back(state, rates)
        owed -= summed(returned)
        return crushed

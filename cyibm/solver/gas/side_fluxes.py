"""The faces of the domain's sides whose flux is that of the gas on them.

A flux that is reconstructed from the halo lets in only about what an inlet gives, and a halo that
is the mean of a wall's and a jet's gives neither's flux. So on inlets, and on faces that an open
condition shares, the convective flux is the sum of each condition's own, times its share.
"""

from collections.abc import Sequence

import numpy as np

from cyibm.case.boundaries import SIDES
from cyibm.kernels.flow.arguments import SideFluxes
from cyibm.solver.context import Context
from cyibm.solver.gas.sides import Side


class Metering:
    def __init__(self, context: Context, sides: Sequence[Side]) -> None:
        keys, wanted = [], [np.empty(0, np.intp)]
        for side in sides:
            faces, (axis, high) = side.faces, divmod(SIDES.index(side.faces.side), 2)
            after = faces.edges[: len(faces.shares)] + high * context.block.stride[axis]
            keys.append(axis * context.block.size + after)
            wanted.append(keys[-1][side.meters | (side.is_open & (faces.shares < 1))])
        self._keys, self._terms = np.unique(np.concatenate(wanted)), []
        for side, own in zip(sides, keys, strict=True):
            if len(chosen := np.flatnonzero(np.isin(own, self._keys))):
                faces, rows = side.faces, np.searchsorted(self._keys, own[chosen])
                self._terms.append((side, faces.edges[chosen], chosen, faces.shares[chosen], rows))
        self._found = SideFluxes(self._keys, np.empty((len(self._keys), 5)))

    def fluxes(self, state: np.ndarray, time: float) -> SideFluxes:
        if self._terms:
            self._found.fluxes.fill(0)
        for side, *arrays in self._terms:
            side.bring_to(time)
            side.kernel.add_fluxes(state, *arrays, self._found.fluxes)
        return self._found

"""The faces of the domain's sides whose flux is that of the gas on them.

A flux that is reconstructed from the halo lets in only about what an inlet gives, most of all at
a jet's edges, and a halo that is the mean of a wall's and a jet's gives neither's flux. So on
inlets and in slots, the convective flux is the sum of each condition's own, times its share.
"""

from collections.abc import Sequence

import numpy as np

from cyibm.case.boundaries import SIDES, FarField, Outflow
from cyibm.kernels.core.block import GAS
from cyibm.kernels.flow.arguments import SideFluxes
from cyibm.solver.context import Context
from cyibm.solver.gas.sides import Side
from cyibm.solver.gas.zones import face_centres


class Metering:
    def __init__(self, context: Context, sides: Sequence[Side]) -> None:
        self._context, self._sides = context, sides
        keys, wanted = [], [np.empty(0, np.intp)]
        for side in sides:
            faces, (axis, high) = side.faces, divmod(SIDES.index(side.faces.side), 2)
            after = faces.edges[: len(faces.shares)] + high * context.block.stride[axis]
            keys.append(axis * context.block.size + after)
            if not side.condition._is_impermeable:
                # The others let waves out through their halo, and need the scheme's own flux.
                is_slot = self._has_patches(side) and not isinstance(
                    side.condition, FarField | Outflow
                )
                wanted.append(keys[-1][(faces.shares < 1) | (side.is_inlet or is_slot)])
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

    def mass_fluxes(
        self, state: np.ndarray, kind: np.ndarray, time: float
    ) -> dict[str, np.ndarray]:
        """rho u, in the user's units, on all the faces of each side that has patches; NaN at solid
        nodes. Every rank must ask.
        """
        context, found = self._context, dict[str, np.ndarray]()
        for side in filter(self._has_patches, self._sides):
            faces, rows = side.faces, np.arange(len(side.faces.shares))
            edges, fluxes = faces.edges[: len(rows)], np.zeros((len(rows), 5))
            side.bring_to(time)
            side.kernel.add_fluxes(state, edges, rows, faces.shares, rows, fluxes)
            mass = fluxes[:, 0] * context.scales.density * context.scales.speed
            mass[kind[edges] != GAS], own = np.nan, context.partition.owns_nodes(edges)
            whole = found.setdefault(
                faces.side, np.zeros_like(face_centres(context.case, faces.side)[0])
            )
            for indices, values in context.partition.allgather((faces.indices[own], mass[own])):
                whole.flat[indices] += values
        return found

    def _has_patches(self, side: Side) -> bool:
        return bool(self._context.case.boundaries._patches(side.faces.side))

"""The kinds of side. Each turns a user's condition into the values that its kernel takes."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from cyibm.case import boundaries
from cyibm.case.values import arguments_of, varies_in_time
from cyibm.errors import CaseError
from cyibm.geometry.frames import spatial
from cyibm.kernels.core.block import GAS, HALO
from cyibm.kernels.core.records import PRIMITIVE, as_floats, as_records, records_of
from cyibm.kernels.flow import sides as kernels
from cyibm.solver.context import Context
from cyibm.solver.gas.evaluation import (
    GasArrays,
    positive_at,
    require,
    require_physical,
    state_at,
    vector_at,
)
from cyibm.solver.gas.rooms import room_pressure_ratio
from cyibm.solver.wall.conditions import wall_conditions


class Faces(NamedTuple):
    """The faces of one side, in this process's block, on which a condition holds."""

    side: str
    number: int  # 0 for the side's own condition, and n for its nth patch's
    indices: np.ndarray  # in the whole side, flattened
    shares: np.ndarray  # of each face's area
    weights: np.ndarray  # see `kernels.Side`
    points: np.ndarray  # the centres of those shares
    is_gas: np.ndarray
    edges: np.ndarray  # this and `rows` are the kernel's lines; see `kernels.Side`
    rows: np.ndarray


class Side:
    """Its `kernel` fills the halo behind some faces, with the values that `bring_to` gave it."""

    kernel_type: type[kernels.Side]
    has_memory = False
    is_inlet = False  # that sets what comes in

    def __init__(self, context: Context, condition: Any, label: str, faces: Faces) -> None:
        self._context, self.condition, self._label, self.faces = context, condition, label, faces
        self._axis, high = divmod(boundaries.SIDES.index(faces.side), 2)
        ndim, gamma = context.block.ndim, context.case.gas.gamma
        self._inward = np.eye(3)[self._axis] * (-1 if high else 1)
        self.kernel: Any = self.kernel_type(
            context.block, self._axis, bool(high), faces.edges, faces.rows, context.gravity, gamma
        )
        if context.domain.mirrors[2 * self._axis + 1 - high]:  # a half model must act as the whole
            self.kernel.extent *= 2
        self.is_new = True  # unless it goes on from a run that had this very condition
        self.memory = np.zeros(len(faces.points) * self.has_memory, PRIMITIVE)
        self.kernel.memory, self.kernel.weights = as_floats(self.memory), faces.weights
        is_uniform = not any(arguments_of(value, ndim)[0] for value in condition._values)
        is_uniform &= not context.gravity.any()
        self._points = faces.points[:1] if is_uniform else faces.points
        self._is_gas = np.ones(len(self._points), bool) if is_uniform else faces.is_gas
        self.varies = varies_in_time(condition._values, ndim)
        self._time: float | None = None

    def values(self, time: float) -> np.ndarray | None:
        """Scaled records for the kernel: a row for each of `_points`."""
        return None

    def bring_to(self, time: float) -> None:
        if self._time is None or (self.varies and time != self._time):
            if len(self._points) and (values := self.values(time)) is not None:
                self.kernel.values = as_floats(values).reshape(len(values), -1)
            self._time = time

    def remember(
        self, state: np.ndarray, kind: np.ndarray, time: float, step: float, in_time: bool
    ) -> None:
        """For the kinds that have a memory. Local time steps are not `in_time`."""

    def carry(self, circulation: float) -> None:
        """For a far field that has the bodies' vortex."""

    def _positive(self, name: str, time: float) -> np.ndarray:
        field, label = getattr(self.condition, name), f"{self._label}.{name}"
        return positive_at(field, tuple(self._points.T), label, time)

    def _pressure_beyond(self, name: str, temperature: str, time: float) -> np.ndarray:
        """That of a vessel or a room of gas at rest, which has weight."""
        pressure, case = self._positive(name, time), self._context.case
        if not case.gravity or arguments_of(getattr(self.condition, name), case.grid.ndim)[0]:
            return pressure
        given, label = getattr(self.condition, temperature), f"{self._label}.{temperature}"
        return pressure * room_pressure_ratio(
            case, self.condition, given, label, self._points, time
        )

    def _scaled(self, **fields: np.ndarray) -> np.ndarray:
        return self._context.scales.scaled(records_of(PRIMITIVE, **fields))


class PeriodicSide(Side):
    kernel_type = kernels.PeriodicSide


class SymmetrySide(Side):
    kernel_type = kernels.SymmetrySide


class OutflowSide(Side):
    kernel_type = kernels.OutflowSide

    def __init__(self, context: Context, condition: Any, label: str, faces: Faces) -> None:
        super().__init__(context, condition, label, faces)
        # Where a supersonic stream leaves, backflow in a wake would feed on its own copy.
        stream, gas = context.case.free_stream, context.case.gas
        if stream.is_uniform:
            outward = -spatial(stream._constants("an exit")[1]) @ self._inward
            self.kernel.is_one_way = outward > stream.sound_speed(gas)


class WallSide(Side):
    kernel_type = kernels.WallSide

    def values(self, time: float) -> np.ndarray:
        scales = self._context.scales
        return wall_conditions(
            self.condition, self._points, self._inward, scales, self._label, time
        )


class InflowSide(Side):
    kernel_type: type[kernels.Side] = kernels.InflowSide

    def values(self, time: float) -> np.ndarray:
        """The state at the last node inside, and at each halo node."""
        scales, state, label = self._context.scales, self.condition.state, f"{self._label}.state"
        position = tuple(self._points.T)
        at_side = state_at(state, position, label, time)
        require_physical(at_side, self._is_gas, position, label)
        at_rest = [scales.density, *[0] * len(position), scales.pressure]
        at_side = at_side.replaced(~at_side.is_physical(), at_rest)
        nodes = self._nodes()
        gas = state_at(state, tuple(nodes.reshape(-1, len(position)).T), label, time)
        gas = GasArrays.of([part.reshape(HALO + 1, -1) for part in gas.parts])
        gas = gas.replaced(~gas.is_physical(), at_side.parts)  # a formula need not hold outside
        return self._scaled(
            pressure=gas.pressure.T.ravel(),
            temperature=(gas.pressure / (gas.density * scales.gas_constant)).T.ravel(),
            velocity=spatial(np.stack([part.T.ravel() for part in gas.velocity], axis=1)),
        ).reshape(-1, HALO + 1)

    def _nodes(self) -> np.ndarray:
        """The points, [layer, face, axis], of those nodes."""
        domain, outward = self._context.domain, -self._inward[self._axis]
        last = (domain.cells[self._axis] - 1) * (outward > 0)
        places = domain.positions(np.outer(last + outward * np.arange(HALO + 1), np.ones(3)))
        nodes = np.tile(self._points, (HALO + 1, 1, 1))
        nodes[..., self._axis] = places[:, self._axis, None]
        return nodes


class FarFieldSide(InflowSide):
    kernel_type = kernels.FarFieldSide
    has_memory = True

    def carry(self, circulation: float) -> None:
        if self.condition.circulation and len(self._points):
            undisturbed, disturbance = self._vortex_values
            self.kernel.values, self._time = undisturbed + circulation * disturbance, 0.0

    @functools.cached_property
    def _vortex_values(self) -> tuple[np.ndarray, np.ndarray]:
        assert self._context.far_vortex is not None
        self._points, self._is_gas = self.faces.points, self.faces.is_gas
        nodes = self._nodes().swapaxes(0, 1).reshape(-1, 2)
        rows = (
            self.values(0),
            self._context.scales.scaled(self._context.far_vortex.disturbance(nodes)),
        )
        undisturbed, disturbance = (as_floats(each).reshape(len(self._points), -1) for each in rows)
        return undisturbed, disturbance

    def remember(
        self, state: np.ndarray, kind: np.ndarray, time: float, step: float, in_time: bool
    ) -> None:
        self.bring_to(time)
        strains = self._context.partition.allgather(self.kernel.greatest_strain(state, kind))
        curl, divergence = map(max, zip(*strains, strict=True))
        vorticity = max(curl - divergence, 0)  # loud sound makes some at the side, but is no wake
        self.kernel.remember(state, kind, step * self._context.scales.speed, vorticity, in_time)


class ReservoirSide(Side):
    kernel_type = kernels.ReservoirSide
    is_inlet = True

    def values(self, time: float) -> np.ndarray:
        rows = self._scaled(
            pressure=self._pressure_beyond("total_pressure", "total_temperature", time),
            temperature=self._positive("total_temperature", time),
        )
        direction = spatial(self.condition.direction or self._inward)
        rows["velocity"] = direction / np.linalg.norm(direction)
        return rows


class VelocityInletSide(Side):
    kernel_type = kernels.VelocityInletSide
    is_inlet = True

    def values(self, time: float) -> np.ndarray:
        gas, position, label = (
            self._context.case.gas,
            tuple(self._points.T),
            f"{self._label}.velocity",
        )
        velocity = spatial(np.stack(vector_at(self.condition.velocity, position, label, time), 1))
        temperature = self._positive("temperature", time)
        require(velocity.sum(axis=1), np.isfinite(velocity).all(axis=1), position, label, "finite")
        mach = (velocity @ self._inward / np.sqrt(gas.gamma * gas.gas_constant * temperature)).max()
        if mach >= 1:
            raise CaseError(
                f"{label} is Mach {mach:.3g}, and supersonic inflow needs its pressure too; "
                "use Inflow(state)"
            )
        return self._scaled(velocity=velocity, temperature=temperature)


class PressureOutletSide(Side):
    kernel_type = kernels.PressureOutletSide
    has_memory = True

    def values(self, time: float) -> np.ndarray:
        self.kernel.reflects = varies_in_time([self.condition.pressure], self._context.block.ndim)
        fields = {"pressure": self._pressure_beyond("pressure", "temperature", time)}
        if self.condition.temperature is not None:
            fields["temperature"] = self._positive("temperature", time)
        # Beside a stream, backflow from rest would block it, and so draw in more.
        if not callable(passing := self._context.case.initial.velocity):
            fields["velocity"] = np.tile(spatial(passing), (len(self._points), 1))
        return self._scaled(**fields)

    def remember(
        self, state: np.ndarray, kind: np.ndarray, time: float, step: float, in_time: bool
    ) -> None:
        self.bring_to(time)
        is_new = step == math.inf or (self.is_new and self._differs_all_along(state, kind))
        self.is_new = False
        self.kernel.remember(state, kind, step * self._context.scales.speed, is_new)

    def _differs_all_along(self, state: np.ndarray, kind: np.ndarray) -> bool:
        """Whether its pressure is above all the gas's, or below. Else the difference is a wave."""
        context, edges = self._context, self.faces.edges[: len(self.memory)]
        signs: set[float] = set()
        if len(edges):
            inner = context.scales.gas_of(state[:, edges], context.case.gas.gamma).pressure
            given = as_records(self.kernel.values, PRIMITIVE)["pressure"] * context.scales.pressure
            signs = set(np.sign(np.log(given / inner).round(6))[kind[edges] == GAS])
        return set().union(*context.partition.allgather(signs)) in ({1}, {-1})


_KINDS: dict[type, type[Side]] = {
    boundaries.Periodic: PeriodicSide,
    boundaries.Outflow: OutflowSide,
    boundaries.Wall: WallSide,
    boundaries.Inflow: InflowSide,
    boundaries.FarField: FarFieldSide,
    boundaries.Reservoir: ReservoirSide,
    boundaries.VelocityInlet: VelocityInletSide,
    boundaries.PressureOutlet: PressureOutletSide,
}


def side_for(context: Context, condition: Any, label: str, faces: Faces) -> Side:
    axis = boundaries.SIDES.index(faces.side) // 2
    if condition in (boundaries.SlipWall(), boundaries.Symmetry()):
        # Both have the same halo. Mere copying gives it, unless it has weight or is shared.
        is_copied = not context.gravity[axis] and (faces.weights == 1).all()
        mirror = SymmetrySide if is_copied else WallSide
        return mirror(context, boundaries.SlipWall(), label, faces)
    kind = next(_KINDS[base] for base in type(condition).__mro__ if base in _KINDS)
    return kind(context, condition, label, faces)

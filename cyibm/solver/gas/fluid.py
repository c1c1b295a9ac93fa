"""The gas on the block, and its SSP-RK3 step with the positivity limiter."""

from typing import Protocol

import numpy as np

from cyibm.kernels.core.state import count_variables
from cyibm.kernels.flow.arguments import NodeFlags, SideFluxes, Stage, WallFluxes, Walls
from cyibm.kernels.flow.dispatch import sweep
from cyibm.solver.context import Context
from cyibm.solver.gas.evaluation import GasArrays
from cyibm.solver.gas.halo import Halo
from cyibm.solver.gas.heating import Heating
from cyibm.solver.grid.tiles import Tiles, awake
from cyibm.solver.wall.immersed_boundary import ImmersedBoundary


class Surroundings(Protocol):
    """What a step of the gas needs from the rest of the solver."""

    boundary: ImmersedBoundary
    halo: Halo
    heating: Heating

    def fill(self, state: np.ndarray, time: float, elapsed: float = 0) -> None: ...


class PositivityLost(Exception):
    """Even first-order fluxes leave a cell without positive density and pressure."""

    def __init__(self, cell: tuple[int, ...]) -> None:
        self.cell = cell


class Fluid:
    """`state` holds the scaled conserved variables, [variable, node], after a whole step."""

    def __init__(self, context: Context, gas: GasArrays | np.ndarray) -> None:
        """`gas` is a `GasArrays` in the user's units, or the scaled conserved variables."""
        case, block, threads = context.case, context.block, context.team.most
        self._scales, self._team, self._gamma = context.scales, context.team, case.gas.gamma
        self._time_unit = context.time_unit
        self._tiles = Tiles(block, context.partition.axis, context.partition.owned)
        self._calm = awake(self._tiles.boxes)
        self._block, self._partition = block, context.partition
        self._physics, self._behind_wall = context.physics, context.behind_wall
        dtype = np.float64 if case.numerics.precision == "double" else np.float32
        self.state = np.empty((count_variables(block.ndim), block.size), dtype)
        self.state[:] = np.array([1, *[0] * block.ndim, 1])[:, None]  # until it is filled
        if isinstance(gas, GasArrays):
            self.store(gas)
        else:
            block.interior(self.state)[...] = gas
        self._spare: list[np.ndarray] = []
        self._scratch = np.ones((threads, sweep.scratch_size(block, self._tiles.largest)), dtype)
        self._troubled = np.zeros(block.size, np.uint8)
        self._rates = np.empty((len(self._tiles.with_halo), 2))
        self.paces: np.ndarray | None = None  # with local time steps: each node's, over the least
        self._last_kind: np.ndarray | None = None

    @property
    def former(self) -> np.ndarray:
        """The state that the last step began with, until the next is tried."""
        return self._spare[0]

    def own(self, values: np.ndarray) -> np.ndarray:
        """View an array [..., node] as [..., i, j(, k)] over the cells that this process owns."""
        return self._partition.own(self._block.interior(values))

    def gas(self, state: np.ndarray | None = None) -> GasArrays:
        """A state, by default the present one, as new double arrays in the user's units."""
        return self._scales.gas_of(self.own(self.state if state is None else state), self._gamma)

    def stable_step(self, kind: np.ndarray) -> float:
        """The time step at a CFL number of 1. It also sets `rarefied_cells` and any `paces`."""
        if (each := self.paces) is not None:
            each[:] = 0
        found = self._partition.allgather(self._signal_rates(kind, each))
        rates, counts = zip(*found, strict=True)
        self.rarefied_cells: int = sum(counts)
        if each is not None:
            each[each == 0] = max(rates)
            np.divide(max(rates), each, out=each)
        return self._time_unit / (max(rates) or np.inf)

    def fastest_cell(self, kind: np.ndarray) -> tuple[int, ...]:
        """The cell that sets the `stable_step`."""
        self._signal_rates(kind, each := np.zeros_like(self.state[0]))
        cell = self._partition.cell_of(int(each.argmax()))
        return max(self._partition.allgather((float(each.max()), cell)))[1]

    def _signal_rates(self, kind: np.ndarray, each: np.ndarray | None) -> tuple[float, int]:
        boxes = self._tiles.with_halo, self._calm, self._rates
        return sweep.signal_rates(
            self._block, self._physics, self.state, kind, *boxes, each, self._team.count
        )

    def advance(self, time: float, step: float, around: Surroundings) -> tuple[int, ...]:
        """One step of the third-order SSP Runge-Kutta method, Eq. (28), with T = I + dt L:

            U(1)   = T U(n)
            U(2)   = 3/4 U(n) + 1/4 T U(1)
            U(n+1) = 1/3 U(n) + 2/3 T U(2)

        Returns how many cells were limited, and the three counts of `Balance.settle`.
        After `PositivityLost` the state is unchanged.
        """
        start, (first, second) = self.state, self._spares(2)
        calm, self._calm = self._calm, awake(self._tiles.boxes)  # as it stays if the step fails
        if around.boundary.kind is not self._last_kind:  # the walls have moved
            calm[:, sweep.FIRST_HINT :], self._last_kind = 0, around.boundary.kind
        heating, counts = self._begin(time, step, around), []
        # A stage's share is the weight of its fluxes in the whole step.
        for weight, share, source, target, source_time, target_time, elapsed in (
            (1, 1 / 6, start, first, time, time + step, 0),
            (1 / 4, 1 / 6, first, second, time + step, time + step / 2, 0),
            (2 / 3, 2 / 3, second, first, time + step / 2, time + step, step),
        ):
            stage = Stage(
                step / self._time_unit, weight, start, source, target, heating, self.paces
            )
            sides = around.halo.metering.fluxes(source, source_time)
            limited = self._take(stage, around.boundary, sides, calm)
            counts.append((limited, *around.boundary.settle(stage, share, is_last=elapsed > 0)))
            around.fill(target, target_time, elapsed)
        self.state, self._spare, self._calm = first, [start, second], calm
        limited, *settled = map(sum, zip(*counts, strict=True))
        return limited, *map(sum, zip(*self._partition.allgather(settled), strict=True))

    def try_stage(
        self, time: float, step: float, around: Surroundings
    ) -> tuple[Stage, tuple[int, ...]]:
        """T U(n) alone, into a spare array, with the counts of `advance`. Only on one rank."""
        start, [target], self._calm = self.state, self._spares(1), awake(self._tiles.boxes)
        heating = self._begin(time, step, around)
        stage = Stage(step / self._time_unit, 1, start, start, target, heating, self.paces)
        sides = around.halo.metering.fluxes(start, time)
        limited = self._take(stage, around.boundary, sides, awake(self._tiles.boxes))
        return stage, (limited, *around.boundary.settle(stage, 1, is_last=True))

    def _spares(self, count: int) -> list[np.ndarray]:
        while len(self._spare) < count:
            self._spare.append(self.state.copy())
        return self._spare[:count]

    def _begin(self, time: float, step: float, around: Surroundings) -> np.ndarray | None:
        """Open the wall's account, and return the step's heating."""
        if around.boundary.balance is not None:
            around.boundary.balance.begin_step()
        return around.heating.rates(self.state, around.boundary.kind, time, step)

    def _take(
        self, stage: Stage, boundary: ImmersedBoundary, sides: SideFluxes, calm: np.ndarray
    ) -> int:
        """Take a stage, and again around troubled cells with first-order fluxes on their faces.

        Both cells of a face share its flux, so this limiter conserves. Returns the cells limited.
        """
        neighbours: np.ndarray | None = self._tiles.neighbours
        boxes, limited, count = self._tiles.boxes, None, 0
        faces = WallFluxes() if boundary.balance is None else boundary.balance.new_stage()
        walls = Walls(boundary.overrides.for_state(stage.source), faces, sides)
        scratch = self._scratch[: self._team.count]
        while True:
            flags = NodeFlags(boundary.kind, self._behind_wall, limited, self._troubled)
            found = sweep.advance(
                self._block, self._physics, stage, flags, walls, boxes, scratch, calm, neighbours
            )
            if not (found := self._partition.summed(found)):
                return count
            self._partition.exchange(self._troubled)
            nodes = np.flatnonzero(self._troubled.view(bool))
            self._troubled[nodes] = 0
            if limited is None:
                limited = np.zeros(self._block.size, np.uint8)
            self._require_none([self._partition.cell_of(n) for n in nodes[limited[nodes] > 0][:1]])
            limited[nodes] = 1
            self._wrap(limited)
            boxes, count = self._tiles.touching(nodes), count + found
            calm[:, sweep.FIRST_HINT :] = 0
            calm, neighbours = awake(boxes), None

    def _require_none(self, lost: list[tuple[int, ...]]) -> None:
        """Raise `PositivityLost` on every rank, if any of them has lost a cell."""
        for cells in filter(None, self._partition.allgather(lost)):
            raise PositivityLost(cells[0])

    def _wrap(self, flags: np.ndarray) -> None:
        """Copy the cells beside each periodic side to the halo across from them."""
        for axis in np.flatnonzero(self._block.periodic):
            layers, halo = self._block.padded(flags).swapaxes(0, axis), self._block.halo[axis]
            layers[halo - 1], layers[-halo] = layers[-halo - 1], layers[halo]

    def store(self, gas: GasArrays) -> None:
        mass, *momentum, energy = self._block.interior(self.state)
        density = gas.density / self._scales.density
        total = gas.pressure / ((self._gamma - 1) * self._scales.pressure)
        for part, speed in zip(momentum, gas.velocity, strict=True):
            part[...] = density * (speed / self._scales.speed)
            total += 0.5 * part * (speed / self._scales.speed)
        mass[...], energy[...] = density, total
        self._calm = awake(self._tiles.boxes)

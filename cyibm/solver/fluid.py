"""The gas on the lattice, and its SSP-RK3 step with the positivity limiter."""

from collections.abc import Callable

import numpy as np

from cyibm.case.gas import Sutherland
from cyibm.kernels.dispatch import sweep
from cyibm.solver.evaluation import GasArrays
from cyibm.solver.immersion import Immersion
from cyibm.solver.setting import Setting
from cyibm.solver.tiles import Tiles

Fill = Callable[[np.ndarray], None]  # writes the ghost nodes and the halo of a state


class PositivityLost(Exception):
    """Even first-order fluxes leave a cell without positive density and pressure."""

    def __init__(self, cell: tuple[int, ...]) -> None:
        self.cell = cell


class Fluid:
    """`state` holds the scaled conserved variables, [variable, node], after a whole step."""

    def __init__(self, setting: Setting, gas: GasArrays | np.ndarray) -> None:
        """`gas` is in the user's units, or else is the scaled state's interior."""
        case, lattice, threads = setting.case, setting.lattice, setting.threads
        self._scales, self._threads, self._gamma = setting.scales, threads, case.gas.gamma
        self._time_unit = lattice.finest / setting.scales.speed
        self.adopt(setting)
        self._tiles = Tiles(lattice, setting.partition.axis, setting.partition.owned)
        dtype = np.float64 if case.numerics.precision == "double" else np.float32
        self.state = np.empty((lattice.ndim + 2, lattice.size), dtype)
        self.state[:] = np.array([1, *[0] * lattice.ndim, 1])[:, None]  # any gas will do
        if isinstance(gas, GasArrays):
            self._store(gas)
        else:
            lattice.interior(self.state)[...] = gas
        self._spare: list[np.ndarray] = []
        self._scratch = np.ones((threads, sweep.scratch_size(lattice, self._tiles.largest)), dtype)
        self._troubled = np.zeros(lattice.size, np.uint8)
        self._rates = np.empty(-(-lattice.size // sweep.WIDEST_TILE))

    def adopt(self, setting: Setting) -> None:
        """Take up new conditions on the sides."""
        self._lattice, self._partition = setting.lattice, setting.partition
        self._physics = _physics(setting)

    def own(self, values: np.ndarray) -> np.ndarray:
        """View an array [..., node] as [..., i, j(, k)] over the cells that this process owns."""
        return self._partition.own(self._lattice.interior(values))

    def gas(self, state: np.ndarray | None = None) -> GasArrays:
        """A state, by default the present one, as new double arrays in the user's units."""
        mass, *momentum, energy = self.own(self.state if state is None else state)
        density = mass.astype(float, order="K")
        velocity = tuple(part / density for part in momentum)
        pressure = energy.astype(float, order="K")
        for part, speed in zip(momentum, velocity, strict=True):
            pressure -= 0.5 * part * speed
            speed *= self._scales.speed
        density *= self._scales.density
        pressure *= (self._gamma - 1) * self._scales.pressure
        return GasArrays(density, velocity, pressure)

    def stable_step(self, kind: np.ndarray) -> float:
        """The time step at a CFL number of 1."""
        kind = self._partition.without_overlap(kind)
        sweep.signal_rates(
            self._lattice, self._physics, self.state, kind, self._rates, self._threads
        )
        rate = max(self._partition.everyones(float(self._rates.max())))
        return self._time_unit / (rate or np.inf)

    def fastest_cell(self) -> tuple[int, ...]:
        """A cell near the one that set the last `stable_step`."""
        run = int(self._rates.argmax())
        cell = self._partition.cell_of(run * sweep.WIDEST_TILE)
        return max(self._partition.everyones((float(self._rates[run]), cell)))[1]

    def advance(self, step: float, immersion: Immersion, fill: Fill) -> int:
        """Take a step and count the cells limited, or raise `PositivityLost` and do nothing."""
        if not self._spare:
            self._spare = [self.state.copy(), self.state.copy()]
        start, (first, second) = self.state, self._spare
        limited = 0
        for weight, source, target in (
            (1, start, first),
            (1 / 4, first, second),
            (2 / 3, second, first),
        ):
            limited += self._stage(step / self._time_unit, weight, source, target, immersion)
            fill(target)
        self.state, self._spare = first, [start, second]
        return limited

    def _stage(
        self,
        step: float,
        weight: float,
        source: np.ndarray,
        target: np.ndarray,
        immersion: Immersion,
    ) -> int:
        """Sweep; then sweep again round harmed cells, with first-order fluxes on their faces.

        Both cells of a face share its flux, so the repair conserves. Returns the cells limited.
        """
        boxes, limited, count = self._tiles.boxes, None, 0
        patches = immersion.patches.for_state(source)
        while True:
            found = sweep.advance(
                self._lattice, self._physics, step, weight, boxes, self.state, source, target,
                immersion.kind, limited, self._troubled, self._scratch, *patches,
            )  # fmt: skip
            if not (found := sum(self._partition.everyones(found))):
                return count
            self._partition.exchange(self._troubled)
            nodes = np.flatnonzero(self._troubled.view(bool))
            self._troubled[nodes] = 0
            if limited is None:
                limited = np.zeros(self._lattice.size, np.uint8)
            lost = [self._partition.cell_of(node) for node in nodes[limited[nodes] > 0][:1]]
            for cells in filter(None, self._partition.everyones(lost)):
                raise PositivityLost(cells[0])
            limited[nodes] = 1
            self._wrap(limited)
            boxes, count = self._tiles.touching(nodes), count + found

    def _wrap(self, flags: np.ndarray) -> None:
        """Copy the cells beside each periodic side to the halo across from them."""
        for axis in np.flatnonzero(self._lattice.periodic):
            layers, halo = self._lattice.padded(flags).swapaxes(0, axis), self._lattice.halo[axis]
            layers[halo - 1], layers[-halo] = layers[-halo - 1], layers[halo]

    def _store(self, gas: GasArrays) -> None:
        mass, *momentum, energy = self._lattice.interior(self.state)
        density = gas.density / self._scales.density
        total = gas.pressure / ((self._gamma - 1) * self._scales.pressure)
        for part, speed in zip(momentum, gas.velocity, strict=True):
            part[...] = density * (speed / self._scales.speed)
            total += 0.5 * part * (speed / self._scales.speed)
        mass[...], energy[...] = density, total


def _physics(setting: Setting) -> dict[str, object]:
    """The flow kernel's `Physics`, in units where the finest spacing is 1."""
    case, scales, length = setting.case, setting.scales, setting.lattice.finest
    law, sutherland = case.gas.viscosity, 0.0
    if isinstance(law, Sutherland):
        viscosity = law._coefficient * scales.temperature**0.5
        sutherland = law.constant / scales.temperature
    else:
        viscosity = law
    return {
        "gamma": case.gas.gamma,
        "prandtl": case.gas.prandtl,
        "viscosity": viscosity / (scales.density * scales.speed * length),
        "sutherland": sutherland,
        "gravity": (setting.gravity * length).tolist(),
        "sealed": setting.sealed.tolist(),
        "weno_everywhere": case.numerics.flux == "weno",
    }

"""The stencils that enter a thin plate, against NumPy."""

import numpy as np
import pytest
from builders import in_box
from reference import least_squares

import cyibm as ib
from cyibm.kernels.core.records import as_floats, for_numpy

CELLS = 32


@pytest.mark.filterwarnings("ignore::cyibm.ResolutionWarning")
@pytest.mark.parametrize("angle", [12, 37, 71])
@pytest.mark.parametrize("thickness", [1.3, 2.4, 4.2], ids=lambda cells: f"{cells} cells")
def test_each_side_of_a_plate_reads_the_ghosts_of_its_own_wall(thickness, angle):
    normal = np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])

    def wave(x, y, phase):
        return 0.1 * np.sin(2 * x + y + phase) + 0.5 * (normal[0] * x + normal[1] * y > 0)

    state = ib.State(
        lambda x, y: 1 + wave(x, y, 0),
        lambda x, y: (wave(x, y, 1), wave(x, y, 2)),
        lambda x, y: 1 + wave(x, y, 3),
    )
    plate = ib.Body(ib.Rectangle(9, thickness * 2 / CELLS), angle_deg=angle)
    sim = ib.Simulation(in_box([plate], CELLS, initial=state))
    solver, is_gas, block = sim._solver, ~sim.solid, sim._solver.context.block
    gas, positions = solver.fluid.gas(), np.stack(sim.case.grid.mesh(), axis=-1) * CELLS / 2
    fields = np.stack(gas.velocity, -1), gas.pressure, gas.pressure / gas.density
    overrides = solver.boundary.overrides.for_state(solver.fluid.state)
    own = as_floats(solver.context.scales.unscaled(for_numpy(overrides.values)))

    def read(cell, axis, sign, steps):
        """What the flux through a cell's face takes to lie so many steps on."""
        after = (cell + 3) @ block.stride[:2] + (sign > 0) * block.stride[axis]
        rows = overrides.slots[overrides.keys == axis * block.size + after]
        if len(rows) and (slot := rows[0, 2 + steps if sign > 0 else 3 - steps]) >= 0:
            return own[slot, [0, 1, 3, 4]]
        return np.hstack(
            [each[tuple(cell + sign * steps * np.eye(2, dtype=int)[axis])] for each in fields]
        )

    checked = 0
    for cell in np.argwhere(is_gas & (abs(positions).max(axis=-1) < 7)):
        facing = normal * np.sign(positions[tuple(cell)] @ normal)
        for axis in range(2):
            sign = -int(np.sign(facing[axis]))
            step = sign * np.eye(2, dtype=int)[axis]
            if is_gas[tuple(cell + step)]:
                continue
            for steps in 1, 2, 3:
                expected = least_squares.behind_a_plane(
                    positions[is_gas],
                    [each[is_gas] for each in fields],
                    positions[tuple(cell + steps * step)],
                    facing * thickness / 2,
                    facing,
                )
                np.testing.assert_allclose(
                    read(cell, axis, sign, steps), np.hstack(expected), atol=1e-3
                )
                checked += 1
    assert checked > 80

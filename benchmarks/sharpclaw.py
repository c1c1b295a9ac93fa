"""The yardstick: PyClaw's SharpClaw (WENO5, SSP33) on the same field as ours."""

import contextlib
import tempfile
from collections.abc import Callable

import numpy as np

GAMMA = 1.4


def stepper(
    density: np.ndarray, velocity: tuple[np.ndarray, np.ndarray], pressure: np.ndarray
) -> Callable[[], None]:
    """A function that takes one step from these fields, on a periodic unit square."""
    # Importing PyClaw opens a log file in the current folder.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        from clawpack import pyclaw, riemann

    solver = pyclaw.SharpClawSolver2D(riemann.euler_4wave_2D)
    solver.weno_order, solver.lim_type, solver.time_integrator = 5, 2, "SSP33"
    solver.all_bcs = pyclaw.BC.periodic
    solver.dt_variable = False
    solver.cfl_desired, solver.cfl_max = 0.9, 1.0
    solver.dt_initial = solver.dt = 0.1 / max(density.shape)

    domain = pyclaw.Domain([0.0, 0.0], [1.0, 1.0], list(density.shape))
    solution = pyclaw.Solution(4, domain)
    solution.problem_data["gamma"] = GAMMA
    u, v = velocity
    energy = pressure / (GAMMA - 1) + 0.5 * density * (u * u + v * v)
    solution.q[...] = [density, density * u, density * v, energy]
    solver.setup(solution)

    def step() -> None:
        solver.evolve_to_time(solution)

    return step

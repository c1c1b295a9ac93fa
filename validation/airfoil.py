"""NACA 0012 at Mach 0.8 and 1.25 deg, inviscid."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, panels, table, using

MACH = 0.8
STREAM = ib.State.from_mach(MACH, density=1.4, pressure=1)


def with_circulation(lift: float) -> ib.State:
    """The stream far from an airfoil with this lift coefficient (Thomas and Salas, 1986).

    Without it a box of a few chords would take away much of the lift.
    """

    def velocity(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, squash = x - 0.25, 1 - MACH**2
        swirl = MACH * lift / 2 * squash**0.5 / (2 * np.pi * (x**2 + squash * y**2))
        return MACH + swirl * y, -swirl * x

    def temperature(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return 1 + 0.2 * (MACH**2 - np.hypot(*velocity(x, y)) ** 2)

    return ib.State(
        lambda *at: 1.4 * temperature(*at) ** 2.5, velocity, lambda *at: temperature(*at) ** 3.5
    )


def loads(bench: Bench, name: str, cells: int) -> list[float]:
    """The lift and drag coefficients, over the last 5 of 60 units of time."""
    grid = ib.Grid((-2.5, 3.5), (-3.5, 3.5), cells=(6 * cells, 7 * cells))
    sim = ib.Simulation(
        using(METHODS[name], ib.gallery.airfoil().replace(grid=grid), precision="single")
    )
    for time in range(2, 61, 2):
        sim.run(time)
        lift = sim.bodies[0].coefficients(STREAM).lift
        sim.set_boundaries(ib.FarField(with_circulation(lift)))

    figure, (left, right) = panels(1, 2, 11, 4)
    sim.plot("mach", ax=left)
    left.set(xlim=(-0.4, 1.4), ylim=(-0.6, 0.9))
    surface = sim.bodies[0].surface
    right.plot(surface.points[:, 0], surface.pressure_coefficient(STREAM), ".", markersize=3)
    right.set(xlabel="x / chord", ylabel="pressure coefficient", ylim=(1.3, -1.3))
    right.grid(alpha=0.3)
    bench.save(figure, f"airfoil-{name}")
    history = sim.bodies[0].history
    drag, lift, *_ = history.coefficients(STREAM)
    return [lift[history.time > 55].mean(), drag[history.time > 55].mean()]


def report(bench: Bench) -> Iterator[str]:
    cells = bench.size(24, 100)
    lifts, drags = np.transpose([bench.kept(loads, bench, name, cells) for name in METHODS])
    yield f"A box of 6 x 7 chords with the airfoil's far-field vortex, h = 1/{cells}"
    rows = [
        ["Lift", "0.348-0.356", *(f"{each:.3f}" for each in lifts)],
        ["Drag", "0.0225-0.0227", *(f"{each:.4f}" for each in drags)],
    ]
    yield from table(["Coefficient", "Reference", *METHODS], rows)

"""NACA 0012 at Mach 0.8 and 1.25 deg, inviscid."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.interpolate import RectBivariateSpline

import cyibm as ib
from cyibm.plotting import fill_solid
from validation.bench import METHODS, Bench, Method, panels, table, using

MACH = 0.8
LAST_DURATION = 16
STREAM = ib.State.from_mach(MACH, density=1.4, pressure=1)


def far_field(sim: ib.Simulation) -> ib.State:
    """The stream far from the airfoil, by transonic small-disturbance theory.

    Lift is a vortex, and thickness a doublet. Without them a box of a few chords would take away
    much of the lift, and speed the stream up.
    """
    body, squash = sim.bodies[0], 1 - MACH**2
    vortex = body.coefficients(STREAM).lift / 2 * squash**0.5 / (2 * np.pi)
    excess = np.nansum((sim.field("velocity_x") / MACH - 1) ** 2) * np.prod(sim.case.grid.spacing)
    doublet = (body.shape.area + 1.2 * MACH**2 * excess) / (2 * np.pi * squash**0.5)

    def velocity(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x = x - 0.4
        squared = x**2 + squash * y**2
        u = 1 + vortex * y / squared + doublet * (squash * y**2 - x**2) / squared**2
        v = -vortex * x / squared - doublet * 2 * squash * x * y / squared**2
        return MACH * u, MACH * v

    def temperature(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return 1 + 0.2 * (MACH**2 - np.hypot(*velocity(x, y)) ** 2)

    return ib.State(
        lambda *at: 1.4 * temperature(*at) ** 2.5, velocity, lambda *at: temperature(*at) ** 3.5
    )


def carried_over(sim: ib.Simulation) -> ib.State:
    """A flow as the start of one on another grid."""

    def field(name: str) -> Callable[..., np.ndarray]:
        values = fill_solid(sim.field(name))
        spline = RectBivariateSpline(*sim.case.grid.coordinates(), values, kx=1, ky=1)
        return spline.ev

    u, v = field("velocity_x"), field("velocity_y")
    return ib.State(field("density"), lambda *at: (u(*at), v(*at)), field("pressure"))


def settled(method: Method, cells: int) -> ib.Simulation:
    """The circulation builds up slowly, so two coarser grids do most of that."""
    case = using(method, ib.gallery.airfoil(), precision="single")
    for level, duration in ((cells // 4, 50), (cells // 2, 24), (cells, LAST_DURATION)):
        grid = ib.Grid((-1.5, 2.5), (-3, 3), cells=(4 * level, 6 * level))
        sim = ib.Simulation(case.replace(grid=grid))
        for time in range(2, duration + 1, 2):
            sim.run(time)
            sim.set_boundaries(ib.FarField(far_field(sim)))
        case = sim.case.replace(initial=carried_over(sim))
    return sim


def loads(bench: Bench, name: str, cells: int) -> list[float]:
    """The lift and drag coefficients over the last 2 units of time, and over the 2 before."""
    sim = settled(METHODS[name], cells)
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
    windows = (np.abs(history.time - (LAST_DURATION - back)) < 1 for back in (1, 3))
    return [each[window].mean() for window in windows for each in (lift, drag)]


def report(bench: Bench) -> Iterator[str]:
    grids = bench.grids(40, 160)
    lift, drag, lift_before, drag_before = np.transpose(
        [bench.kept(loads, bench, *each) for each in grids.items()]
    )
    bench.expect_near("the airfoil's lift", lift[-1], 0.352, bench.size(0.25, 0.04))
    bench.expect_near("the airfoil's drag", drag[-1], 0.0226, bench.size(0.4, 0.06))
    yield "A box of 4 x 6 chords with the airfoil's far field on its sides (and the last change)"
    rows = [
        ["Lift", "0.348-0.356", *map("{:.3f} ({:+.4f})".format, lift, lift - lift_before)],
        ["Drag", "0.0225-0.0227", *map("{:.4f} ({:+.5f})".format, drag, drag - drag_before)],
    ]
    names = (f"{name}, h = 1/{cells}" for name, cells in grids.items())
    yield from table(["Coefficient", "Reference", *names], rows)

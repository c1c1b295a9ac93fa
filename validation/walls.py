"""Curved and thin walls: the supersonic vortex, and leaks."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, Method, panels, table


def disc(radius: float, sides: int | None) -> ib.Circle | ib.Polygon:
    if sides is None:
        return ib.Circle(radius)
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False) + 0.1
    return ib.Polygon(radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def vortex_error(method: Method, cells: int, sides: int | None = None) -> float:
    """The mean density error of the supersonic vortex in a quarter annulus; h = 1.5 / cells."""

    def density(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (1 + 0.2 * 2.25**2 * (1 - 1 / (x**2 + y**2))) ** 2.5

    def velocity(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return 2.25 * y / (x**2 + y**2), -2.25 * x / (x**2 + y**2)

    exact = ib.State(density, velocity, lambda x, y: density(x, y) ** 1.4 / 1.4)
    grid = ib.Grid((0, 1.5), (0, 1.5), cells=(cells, cells))
    walls = [ib.Body(disc(1, sides)), ib.Body(ib.Outside(disc(1.384, sides)))]
    sim = ib.Simulation(
        ib.Case(
            grid, exact, ib.Inflow(exact), 2.5, walls, numerics=ib.Numerics(reconstruction=method)
        )
    )
    sim.run()
    gas = ~sim.solid
    return float(np.abs(sim.field("density")[gas] - density(*np.array(grid.mesh())[:, gas])).mean())


def cylinder_leak(method: Method, flow_throughs: float = 3) -> float:
    """The gas's relative change of mass per flow-through: Mach 0.5, 16 cells per radius."""
    grid, stream = ib.Grid((-2, 6), (-2, 2), cells=(256, 128)), ib.State(1.4, (0.5, 0), 1)
    case = ib.Case(grid, stream, ib.Periodic(), 16 * flow_throughs, [ib.Body(ib.Circle(0.5))])
    sim = ib.Simulation(case.replace(numerics=ib.Numerics(reconstruction=method)))
    drifts = [0.0]
    for turn in np.arange(flow_throughs):
        sim.run(16 * (turn + 1))
        drifts.append(sim.mass_drift())
    return float(np.abs(np.diff(drifts)).max())


def plate_leak(method: Method, angle_deg: float, cells: int = 48) -> float:
    """The part of its mass that a chamber at 10 times the pressure loses in ten crossings.

    A blast in the chamber keeps the gas moving against the plate, which is 1.5 cells thick.
    """
    plate = ib.Body(ib.Rectangle(1.5 / cells, 3), (0.013, 0), angle_deg)
    behind = ib.Polygon([(0, -2), (0, 2), (-2, 2), (-2, -2)])
    regions = [
        ib.Region(ib.State(14, (0, 0), 10), behind, plate.position, angle_deg),
        ib.Region(
            ib.State(14, (0, 0), 15),
            ib.Circle(0.1),
            (-0.25 * np.cos(np.radians(angle_deg)), -0.25 * np.sin(np.radians(angle_deg))),
        ),
    ]
    grid = ib.Grid((-0.5, 0.5), (-0.5, 0.5), cells=(cells, cells))
    case = ib.Case(grid, ib.State(1.4, (0, 0), 1), ib.SlipWall(), 10, [plate], regions)
    sim = ib.Simulation(case.replace(numerics=ib.Numerics(reconstruction=method)))
    chamber = sim.field("density") > 7
    before = sim.field("density")[chamber].sum()
    sim.run()
    return float(abs(sim.field("density")[chamber].sum() / before - 1))


def report(bench: Bench) -> Iterator[str]:
    figure, axes = panels(1, 1, 5.5, 4)
    cells, rows = np.array(bench.size([50, 100], [50, 100, 200])), []
    walls = [(name, method, None) for name, method in METHODS.items()]
    walls += [(f"LeastSquares, {n:,}-gons", ib.LeastSquares(), n) for n in (2000, 8000)]
    for label, method, sides in walls:
        errors = [bench.kept(vortex_error, method, int(count), sides) for count in cells]
        orders = ", ".join(f"{order:.1f}" for order in -np.diff(np.log2(errors)))
        if method == ib.LeastSquares():
            bench.expect(f"{label}: the vortex's order", -np.diff(np.log2(errors)).max(), low=1.8)
            bench.expect(f"{label}: the vortex's error", errors[1], high=3e-4)
        axes.loglog(1.5 / cells, errors, "x--" if sides else "o-", label=label)
        rows.append([label, *(f"{error:.1e}" for error in errors), orders])
    for order, level in {1: 0.4, 2: 0.07}.items():
        axes.loglog(1.5 / cells, level * (1.5 / cells) ** order, ":", color="gray")
        place = 1.5 / cells[0], level * (1.5 / cells[0]) ** order
        axes.annotate(f"order {order}", place, (-2, -18), textcoords="offset points", ha="right")
    axes.set_xticks(1.5 / cells, map(str, 1.5 / cells))
    axes.set_xticks([], minor=True)
    axes.set(xlabel="spacing h", ylabel="mean density error", title="Supersonic vortex")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize="small")
    bench.save(figure, "vortex")
    yield "Supersonic vortex: mean density error"
    yield from table(["Wall", *(f"h = {h}" for h in 1.5 / cells), "Orders"], rows)

    turns = bench.size(1, 3)
    leaks = {f"Slip cylinder, worst of {turns} flow-throughs": (cylinder_leak, turns)}
    leaks |= {f"Plate at {a} deg": (plate_leak, a) for a in bench.size((23,), (0, 7, 23, 45))}
    rows = [
        [label, *(f"{bench.kept(leak, method, argument):.3%}" for method in METHODS.values())]
        for label, (leak, argument) in leaks.items()
    ]
    for label, (leak, argument) in leaks.items():
        lost = bench.kept(leak, ib.LeastSquares(), argument)
        bench.expect(f"{label}: the leak", lost, high=1e-10)
    yield from table(["Mass leaked", *METHODS], rows)

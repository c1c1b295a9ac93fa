"""The domain's sides: nozzles, ducts, a boundary layer, and waves that leave."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import Bench, panels, solved, table

AIR = ib.Gas(gas_constant=1 / 1.4)  # at unit pressure and temperature, sound travels at 1


def nozzle_errors(back_pressure: float, cells: int, area_ratio: float = 2) -> list[float]:
    """The relative errors of the exit pressure, the mass flow and the shock's area ratio."""
    sim = solved(ib.gallery.nozzle_shock(back_pressure, area_ratio, (cells, 3 * cells // 10)), 1)
    theory, vessel = ib.exact.nozzle(area_ratio, back_pressure), sim.case.regions[0].state
    pressure, mach = (np.nanmean(sim.field(name), axis=1) for name in ("pressure", "mach"))
    x = sim.case.grid.coordinates()[0]
    shock = x[np.diff(mach).argmin()] + sim.case.grid.spacing[0] / 2
    area = 1 + (area_ratio - 1) * np.sin(np.pi / 2 * shock / 2.5) ** 2
    flow = -sim.sides["left"].mass_flow / (0.4 * vessel.density * vessel.sound_speed())
    return [
        pressure[-1] / vessel.pressure / theory.exit_pressure_ratio - 1,
        flow / theory.mass_flow - 1,
        area / theory.shock_area_ratio - 1,
    ]


def pulse_echo(mach: float, width: float = 0.1, height: float = 1e-3, cells: int = 80) -> float:
    """The most that comes back into a box, over the amplitude with which a pulse reaches its sides.

    The truth is the same flow in a larger box. The tenth of the box next to each side is left out.
    """
    far = ib.State(1.4, (mach, 0), 1)

    def bump(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return height * np.exp(-(x * x + y * y) / width**2)

    start = far.replace(density=lambda *x: 1.4 + bump(*x), pressure=lambda *x: 1 + bump(*x))
    sides = dict.fromkeys(["left", "right", "top"], ib.FarField(far)) | {"bottom": ib.Symmetry()}
    grids = (ib.Grid((-n, n), (0, n), cells=(n * cells, n * cells // 2)) for n in (1, 3))
    small, large = (ib.Simulation(ib.Case(grid, start, sides, 1), 1) for grid in grids)
    echo, incident, margin = 0.0, 0.0, cells // 10
    for time in np.arange(0.1, min(1.3 + 1.3 / (1 - mach), 4), 0.1):  # till it has left upstream
        small.run(time)
        large.run(time)
        truth = large.field("pressure")[cells:-cells, : cells // 2]
        echo = max(echo, np.abs(small.field("pressure") - truth)[margin:-margin, :-margin].max())
        incident = max(incident, np.abs(truth[[0, -1]] - 1).max())
    return echo / incident


def ramp_error(top: str, mach: float = 2, angle_deg: float = 10, height: float = 1) -> float:
    """The worst relative error of the pressure on a ramp, whose shock leaves by the top."""
    stream, rise = ib.State.from_mach(mach, 1.4, 1), 5 * np.tan(np.radians(angle_deg))
    sides = {"left": ib.Inflow(stream), "right": ib.Outflow(), "bottom": ib.SlipWall()}
    sides["top"] = ib.FarField(stream) if top == "FarField" else ib.Outflow()
    grid = ib.Grid((-0.2, 2.8), (0, height), cells=(90, round(30 * height)))
    ramp = ib.Body(ib.Polygon([(0, 0), (0, -1), (5, -1), (5, rise)]))
    wall = solved(ib.Case(grid, stream, sides, 7 / (mach - 1), [ramp]), 1).bodies[0].surface
    exact = ib.exact.oblique_shock(mach, angle_deg).pressure_ratio
    return float(np.abs(wall.pressure[wall.points[:, 0] > 1] / exact - 1).max())


def plate_friction(exit_side: str, end: float, rows: int = 100) -> float:
    """Cf sqrt(Re) at x = 1.2 on a plate at Re 2000 per length, which runs out at x = `end`."""
    stream = ib.State(1.4, (0.3, 0), 1)
    far, floor = ib.FarField(stream), [ib.Symmetry(), ib.Patch(ib.NoSlipWall(), x=(0, None))]
    right = far if exit_side == "FarField" else ib.PressureOutlet(1)
    grid = ib.Grid((-0.25, end), (0, 1), cells=(round(20 * (end + 0.25)), rows))
    sides = {"left": far, "right": right, "bottom": floor, "top": far}
    sim = solved(ib.Case(grid, stream, sides, 16, gas=ib.Gas(viscosity=0.42 / 2000)), 1)
    wall = sim.sides["bottom"].surface
    return float(np.interp(1.2, wall.points[:, 0], wall.shear[:, 0]) / 0.063 * 2400**0.5)


def blasius(bench: Bench, cells: int) -> float:
    """The gallery's plate: the mean of Cf sqrt(Re_x) from x = 0.5 to its end."""
    sim = solved(ib.gallery.flat_plate(cells=(cells, 8 * cells // 5)))
    wall, stream = sim.sides["bottom"].surface, sim.case.initial
    x, friction = (
        wall.points[:, 0],
        wall.shear[:, 0] / (0.5 * stream.density * stream.velocity[0] ** 2),
    )
    figure, ax = panels(1, 1, 6, 3.6)
    ax.plot(x[x > 0], friction[x > 0], ".", label="computed")
    ax.plot(x[x > 0], 0.664 / np.sqrt(2000 * x[x > 0]), "k", linewidth=0.8, label="Blasius")
    ax.set(xlabel="x (m)", ylabel="skin friction coefficient", ylim=(0, 0.08))
    ax.legend()
    bench.save(figure, "flat-plate")
    return float(np.mean(friction[x > 0.5] * np.sqrt(2000 * x[x > 0.5])))


def swing(reduced_velocity: float, cells: int) -> list[float]:
    """A sprung cylinder's amplitude in diameters, and its frequency times D / U."""
    case = ib.gallery.sprung_cylinder(reduced_velocity, cells=(24 * cells, 14 * cells))
    case = case.replace(
        numerics=ib.Numerics(precision="single"), end_time=80 / case.initial.velocity[0]
    )
    history = solved(case).bodies[0].history
    late = history.time > 0.6 * case.end_time
    time, y = history.time[late] * case.initial.velocity[0], history.position[late, 1]
    rising = time[1:][(y[:-1] < y.mean()) & (y[1:] >= y.mean())]
    return [np.ptp(y) / 2, 1 / np.diff(rising).mean()]


def report(bench: Bench) -> Iterator[str]:
    cells, rows = bench.size(100, 200), []
    for back in (0.96, 0.85, 0.75, 0.6, 0.3, 0.05):
        errors = bench.kept(nozzle_errors, back, cells)
        for name, error, most in zip(
            ("pressure", "flow", "shock"), errors, (1, 1.5, 5), strict=True
        ):
            bench.expect(f"nozzle at {back}: {name}", abs(np.nan_to_num(100 * error)), high=most)
        shown = ("" if np.isnan(error) else f"{error:+.2%}" for error in errors)
        rows.append([back, ib.exact.nozzle(2, back).regime, *shown])
    yield f"Errors against quasi-1D theory, on {cells} cells"
    yield from table(
        ["Back pressure", "Regime", "Exit pressure", "Mass flow", "Shock's area"], rows
    )

    figures = {
        f"Echo of a pulse {width} wide at Mach {mach}": (bench.kept(pulse_echo, mach, width), 0.05)
        for width in (0.1, 0.2)
        for mach in (0, 0.3, 0.5)
    }
    for side in ("FarField", "Outflow"):
        figures[f"Ramp pressure's error, {side} top"] = bench.kept(ramp_error, side), 0.01
    for side in ("FarField", "PressureOutlet"):
        short, long = (bench.kept(plate_friction, side, end) for end in (1.25, 3.25))
        figures[f"Friction beside a {side}, against a longer plate's"] = short / long - 1, 0.05
    figures["The gallery's plate, against Blasius"] = (
        bench.kept(blasius, bench, cells // 2) / 0.664 - 1,
        0.05,
    )
    for label, (value, most) in figures.items():
        bench.expect(label, abs(value), high=most)
    yield from table(
        ["Case", "Error"], ([key, f"{value:.1%}"] for key, (value, _) in figures.items())
    )

    cells = bench.size(8, 12)
    swings = {speed: bench.kept(swing, speed, cells) for speed in (3, 5, 6, 10)}
    bench.expect("the amplitude at lock-in", swings[5][0], 0.4, 0.7)
    # It lies between the natural frequencies in a vacuum and with the added mass of still gas.
    bench.expect("the frequency at lock-in", 5 * swings[5][1], 0.95 * (2.5 / 3.5) ** 0.5, 1.05)
    bench.expect("the amplitude away from lock-in", max(swings[3][0], swings[10][0]), high=0.2)
    yield f"A cylinder on springs at Re 100, {cells} cells per diameter"
    rows = [[speed, f"{1 / speed:.3f}", f"{f:.3f}", f"{a:.2f}"] for speed, (a, f) in swings.items()]
    yield from table(["U / (f D)", "Natural f D / U", "Actual f D / U", "Amplitude / D"], rows)

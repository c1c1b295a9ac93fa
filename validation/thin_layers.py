"""Boundary layers on coarse grids: a cold cylinder's heat flux, and an airfoil's hidden drag."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import Bench, solved, table

RADIUS = 0.008
# ONERA's cylinder at Mach 10, as the Eilmer code's examples quote it: degrees from the nose, W/m2.
ANGLES, HEATING = [0, 15, 30, 45, 60], [61.4e3, 58.9e3, 49.7e3, 38.0e3, 26.1e3]


def heating_ratios(cells_per_radius: int) -> list[float]:
    """The least, the mean and the greatest heat flux over the reference, up to 60 degrees."""
    stream = ib.State.from_mach(10, 5.9 / (287.058 * 52.5), 5.9)
    cells = round(1.45 * cells_per_radius), round(2.2 * cells_per_radius)
    sides = dict.fromkeys(["left", "top"], ib.Inflow(stream))
    case = ib.Case(
        grid=ib.Grid((-1.65 * RADIUS, -0.2 * RADIUS), (0, 2.2 * RADIUS), cells=cells),
        initial=stream,
        boundaries=sides | {"right": ib.Outflow(), "bottom": ib.Symmetry()},
        end_time=12 * RADIUS / stream.velocity[0],
        bodies=[ib.Body(ib.Circle(RADIUS), wall=ib.NoSlipWall(ib.Dirichlet(300)))],
        gas=ib.Gas(viscosity=ib.Sutherland()),
    )
    wall = solved(case).bodies[0].surface
    angle = np.degrees(np.arctan2(wall.points[:, 1], -wall.points[:, 0]))
    ratios = (-wall.heat_flux / np.interp(angle, ANGLES, HEATING))[angle < ANGLES[-1]]
    return [ratios.min(), ratios.mean(), ratios.max()]


def laminar_airfoil(cells_per_chord: int) -> ib.Simulation:
    """Half a NACA 0012 at Mach 0.5 and Re 5000. When it is resolved, its drag is 0.0556."""
    stream, cells = ib.State(1.4, (0.5, 0), 1), (3 * cells_per_chord, 3 * cells_per_chord // 2)
    sides = dict.fromkeys(["left", "right", "top"], ib.FarField(stream)) | {"bottom": ib.Symmetry()}
    body, gas = ib.Body(ib.Naca("0012"), wall=ib.NoSlipWall()), ib.Gas(viscosity=0.7 / 5000)
    grid = ib.Grid((-1, 2), (0, 1.5), cells=cells)
    return solved(ib.Case(grid, stream, sides, 14, [body], gas=gas))


def through_box(sim: ib.Simulation, n: int) -> tuple[float, float]:
    """The net momentum that enters a box round the airfoil per second, and that which it holds."""
    rho, u, v, p = map(sim.field, ("density", "velocity_x", "velocity_y", "pressure"))
    along, across, front, back = rho * u * (u - 0.5) + p, rho * v * (u - 0.5), n // 2, 5 * n // 2
    net = along[front - 1 : front + 1, :n].sum() - along[back - 1 : back + 1, :n].sum()
    net -= across[front:back, n - 1 : n + 1].sum()
    return net / (2 * n), np.nansum((rho * (u - 0.5))[front:back, :n]) / n**2


def shear_ripple(sim: ib.Simulation) -> float:
    """The range of the shear about a smooth curve, behind a tenth of the chord, over its peak."""
    wall = sim.bodies[0].surface
    x, shear = wall.points[:, 0], wall.shear[:, 0]
    smooth = np.polynomial.Chebyshev.fit(x[x > 0.1], shear[x > 0.1], 6)
    return float(np.ptp((shear - smooth(x))[x > 0.1]) / shear.max())


def drags(cells_per_chord: int) -> list[float]:
    """Coefficients: as reported, of the momentum that the gas loses, and summed on the surface.

    Then the `shear_ripple`.
    """
    sim = laminar_airfoil(cells_per_chord)
    first = through_box(sim, cells_per_chord)
    sim.run(sim.time + 0.2)
    last, body, wall = through_box(sim, cells_per_chord), sim.bodies[0], sim.bodies[0].surface
    lost = (first[0] + last[0]) / 2 - (last[1] - first[1]) / 0.2  # the box is still settling
    summed = wall.areas @ (wall.shear[:, 0] - (wall.pressure - 1) * wall.normals[:, 0])
    per_newton = body.drag_coefficient / body.force[0]
    return [*(per_newton * each for each in (body.force[0], lost, summed)), shear_ripple(sim)]


def report(bench: Bench) -> Iterator[str]:
    rows = []
    for cells in bench.size([80], [80, 160]):
        least, mean, most = np.subtract(bench.kept(heating_ratios, cells), 1)
        bench.expect(f"the mean heat flux's error on {cells} cells", abs(mean), high=0.1)
        bench.expect(f"its worst on {cells} cells", max(-least, most), high=16 / cells)
        rows.append([cells, *(f"{each:+.1%}" for each in (least, mean, most))])
    yield from table(["Cells per radius", "Least error", "Mean", "Greatest"], rows)
    rows = []
    for cells, within in bench.size({48: 0.15}, {48: 0.15, 96: 0.05}).items():
        *found, ripple = bench.kept(drags, cells)
        bench.expect_near(f"the drag on {cells} cells", found[0], found[1], within)
        bench.expect(f"the shear's ripple on {cells} cells", ripple, high=0.05)
        rows.append([cells, *(f"{each:.4f}" for each in found), f"{ripple:.1%}"])
    titles = ["Cells per chord", "Drag", "Lost by the gas", "On the surface", "Shear's ripple"]
    yield from table(titles, rows)

"""What the hybrid flux changes, against WENO at every face."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import Bench, solved, table
from validation.wedge import cropped_wedge

FLUXES = ("weno", "hybrid")


def with_flux(flux: str, case: ib.Case) -> ib.Simulation:
    return solved(case.replace(numerics=case.numerics.replace(flux=flux)))


def wedge_angle(flux: str, cells: int) -> float:
    return with_flux(flux, cropped_wedge(2, 15, cells)).shock_angle().angle_deg


def sod_error(flux: str, cells: int) -> float:
    sim = with_flux(flux, ib.gallery.shock_tube((cells, 1)))
    x = sim.case.grid.coordinates()[0] - 0.5
    exact = ib.exact.riemann((1, 0, 1), (0.125, 0, 0.1)).sample(x, sim.time).density
    return float(np.abs(sim.field("density")[:, 0] - exact).mean())


def shu_osher_error(flux: str, cells: int) -> float:
    """Against WENO on a grid 9 times finer, which has a node on each of this one's."""

    def density(flux: str, cells: int) -> np.ndarray:
        shocked = ib.State(3.857143, (2.629369, 0), 10.33333)
        wavy = ib.State(lambda x, y: 1 + 0.2 * np.sin(5 * x), (0, 0), 1)
        sides = {"left": ib.Inflow(shocked), "right": ib.Outflow()}
        grid, start = ib.Grid((-5, 5), (0, 1), cells=(cells, 1)), ib.Region(shocked, x=(None, -4))
        return with_flux(flux, ib.Case(grid, wavy, sides, 1.8, regions=[start])).field("density")

    return float(np.abs(density(flux, cells) - density("weno", 9 * cells)[4::9]).mean())


def report(bench: Bench) -> Iterator[str]:
    cells = bench.size(40, 120)
    weno, hybrid = (bench.kept(wedge_angle, flux, cells) for flux in FLUXES)
    label = f"Mach 2 wedge, h = 1/{cells}: shock angle"
    bench.expect(f"{label}'s change", abs(hybrid - weno), high=0.02)
    rows = [[label, f"{weno:.3f}", f"{hybrid:.3f}", f"{hybrid - weno:+.3f} deg"]]
    for name, error in {"Sod": sod_error, "Shu-Osher": shu_osher_error}.items():
        for cells in (200, 400):
            weno, hybrid = (bench.kept(error, flux, cells) for flux in FLUXES)
            label = f"{name}, {cells} cells: mean density error"
            bench.expect(f"{label}, over WENO's", hybrid / weno, high=1.02)
            rows.append([label, f"{weno:.3e}", f"{hybrid:.3e}", f"{hybrid / weno - 1:+.1%}"])
    yield from table(["Case", "WENO everywhere", "Hybrid", "Change"], rows)

"""Blunt and 3D bodies: pitot pressure, the cone, and a meshed sphere."""

from collections.abc import Iterator

import trimesh

import cyibm as ib
from validation.bench import METHODS, Bench, Method, solved, table, upper_half, using


def pitot(method: Method, mach: float, cells: int) -> float:
    grid = ib.Grid((-1.5, 0.5), (-2, 2), cells=(2 * cells, 4 * cells))
    case = ib.gallery.bow_shock(mach).replace(grid=grid, end_time=24 / mach)
    return solved(using(method, upper_half(case))).bodies[0].surface.pressure.max()


def cone(method: Method, cells: int) -> tuple[float, float]:
    case = ib.gallery.cone(cells=(9 * cells // 5, *[12 * cells // 5] * 2))
    case = case.replace(grid=case.grid.replace(x=(-0.2, 1.6)), end_time=1)
    fit = solved(using(method, case)).shock_angle()
    return fit.angle_deg, fit.pressure_ratio


def meshed_sphere(method: Method, cells: int) -> float:
    ball = trimesh.creation.icosphere(4, 0.5)
    grid = ib.Grid((-1, 1.4), (-1.2, 1.2), (-1.2, 1.2), cells=(cells,) * 3)
    case = ib.gallery.cone().replace(grid=grid, end_time=1.8)
    analytic, meshed = (
        solved(using(method, case.replace(bodies=[ib.Body(shape)])))
        for shape in (ib.Sphere(0.5), ib.Mesh(ball.vertices, ball.faces))
    )
    return meshed.bodies[0].force[0] / analytic.bodies[0].force[0]


def report(bench: Bench) -> Iterator[str]:
    flat, sharp, round_ = bench.size((20, 20, 30), (50, 40, 60))
    methods, exact = METHODS.values(), ib.exact.conical_shock(2, 20)
    rows = [
        [
            f"Mach {mach} cylinder, h = D/{flat}: nose pressure",
            ib.exact.pitot_pressure_ratio(mach),
            *(bench.kept(pitot, method, mach, flat) for method in methods),
        ]
        for mach in (2, 3, 5)
    ]
    angles, ratios = zip(*(bench.kept(cone, method, sharp) for method in methods), strict=True)
    rows += [
        [f"Mach 2, 20 deg cone, h = 1/{sharp}: shock angle", exact[0], *angles],
        ["The same: surface pressure", exact[2], *ratios],
        [
            f"Mach 2 sphere of 5,120 triangles, {round_}³: drag over the analytic sphere's",
            1,
            *(bench.kept(meshed_sphere, method, round_) for method in methods),
        ],
    ]
    for label, right, *_, ours in rows:
        bench.expect_near(label, ours, right, bench.size(0.04, 0.02))
    shown = ([label, *(f"{value:.3f}" for value in values)] for label, *values in rows)
    yield from table(["Case", "Exact", *METHODS], shown)

"""Seeded random scenes of overlapping, moving bodies, started at once at up to Mach 10."""

from collections.abc import Iterator

import numpy as np

import cyibm as ib
from validation.bench import METHODS, Bench, Method, solved, table, using


def scene(seed: int) -> ib.Case:
    """Every fifth is 3D."""
    random, ndim = np.random.default_rng(seed), 3 if seed % 5 == 4 else 2
    mach = random.choice([0.5, 2, 4, 7, 10])
    stream = ib.State.from_mach(mach, 1.4, 1, direction=(1, random.uniform(-0.2, 0.2), 0)[:ndim])
    bodies = []
    for _ in range(random.integers(2, 7)):
        size, ratio = random.uniform(0.1, 0.6), random.uniform(0.05, 1)
        flat = [ib.Circle(size / 2), ib.Ellipse(size, size * ratio), ib.Naca("4412", 2 * size)]
        flat += [ib.Rectangle(size, size * ratio), ib.Wedge(size, 45 * ratio)]
        solid = [ib.Sphere(size / 2), ib.Cone(size, 45 * ratio), ib.Box(size, size * ratio, size)]
        walls = [ib.SlipWall(), ib.NoSlipWall(), ib.NoSlipWall(ib.Dirichlet(0.5))]
        spin = ib.Prescribed(random.uniform(-1, 1, ndim), angular_velocity=random.uniform(-5, 5))
        shape, wall, motion = (
            choices[random.integers(len(choices))]
            for choices in (flat if ndim == 2 else solid, walls, [None, None, spin, ib.Free(300)])
        )
        place = random.uniform(-0.45, 0.45, ndim)
        bodies.append(ib.Body(shape, place, random.uniform(0, 360), wall, motion))
    grid = ib.Grid(*[(-1, 1)] * ndim, cells=(64 if ndim == 2 else 24,) * ndim)
    gas = ib.Gas(gas_constant=1, viscosity=random.choice([0, 0.002]))
    return ib.Case(grid, stream, ib.FarField(stream), 1.5 / (mach + 1), bodies, gas=gas)


def survives(method: Method, seed: int) -> bool:
    try:
        sim = solved(using(method, scene(seed)), threads=1)
    except ib.SolverError:
        return False
    if np.nanmax(sim.field("pressure")) > 100 * ib.exact.pitot_pressure_ratio(
        scene(seed).initial.mach() + 4
    ):
        return False  # a runaway, far past what a pocket crushed between bodies reaches
    return all((sim.field(name)[~sim.solid] > 0).all() for name in ("density", "pressure"))


def report(bench: Bench) -> Iterator[str]:
    seeds = range(bench.size(5, 30))
    lost = [[n for n in seeds if not bench.kept(survives, each, n)] for each in METHODS.values()]
    row = [len(seeds), *(", ".join(map(str, each)) or "none" for each in lost)]
    yield from table(["Scenes", *(f"{name}: seeds that fail" for name in METHODS)], [row])

"""Seeded random wind tunnels: `run_to_steady` against explicit steps alone."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cyibm as ib
from cyibm.geometry.shape import Shape
from validation.bench import Bench, table

KINDS = "airfoil", "wedge", "body of revolution"
FIRST_SEED = 62_000
WITHIN = 0.01


def airfoil_from_a_file(random: np.random.Generator) -> Shape:
    """Kulfan's (2008) round-nosed family, in the coarse and rounded form of a Selig file."""
    x = (1 - np.cos(np.linspace(0, np.pi, random.integers(31, 82)))) / 2
    ends = np.array([1 - x, x])
    half = random.uniform(0.11, 0.2, 2) @ ends * np.sqrt(x) * (1 - x)
    half += random.choice([0, 0.001]) * x
    camber = random.uniform(0, 0.12, 2) @ ends * x * (1 - x)
    points = np.vstack([np.c_[x, camber + half][::-1], np.c_[x, camber - half][1:]])
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "section.dat"), points, "%.5f", header="A", comments="")
        return ib.read_shape(path)


def body_of_revolution(random: np.random.Generator, has_base: bool) -> Shape:
    """A power-law nose on a cylinder, or else a Sears-Haack body."""
    x, radius = np.linspace(0, 1, 81), random.uniform(0.08, 0.3)
    if has_base:
        y = radius * np.minimum(x / random.uniform(0.4, 1), 1) ** random.uniform(0.5, 1)
    else:
        y = radius / 2 * (4 * x * (1 - x)) ** 0.75
    return ib.Polygon(np.vstack([np.c_[x, y], np.c_[x, -y][::-1][1 - has_base : -1]]))


def tunnel(seed: int) -> ib.Case:
    """On coarse grids, for the explicit steps' sake. No subsonic one stalls, or has a base."""
    random = np.random.default_rng(seed)
    kind, incidence = KINDS[seed % 3], random.uniform(0, 8)
    slow, fast = random.uniform(0.1, 0.9), float(np.exp(random.uniform(np.log(1.2), np.log(6))))
    if kind == "airfoil":
        stream = (slow, incidence * min(0.3 / slow, 1)) if seed % 4 else (fast, incidence)
        return ib.wind_tunnel(airfoil_from_a_file(random), *stream, resolution=0.375)
    if kind == "wedge":
        slope, shoulder = np.tan(np.radians(random.uniform(4, 14))), random.choice([0.5, 0.7, 1])
        corners = [(0, 0), (shoulder, -slope * shoulder), (1, 0), (shoulder, slope * shoulder)]
        return ib.wind_tunnel(ib.Polygon(corners), fast, incidence, resolution=0.5)
    shape, mach = body_of_revolution(random, seed % 2 == 0), slow if seed % 4 == 1 else fast
    return ib.wind_tunnel(shape, mach, axisymmetric=True, resolution=0.375)


def compared(seed: int) -> dict[str, float]:
    """Differences are over the force, or over a coefficient of 0.1 if that is more."""

    def coefficients(sim: ib.Simulation) -> np.ndarray:
        return np.array(sim.bodies[0].coefficients()[:2])

    quick, slow = (ib.Simulation(tunnel(seed)) for _ in range(2))
    result, marched = quick.run_to_steady(), slow.run_to_steady(implicit=False)
    answer = coefficients(quick)
    size = max(float(np.linalg.norm(answer)), 0.1)
    apart = moved = abs(coefficients(slow) - answer).max() / size
    if apart > WITHIN:  # is it a false answer, or a second true one?
        quick.run_to_steady(implicit=False)
        moved = abs(coefficients(quick) - answer).max() / size
    fewer = marched.cell_steps / result.cell_steps
    return {"converged": result.converged, "apart": apart, "moved": moved, "fewer": fewer}


def report(bench: Bench) -> Iterator[str]:
    seeds = FIRST_SEED + np.arange(bench.size(6, 100))
    found = {int(seed): bench.kept(compared, int(seed)) for seed in seeds}
    for seed, each in found.items():
        bench.expect(f"tunnel {seed}'s convergence", each["converged"], low=1)
        bench.expect(f"tunnel {seed}'s difference from explicit steps", each["apart"], high=WITHIN)
    rows = []
    for number, kind in enumerate(KINDS):
        own = [each for seed, each in found.items() if seed % 3 == number]
        converged, apart, moved, fewer = np.transpose([list(each.values()) for each in own])
        counts = len(own), converged.sum(), (apart <= WITHIN).sum(), (moved <= WITHIN).sum()
        sizes = f"{np.median(apart):.2%}", f"{apart.max():.2%}", f"{np.median(fewer):.0f}"
        rows.append([kind, *map(int, counts), *sizes])
    header = ["Shape", "Tunnels", "Converged", "Within 1%", "Or kept", "Median", "Worst"]
    yield from table([*header, "Times fewer cell-steps"], rows)

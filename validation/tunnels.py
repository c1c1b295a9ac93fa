"""Seeded random wind tunnels: `run_to_steady` against explicit steps alone."""

import tempfile
from pathlib import Path

import numpy as np

import cyibm as ib
from cyibm.geometry.shape import Shape

KINDS = "airfoil", "wedge", "body of revolution"
FIRST_SEED = 33_000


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


def tunnel(seed: int, resolution: float) -> ib.Case:
    random = np.random.default_rng(seed)
    kind, incidence = KINDS[seed % 3], random.uniform(0, 8)
    if kind == "airfoil":
        shape = airfoil_from_a_file(random)
        mach = random.uniform(0.1, 0.9) if random.random() < 0.75 else random.uniform(1.1, 6)
        return ib.wind_tunnel(
            shape, mach, incidence * min(1, 0.3 / mach if mach < 1 else 1), resolution=resolution
        )
    mach = float(np.exp(random.uniform(np.log(1.2), np.log(6))))
    if kind == "wedge":
        half, shoulder = np.tan(np.radians(random.uniform(4, 14))), random.choice([0.5, 0.7, 1])
        corners = [(0, 0), (shoulder, -half * shoulder), (1, 0), (shoulder, half * shoulder)]
        return ib.wind_tunnel(ib.Polygon(corners), mach, incidence, resolution=resolution)
    x, radius = np.linspace(0, 1, 81), random.uniform(0.08, 0.3)
    if has_base := random.random() < 0.5:
        y = radius * np.minimum(x / random.uniform(0.4, 1), 1) ** random.uniform(0.5, 1)
    else:
        y, mach = (
            radius / 2 * (4 * x * (1 - x)) ** 0.75,
            mach if mach > 2.5 else random.uniform(0.1, 0.9),
        )
    lower = np.c_[x, -y][::-1]
    outline = np.vstack([np.c_[x, y], lower[:-1] if has_base else lower[1:-1]])
    return ib.wind_tunnel(ib.Polygon(outline), mach, axisymmetric=True, resolution=resolution)

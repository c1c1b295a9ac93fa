"""3D bodies: the cone, a meshed sphere, and the paper's two spheres."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import trimesh

import cyibm as ib


def cone(pictures: Path) -> str:
    sim = ib.Simulation(ib.gallery.cone().replace(end_time=1))
    sim.run()
    sim.plot("pressure").savefig(pictures / "cone.png", dpi=150)
    fit = sim.shock_angle()
    return (
        f"Mach 2, 20 deg cone, h = 1/40: shock angle {fit.angle_deg:.2f} deg (exact "
        f"{fit.exact_angle_deg:.2f}), surface pressure "
        f"{fit.pressure_ratio / fit.exact_pressure_ratio - 1:+.2%} from exact"
    )


def meshed_sphere() -> str:
    ball, drags = trimesh.creation.icosphere(4, 0.5), []
    grid = ib.Grid((-1, 1.4), (-1.2, 1.2), (-1.2, 1.2), cells=(60, 60, 60))
    for shape in (ib.Sphere(0.5), ib.Mesh(ball.vertices, ball.faces)):
        sim = ib.Simulation(ib.gallery.cone().replace(grid=grid, bodies=[ib.Body(shape)]))
        sim.run()
        drags.append(sim.bodies[0].force[0])
    return f"Mach 2 sphere of 5,120 triangles: drag {drags[1] / drags[0] - 1:+.2%} from analytic"


def two_spheres(pictures: Path) -> str:
    case = ib.gallery.two_spheres()
    grid = ib.Grid((-2, 3), (-2, 2), (0, 2), cells=(125, 100, 50))  # half, on a plane of symmetry
    sim = ib.Simulation(case.replace(grid=grid))
    sim.run()
    sim.plot("speed", z=0, streamlines=True).savefig(pictures / "two-spheres.png", dpi=150)
    seeds = [(-1.9, y, z) for y in np.linspace(-0.9, 0.9, 19) for z in np.linspace(0.02, 0.6, 8)]
    points = np.vstack(sim.streamlines(seeds, length=6))
    nearest = min(body.shape.nearest(points - body.position).distance.min() for body in sim.bodies)
    return (
        f"two no-slip spheres, h = 1/25: {len(seeds)} streamlines come no nearer than "
        f"{25 * nearest:+.2f} cells to the surface"
    )


def report(pictures: Path) -> Iterator[str]:
    yield cone(pictures)
    yield meshed_sphere()
    yield two_spheres(pictures)

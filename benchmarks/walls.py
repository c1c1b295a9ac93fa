"""What viscosity, fixed bodies and meshes add."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import trimesh

import cyibm as ib
from benchmarks.common import Result, best_times, mean_times, wavy


def viscosity(cells: tuple[int, ...]) -> Result:
    inviscid, viscous = (
        ib.Simulation(wavy(*cells, gas=ib.Gas(gas_constant=1 / 300, viscosity=law)), threads=1)
        for law in (0, ib.Sutherland())
    )
    plain, sticky = best_times(inviscid.step, viscous.step)
    return Result(
        f"{len(cells)}D: a viscous step over an inviscid one", sticky / plain, at_most=1.4
    )


def ghost_cells(cells: tuple[int, ...], shape: ib.Circle | ib.Sphere) -> Result:
    sim = ib.Simulation(wavy(*cells, bodies=[ib.Body(shape, (0.5,) * len(cells))]), threads=1)
    solver = sim._solver

    def wall_work() -> None:
        for _ in range(3):
            solver.boundary.fill(solver.fluid.state)
        solver.recorder.measure(solver.boundary, solver.fluid.state, sim.time)

    step, walls = best_times(sim.step, wall_work, rounds=4)
    what = f"{len(cells)}D: ghost cells and loads of a fixed body, % of a step"
    return Result(what, 100 * walls / step, at_most=5)


def reconstructions(motion: ib.Free | None) -> Result:
    case = wavy(600, 600, bodies=[ib.Body(ib.Circle(1 / 12), (0.5, 0.5), motion=motion)])
    papers, fitted = (
        ib.Simulation(case.replace(numerics=ib.Numerics(reconstruction=method)), threads=1)
        for method in (ib.ThreeStep(), ib.LeastSquares())
    )
    before, after = mean_times(papers.step, fitted.step)
    what = f"a step with LeastSquares over one with ThreeStep, {'free' if motion else 'fixed'} body"
    return Result(what, after / before, at_most=1.1)


def meshes() -> Iterator[Result]:
    def set_up(ball: trimesh.Trimesh) -> None:
        body = ib.Body(ib.Mesh(ball.vertices, ball.faces), (0.5, 0.5, 0.5))
        ib.Simulation(empty.replace(bodies=[body]), threads=1)

    empty = wavy(128, 128, 128, initial=ib.State(1, (0.5, 0, 0), 1))
    balls = [trimesh.creation.uv_sphere(0.25, (count, count)) for count in (160, 502)]
    sizes = [np.round(len(ball.faces), -4) for ball in balls]
    step = ib.Simulation(wavy(128, 128, 128), threads=1).step
    one_step, fewer, more = best_times(step, *(partial(set_up, ball) for ball in balls), rounds=1)
    yield Result(
        f"128^3: setting up {sizes[0]:,} triangles, in steps", fewer / one_step, at_most=20
    )
    yield Result(f"the same for {sizes[1]:,} triangles, over that", more / fewer, at_most=10)


def results() -> Iterator[Result]:
    yield viscosity((600, 600))
    yield viscosity((64, 64, 64))
    yield ghost_cells((600, 600), ib.Circle(0.25))
    yield ghost_cells((128, 128, 128), ib.Sphere(0.25))
    yield reconstructions(None)
    yield reconstructions(ib.Free(5))
    yield from meshes()

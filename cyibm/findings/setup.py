"""Mistakes that show in a case before its first step."""

import math
from collections.abc import Iterator

import numpy as np

from cyibm.case.boundaries import Neumann, NoSlipWall, SlipWall, Wall
from cyibm.findings.finding import Finding, shown
from cyibm.findings.survey import Survey
from cyibm.geometry.polygons import Rectangle
from cyibm.geometry.solids import Box, Extruded
from cyibm.kernels.core.block import GAS
from cyibm.solver.gas.zones import cell_layers
from cyibm.solver.measure import covered_probes as probes

_TOO_LARGE = 20  # times the domain


def misplaced_bodies(survey: Survey) -> Iterator[Finding]:
    (low, high), case = survey.domain, survey.case
    for label, body in survey.solids():
        box, described = survey.box(body), case.bodies[body._index]
        apart = [
            (box[0, n] >= high[n] or box[1, n] <= low[n]) and not case._is_periodic(n)
            for n in range(case.grid.ndim)
        ]
        size = np.ptp(body.shape.bounds, axis=0)
        # Floors and walls are often made far too large on purpose, and so is a section's span.
        size = size[:2] if isinstance(body.shape, Extruded) else size
        ratio = size.max() / (high - low).max() * (not isinstance(body.shape, Rectangle | Box))
        if ratio > _TOO_LARGE:
            yield Finding(
                "body_too_large",
                f"{label} is {size.max():.3g} long, {ratio:.0f} times the domain, so the flow "
                "meets only a corner of it and its loads mean nothing",
                "if it was drawn in millimetres, scale it: read_shape(path, size="
                f"{size.max() / 1000:.3g})",
            )
        elif any(apart) and described.motion is None:
            middle = np.mean(case.grid.core, axis=1) - box.mean(axis=0) + body.position
            yield Finding(
                "body_outside",
                f"{label} spans {shown(box.T)}, outside the domain {shown(case.grid.ranges)}, so "
                "it feels no force",
                f"give it a position such as {shown(middle)}",
            )


def empty_regions(survey: Survey) -> Iterator[Finding]:
    solver, partition = survey.solver, survey.solver.context.partition
    is_gas = partition.block.interior(solver.boundary.kind) == GAS
    for index, region in enumerate(survey.case.regions):
        shares = cell_layers([region], survey.grid, partition).shares(1)
        # Once the run is under way, a body may have come to where the region was.
        if not any(partition.allgather(shares.any(where=is_gas | (solver.steps > 0)))):
            yield Finding(
                "empty_region",
                f"regions[{index}] holds no cell of gas, nor a part of one, so the run starts "
                "without its gas",
                f"move it into {shown(survey.grid.ranges)}, and out of any body",
            )


def covered_probes(survey: Survey) -> Iterator[Finding]:
    """A new probe there is refused, but an edit may put a body over one."""
    for cause, remedy in probes.covered_probes(survey.solver.boundary):
        yield Finding("covered_probe", cause, remedy)


def flat_axes(survey: Survey) -> Iterator[Finding]:
    grid = survey.grid
    for axis in np.flatnonzero(np.equal(grid.cells, 1)):
        for label, body in survey.solids():
            wall, name = body.surface, "xyz"[axis]
            if wall.areas @ np.abs(wall.normals[:, axis]) > 0.02 * wall.areas.sum():
                count = math.ceil(np.ptp(grid.ranges[axis]) / min(grid.spacing))
                yield Finding(
                    "flat_axis",
                    f"the grid has one cell along {name}, so gas cannot flow round {label}, and "
                    "its loads and waves are wrong",
                    f"give the grid {max(count, 20)} cells along {name}, or let the body span it",
                )


def inviscid_walls(survey: Survey) -> Iterator[Finding]:
    case = survey.case
    walls = {f"{case._label(n)}.wall": body.wall for n, body in enumerate(case.bodies)}
    if case.gas.viscosity:
        slipping = [label for label, wall in walls.items() if wall == SlipWall()]
        if slipping and survey.stream is not None and len(slipping) == len(walls):
            yield Finding(
                "inviscid_wall",
                f"the gas is viscous but {slipping[0]} slips, so it has no boundary layer and no "
                "friction, and its drag is far too low",
                "give it wall=NoSlipWall()",
            )
        return
    sides = case.boundaries._all()
    walls |= {label: side for label, side in sides.items() if isinstance(side, Wall)}
    wrong = [
        label
        for label, wall in walls.items()
        if isinstance(wall, NoSlipWall) or wall.temperature != Neumann()
    ]
    if wrong:
        yield Finding(
            "inviscid_wall",
            f"{wrong[0]} holds the gas or heats it, but the gas has no viscosity or conduction. "
            "Friction and heat flux read zero, and the grid alone sets the layer on the wall",
            "give the case gas=Gas(viscosity=Sutherland()), or use a plain SlipWall()",
        )

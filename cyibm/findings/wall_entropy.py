"""Rakes that reach into the false entropy along a wall.

A captured shock is some cells thick. Where it starts at a corner, the gas beside the wall passes
through before it has formed, and loses too much total pressure. That layer runs on along the wall.
It is as many cells thick on any grid, so only a finer one shrinks its share of a rake.
"""

import functools
from collections.abc import Iterator

import numpy as np

from cyibm.findings.finding import Finding
from cyibm.findings.survey import Survey
from cyibm.geometry.frames import spatial

_THICKNESS = 4  # of the layer, in cells
_MOST_LOSS, _WANTED_LOSS = 0.01, 0.004  # of a rake's mean total pressure
_SAME_PRESSURE = 0.03  # across the layer; more is a wave


def wall_entropy(survey: Survey) -> Iterator[Finding]:
    if survey.case.gas.viscosity or not survey.case.bodies:
        return
    for index, probe in enumerate(survey.case.probes):
        if (loss := _mean_loss(survey, np.atleast_2d(probe._points))) > _MOST_LOSS:
            yield Finding(
                "wall_entropy",
                f"probes[{index}] reaches into a layer of false entropy, {_THICKNESS} cells thick, "
                "that a corner's shock has left along the wall. Its mean total pressure is about "
                f"{loss:.1%} low, and its Mach number is low too; the static pressure is not",
                f"use grid.refined({loss / _WANTED_LOSS:.2g}), or keep the rake out of that layer",
            )
            return


def _mean_loss(survey: Survey, points: np.ndarray) -> float:
    """Of total pressure along a rake, against that just outside the layer."""
    grid, scene = survey.grid, survey.solver.boundary.placement.scene
    distance, normals, _ = scene.query(spatial(points), 1)
    in_gas = distance > 0
    points, distance, normals = points[in_gas], distance[in_gas], normals[in_gas, : grid.ndim]
    cell = np.linalg.norm(grid._widths_at(points) * normals, axis=1)
    is_near = (distance < scene.reach) & (distance < _THICKNESS * cell)
    heights = distance[is_near] / cell[is_near]
    if not is_near.any() or np.ptp(heights) < 1:  # it crosses no layer
        return 0
    feet, step = (points - distance[:, None] * normals)[is_near], (cell[:, None] * normals)[is_near]
    field = functools.cache(survey.flow.field)

    def read(name: str, cells: np.ndarray | float) -> np.ndarray:
        nodes = np.rint(grid._indices(feet + np.reshape(cells, (-1, 1)) * step)).astype(int)
        return field(name)[tuple(nodes)]

    own = np.maximum(heights, 1)  # the nearest node is then gas
    total, outside, further = (read("total_pressure", n) for n in (own, _THICKNESS, _THICKNESS + 1))
    is_layer = (
        (read("mach", own) > 1)
        & (abs(read("pressure", own) / read("pressure", _THICKNESS) - 1) < _SAME_PRESSURE)
        & (further - outside < (outside - read("total_pressure", 1)) / _THICKNESS)  # it ends there
    )
    return float((1 - total / outside)[is_layer].sum() / len(points))

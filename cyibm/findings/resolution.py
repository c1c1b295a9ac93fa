"""Shapes and boundary layers that are too fine for the grid."""

from collections.abc import Iterator

import numpy as np

from cyibm.analysis.bodies import SurfaceValues
from cyibm.case.boundaries import Dirichlet, NoSlipWall, Wall
from cyibm.findings.finding import Finding
from cyibm.findings.survey import Survey
from cyibm.kernels.core.records import force_of
from cyibm.solver.wall.resolution import thin_places

_FEWEST_ALONG, _WANTED_ALONG = 10, 24  # cells along a body
_FEWEST_ACROSS, _WANTED_ACROSS = 12, 24  # across a slender one in subsonic flow, for its nose
# A slender supersonic body's waves take some cells to leave its wall. From Mach 2 to 8, diamonds
# of N cells so lose 1.6 sqrt(M^2 - 1) / N of their drag. These are N / sqrt(M^2 - 1) for 7% and 3%.
_FEWEST_FAST, _WANTED_FAST = 23, 53
# Cells in the height at which the wall's gradient would reach the outer value. Blasius's layer is
# 1.7 times as thick as that.
_FEWEST_IN_LAYER, _WANTED_IN_LAYER = 3, 6
_MOST_WALL_REYNOLDS = 5  # tau rho h^2 / mu^2, below which even fewer cells do
_MOST_HEATING = 0.5  # of the wall's temperature, across one cell
_MOST_HIDDEN, _WANTED_HIDDEN = 0.15, 0.04  # of the drag that the gas feels


def unresolved_shapes(survey: Survey) -> Iterator[Finding]:
    for words in thin_places(survey.solver.boundary):
        message, _, remedy = words.partition("; ")
        yield Finding("unresolved_shape", f"{message}, so gas may pass or stick there", remedy)
        return
    grid, stream = survey.grid, survey.stream
    resolved = np.greater(grid.cells, 1)
    for label, body in survey.solids():
        cell = grid._widths_at(survey.box(body).mean(axis=0))[resolved]
        sizes = np.ptp(body.shape.bounds, axis=0)[resolved]
        along, across = (sizes / cell).max(), (sizes / cell).min()
        is_slow = stream is not None and stream.mach < 1 and sizes.min() > 0.03 * sizes.max()
        is_slender = sizes.min() < 0.3 * np.ptp(survey.box(body)[:, 0])
        beta = max(stream.mach**2 - 1, 0) ** 0.5 if stream and is_slender else 0
        if resolved.sum() == 1 or not len(body.surface.areas):
            continue
        if along < _FEWEST_ALONG:
            cells, factor, way = along, _WANTED_ALONG / along, "long"
        elif is_slow and across < _FEWEST_ACROSS and across < 0.5 * along:
            cells, factor, way = across, _WANTED_ACROSS / across, "thick"
        elif along < _FEWEST_FAST * beta:
            cells, factor, way = along, _WANTED_FAST * beta / along, "long, at this Mach number"
        else:
            continue
        yield Finding(
            "unresolved_shape",
            f"{label} is {cells:.1f} cells {way}, too few for its loads",
            _refine(cell.max(), factor),
        )
        return


def unresolved_layers(survey: Survey) -> Iterator[Finding]:
    case = survey.case
    if not case.gas.viscosity:
        return
    walls = [(case._label(n), [body.wall], survey.bodies[n]) for n, body in enumerate(case.bodies)]
    walls += [
        (f"the {name} side", case.boundaries._on(name).values(), survey.flow.sides[name])
        for name, *_ in survey.sides()
    ]
    for label, conditions, view in walls:
        real = [each for each in conditions if isinstance(each, Wall)]
        sticks = any(isinstance(each, NoSlipWall) for each in real)
        is_held = any(isinstance(each.temperature, Dirichlet) for each in real)
        if (sticks or is_held) and (
            found := _layer_on(survey, label, view.surface, sticks, is_held)
        ):
            yield found
            return
    yield from _hidden_drag(survey)


def _hidden_drag(survey: Survey) -> Iterator[Finding]:
    """Where a layer is thinner than a cell, as on a small nose, upwinding acts as friction.

    A body's force includes that friction, and the sum over its surface does not.
    """
    if survey.stream is None and not survey.solver.context.has_motion:
        return
    wind = survey.stream.velocity if survey.stream else 0
    shown = force_of(survey.solver.recorder.latest_loads)[:, : survey.grid.ndim]
    for index in np.flatnonzero(survey.solver.context.sticky).tolist():
        body = survey.bodies[index]
        downstream = wind - body.velocity
        drag = body.force @ downstream
        if drag > 0 and (hidden := abs(1 - shown[index] @ downstream / drag)) > _MOST_HIDDEN:
            cell = survey.grid._widths_at(survey.box(body).mean(axis=0)).min()
            yield Finding(
                "unresolved_layer",
                f"{hidden:.0%} of the drag on {survey.case._label(index)} comes from the grid, and "
                "not from the pressure and shear on its surface: its boundary layer is too thin",
                _refine(cell, (hidden / _WANTED_HIDDEN) ** 0.7),
            )
            return


def _layer_on(
    survey: Survey, label: str, wall: SurfaceValues, sticks: bool, is_held: bool
) -> Finding | None:
    if not wall.areas.sum():
        return None
    gas, flow = survey.case.gas, survey.flow._flow
    cell = np.linalg.norm(survey.grid._widths_at(wall.points) * wall.normals, axis=1)
    viscosity = gas.viscosity_at(wall.temperature)

    def mean(values: np.ndarray) -> float:
        return float(np.average(values, weights=wall.areas)) + 1e-300

    # What the velocity, and the temperature, change by across the first cell.
    slip = np.linalg.norm(wall.shear, axis=1) / viscosity * cell
    rise = np.abs(wall.heat_flux) / gas.conductivity_at(wall.temperature) * cell
    density = wall.pressure / (gas.gas_constant * wall.temperature)
    # Across the layer, the velocity goes from the wall's to the one that is furthest from that.
    outer = np.array([[np.nanmin(u), np.nanmax(u)] for u in flow.velocity]).T
    if survey.stream:
        outer = np.outer([0, 1], survey.stream.velocity)
    speed = np.linalg.norm(np.abs(outer[:, None] - wall.velocity).max(axis=(0, 1))) + 1e-300
    cells = speed / mean(slip)
    if (
        sticks
        and cells < _FEWEST_IN_LAYER
        and mean(density * slip * cell / viscosity) > _MOST_WALL_REYNOLDS
    ):
        # The measured layer is already too thick, so the true one needs finer cells still.
        layer, spoils, factor = (
            "boundary layer",
            "friction and drag",
            (_WANTED_IN_LAYER / cells) ** 1.3,
        )
    elif is_held:
        cells = np.nanmax(np.abs(survey.flow.field("temperature") - mean(wall.temperature))) / mean(
            rise
        )
        heating = np.percentile(rise / wall.temperature, 90)
        factor = max(_WANTED_IN_LAYER / cells, 2 * heating / _MOST_HEATING) ** 1.3
        if mean(rise / wall.temperature) < 1e-3 or (
            cells > _FEWEST_IN_LAYER and heating < _MOST_HEATING
        ):
            return None
        layer, spoils = "thermal layer", "heat flux"
    else:
        return None
    return Finding(
        "unresolved_layer",
        f"the {layer} on {label} is about {1.7 * cells:.1f} cells thick, too few for its {spoils}, "
        "even where two such grids agree",
        _refine(mean(cell), factor),
    )


def _refine(cell: float, factor: float) -> str:
    return f"make the cells there {cell / factor:.2g} wide, as grid.refined({factor:.2g}) does"

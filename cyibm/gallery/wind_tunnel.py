"""A case whose box, grid, sides and wall are chosen from a shape and its stream."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from cyibm.case.body import Body
from cyibm.case.boundaries import FarField, NoSlipWall, SlipWall, Wall
from cyibm.case.case import Case
from cyibm.case.gas import Gas, Sutherland
from cyibm.case.grid import Grid
from cyibm.case.regions import Region
from cyibm.case.state import State
from cyibm.case.stretching import Rim
from cyibm.checks import Expect, Flag, Number, OptionalPositive, Positive, checked
from cyibm.errors import CaseError
from cyibm.geometry.shape import Shape

_BLOCK = 8  # counts of cells are multiples of this, so that coarser grids share the faces
_BLUFF = 0.3  # the thickness over the length, above which a body leaves a wide wake
_SLENDER = 0.45  # the same across the stream, below which it is still a wing at incidence
_FLATTEST = 2**1.5  # a cell's length over its height
_MOST_HYPERSONIC = 240  # cells along a slender body


class _Plan(NamedTuple):
    """What differs between plane flow and flow round a solid, in 2D or in 3D."""

    fewest: int  # cells along the body's length
    most: int  # the same, for a slender body in inviscid gas
    most_viscous: int
    across: int  # cells across its thickness
    layer: float  # cells in length / sqrt(Re), which is a fifth of a laminar layer's thickness
    distance: float  # to the sides in subsonic flow, in lengths
    growth: float
    slender_growth: float  # round a slender body in subsonic flow, which sends nothing far out


_PLANE = _Plan(
    fewest=48,
    most=192,
    most_viscous=800,
    across=24,
    layer=5,
    distance=16,
    growth=1.1,
    slender_growth=1.25,
)
_REVOLVED = _PLANE._replace(fewest=80, most=240, across=80, distance=10)
_SOLID = _Plan(
    fewest=24,
    most=48,
    most_viscous=64,
    across=12,
    layer=2,
    distance=6,
    growth=1.2,
    slender_growth=1.25,
)


def wind_tunnel(
    shape: Shape,
    mach: float,
    incidence_deg: float = 0,
    reynolds: float | None = None,
    axisymmetric: bool = False,
    resolution: float = 1,
    *,
    temperature: float = 288.15,
    pressure: float = 101325,
    gas: Gas | None = None,
    wall: Wall | None = None,
    grid: Grid | None = None,
) -> Case:
    """A `Case` of a body alone in a stream along +x, on a stretched grid with distant sides.

    Args:
        shape: The body's shape, 2D or 3D, with its nose towards -x.
        mach: The stream's Mach number.
        incidence_deg: Nose up [degrees]. Default 0.
        reynolds: The Reynolds number, on the longest side of the shape's box. The gas then follows
            Sutherland's law, and sticks to the wall. Default: none, so the gas is as `gas` says.
        axisymmetric: Turn a 2D shape about the x axis. Default False.
        resolution: Multiplies the cells along each axis; it is rounded to eighths. Default 1.
        temperature: The stream's [K]. Default 288.15.
        pressure: The stream's [Pa]. Default 101325.
        gas: A `Gas`. Default: air without viscosity.
        wall: The body's. Default: adiabatic, and no-slip if the gas is viscous.
        grid: That of another tunnel, to compare shapes on the very same cells. `resolution` then
            does nothing. Default: the shape's own.

    Example:
        >>> case = ib.wind_tunnel(ib.Circle(0.5), mach=3, axisymmetric=True, resolution=0.25)
        >>> sim = ib.Simulation(case)  # a sphere
        >>> sim.run_to_steady().converged
        True
        >>> print(f"{sim.bodies[0].drag_coefficient:.1f}")
        0.9
    """
    shape = checked(shape, Annotated[Shape, Expect('a shape such as Naca("0012")')], "shape")
    mach, gas = checked(mach, Positive, "mach"), checked(gas or Gas(), _GivenGas, "gas")
    body = Body(shape, angle_deg=-checked(incidence_deg, Number, "incidence_deg"))
    if not shape._is_bounded:
        raise CaseError(
            "a wind tunnel needs a solid shape, not an Outside; build a Case for a duct"
        )
    if checked(axisymmetric, Flag, "axisymmetric") and (incidence_deg or shape.ndim == 3):
        raise CaseError(
            "axisymmetric flow needs a 2D section at no incidence; otherwise give a 3D shape alone"
        )
    still = State.from_temperature(
        checked(temperature, Positive, "temperature"),
        (0,) * shape.ndim,
        checked(pressure, Positive, "pressure"),
        gas,
    )
    stream = still._at_mach(mach, (1, 0, 0)[: shape.ndim], gas)
    density, velocity, _ = stream._constants("a wind tunnel")
    length = float(np.ptp(shape.bounds, axis=0).max())
    inertia = float(density * velocity[0] * length)
    if reynolds := checked(reynolds, OptionalPositive, "reynolds"):
        gas = gas.replace(viscosity=Sutherland(inertia / reynolds, temperature))
    elif gas.viscosity:
        reynolds = inertia / gas.viscosity_at(temperature)

    points = shape.triangles().reshape(-1, 3) @ body._frame[1].T
    # Any other factor could put a row of nodes along a sharp edge, which blunts it.
    resolution = max(round(_BLOCK * checked(resolution, Positive, "resolution")), 1) / _BLOCK
    if (grid := checked(grid, _GivenGrid, "grid")) is None:
        plan = _SOLID if shape.ndim == 3 else _REVOLVED if axisymmetric else _PLANE
        spacing = _spacing(shape, plan, mach, reynolds, resolution)
        grid = _grid(points[:, : shape.ndim], length, spacing, plan, mach, bool(reynolds))
        grid = grid.refined(resolution)
    else:
        _require_fit(grid, points[:, : shape.ndim], axisymmetric)
    is_plane = shape.ndim == 2 and not axisymmetric
    return Case(
        grid=grid,
        initial=stream,
        boundaries=FarField(stream, circulation=(is_plane and mach < 1) or None),
        end_time=(60 if mach < 1.3 else 12) * length / velocity[0],
        bodies=(body.replace(wall=wall or (NoSlipWall() if reynolds else SlipWall())),),
        regions=_gust(points, length, stream) if is_plane and reynolds and mach < 1 else (),
        gas=gas,
    )


_GivenGas = Annotated[Gas, Expect("a Gas")]
_GivenGrid = Annotated[Grid | None, Expect("a Grid, such as another tunnel's case.grid")]


def _require_fit(grid: Grid, points: np.ndarray, axisymmetric: bool) -> None:
    if (grid.ndim, grid.axisymmetric) != (points.shape[1], axisymmetric):
        raise CaseError("grid must be of the same kind as this tunnel: 2D, axisymmetric or 3D")
    low, high = np.transpose(grid.core)
    if (points > high).any() or (points < low)[:, : grid.ndim - axisymmetric].any():
        raise CaseError(
            "the shape sticks out of the grid's fine cells; give the grid of the largest shape, at "
            "the same incidence"
        )


def _thickness(box: np.ndarray, plan: _Plan) -> float:
    """Across the stream, from the ranges of a body's coordinates."""
    thickness = 2 * box[1, 1] if plan is _REVOLVED else np.ptp(box[1:], axis=1).min()
    if thickness <= 0:
        raise CaseError("the shape lies below the axis; give its section at y > 0")
    return float(thickness)


def _spacing(
    shape: Shape, plan: _Plan, mach: float, reynolds: float | None, resolution: float
) -> np.ndarray:
    """Along each axis, at a resolution of 1. It is that of the shape, whatever its incidence.

    Loads jump as an edge crosses a row of nodes. So an inviscid section keeps its counts of cells
    over an octave of thickness, and the cells grow with it: its edges then stay on their faces.
    """
    length = np.ptp(shape.bounds, axis=0).max()
    thickness = _thickness(np.transpose(shape.bounds), plan)
    count = plan.across * length / thickness
    if plan is not _SOLID:
        count = plan.fewest * 2.0 ** round(math.log2(count / plan.fewest))
    count = np.clip(count, plan.fewest, plan.most)
    if mach > 1 and thickness < _BLUFF * length:  # its waves lie close along it
        most = plan.most if plan is _SOLID else _MOST_HYPERSONIC
        count = max(count, min(_PLANE.fewest * math.sqrt(mach * mach - 1), most))
    if reynolds:
        count = np.clip(plan.layer * math.sqrt(reynolds), plan.fewest / 2, plan.most_viscous)
        count = max(count, plan.fewest * (mach > 1))
    spacing = np.full(shape.ndim, length / (_BLOCK * math.ceil(count / _BLOCK - 1e-9)))
    if not (reynolds or plan is _SOLID):
        octaves = math.log2(thickness / (plan.across * spacing[0]))  # for square cells
        octaves = max(round(octaves), min(math.floor(octaves + math.log2(_FLATTEST)), 0))
        if half := round(plan.across * 2.0**octaves * resolution / 2):
            spacing[1] = thickness * resolution / (2 * half)
    return spacing


def _grid(
    points: np.ndarray,
    length: float,
    spacing: np.ndarray,
    plan: _Plan,
    mach: float,
    is_viscous: bool,
) -> Grid:
    box, axisymmetric = np.array([points.min(axis=0), points.max(axis=0)]).T, plan is _REVOLVED
    thickness = _thickness(box, plan)
    margins, distances = _room(length, thickness, mach, is_viscous, plan)
    growth = plan.slender_growth if mach < 1 and thickness < _SLENDER * length else plan.growth

    # A sharp trailing edge is seen best when it lies on the corner of a cell.
    tail = points[points[:, 0] > box[0, 1] - 1e-9 * length]
    anchor = (tail.min(axis=0) + tail.max(axis=0)) / 2
    anchor[1] *= not axisymmetric
    core, ranges = [], []
    for axis, ends in enumerate(box):
        outward, side, block = np.array([-1, 1]), min(axis, 1), _BLOCK * spacing[axis]
        blocks = np.ceil(((ends - anchor[axis]) * outward + margins[side]) / block - 1e-9)
        core.append(anchor[axis] + outward * blocks * block)
        ranges.append(core[-1] + outward * _rim_depths(distances[side], spacing[axis], growth))
    if axisymmetric:
        core[1][0] = ranges[1][0] = 0
    axes: Any = ranges
    return Grid.stretched(
        *axes, core=core, spacing=tuple(spacing), growth=growth, axisymmetric=axisymmetric
    )


def _room(
    length: float, thickness: float, mach: float, is_viscous: bool, plan: _Plan
) -> tuple[np.ndarray, np.ndarray]:
    """From the body to the core's edges, and on to the sides: [(along, across), (low, high)]."""
    near = max(0.08 * length, (0.6 if plan is not _SOLID else 0.25) * thickness)
    margins = np.full((2, 2), near)
    if is_viscous and thickness > _BLUFF * length:
        margins[0, 1] = 2.5 * thickness
    # Near Mach 1, disturbances reach further to the sides by Prandtl and Glauert's factor.
    beta = max(math.sqrt(abs(1 - mach * mach)), 0.15)
    distances = plan.distance * length * np.array([[1, 1], [1 / beta] * 2])
    if mach > 1:
        # Billig's fit for a cylinder or a sphere. Near Mach 1 the shock stands off further still.
        scale, power = (0.386, 4.67) if plan is _PLANE else (0.143, 3.24)
        stand_off = thickness / 2 * scale * math.exp(power / mach**2)
        margins[0, 0] = max(0.08 * length, min(1.3 * stand_off, 2 * thickness))
        waves = min(1 / beta, 1) * length * (0.25 if plan is _SOLID else 0.7)
        margins[1] = max(near, min(waves, 3 * thickness))
        far = length + 2 * stand_off + thickness * min(0.3 / (mach - 1) ** 2, 100)
        distances = np.array([[far, far + 2 * length], [2 * far] * 2])
    return margins, distances


def _rim_depths(distances: np.ndarray, spacing: float, growth: float) -> np.ndarray:
    """At least as far, with a whole number of blocks of cells."""
    cells = [Rim.fitted(distance / spacing, growth).cells for distance in distances]
    return spacing * Rim(0, math.log(growth)).depth(_BLOCK * np.ceil(np.divide(cells, _BLOCK)))


def _gust(points: np.ndarray, length: float, stream: State) -> tuple[Region, ...]:
    """Behind a bluff body. A symmetric start would stay symmetric, and never shed vortices."""
    (_, bottom, _), (back, top, _) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    if top - bottom < _BLUFF * length:
        return ()
    speed = stream._constants("a gust")[1][0]
    gust = stream.replace(velocity=(speed, 0.3 * speed))
    return (Region(gust, x=(back, back + top - bottom), y=(bottom, top)),)

"""The names that case files give to classes."""

import re

from cyibm.case import boundaries
from cyibm.case.gas import Sutherland
from cyibm.case.motion import Free, Oscillation, Prescribed
from cyibm.case.numerics import LeastSquares, ThreeStep
from cyibm.case.values import Table
from cyibm.geometry.assembly import Assembly
from cyibm.geometry.ellipses import Circle, Ellipse
from cyibm.geometry.mesh import Mesh
from cyibm.geometry.naca import Naca
from cyibm.geometry.polygons import Polygon, Rectangle, Wedge
from cyibm.geometry.shape import Outside
from cyibm.geometry.solids import Box, Cone, Extruded, Sphere

FORMAT = 1
FUNCTION = "<Python function>"  # stands, in results, for what no file can hold

WALLS: tuple[type, ...] = (boundaries.SlipWall, boundaries.NoSlipWall)
BOUNDARIES: tuple[type, ...] = (
    boundaries.Inflow,
    boundaries.Outflow,
    boundaries.FarField,
    boundaries.Reservoir,
    boundaries.VelocityInlet,
    boundaries.PressureOutlet,
    boundaries.Symmetry,
    boundaries.Periodic,
    *WALLS,
)
TEMPERATURES: tuple[type, ...] = (boundaries.Dirichlet, boundaries.Neumann, boundaries.Robin)
SHAPES: tuple[type, ...] = (
    *(Circle, Ellipse, Rectangle, Wedge, Polygon, Naca),
    *(Sphere, Box, Cone, Extruded, Mesh, Outside, Assembly),
)
MOTIONS: tuple[type, ...] = (Prescribed, Free)
FUNCTIONS_OF_TIME: tuple[type, ...] = (Oscillation, Table)
VISCOSITIES: tuple[type, ...] = (Sutherland,)
RECONSTRUCTIONS: tuple[type, ...] = (LeastSquares, ThreeStep)

# Tables of these classes say which they are with a `type` key.
TYPED = (
    *BOUNDARIES,
    *TEMPERATURES,
    *SHAPES,
    *MOTIONS,
    *FUNCTIONS_OF_TIME,
    *VISCOSITIES,
    *RECONSTRUCTIONS,
)


def type_name(cls: type) -> str:
    """NoSlipWall -> no_slip_wall."""
    return re.sub("(?<!^)(?=[A-Z])", "_", cls.__name__).lower()

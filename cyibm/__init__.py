"""A compressible-flow wind tunnel: describe a `Case`, give it to a `Simulation`, and run it."""

from cyibm import exact, gallery
from cyibm.case.body import Body, Region
from cyibm.case.boundaries import (
    Dirichlet,
    FarField,
    Inflow,
    Neumann,
    NoSlipWall,
    Outflow,
    Periodic,
    Robin,
    SlipWall,
)
from cyibm.case.case import Case
from cyibm.case.gas import Gas, State, Sutherland
from cyibm.case.grid import Grid
from cyibm.case.numerics import Numerics, ThreeStep
from cyibm.case.probes import LineProbe, Probe
from cyibm.errors import CaseError, ResolutionWarning, SolverError
from cyibm.geometry.ellipses import Circle, Ellipse
from cyibm.geometry.mesh import Mesh
from cyibm.geometry.naca import Naca
from cyibm.geometry.polygons import Polygon, Rectangle, Wedge
from cyibm.geometry.shape import Outside
from cyibm.geometry.solids import Box, Cone, Extruded, Sphere
from cyibm.simulation import Simulation
from cyibm.version import __version__

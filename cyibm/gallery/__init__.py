"""Ready cases: plain functions that return a `Case`."""

from cyibm.gallery.shocks import (
    blast,
    double_mach,
    schardin,
    shock_cylinder,
    shock_tube,
    two_spheres,
)
from cyibm.gallery.streams import airfoil, bow_shock, cone, forward_step, nozzle, wedge
from cyibm.gallery.viscous import heated_cylinder, viscous_cylinder

__all__ = [
    "airfoil",
    "blast",
    "bow_shock",
    "cone",
    "double_mach",
    "forward_step",
    "heated_cylinder",
    "nozzle",
    "schardin",
    "shock_cylinder",
    "shock_tube",
    "two_spheres",
    "viscous_cylinder",
    "wedge",
]

"""Ready cases: plain functions that return a `Case`."""

from cyibm.gallery.moving import (
    dispersal,
    heaving_airfoil,
    lift_off,
    piston,
    rotor,
    translating_wedge,
)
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
    "dispersal",
    "double_mach",
    "forward_step",
    "heated_cylinder",
    "heaving_airfoil",
    "lift_off",
    "nozzle",
    "piston",
    "rotor",
    "schardin",
    "shock_cylinder",
    "shock_tube",
    "translating_wedge",
    "two_spheres",
    "viscous_cylinder",
    "wedge",
]

"""Exact solutions for a perfect gas.

Every function takes numbers or arrays, which broadcast as in NumPy. Angles are in degrees, and bad
arguments raise `ValueError`.

Example:
    >>> ib.exact.normal_shock([1, 2, 3]).pressure_ratio.round(2).tolist()
    [1.0, 4.5, 10.33]
"""

from cyibm.exact.cone import conical_shock
from cyibm.exact.ducts import fanno, mach_from_fanno, mach_from_rayleigh, rayleigh
from cyibm.exact.isentropic_flow import (
    expansion,
    isentropic,
    mach_from_area_ratio,
    prandtl_meyer_deg,
)
from cyibm.exact.nozzles import nozzle, nozzle_profile
from cyibm.exact.riemann_problem import riemann
from cyibm.exact.shocks import max_deflection_deg, normal_shock, oblique_shock, pitot_pressure_ratio

__all__ = [
    "conical_shock",
    "expansion",
    "fanno",
    "isentropic",
    "mach_from_area_ratio",
    "mach_from_fanno",
    "mach_from_rayleigh",
    "max_deflection_deg",
    "normal_shock",
    "nozzle",
    "nozzle_profile",
    "oblique_shock",
    "pitot_pressure_ratio",
    "prandtl_meyer_deg",
    "rayleigh",
    "riemann",
]

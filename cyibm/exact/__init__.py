"""Exact solutions for a perfect gas. Angles are in degrees; bad arguments raise `ValueError`."""

from cyibm.exact.cone import conical_shock
from cyibm.exact.isentropic_flow import (
    expansion,
    isentropic,
    mach_from_area_ratio,
    prandtl_meyer_deg,
)
from cyibm.exact.riemann_problem import riemann
from cyibm.exact.shocks import max_deflection_deg, normal_shock, oblique_shock, pitot_pressure_ratio

__all__ = [
    "conical_shock",
    "expansion",
    "isentropic",
    "mach_from_area_ratio",
    "max_deflection_deg",
    "normal_shock",
    "oblique_shock",
    "pitot_pressure_ratio",
    "prandtl_meyer_deg",
    "riemann",
]

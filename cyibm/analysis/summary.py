"""The few numbers that sum up a body's flow."""

import contextlib

from cyibm.analysis.flow_snapshot import FlowSnapshot
from cyibm.analysis.shocks import fit_shock
from cyibm.errors import CaseError


def body_summary(snapshot: FlowSnapshot, index: int) -> dict[str, float]:
    """The force and, where they apply, the coefficients and the attached shock."""
    body = snapshot.bodies[index]
    figures = {f"force_{axis}": part for axis, part in zip("xyz", body.force, strict=False)}
    # Each of these applies only to some cases, and refuses the rest.
    with contextlib.suppress(CaseError):
        figures["drag_coefficient"], figures["lift_coefficient"] = body.coefficients()[:2]
        figures[f"reference_{body.reference.kind.replace(' ', '_')}"] = body.reference.area
    with contextlib.suppress(CaseError):
        fit = fit_shock(snapshot, index)
        figures |= {
            "shock_angle_deg": fit.angle_deg,
            "exact_shock_angle_deg": fit.exact_angle_deg,
            "pressure_ratio": fit.pressure_ratio,
            "exact_pressure_ratio": fit.exact_pressure_ratio,
        }
    return {name: float(value) for name, value in figures.items()}

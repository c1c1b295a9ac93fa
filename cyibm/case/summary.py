"""A case in a few lines, for a notebook."""

import html
from collections.abc import Mapping

from cyibm.case.gas import Sutherland
from cyibm.case.parts import CaseParts

_MOST_BODIES = 6


def facts_of(case: CaseParts) -> dict[str, str]:
    grid, gas, stream = case.grid, case.gas, case.free_stream
    kinds = ["stretched"] * bool(grid.stretching) + ["axisymmetric"] * grid.axisymmetric
    ranges = " by ".join(f"{low:.4g} to {high:.4g}" for low, high in grid.ranges)
    viscosity = "Sutherland's" if isinstance(gas.viscosity, Sutherland) else f"{gas.viscosity:.3g}"
    facts = {
        "Grid": ", ".join([f"{' x '.join(map(str, grid.cells))} cells", *kinds, ranges]),
        "Spacing": " x ".join(f"{each:.3g}" for each in grid.spacing),
        "Gas": f"gamma {gas.gamma:g}, "
        + (f"viscosity {viscosity}" if gas.viscosity else "inviscid"),
        "Stream": f"Mach {stream.mach(gas):.3g}, pressure {stream.pressure:.6g}"
        if stream.is_uniform
        else "given by functions",
        "Sides": ", ".join(f"{side} {_kinds_on(case, side)}" for side in case.boundaries),
        "End time": f"{case.end_time:.4g}",
    }
    for index, body in enumerate(case.bodies[:_MOST_BODIES]):
        motion = type(body.motion).__name__ if body.motion else "fixed"
        facts[case._label(index)] = f"{type(body.wall).__name__}, {motion}"
    if len(case.bodies) > _MOST_BODIES:
        facts["More bodies"] = str(len(case.bodies) - _MOST_BODIES)
    return facts


def _kinds_on(case: CaseParts, side: str) -> str:
    return " and ".join(type(each).__name__ for each in case.boundaries._on(side).values())


def html_table(title: str, facts: Mapping[str, str]) -> str:
    left = 'style="text-align: left"'
    rows = (
        f"<tr><th {left}>{html.escape(name)}</th><td {left}>{html.escape(words)}</td></tr>"
        for name, words in facts.items()
    )
    return (
        f'<table><tr><th colspan="2" {left}>{html.escape(title)}</th></tr>{"".join(rows)}</table>'
    )

"""MkDocs hooks: add the pages that are made from other files, and set equations as MathML."""

import html
import inspect
import re
from importlib import resources
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files

import cyibm as ib
from manual import ROOT, gallery

LESSONS = ROOT / "build/lessons"
_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_RESULTS = [  # classes that users are given, and do not make
    "cyibm.analysis.bodies.BodyView",
    "cyibm.analysis.bodies.BodyHistory",
    "cyibm.analysis.bodies.SurfaceValues",
    "cyibm.analysis.loads.Coefficients",
    "cyibm.analysis.reference.Reference",
    "cyibm.analysis.probes.ProbeView",
    "cyibm.analysis.sides.SideView",
    "cyibm.analysis.shocks.ShockFit",
    "cyibm.analysis.statistics.Statistics",
    "cyibm.analysis.statistics.LoadStatistics",
    "cyibm.analysis.ghost_nodes.GhostNodes",
    "cyibm.findings.finding.Finding",
    "cyibm.steady.SteadyResult",
    "cyibm.steady.SteadyHistory",
    "cyibm.studies.convergence.GridStudy",
    "cyibm.studies.folder.Run",
]


def on_config(config: Any) -> None:
    (course,) = (entry["Course"] for entry in config.nav if "Course" in entry)
    course += [f"lessons/{page.name}" for page in sorted(LESSONS.glob("*.md"))]


def on_files(files: Files, config: Any) -> None:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    pages = {
        "index.md": readme.replace("](docs/", "](")
        .replace("](CONTRIBUTING", "](contributing")
        .replace("](CHANGELOG", "](changelog"),
        "changelog.md": (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"),
        "contributing.md": (ROOT / "CONTRIBUTING.md").read_text("utf-8").replace("](docs/", "]("),
        "gallery.md": gallery.page(),
        "reference.md": _reference(),
    }
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    copies = {f"lessons/{path.name}": path for path in LESSONS.iterdir()}
    copies |= {f"lessons/pictures/{p.name}": p for p in ROOT.glob("notebooks/pictures/*")}
    copies |= {f"assets/{path.name}": path for path in ROOT.glob("manual/assets/*")}
    # Browsers need a mathematical font to set MathML well, and many machines have none.
    copies["assets/math.ttf"] = (
        Path(str(resources.files("ziamath.fonts"))) / "STIXTwoMath-Regular.ttf"
    )
    for name, path in copies.items():
        files.append(File.generated(config, name, abs_src_path=str(path)))


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace("](../notebooks/pictures/", "](lessons/pictures/")


def on_page_content(content: str, **_: Any) -> str:
    def mathml(match: re.Match[str]) -> str:
        tag, latex = match.groups()
        maths = convert(html.unescape(latex), display="block" if tag == "div" else "inline")
        return f'<{tag} class="equation">{maths}</{tag}>'

    return _EQUATION.sub(mathml, content)


def _reference() -> str:
    names = [f"cyibm.{name}" for name in ib.__all__ if name != "__version__"]
    modules = [name for name in names if inspect.ismodule(getattr(ib, name.split(".")[1]))]
    groups = {
        "Classes and functions": [name for name in names if name not in modules],
        "Results": _RESULTS,
        "Modules": [*modules, "cyibm.plotting", "widgets.dashboard.Dashboard"],
    }
    parts = ["# Reference", "From the docstrings. The [API](api.md) has it all on one page."]
    for title, group in groups.items():
        parts += [f"## {title}", *(f"::: {name}" for name in group)]
    return "\n\n".join(parts)

"""The lessons are whole, and the manual's examples run as they are written."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest

import cyibm as ib
from manual import gallery, lessons

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))[1:]  # the first is the dashboard


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_its_parts_and_a_solution_for_each_exercise(path):
    cells = nbformat.read(path, 4).cells
    text = "\n".join(cell.source for cell in cells)
    for part in ("**Question.**", "$$", "## Predict", "## Experiment", "interact", "## Theory"):
        assert part in text
    (sketch,) = re.findall(r"\]\((pictures/.*)\)", text)
    assert (path.parent / sketch).exists()
    assert not any(cell.get("outputs") for cell in cells)

    answers = "\n".join(c.source for c in nbformat.read(ROOT / "solutions" / path.name, 4).cells)
    assert f"%run ../notebooks/{path.name}" in answers
    exercises = re.findall(r"^(\d)\. ", text.split("## Exercises")[1], re.M)
    assert re.findall(r"^\*\*(\d)\.\*\*", answers, re.M) == exercises != []


def test_a_lesson_and_its_solutions_run_and_become_a_page(tmp_path):
    """`make docs` runs them all."""
    lessons.write(lessons.run(LESSONS[1]), tmp_path / "tube.md")
    assert "exact 2.848 bar" in (tmp_path / "tube.md").read_text(encoding="utf-8")
    assert len(list(tmp_path.glob("tube-*.png"))) == 2


def test_the_gallery_shows_every_case():
    assert sorted(gallery.EXHIBITS) == ib.gallery.__all__
    for picture in re.findall(r"\]\((pictures/.*)\)", gallery.page()):
        assert (ROOT / "docs" / picture).exists()


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_a_pages_python_runs_from_top_to_bottom(page, in_tmp):
    Path("page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    result = subprocess.run([sys.executable, "page.py"], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_the_manuals_case_files_read_and_its_commands_parse(in_tmp):
    from cyibm.cli.arguments import parser

    for page in PAGES:
        for text in blocks(page, "toml"):
            Path("case.toml").write_text(text, encoding="utf-8")
            assert ib.read_case("case.toml").end_time > 0
        for line in "".join(blocks(page, "sh")).splitlines():
            words = shlex.split(line, comments=True)
            if "cyibm" in words:
                assert parser().parse_args(words[words.index("cyibm") + 1 :]).command


def test_links_lead_somewhere_and_the_api_page_names_every_export():
    for page in PAGES:
        for target in re.findall(r"\]\(([^):#]+)[)#]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
    api = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in ib.__all__ if not re.search(rf"[`.]{name}\b", api)] == []
    sim = ib.Simulation(ib.gallery.bow_shock(cells=(40, 40)).replace(probes=[ib.Probe((2, 0))]))
    body = sim.bodies[0]
    things = [getattr(ib, name) for name in ib.__all__ if name[0].isupper()]
    things += [body, body.history, body.surface, sim.probes[0], sim.ghost_nodes()]
    members = {name for thing in things for name in dir(thing) if not name.startswith("_")}
    assert members - {*dir(Exception), *re.findall(r"\w+", api)} == set()


def test_the_widgets_use_only_the_public_api():
    for path in ROOT.glob("widgets/**/*.py"):
        text = path.read_text(encoding="utf-8")
        assert set(re.findall(r"(?:from|import) cyibm\.(\w+)", text)) <= {"widgets", "plotting"}
        assert set(re.findall(r"\bib\.(\w+)", text)) <= set(ib.__all__)
        assert set(re.findall(r"(\w+)\._[a-z]", text)) <= {"self"}, path


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [path.parent.relative_to(ROOT) for path in ROOT.glob("cyibm/**/__init__.py")]
    assert {".".join(folder.parts) for folder in folders} <= set(listed)


def test_each_rule_of_the_wall_names_a_test_that_exists():
    page = (ROOT / "docs/method.md").read_text(encoding="utf-8")
    named = re.findall(r"^\| \d+ \|.*`(\w+)` \|$", page, re.M)
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/*/test_*.py"))
    assert named
    assert [name for name in named if f"def test_{name}" not in source] == []

"""Run a lesson with its worked solutions, and write it as a page.

`python -m manual.lessons notebooks/01_sound.ipynb build/lessons/01_sound.md`
"""

import base64
import sys
import tempfile
import textwrap
from pathlib import Path
from typing import Any

import nbclient
import nbformat
from jupyter_client import AsyncKernelManager

from manual import ROOT

_WIDGET = "application/vnd.jupyter.widget-view+json"
_SLIDERS = "*In JupyterLab, sliders appear here.*"


def run(lesson: Path) -> list[Any]:
    """The lesson's cells with their output. An error or a warning in any cell raises."""
    notebook = nbformat.read(lesson, 4)
    count = len(notebook.cells)
    solutions = nbformat.read(ROOT / "solutions" / lesson.name, 4).cells
    # Their first code cell would run the lesson again.
    notebook.cells += [cell for cell in solutions if cell.cell_type == "code"][1:]
    for number, cell in enumerate(notebook.cells):
        cell.id = str(number)
    with tempfile.TemporaryDirectory() as folder:
        kernel = AsyncKernelManager(transport="ipc", ip=f"{folder}/kernel")  # it opens no port
        # Joining a stream's parts also drops the progress bars that were written over.
        client = nbclient.NotebookClient(notebook, km=kernel, timeout=900, coalesce_streams=True)
        client.execute(cwd=folder, cleanup_kc=True)
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if output.get("name") == "stderr":
                raise RuntimeError(f"{lesson.name} complains:\n{output.text}")
    return notebook.cells[:count]


def write(cells: list[Any], page: Path) -> None:
    """Markdown, with the figures in files beside it."""
    parts: list[str] = []
    for cell in cells:
        parts.append(f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source)
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            if "image/png" in data:
                figure = page.with_name(f"{page.stem}-{len(parts)}.png")
                figure.write_bytes(base64.b64decode(data["image/png"]))
                parts.append(f"![The figure that this code draws]({figure.name})")
            elif _WIDGET in data:
                parts.append(_SLIDERS)
            elif (text := output.get("text") or data["text/plain"]).strip():
                parts.append(f"```{{ .text .output }}\n{textwrap.dedent(text).rstrip()}\n```")
    page.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:])
    target.parent.mkdir(parents=True, exist_ok=True)
    write(run(source), target)

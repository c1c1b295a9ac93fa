"""What the user takes away, each as the bytes of a file."""

import io
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import cyibm as ib
from cyibm.plotting import save_movie

_MOST_MOVIE_FRAMES = 60


def case_file(case: ib.Case) -> bytes:
    return _written("case.toml", lambda path: ib.write_case(case, path))


def loads(flow: ib.Snapshot) -> bytes:
    if not flow.case.bodies:
        raise ib.CaseError("there are no loads without a body; place one first")
    return _written("loads.csv", lambda path: flow.write_tables(path.parent))


def picture(flow: ib.Snapshot, field: str, **view: Any) -> bytes:
    figure, file = Figure((10, 6), layout="compressed"), io.BytesIO()
    flow.plot(field, ax=figure.add_subplot(), **view)
    figure.savefig(file, format="png", dpi=200, bbox_inches="tight")
    return file.getvalue()


def movie(recent: Sequence[ib.Snapshot], field: str, **view: Any) -> bytes:
    if len(recent) < 2:
        raise ib.CaseError("a movie needs some frames; run the flow first")
    frames = list(recent)[:: -(-len(recent) // _MOST_MOVIE_FRAMES)]
    return _written("movie.mp4", lambda path: save_movie(frames, path, field, **view))


def _written(name: str, write: Callable[[Path], None]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        return Path(folder, name).read_bytes()

"""What every experiment shares: its size, its kept results, its bounds and its tables."""

import hashlib
import json
import math
import shutil
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from matplotlib import pyplot

import cyibm as ib
from cyibm.kernels.flow.dispatch import INSTRUCTION_SET

Value = TypeVar("Value")
Method = ib.ThreeStep | ib.LeastSquares
METHODS: dict[str, Method] = {"ThreeStep": ib.ThreeStep(), "LeastSquares": ib.LeastSquares()}


SOURCES = (
    Path(ib.__file__).parent,
    *(Path(__file__).parents[1] / n for n in ("validation", "widgets")),
)
_CODE = (".py", ".pyx", ".pxd", ".pxi", ".so", ".pyd")


def fingerprint(folders: Iterable[Path] = SOURCES) -> str:
    """It changes with any source or compiled file, so that no result outlives its code."""
    digest = hashlib.sha256(INSTRUCTION_SET.encode())
    for folder in folders:
        for path in sorted(path for path in folder.rglob("*") if path.suffix in _CODE):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


@dataclass(frozen=True)
class Bench:
    folder: Path
    full: bool
    failures: list[str] = field(default_factory=list)

    def expect(
        self, what: str, value: float, low: float = -math.inf, high: float = math.inf
    ) -> None:
        if not low <= value <= high:
            self.failures.append(f"{what} is {value:.4g}, outside [{low:.4g}, {high:.4g}]")

    def expect_near(self, what: str, value: float, reference: float, within: float) -> None:
        """`within` is a fraction of the reference."""
        self.expect(what, value, *sorted([reference * (1 - within), reference * (1 + within)]))

    def size(self, quick: Value, full: Value) -> Value:
        return full if self.full else quick

    def grids(self, quick: int, full: int) -> dict[str, int]:
        """Cells for each method in a long case: at full size the paper's gets half as many."""
        return {
            "ThreeStep": self.size(quick, full // 4 * 2),
            "LeastSquares": self.size(quick, full),
        }

    def kept(self, measure: Callable[..., Any], *arguments: Any) -> Any:
        """What `measure(*arguments)` returns: computed once, and afterwards read back."""
        key = repr([each for each in arguments if each is not self])
        name = f"{measure.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:12]}.json"
        path = self.folder / "kept" / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(".part")
            with warnings.catch_warnings(action="ignore", category=ib.ResolutionWarning):
                draft.write_text(json.dumps(measure(*arguments), default=lambda x: x.tolist()))
            draft.replace(path)
        return json.loads(path.read_text())

    def long_run(self, name: str, case: ib.Case, times: Sequence[float] = ()) -> Sequence[Any]:
        """The snapshots of a run that goes on from its checkpoint if it was stopped."""
        folder = self.folder / "runs" / name
        if (folder / "run.json").exists() and ib.open_run(folder).case == case:
            ib.resume_run(folder)
        else:
            shutil.rmtree(folder, ignore_errors=True)
            ib.record_run(ib.Simulation(case), folder, times)
        return ib.open_run(folder)

    def save(self, figure: Any, name: str) -> None:
        figure.savefig(self.folder / f"{name}.png", dpi=110, bbox_inches="tight")
        pyplot.close(figure)


def using(method: Method, case: ib.Case, **numerics: Any) -> ib.Case:
    return case.replace(numerics=case.numerics.replace(reconstruction=method, **numerics))


def solved(case: ib.Case, threads: int | None = None) -> ib.Simulation:
    sim = ib.Simulation(case, threads)
    sim.run()
    return sim


def upper_half(case: ib.Case) -> ib.Case:
    """Of a case that is symmetric about the middle of its last axis."""
    grid, (side, axis) = case.grid, [("bottom", "y"), ("back", "z")][case.grid.ndim - 2]
    half = {axis: (0, grid.ranges[-1][1]), "cells": (*grid.cells[:-1], grid.cells[-1] // 2)}
    return case.replace(
        grid=grid.replace(**half), boundaries=case.boundaries | {side: ib.Symmetry()}
    )


def panels(rows: int, columns: int, width: float, height: float) -> tuple[Any, Any]:
    figure, axes = pyplot.subplots(rows, columns, figsize=(width, height), layout="compressed")
    return figure, axes.ravel() if rows * columns > 1 else axes


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Markdown, a line at a time."""
    yield ""
    for row in (header, ["---"] * len(header)):
        yield f"| {' | '.join(row)} |"
    for cells in rows:
        yield f"| {' | '.join(map(str, cells))} |"
    yield ""

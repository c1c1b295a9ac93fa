"""The folder in which a sweep keeps its rows and its table."""

import itertools
import json
from pathlib import Path
from typing import Any

from cyibm.case.case import Case
from cyibm.case.inputs import all_inputs
from cyibm.errors import CaseError
from cyibm.io.atomic import write_text
from cyibm.io.case_writer import case_text
from cyibm.studies.fingerprints import fingerprint

Row = dict[str, Any]

FORMAT = 1
TABLE, _ROWS = "table.csv", "rows"


class SweepFolder:
    """A row's file is named after all that made it, so a stale one is never taken for a new one."""

    def __init__(self, folder: Path, recipe: object) -> None:
        """`recipe` is all that the rows depend on beside their cases."""
        if not (folder / _ROWS).is_dir() and folder.exists() and any(folder.iterdir()):
            raise CaseError(f"{folder} holds something other than a sweep; name a new folder")
        (folder / _ROWS).mkdir(parents=True, exist_ok=True)
        self._folder, self._recipe = folder, fingerprint(recipe)

    def path_for(self, case: Case, point: Row) -> Path | None:
        """None if a later call could not tell that it is the same."""
        functions = [each.value for each in all_inputs(case) if callable(each.value)]
        key = self._recipe and fingerprint(self._recipe, point, case_text(case, True), functions)
        return self._folder / _ROWS / f"{key[:20]}.json" if key else None

    def write_table(self, table: Any) -> None:
        """An earlier one that has other results is kept, as table.1.csv and so on."""
        path, text = (
            self._folder / TABLE,
            table.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\n"),
        )
        if path.exists():
            old = path.read_text(encoding="utf-8", errors="replace").splitlines()
            results = {line for line in old[1:] if line.endswith(",")}  # which have no error
            if not results <= set(text.splitlines()):
                names = (path.with_suffix(f".{n}.csv") for n in itertools.count(1))
                path.rename(next(each for each in names if not each.exists()))
        write_text(path, text)


def stored(path: Path | None) -> Row | None:
    """A row that cannot be read is simply computed again."""
    try:
        kept = json.loads(path.read_text(encoding="utf-8")) if path else {}
        return dict(kept["row"]) if kept["format"] == FORMAT else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def store(path: Path | None, row: Row) -> None:
    if path and not row["error"]:
        write_text(path, json.dumps({"format": FORMAT, "row": row}))


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell

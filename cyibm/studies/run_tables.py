"""A run's tables, which keep their earlier rows when the history in memory no longer has them."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from cyibm.io.tables import FIGURES, NAMES, header, lines, tables_of, write_table
from cyibm.solver.measure.history import History
from cyibm.solver.measure.record import Record

_HISTORIES = ("loads", "probes")


class RunTables:
    def __init__(self, folder: Path, serials: tuple[int, ...]) -> None:
        """`serials` are those of the bodies that the folder's loads.csv counts from 0."""
        self._folder, self._serials, self._is_open = folder, serials, False

    def keep(self, record: Record, count: int) -> None:
        """Store the first rows of a history, which is about to forget them."""
        record = replace(record, history=History(*(each[:count] for each in record.history)))
        if not self._is_open or record.serials != self._serials:
            self.write(record, _HISTORIES)
        else:
            for name, tables in tables_of(record, _HISTORIES).items():
                with (self._folder / f"{name}.csv").open("a", encoding="utf-8") as file:
                    for table in tables:
                        file.writelines(lines(table))
        self._is_open = True

    def renumber(self, record: Record) -> None:
        """A resumed run takes loads.csv to count the bodies as its latest state does."""
        if record.serials != self._serials and (self._folder / "loads.csv").exists():
            self.write(record, ("loads",))
        self._serials = record.serials

    def write(self, record: Record, names: tuple[str, ...] = NAMES) -> None:
        for name, tables in tables_of(record, names).items():
            path = self._folder / f"{name}.csv"
            earlier = {} if name == "surface" else self._earlier(path, header(tables[0]), record)
            write_table(path, tables, earlier)
        self._serials, self._is_open = record.serials, False

    def _earlier(self, path: Path, names: str, record: Record) -> dict[int, list[str]]:
        """By the index of their body or probe: a table's lines from before the history begins."""
        found, start = defaultdict(list), float(FIGURES % record.history.times[0])
        if not (start and path.exists()):
            return {}
        places = {str(n): record.index_of.get(each) for n, each in enumerate(self._serials)}
        with path.open(encoding="utf-8", errors="replace") as file:
            for line in file:
                old, time, *_ = *line.split(",", 2), "", ""
                is_whole = line.endswith("\n") and line.count(",") == names.count(",")
                if is_whole and old.isdecimal() and float(time) < start:
                    index = places.get(old) if names.startswith("body") else int(old)
                    if index is not None:  # a body that is taken out takes its history along
                        found[index].append(f"{index}{line[len(old) :]}")
        return found

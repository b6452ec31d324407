"""A table of text cells from CSV, TSV or a sheet, and the finding of its header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple
from unicodedata import normalize

from ..errors import InputError
from . import limits, values
from .detect import format_of, why_foreign
from .faults import Place, quoted
from .files import File
from .headings import column_of
from .sheets import read_sheets

Cells = list[str]
_TOP = 60
"""A header lies within this many rows."""
_LONGEST_CELL = 2**22
"""Room for a list of ZIBs in one cell."""
_END = "\0"
_REMARK = re.compile(r"[#%]( |$)|```")
_UNIT = re.compile(r"-*|\[.*\]|\(.*\)")
_LOOKALIKES = {0x200B: "", 0xA0: " "} | {0xFF10 + digit: str(digit) for digit in range(10)}


class Header(NamedTuple):
    row: int
    """Its position in `Table.rows`."""
    columns: dict[str, int]


@dataclass(eq=False)
class Table:
    file: File
    rows: list[tuple[int, Cells]]
    """The rows that are not blank, with their line numbers. Cells are trimmed."""
    delimiter: str = ""
    sheet: str = ""

    @property
    def label(self) -> str:
        return f"sheet {self.sheet}" if self.sheet else self.file.label

    def place(self, line: int = 1) -> Place:
        return Place(f"Sheet {self.sheet}, row" if self.sheet else "Line", line)

    @cached_property
    def header(self) -> Header | None:
        """The first row that names a bus column, or both ends of a branch."""
        found = None
        for row, (_, cells) in enumerate(self.rows[:_TOP]):
            columns: dict[str, int] = {}
            for position, cell in enumerate(cells[:500]):
                if (column := column_of(cell)) is not None:
                    columns.setdefault(column, position)
            if {"from_name", "to_name"} <= columns.keys() and "from_bus" not in columns:
                columns |= {"from_bus": columns["from_name"], "to_bus": columns["to_name"]}
            if "bus" not in columns and columns.keys() & {"zib", "kv", "substation", "cost"}:
                for stand_in in sorted(columns.keys() & {"id", "name"})[:1]:
                    columns["bus"] = columns.pop(stand_in)
            if "bus" in columns or {"from_bus", "to_bus"} <= columns.keys():
                if sum(map(bool, cells)) > 1:
                    return Header(row, columns)
                found = found or Header(row, columns)  # It may be a title, such as "Buses".
        return found

    @property
    def columns(self) -> set[str]:
        return set(self.header.columns) if self.header else set()

    def records(self, place: Place, *wanted: str) -> Iterator[dict[str, str]]:
        """The wanted cells of each row below the header, with `place` kept at that row."""
        assert self.header is not None
        place.line, headings = self.rows[self.header.row]
        columns = {name: at for name, at in self.header.columns.items() if name in wanted}
        for name, at in columns.items():
            if sum(cell.casefold() == headings[at].casefold() for cell in headings) > 1:
                raise InputError(f"Two columns are headed {quoted(headings[at])}. Keep one {name}.")
        blank, width = dict.fromkeys(wanted, ""), len(headings)
        start = self.header.row + 1
        for _, cells in self.rows[start : start + 1]:  # Units may stand under the headings.
            ids = [cells[at] for name, at in columns.items() if "bus" in name and at < len(cells)]
            start += (
                any(ids) and all(map(_UNIT.fullmatch, ids)) and not re.search(r"\d", str(cells))
            )
        for place.line, cells in islice(self.rows, start, None):
            if cells == headings or is_remark(cells):
                continue
            if self.delimiter and any(cells[width:]):
                raise InputError(
                    f"There are {len(cells)} cells under a header of {width}. "
                    f"A cell that holds {self.delimiter!r} needs double quotes."
                )
            if len(cells) < width:
                if self._stops_short(cells, width):
                    raise InputError("The file ends in the middle of this row. Is it cut off?")
                cells = cells + [""] * (width - len(cells))
            yield blank | {name: values.unguard(cells[at]) for name, at in columns.items()}

    def _stops_short(self, cells: Cells, width: int) -> bool:
        last = not self.sheet and cells is self.rows[-1][1] and not self.file.text.endswith("\n")
        return last and len(self.rows[-2][1]) >= width

    @cached_property
    def _decimal_mark(self) -> str | None:
        marks = values.decimal_marks(cell for _, cells in self.rows for cell in cells)
        return marks.pop() if len(marks) == 1 else None

    def amount(self, cell: str, what: str) -> float | None:
        """None for a blank. The table's other numbers tell a decimal mark from a separator."""
        if values.missing(cell):
            return None
        if not values.is_ambiguous(cell):
            return values.amount(cell, what)
        usual = "." if "." in cell and self.delimiter != ";" else None
        return values.amount(cell, what, usual if self.sheet else self._decimal_mark or usual)

    def unused(self, *used: str) -> list[str]:
        """The headings of the other columns."""
        assert self.header is not None
        taken = {at for name, at in self.header.columns.items() if name in used}
        headings = self.rows[self.header.row][1]
        return [cell[:40] for at, cell in enumerate(headings) if cell and at not in taken]


def is_remark(cells: Cells) -> bool:
    return bool(_REMARK.match(cells[0])) and not any(cells[1:])


def tables_of(file: File, *, peek: bool = False) -> list[Table]:
    """A table for each sheet that holds anything. `peek` reads only enough to find headers."""
    if advice := why_foreign(file):
        raise InputError(advice)
    if format_of(file) not in ("workbook", "pandapower_xlsx"):
        delimiter = _delimiter(file.opening)
        if not peek:
            return [Table(file, list(_rows(file.text, delimiter)), delimiter)]
        table = Table(file, [], delimiter)
        with suppress(InputError):  # The opening may end within a quoted cell.
            table.rows.extend(islice(_rows(file.opening, delimiter), _TOP))
        return [table]
    tables = []
    for title, sheet in read_sheets(file, first=_TOP if peek else None).items():
        rows = [(line, [_cell_text(value) for value in row]) for line, row in sheet]
        if rows := [(line, cells) for line, cells in rows if any(cells)]:
            tables.append(Table(file, rows, sheet=title))
    return tables


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else _trim(str(value))


def _trim(cell: str) -> str:
    cell = cell.strip()
    if cell.isascii():
        return cell
    return normalize("NFC", cell.translate(_LOOKALIKES)).strip()


def _delimiter(text: str) -> str:
    """The one that splits the most lines. Commas lose a tie, as they may be decimal."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return declared[1] if declared[1] != '"' else ","
    lines = [line for line in re.sub(r'"[^"]*"', "_", text).split("\n") if line.strip()][:200]
    lines = [line for line in lines if not _REMARK.match(line)] or lines
    if any(column_of(line) == "bus" for line in lines[:1]) and not re.search(r"[\t;|,]", text[:80]):
        return ","
    counts = {mark: sum(mark in line.strip(" ") for line in lines) for mark in "\t;|,"}
    counts["\t"] = sum("\t" in line.strip() for line in lines)
    best = max(counts, key=counts.__getitem__)
    if 2 * counts[best] >= len(lines):
        return best
    width, alike = Counter(len(line.split()) for line in lines).most_common(1)[0]
    return " " if width > 1 and 2 * alike > len(lines) else best if counts[best] else ","


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, Cells]]:
    limits.check_count(text.count("\n"), limits.MAX_BRANCHES + _TOP, "rows")
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == " ":
        lines = ("" if _REMARK.match(line) else line.replace("\t", " ").strip() for line in lines)
    else:
        limits.check_count(text.count(delimiter), limits.MAX_CELLS, "cells")
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    trim = str.strip if text.isascii() else _trim
    with Place() as place:
        try:
            for row in reader:
                if row == [_END]:
                    return
                if row and row[-1].endswith(_END):
                    raise InputError("A double quote opens here and never closes.")
                cells = list(map(trim, row))
                if any(cells) and not (place.line == 1 and cells[0].startswith("sep=")):
                    yield int(place.line), cells
                place.line = reader.line_num + 1
        except csv.Error:
            raise InputError("A cell is far too long. Is a double quote not closed?") from None

"""A pandapower table as plain values, under the column names and units of today."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any

from ...basics.errors import InputError
from ...model.grid import natural_key
from ..faults import Place, quoted
from ..values import flag

_OLD_NAMES = {
    "vsc_": "vk_", "vscr_": "vkr_", "tp_side": "tap_side", "tp_mid": "tap_neutral",
    "tp_pos": "tap_pos", "tp_st_": "tap_step_", "tp_phase": "tap_phase",
}  # fmt: skip
_OLD_UNITS = {"_kw": "_mw", "_kvar": "_mvar", "_kva": "_mva"}
_ABSENT = -1
"""Where a row keeps the None that stands for every column that its table lacks."""
_GENERATING = ("gen", "sgen", "asymmetric_sgen")


class ElementRow:
    """One row. A blank cell or a missing column gives the default."""

    __slots__ = ("_cells", "_columns", "index")

    def __init__(self, index: Any, cells: Sequence[Any], columns: Mapping[str, int]) -> None:
        self.index, self._cells, self._columns = key(index), [*cells, None], columns

    def overridden(self, cells: Mapping[str, Any]) -> "ElementRow":
        """The same row, with these cells changed or added."""
        every = {column: self.get(column) for column in self._columns} | dict(cells)
        return ElementRow(self.index, list(every.values()), {c: at for at, c in enumerate(every)})

    def has(self, column: str) -> bool:
        return column in self._columns

    def get(self, column: str) -> Any:
        value = self._cells[self._columns.get(column, _ABSENT)]
        return None if value != value or value == "" else value

    def text(self, column: str) -> str:
        value = self._cells[self._columns.get(column, _ABSENT)]
        return "" if value is None or value != value else key(value)

    def number(self, column: str, default: float = nan) -> float:
        value = self._cells[self._columns.get(column, _ABSENT)]
        if isinstance(value, float):  # As nearly all are.
            return float(value) if value == value else default
        scale = 1.0
        if column not in self._columns and f"kilo {column}" in self._columns:
            column, scale = f"kilo {column}", 1e-3
        value = self.get(column)
        try:
            return default if value is None else float(value) * scale
        except (TypeError, ValueError, OverflowError):
            name = column.removeprefix("kilo ")
            raise InputError(f"The {name} should be a number, not {quoted(value)}.") from None

    def flag(self, column: str, default: bool = True) -> bool:
        if isinstance(value := self._cells[self._columns.get(column, _ABSENT)], bool):
            return value
        found = None if self.get(column) is None else flag(str(value), f"The column {column}")
        return default if found is None else found


def key(value: Any) -> str:
    """An index or a name as text, with 7.0 as '7'."""
    if type(value) is int:
        return str(value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip().encode("utf-8", "replace").decode()


@dataclass
class Frame:
    name: str
    columns: Sequence[Any]
    index: Sequence[Any]
    data: Sequence[Sequence[Any]]
    """Each row has a cell for every column."""

    @property
    def generation_sign(self) -> int:
        """Before version 2, generation was written as a negative load, in kW."""
        return -1 if self.name in _GENERATING and "p_kw" in self.columns else 1

    def by_index(self) -> "Frame":
        """In pandapower's own order. Older files list their rows as 0, 1, 10, 100."""
        rows = sorted(
            zip(self.index, self.data, strict=True), key=lambda row: natural_key(str(row[0]))
        )
        return Frame(self.name, self.columns, [row[0] for row in rows], [row[1] for row in rows])

    def elements(self, place: Place) -> Iterator[ElementRow]:
        columns = {_modern(str(column)): at for at, column in enumerate(self.columns)}
        place.unit = f"Table {self.name}, index"
        for place.line, cells in zip(self.index, self.data, strict=True):
            yield ElementRow(place.line, cells, columns)


def _modern(column: str) -> str:
    for old, new in _OLD_NAMES.items():
        if column.startswith(old):
            return new + column.removeprefix(old)
    for old, new in _OLD_UNITS.items():
        if column.endswith(old) and column != "pfe_kw":
            return f"kilo {column.removesuffix(old)}{new}"
    return column

"""Bus ids, numbers and flags as people and spreadsheets write them in cells."""

import re
from collections.abc import Iterable
from functools import cached_property

from ..errors import InputError
from ..grid import Grid
from .cells import guard
from .faults import number, quoted

_YES = {"1", "yes", "y", "true", "t", "x", "on", "✓", "✔", "ja", "wahr", "oui", "vrai", "si", "sí"}
_YES |= {"closed", "in", "in service", "active", "zib", "verdadero"}
_NO = {"0", "no", "n", "false", "f", "off", "nein", "falsch", "non", "faux", "falso"}
_NO |= {"open", "out", "out of service", "inactive"}
_MISSING = {"", "-", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null", "none"}
_WHOLE = re.compile(r"(\d+)[.,]0+")
_EXPONENT = re.compile(r"\d[.,]?(\d*)[eE]\+(\d\d)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[, \u202f]\d{3})+")
_NO_BUS = {"", "-", "n/a", "N/A", "nan", "NaN", "inf", "Inf"}
_SPOILT = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!)|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:([.,])\d\d)*([.,])\d{3}(?:\2\d{3})*(?:(?!\2)[.,]\d*)?")
_DECIMAL = re.compile(r"[-+]?(?:\d[\d.,]*?)?([.,])(?:\d\d?|\d{4,})|[-+]?(?:0|\d{4,})([.,])\d+")
_ORNAMENT = re.compile(r"[\s'\u2019$€£¥₹°]|kv$", re.IGNORECASE)


def unguard(cell: str) -> str:
    """Undoes `cells.guard`."""
    return cell[1:] if cell[:1] == "'" and guard(cell[1:]) == cell else cell


def missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def bus_id(cell: str) -> str:
    """'7.0' and '7.0e+00' are bus 7, and '1,200' is bus 1200. Other text stays as it is."""
    if cell in _NO_BUS:
        raise InputError(f"The bus is missing{f': {quoted(cell)} is not an id' * bool(cell)}.")
    if cell.isalnum():
        return cell
    if _SPOILT.fullmatch(cell):
        raise InputError(
            f"{quoted(cell)} is a spreadsheet's date or error, not a bus. "
            "Format the column as text and enter the bus again."
        )
    if "\n" in cell:
        raise InputError(f"The bus {quoted(cell)} runs over two lines. Is a quote out of place?")
    if whole := _WHOLE.fullmatch(cell):
        if _EITHER_WAY.fullmatch(cell):
            raise InputError(
                f"{quoted(cell)} could be bus {whole[1]} or bus {whole[1]}000. "
                "Write bus numbers with digits alone."
            )
        return whole[1]
    if short := _EXPONENT.fullmatch(cell):
        value = float(cell.replace(",", "."))
        if int(short[2]) > max(len(short[1]), 5) or not value.is_integer():
            raise InputError(f"The bus {quoted(cell)} has lost digits. Format the column as text.")
        return str(int(value))
    return re.sub(r"\D", "", cell) if _THOUSANDS.fullmatch(cell) else cell


def flag(cell: str, what: str) -> bool | None:
    """None for a blank."""
    word = re.sub(r"(?<=^[01])[.,]0*$", "", cell.casefold())
    if word in _YES or word in _NO:
        return word in _YES
    if missing(word):
        return None
    raise InputError(f"{what} should be yes or no, not {quoted(cell)}.")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that cannot be anything but decimal in at least one of the cells."""
    found = (_DECIMAL.fullmatch(_ORNAMENT.sub("", cell)) for cell in cells if len(cell) < 40)
    return {match[1] or match[2] for match in found if match}


def is_ambiguous(cell: str) -> bool:
    """'1,234' and '1.234' are a thousand and more in some countries."""
    return bool(_EITHER_WAY.fullmatch(_ORNAMENT.sub("", cell)))


def amount(cell: str, what: str, decimal_mark: str | None = None) -> float:
    """`decimal_mark` settles an ambiguous cell."""
    text = _ORNAMENT.sub("", cell).replace("\u2212", "-")
    if either := _EITHER_WAY.fullmatch(text):
        if decimal_mark is None:
            raise InputError(
                f"{what} {quoted(cell)} could have a decimal mark or a thousands separator. "
                "Write it with no separator, or with a fourth decimal."
            )
        text = text if either[1] == decimal_mark else text.replace(either[1], "")
    elif (grouped := _GROUPED.fullmatch(text[:40])) and not text.lstrip("+-").startswith("0"):
        text = text.replace(grouped[2], "")
    try:
        return number(text.replace(",", "."), what)
    except InputError:
        raise InputError(f"{what} should be a number, not {quoted(cell)}.") from None


class BusFinder:
    """Finds a grid's buses in cells, also after a spreadsheet has made 7 of '007'."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid

    @staticmethod
    def _loosely(text: str) -> str:
        if re.fullmatch(r"[-+]?\d{1,15}([.,]\d*)?([eE][-+]?\d\d?)?", text):
            return repr(float(text.replace(",", ".")))
        return text.strip().casefold()

    @cached_property
    def _loose(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for bus in (*self.grid.buses, *self.grid.aliases):
            key = self._loosely(bus)
            found[key] = None if key in found else bus
        return found

    def find(self, cell: str) -> str | None:
        """The id as the grid has it, with a merged bus under the id that it merged into."""
        bus = cell if self.grid.knows(cell) else bus_id(cell)
        found = bus if self.grid.knows(bus) else self._loose.get(self._loosely(cell))
        return found if found is None or found in self.grid.position else self.grid.aliases[found]

    def __call__(self, cell: str) -> str:
        if (bus := self.find(cell)) is None:
            raise InputError(f"Bus {quoted(cell)} is not in the grid {self.grid.name}.")
        return bus

    def several(self, cell: str, lead: str = "") -> list[str]:
        """Buses parted by semicolons, each after `lead`. An id may itself hold a semicolon."""
        pieces = f"; {cell}".split(f"; {lead}")
        if not pieces[0] and (buses := self._rejoined(pieces[1:], f"; {lead}")) is not None:
            return buses
        if self.find(cell) is not None:
            return [self(cell)]
        items = [item.strip().removeprefix(lead) for item in cell.split(";") if item.strip()]
        return [
            self(word)
            for item in items
            for word in ([item] if self.find(item) else re.findall(r"[^\s,]+", item))
        ]

    def _rejoined(self, pieces: list[str], joint: str) -> list[str] | None:
        """The way to join neighbouring pieces that makes every one a bus, if there is one."""
        back: dict[int, int] = {0: 0}
        for end in range(1, len(pieces) + 1):
            for start in range(max(end - 8, 0), end):
                if start in back and self.grid.knows(joint.join(pieces[start:end])):
                    back[end] = start
                    break
        buses, end = [], len(pieces)
        while end in back and end:
            buses.append(self(joint.join(pieces[back[end] : end])))
            end = back[end]
        return None if end else buses[::-1]

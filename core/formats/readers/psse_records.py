"""The lines of a PSS/E RAW file as records, section by section."""

import re
from collections.abc import Iterator
from math import isfinite, nan

from ...basics.errors import InputError
from ..faults import Place, number

NO_LIMIT = 9999
"""What PSS/E writes for a limit that is not set."""

# A quote closes only where a delimiter follows, so that 'O'HARE' stays one name. A blank is no
# delimiter if the next quote looks like the true end, as in 'KINGS' LYNN'.
_REST_OF_NAME = (
    r"""[^'",/]{1,40}'\s*(?:[,/]|$)|[^'",/]{0,40}[^\s'",/]'\s|[A-Z][^'",/]{0,40}'\s+[\d.]+\s"""
)
_FIELD = re.compile(
    r"""\s*+(?:(['"])(.{0,200}?)\1"""
    rf"""(?=\s*(?:[,/]|$)|\s++(?!{_REST_OF_NAME})[-+.\d'"A-Z])"""
    r"""|([^\s,/]*))\s*+(,?)"""
)
_PLAIN_QUOTES = re.compile(r"""[^'"/]*+(?:'[^'",/]*+'\s*+(?:,[^'"/]*+|$))*+""")
_TWO_WORDS = re.compile(r"[^\s,']\s+[^\s,]")


def split(line: str) -> list[str]:
    """Commas or blanks part the fields, and a slash outside quotes starts a comment."""
    if _PLAIN_QUOTES.fullmatch(line):
        pieces = line.split("'")
        if not _TWO_WORDS.search("_".join(pieces[::2])):
            return [field.strip() for field in "".join(pieces).split(",")]
    fields, at = [], 0
    while at < len(line) and (match := _FIELD.match(line, at)) and match.end() > at:
        if match[1] or match[3] or match[4]:
            fields.append(
                match[2].replace(match[1] * 2, match[1]).strip() if match[1] else match[3]
            )
        at = match.end()
    return fields


class Record:
    """A field that is blank or left off the end has its default."""

    __slots__ = ("fields",)

    def __init__(self, line: str) -> None:
        self.fields = split(line)

    def text(self, at: int) -> str:
        return self.fields[at] if at < len(self.fields) else ""

    def number(self, at: int, default: float = 0) -> float:
        if at >= len(self.fields) or not (text := self.fields[at]):
            return default
        try:
            value = float(text)
        except ValueError:
            value = nan
        # The field's name is only spelt out for the error, as a file has millions of numbers.
        return value if isfinite(value) else number(text, f"Field {at + 1}")

    def pair(self, at: int) -> complex:
        return complex(self.number(at), self.number(at + 1))

    def whole(self, at: int, default: int = 0) -> int:
        value = self.number(at, default)
        if value % 1:
            raise InputError(f"Field {at + 1} should be a whole number, not {self.text(at)}.")
        return int(value)

    def on(self, at: int) -> bool:
        """A status, which is 1 unless given."""
        status = self.whole(at, 1)
        if status not in (0, 1):
            raise InputError(f"Field {at + 1} should be a status of 0 or 1, not {self.text(at)}.")
        return status == 1


class Records:
    """Keeps `place` at the line last read."""

    def __init__(self, lines: list[tuple[int, str]], place: Place) -> None:
        self._lines, self._place = lines, place
        self._read = 0
        self.quit = False
        """The line Q was met, after which every section is empty."""
        self.ended = False
        """The file ran out between sections."""
        self.remark = ""
        """The comment on the line that closed the last section."""
        self._line = ""

    def _next(self) -> Record | None:
        while self._read < len(self._lines):
            self._place.line, self._line = self._lines[self._read]
            self._read += 1
            record = Record(self._line)
            if record.fields:
                return record
        return None

    def upcoming(self) -> str:
        """The next line, in capitals, without reading it."""
        return self._lines[self._read][1].strip().upper() if self._read < len(self._lines) else ""

    def first_unread(self) -> int | None:
        """The line of the first record that is left before the Q, if any."""
        while not self.quit and (record := self._next()) and record.text(0) not in ("Q", "q"):
            if len(record.fields) > 1 and record.text(0) != "0":
                return self._lines[self._read - 1][0]
        return None

    def more(self, name: str) -> Record:
        """The next line of a record that takes several."""
        record = self._next()
        if record is None or record.text(0) in ("Q", "q"):
            raise InputError(f"The file ends within a {name} record. Is it cut off?")
        return record

    def section(self, name: str, *, optional: bool = False) -> Iterator[Record]:
        """An optional section may be missing from the end of a file that has no Q."""
        begun = False
        while not (self.quit or self.ended):
            record = self._next()
            if record is None:
                if begun or not optional:
                    raise InputError(f"The file ends before the {name} data do. Is it cut off?")
                self.ended = True
            elif record.fields[0] in ("Q", "q") and len(record.fields) == 1:
                self.quit = True
            elif record.fields[0] == "0" and not self._line.lstrip().startswith(("'", '"')):
                self.remark = self._line.partition("/")[2].upper()
                return
            else:
                begun = True
                yield record

"""The variables that a MATLAB case file ends with, and the changes that cannot be followed."""

import re
from array import array
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import InputError
from .. import limits
from ..faults import Place, quoted
from .matlab_expression import Expression
from .matlab_statements import STRING, Statement, statements

_INDEX_NAMES = (
    "PQ PV REF NONE",
    "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
)
_INDICES = {name: i for names in _INDEX_NAMES for i, name in enumerate(names.split(), 1)}
ASSIGNMENT = re.compile(r"\s*([A-Za-z][\w.]*+)\s*+([({].*?)?(?<![=~<>])=(?!=)(.*)", re.DOTALL)
_OPENS = ("if", "for", "parfor", "while", "switch", "try")
_WORK = 10 * limits.MAX_CELLS


class Doubt(NamedTuple):
    """A change to a variable that could not be worked out."""

    line: int
    columns: set[int] | None
    """From 0. None if it could be any."""


class Script:
    def __init__(self, lines: list[tuple[int, str]]) -> None:
        self.output = "mpc"
        self.values: dict[str, Floats | list[str] | InputError] = {}
        """The error stands for a value that could not be worked out, in case it is needed."""
        self.row_lines: dict[str, list[int]] = {}
        self.doubts: dict[str, list[Doubt]] = {}
        self.changed: dict[str, list[int]] = {}
        """The lines on which a matrix was changed after it was written out."""
        self._work = 0
        self._follow(lines)

    def _follow(self, lines: list[tuple[int, str]]) -> None:
        depth, begun = 0, False
        for statement in statements(lines):
            if not (code := statement[0][1].strip()):
                continue
            word = re.split(r"\W", code, maxsplit=1)[0]
            if (word == "function" and begun) or (word == "return" and not depth):
                break
            if word == "function":
                if output := re.match(r"function[\s\[]+(\w+)[\s\]]*=", code):
                    self.output = output[1]
            elif word in _OPENS:
                depth += 1
            elif word in ("end", "endif", "endfor", "endwhile"):
                depth = max(depth - 1, 0)
            else:
                self._run(statement, certain=not depth)
            begun = begun or word == "function" or "bus" in code

    def matrix(self, name: str) -> Floats:
        value = self.values.get(name)
        if isinstance(value, InputError):
            raise value
        if value is None and name in _INDICES:
            return np.array([[float(_INDICES[name])]])
        if not isinstance(value, np.ndarray):
            raise InputError(f"{quoted(name)} is not a number or a matrix that the file defines.")
        return value

    def _certain(self, name: str) -> Floats:
        if name in self.doubts:
            raise InputError(f"{name} was changed in a way that cannot be worked out.")
        return self.matrix(name)

    def _spend(self, cells: int) -> None:
        self._work += cells
        if cells > limits.MAX_CELLS or self._work > _WORK:
            raise InputError("It takes too much arithmetic to work out.")

    def _expression(self, text: str) -> Expression:
        return Expression(text, self._certain, self._spend)

    def _run(self, statement: Statement, certain: bool) -> None:
        line, code = statement[0]
        if several := re.match(r"\s*\[([^=]*)\]\s*=(?!\s*idx_)", code):
            for name in re.findall(r"[A-Za-z][\w.]*", several[1]):
                self._lose(name, Place(line=line).fault(f"{name} comes from code that is not run."))
        if not (match := ASSIGNMENT.match(code)):
            return
        name, index = match[1], match[2]
        right = [(line, match[3]), *statement[1:]]
        if index:
            self._change(name, index, right, certain)
            return
        try:
            with Place(line=line):
                if not certain:
                    raise InputError(f"{name} is set inside a condition or a loop.")
                self.values[name] = self._value(name, right)
                self.doubts.pop(name, None)
        except InputError as error:
            self._lose(name, error)

    def _lose(self, name: str, error: InputError) -> None:
        """Its fields are lost with it."""
        if name == self.output:
            self.values |= {known: error for known in self.values if known.startswith(f"{name}.")}
        self.values[name] = error

    def _value(self, name: str, right: Statement) -> Floats | list[str]:
        first, last = right[0][1].lstrip(), right[-1][1].rstrip()
        self.row_lines.pop(name, None)
        if first.startswith("{"):
            found = (text for _, code in right for text in re.findall(STRING, code))
            return [text[1:-1].replace(2 * text[0], text[0]).strip() for text in found]
        if first.startswith("[") and last.endswith("]") and len(right) > 1:
            inner = [(right[0][0], first[1:]), *right[1:-1], (right[-1][0], last[:-1])]
            if not any("[" in code or "]" in code for _, code in inner):
                return self._literal(name, inner)
        return self._expression(" ; ".join(code for _, code in right)).value()

    def _literal(self, name: str, body: Statement) -> Floats:
        """Rows of plain numbers, which are nearly all, skip the expression parser."""
        cells, width = array("d"), 0
        lines: list[int] = []
        with Place() as place:
            for line, code in body:
                place.line = line
                for text in filter(str.strip, code.split(";")):
                    try:
                        row = list(map(float, text.replace(",", " ").split()))
                    except ValueError:
                        block = self._expression(f"[{text}]").value()
                        row, (height, found) = block.ravel().tolist(), block.shape
                    else:
                        height, found = 1, len(row)
                    if found and found != (width := width or found):
                        raise InputError(
                            f"This row of {name} has {found} values, but the first has {width}."
                        )
                    cells.fromlist(row)
                    lines += [line] * (height if found else 0)
        self.row_lines[name] = lines
        return np.array(cells).reshape(len(lines), width)

    def _change(self, name: str, index: str, right: Statement, certain: bool) -> None:
        target, line = self.values.get(name), right[0][0]
        if not isinstance(target, np.ndarray):
            if not isinstance(target, InputError):
                self._lose(name, Place(line=line).fault(f"{name} is built in a way not followed."))
            return
        try:
            if not certain:
                raise InputError("It is inside a condition or a loop.")
            self.values[name] = self._assigned(name, target * 1.0, index, right)
            self.changed.setdefault(name, []).append(line)
        except InputError:
            self.doubts.setdefault(name, []).append(Doubt(line, self._columns(index, target)))

    def _assigned(self, name: str, target: Floats, index: str, right: Statement) -> Floats:
        self._spend(target.size)
        rows, columns = self._expression(index).selection(target.shape)
        value = self._expression(" ; ".join(code for _, code in right)).value()
        height, width = target.shape
        if rows.max(initial=0) > height or columns.max(initial=0) >= width:
            raise InputError("It lies outside the matrix.")
        if value.shape == (0, 0) and len(set(columns)) == width and height not in rows:
            self.row_lines.pop(name, None)
            return np.delete(target, rows, axis=0)
        if value.size > 1 and 1 in value.shape and value.shape[::-1] == (len(rows), len(columns)):
            value = value.T
        if value.size != 1 and value.shape != (len(rows), len(columns)):
            raise InputError("The sizes of the two sides differ.")
        if height in rows:
            self.row_lines.pop(name, None)
            target = np.vstack([target, np.zeros(width)])
        target[np.ix_(rows, columns)] = value
        return target

    def _columns(self, index: str, target: Floats) -> set[int] | None:
        """The columns of an index whose rows may be beyond us."""
        if not (last := re.search(r",\s*(\[[^\[\]]*\]|[\w\s:]+)\s*\)\s*$", index[-500:])):
            return None
        try:
            chosen = self._expression(f"(1, {last[1]})").selection(target.shape)
        except InputError:
            return None
        return set(chosen.columns.tolist())

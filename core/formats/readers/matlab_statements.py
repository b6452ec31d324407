"""A MATLAB file cut into statements, without its comments."""

import re
from collections.abc import Iterator

from ...basics.errors import InputError
from ..faults import Place

Statement = list[tuple[int, str]]
"""Its code line by line, with the line numbers. Continued lines are joined."""

STRING = r"""(?<![\w)\]}.'])'(?:[^']|'')*+'|"(?:[^"]|"")*+\""""
_SPECIAL = re.compile(rf"{STRING}|\.\.\.|[%#\[\]{{}}();,]")
_NEEDS_A_LOOK = re.compile(r"""['"%#\[\]{}()]""")
_CLOSERS = {"[": "]", "{": "}", "(": ")"}


def statements(lines: list[tuple[int, str]]) -> Iterator[Statement]:
    statement: Statement = []
    brackets: list[tuple[int, str]] = []
    carried: list[str] = []
    for number, line in _outside_block_comments(lines):
        if brackets and not (carried or "..." in line or _NEEDS_A_LOOK.search(line)):
            statement.append((number, line))
            continue
        start, stop, continued = 0, len(line), False
        for match in _SPECIAL.finditer(line):
            mark = match[0]
            if mark in ("%", "#", "..."):
                stop, continued = match.start(), mark == "..."
                break
            if mark in _CLOSERS:
                brackets.append((number, mark))
            elif mark in "]})":
                if not brackets or _CLOSERS[brackets.pop()[1]] != mark:
                    raise Place(line=number).fault(f"This {mark!r} closes nothing.")
            elif mark in ";," and not brackets:
                yield [*statement, (number, " ".join([*carried, line[start : match.start()]]))]
                statement, carried, start = [], [], match.end()
        carried.append(line[start:stop])
        if not continued:
            statement.append((number, " ".join(carried)))
            carried = []
            if not brackets:
                yield statement
                statement = []
    with Place(line=brackets[0][0] if brackets else lines[-1][0] if lines else 1):
        if brackets:
            raise InputError(f"The {brackets[0][1]!r} here never closes. Is the file cut off?")
        if carried:
            raise InputError("The last statement is not finished. Is the file cut off?")


def _outside_block_comments(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    depth = 0
    for number, line in lines:
        mark = "%" in line and line.strip()  # Rows of data are not copied just to compare them.
        depth += mark == "%{"
        if not depth:
            yield number, line
        depth -= depth > 0 and mark == "%}"

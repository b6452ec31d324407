"""The IEEE Common Data Format. Item counts in its headers are often wrong, so they are ignored."""

import re
from collections.abc import Iterator
from itertools import pairwise
from math import nan

from ...electrical import PV, SLACK
from ...errors import InputError
from ..builder import Builder, Bus, Pi, ratio
from ..faults import Place, number, quoted
from ..files import File

_BUS_COLUMNS = (18, 20, 23, 26, 33, 40, 49, 58, 67, 75, 83, 90, 98, 106, 114, 122)
_BRANCH_COLUMNS = (0, 4, 9, 12, 15, 17, 19, 29, 40, 49, 55, 61, 67, 72, 74, 82, 90)
"""Where the fields meet. They serve when numbers touch or are left blank."""
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def read(file: File) -> Builder:
    lines = file.lines()
    title = lines[0][1] if lines else ""
    base = re.match(r"\s*(\d+\.?\d*)(\s|$)", title[30:]) or re.search(
        r"\s(\d+\.\d*)\s", title[:200]
    )
    builder = Builder(float(base[1]) if base else nan)
    per_unit = ratio(1, builder.base_mva)
    rest = iter(lines)
    with Place() as place:
        for line in _section("BUS", rest, place):
            _bus(builder, line, per_unit)
        for line in _section("BRANCH", rest, place):
            words = _words(line)
            spaced = len(words) >= 16 and all(map(_NUMBER.fullmatch, words[:16]))
            fields = words if spaced else _fixed(line, _BRANCH_COLUMNS)
            r, x, b, tap, shift = (number(fields[i], "A branch value") for i in (6, 7, 8, 14, 15))
            ends = builder[_id(fields[0])], builder[_id(fields[1])]
            builder.branch(*ends, Pi(complex(r, x), 1j * b, tap or 1, shift))
    return builder


def _section(name: str, lines: Iterator[tuple[int, str]], place: Place) -> Iterator[str]:
    for place.line, line in lines:
        if line.upper().split()[:2] == [name, "DATA"]:
            break
    else:
        raise InputError(f"The file ends with no line '{name} DATA FOLLOWS'. Is it cut off?")
    for place.line, line in lines:
        if line.lstrip().startswith("-9"):
            return
        yield line
    raise InputError(f"The {name.lower()} data end without -999. Is the file cut off?")


def _words(text: str) -> list[str]:
    """A minus may touch the number before it."""
    return re.sub(r"(?<=[\d.])-", " -", text).split()


def _fixed(line: str, columns: tuple[int, ...]) -> list[str]:
    return [line[a:b].strip() or "0" for a, b in pairwise(columns)]


def _id(text: str) -> str:
    if not re.fullmatch(r"[0-9]{1,12}", text):
        raise InputError(f"A bus number should be whole, not {quoted(text)}.")
    return str(int(text))


def _bus(builder: Builder, line: str, per_unit: complex) -> None:
    first, words = line.split()[0], _words(line[18:])
    name = line[line.index(first) + len(first) : 18]
    if len(words) not in (15, 16) or not all(map(_NUMBER.fullmatch, words)):
        every = line.split()
        shifted = len(every) > 16 and all(map(_NUMBER.fullmatch, every[-16:]))
        shifted = shifted and every[-14] in "0123" and "." in every[-13]
        words = every[-16:] if shifted else _fixed(line, _BUS_COLUMNS)
        name = " ".join(every[1:-16]) if shifted else name
    values = [number(word, "A bus value") for word in words[:15]]
    _, _, kind, vm, va, pd, qd, pg, qg, kv, set_point, high, low, g, b = values
    bus = builder.add(
        Bus(_id(first), " ".join(name.split()), kv, vm=vm, va=va, shunt=complex(g, b))
    )
    if pd or qd:
        builder.load(bus, complex(pd, qd) * per_unit)
    if pg or qg or (kind == 1 and high != low):
        bus.generate(complex(pg, qg) * per_unit)
    if kind in (PV, SLACK):
        bus.regulate(vm or set_point, int(kind))

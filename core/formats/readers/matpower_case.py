"""MATPOWER's matrices as a grid, whichever file they came from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import isnan, nan

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import InputError
from ...model.electrical import PQ, PV, SLACK
from .. import limits
from ..builder import Builder, Bus, Pi, ratio
from ..faults import Place

MATRICES = ("baseMVA", "bus", "gen", "branch", "dcline", "storage", "switch")
TOPOLOGY = {"bus": {0, 1}, "gen": {0, 7}, "branch": {0, 1, 10}, "dcline": {0, 1, 2}}
"""The columns, from 0, that decide which buses and corridors exist and which buses generate."""
PHYSICS = {"baseMVA": {0}, "bus": {2, 3, 4, 5, 9}, "gen": {1, 2, 5}, "branch": {2, 3, 4, 8, 9}}
_WIDTHS = {"bus": 10, "gen": 8, "branch": 11, "dcline": 7, "storage": 17, "switch": 7}
_KEPT = {"bus": 11, "gen": 9}
"""Up to the zone and the rating, which a row may lack."""
_ISOLATED = 4
_UNLIMITED = (9999, 99999, 999999)
"""Ratings in MW that files write for "no limit"."""


@dataclass
class Case:
    matrices: Mapping[str, Floats]
    bus_names: Sequence[str] = ()
    row_lines: Mapping[str, list[int]] = field(default_factory=dict)

    def rows(self, name: str, place: Place) -> Iterator[list[float]]:
        matrix = self.matrices.get(name, np.zeros((0, 0)))
        lines = self.row_lines.get(name) or range(1, len(matrix) + 1)
        place.unit = "Line" if name in self.row_lines else f"Matrix {name}, row"
        width = _WIDTHS[name]
        rows = matrix[:, : _KEPT.get(name, width)].tolist() if matrix.size else ()
        has_nan = np.isnan(matrix).any()
        for place.line, row in zip(lines, rows, strict=False):
            if len(row) < width:
                raise InputError(f"A row of {name} needs at least {width} values, not {len(row)}.")
            if has_nan and any(isnan(row[at]) for at in TOPOLOGY.get(name, ())):
                raise InputError(f"A bus number, type or status in {name} is NaN.")
            yield row


def _id(number: float) -> str:
    if not number.is_integer():
        raise InputError(f"A bus number should be whole, not {number}.")
    return str(int(number))


@lru_cache(256)
def _group(number: float) -> str:
    """An area or a zone. Zero stands for none."""
    return str(int(number)) if number > 0 and number.is_integer() else ""


def rating(most: float, output: float) -> float:
    """A generator's size in MW. Its output stands in for a limit that is missing or a mere mark."""
    if 0 < most < np.inf and most not in _UNLIMITED:
        return most
    return output if output > 0 else 0


def build(case: Case) -> Builder:
    for name in ("bus", "branch", "gen"):
        if name not in case.matrices:
            raise InputError(f"It has no {name} matrix. Is it a MATPOWER case, and all of one?")
    limits.check_count(len(case.matrices["bus"]), limits.MAX_BUSES, "buses")
    limits.check_count(len(case.matrices["branch"]), limits.MAX_BRANCHES, "branches")
    given = case.matrices.get("baseMVA", np.zeros(0))
    builder = Builder(float(given.item()) if given.size == 1 else nan)
    per_unit = ratio(1, builder.base_mva)
    names = case.bus_names if len(case.bus_names) == len(case.matrices["bus"]) else ()
    if case.bus_names and not names:
        builder.notes.append("Left out bus_name, as it does not have one name for each bus.")
    types, by_number = {}, dict[float, Bus]()
    with Place() as place:
        for i, row in enumerate(case.rows("bus", place)):
            number, kind, pd, qd, gs, bs, area, vm, va, kv, *zone = row
            bus = builder.add(Bus(_id(number), names[i] if names else "", kv, kind != _ISOLATED))
            by_number[number] = bus
            bus.vm, bus.va, bus.shunt = vm, va, complex(gs, bs) * per_unit
            bus.area, bus.zone = _group(area), _group(zone[0]) if zone else ""
            types[bus] = int(kind) if kind in (PV, SLACK) else PQ
            if kind == SLACK:
                bus.regulate(vm, SLACK)
            if pd or qd:
                builder.load(bus, complex(pd, qd) * per_unit)
        for row in case.rows("gen", place):
            bus = builder[_id(row[0])]
            if row[7] <= 0:
                builder.idle("generator", bus)
                continue
            bus.generate(complex(row[1], row[2]) * per_unit)
            bus.generator_mw += rating(row[8] if len(row) > 8 else nan, row[1])
            if types[bus] != PQ:
                bus.regulate(row[5], types[bus])
        circuits: dict[tuple[float, float], int] = {}
        for row in case.rows("branch", place):
            pi = Pi(complex(row[2], row[3]), 1j * row[4], row[8] or 1, row[9])
            start = by_number.get(row[0]) or builder[_id(row[0])]
            end = by_number.get(row[1]) or builder[_id(row[1])]
            # The format has no circuit ids, so those of a corridor are numbered in file order.
            corridor = (row[0], row[1]) if row[0] < row[1] else (row[1], row[0])
            circuits[corridor] = circuits.get(corridor, 0) + 1
            steps = start.kv > 0 and end.kv > 0 and start.kv != end.kv
            builder.branch(
                start,
                end,
                pi,
                live=row[10] != 0,
                name=str(circuits[corridor]),
                transformer=bool(row[8] or row[9] or steps),
            )
        for a, b, status, sent, received, qa, qb in case.rows("dcline", place):
            near = builder[_id(a)], complex(-sent, qa) * per_unit
            far = builder[_id(b)], complex(received, qb) * per_unit
            builder.dc_link(near, far, live=status > 0)
        # These two matrices are PowerModels' additions to the format.
        for row in case.rows("storage", place):
            if row[16] > 0:
                builder[_id(row[0])].generate(-complex(row[1], row[2]) * per_unit)
        for row in case.rows("switch", place):
            builder.switch(builder[_id(row[0])], builder[_id(row[1])], row[4] > 0 and row[6] > 0)
    return builder

"""A quick choice of corridors for PMUs placed by hand, or placed under another channel limit."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..basics.arrays import Flags
from .placement import Placement
from .problem import Problem

Sketch = Sequence[tuple[str, Sequence[str] | None]]
"""PMUs as (bus, far ends measured), with None where the corridors are left open."""


def fit(problem: Problem, sketch: Sketch) -> Placement:
    """Keep corridors that suit a PMU on offer; other PMUs measure the buses seen least.

    A PMU is dropped if its bus has no different set of corridors left to give it.
    """
    grid, slots, wired = problem.grid, problem.slots, _wired(problem)
    hosts = grid.locate(bus for bus, _ in sketch).tolist()
    if not (problem.wiring_matters or wired):
        return Placement.at(grid, set(hosts))
    seen = np.bincount(np.array(hosts, int), minlength=grid.size)
    pmus: set[tuple[int, frozenset[int]]] = set()
    undecided, unwired = [], slots.prepaid.copy()
    for bus, (_, given) in zip(hosts, sketch, strict=True):
        pmu = bus, frozenset(grid.locate(given or ()).tolist())
        own = range(slots.start[bus], slots.start[bus + 1])
        sized = [
            k for k in own if slots.room[k] == len(pmu[1]) and (slots.for_sale[k] or unwired[k])
        ]
        if given is None or pmu in pmus or not (sized or pmu in wired):
            undecided.append(bus)
            continue
        pmus.add(pmu)
        seen[list(pmu[1])] += 1
        unwired[sized] &= pmu in wired
    for bus in undecided:
        around = sorted(
            grid.neighbours(bus).tolist(), key=lambda end: (seen[end], grid.degree[end])
        )
        slot = open_slot(problem, bus, unwired)
        choices = map(frozenset, combinations(around, int(slots.room[slot])))
        if (free := next((ends for ends in choices if (bus, ends) not in pmus), None)) is not None:
            pmus.add((bus, free))
            seen[list(free)] += 1
    return Placement.of(grid, pmus)


def _wired(problem: Problem) -> set[tuple[int, frozenset[int]]]:
    """The existing PMUs whose corridors are given, each as its bus and its far ends."""
    far = problem.grid.far
    return {(bus, frozenset(far[list(arcs)].tolist())) for bus, arcs in problem.slots.wired.pmus()}


def open_slot(problem: Problem, bus: int, unwired: Flags) -> int:
    """The slot of a PMU that is named by its bus alone.

    That is an existing PMU's, if `unwired` still flags it (and then no longer), or else that of
    the largest PMU on offer.
    """
    slots = problem.slots
    own = range(slots.start[bus], slots.start[bus + 1])
    slot = max(own, key=lambda slot: (unwired[slot], slots.for_sale[slot], slot))
    unwired[slot] = False
    return slot


def sketch_of(problem: Problem, placement: Placement) -> Sketch:
    """The short form of a placement: with no channel limit, the corridors go without saying."""
    wired = {problem.grid.buses[bus] for bus, _ in _wired(problem)}
    return [
        (bus, ends if problem.wiring_matters or bus in wired else None)
        for bus, ends in placement.pmus
    ]


def with_existing(problem: Problem, sketch: Sketch) -> Sketch:
    """PMUs that are already in the field belong to every placement, named or not.

    A bus that is named alone stands for its existing PMU, where it has one.
    """
    if not problem.existing.any() and all(ends is None for _, ends in sketch):
        return sketch
    grid, slots, wired = problem.grid, problem.slots, _wired(problem)
    hosts, prepaid = (
        grid.locate(bus for bus, _ in sketch).tolist(),
        slots.bus[slots.prepaid].tolist(),
    )
    keys = [
        (bus, None if ends is None else frozenset(grid.locate(ends).tolist()))
        for bus, (_, ends) in zip(hosts, sketch, strict=True)
    ]
    absent = sorted(wired.difference(keys), key=lambda pmu: (pmu[0], sorted(pmu[1])))
    bare = Counter(bus for bus, ends in keys if ends is None) - Counter(prepaid)
    meant = Counter(bus for bus, _ in absent) & bare
    kept, room = [], dict(zip(prepaid, slots.room[slots.prepaid].tolist(), strict=True))
    for pmu, (bus, ends) in zip(sketch, keys, strict=True):
        if ends is None and meant[bus]:
            meant[bus] -= 1
            continue
        kept.append(pmu)
        other_size = ends is not None and problem.constraints.devices and len(ends) != room.get(bus)
        if (bus, ends) not in wired and not other_size:
            room.pop(bus, None)
    given = ((grid.buses[bus], grid.ids(np.array(sorted(ends), int))) for bus, ends in absent)
    return [*kept, *given, *((grid.buses[bus], None) for bus in room)]

"""Makes any set of PMUs into a valid placement, by adding more greedily."""

from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.jit import borrowed, kernel
from ..compiled.ragged import Ragged
from ..compiled.timing import Deadline, now
from ..model.requirements import Requirements
from ..model.wiring import WiredPmu, Wiring
from .candidates import SiteLimits
from .costs import SiteCosts, price_of_one_more
from .forts import Diagnosis, Forts
from .requirements import seeing_each

NONE = -1
HURRIED_ROUNDS = 4
"""Repair begins to hurry when there is time for no more rounds than this."""
STEPS = (64, 8)
"""Its first hurried rounds see only one dark bus in so many, if there is time for another."""


class _Openings(NamedTuple):
    """Where PMUs can be added. `_add_pmus` counts the vacancies down."""

    start: Ints
    """The sightlines from bus i are start[i]:start[i + 1], its own first."""
    host: Ints
    member: Ints
    """For each sightline: the bus that it sees."""
    revealing: Flags
    slots: Ints
    """The slots of bus i are slots[i]:slots[i + 1]."""
    room: Ints
    slot_vacancies: Ints
    bus_vacancies: Ints
    pmus_per_substation: Ints


class _Growing(NamedTuple):
    """A placement with space to grow. PMU k uses lines[start[k]:start[k + 1]], in rising order."""

    start: Ints
    lines: Ints
    newest: Ints
    """For each bus: its last PMU, or NONE. `earlier` chains each PMU to the one before it."""
    earlier: Ints


class _Waiting(NamedTuple):
    """The unmet requirements."""

    order: Ints
    sightlines: Ragged
    buses: Ragged
    by_sightline: Ragged
    worth: Ints
    """For each bus: how many of them hold it, and still wait."""
    met: Flags


@kernel
def _rank_lines(sites: _Openings, site: int, target: int, worth: Ints, ranked: Ints) -> None:
    """Sort the site's sightlines along corridors: the target first, and then by falling worth."""
    for k in range(len(ranked)):
        i, line = k, sites.start[site] + 1 + k
        own = worth[sites.member[line]] * sites.revealing[line]
        while i and ranked[i - 1] != target:
            other = ranked[i - 1]
            if line != target and own <= worth[sites.member[other]] * sites.revealing[other]:
                break
            ranked[i], i = other, i - 1
        ranked[i] = line


@kernel
def _repeats_another(pmus: _Growing, count: int, site: int) -> bool:
    """Whether the site holds a PMU with the same sightlines as PMU `count`."""
    own, other = pmus.lines[pmus.start[count] : pmus.start[count + 1]], pmus.newest[site]
    while other != NONE:
        theirs, k = pmus.lines[pmus.start[other] : pmus.start[other + 1]], 0
        while len(theirs) == len(own) and k < len(own) and theirs[k] == own[k]:
            k += 1
        if k == len(own):
            return True
        other = pmus.earlier[other]
    return False


@kernel
def _next_combination(pick: Ints, among: int, kept: int) -> bool:
    """Step to the next choice of ranks, leaving the first `kept`. False if there is none."""
    k = len(pick) - 1
    while k >= kept and pick[k] == among - len(pick) + k:
        k -= 1
    if k < kept:
        return False
    pick[k] += 1
    for i in range(k + 1, len(pick)):
        pick[i] = pick[i - 1] + 1
    return True


@kernel
def _draft(
    sites: _Openings, pmus: _Growing, count: int, slot: int, target: int, worth: Ints, ranks: Ints
) -> int:
    """Write as PMU `count` a new one in the slot that uses the target sightline and the worthiest.

    Returns the worth of the buses that it sees, or NONE if the slot has no such PMU left.
    """
    site, room = sites.host[target], sites.room[slot]
    degree, aimed = sites.start[site + 1] - sites.start[site] - 1, int(target != sites.start[site])
    if room < aimed:
        return NONE
    ranked, pick = ranks[:degree], ranks[degree : degree + room]
    for k in range(degree):
        ranked[k], ranks[degree + k] = sites.start[site] + 1 + k, k
    if room < degree:
        _rank_lines(sites, site, target, worth, ranked)
    pmus.start[count + 1] = pmus.start[count] + 1 + room
    own = pmus.lines[pmus.start[count] :]
    while True:
        own[0], gain = sites.start[site], worth[site]
        for k in range(room):
            i, line = k + 1, ranked[pick[k]]
            while own[i - 1] > line:
                own[i], i = own[i - 1], i - 1
            own[i], gain = line, gain + worth[sites.member[line]] * sites.revealing[line]
        if not _repeats_another(pmus, count, site):
            return int(gain)
        if not _next_combination(pick, degree, aimed):
            return NONE


@kernel
def _add_pmus(
    sites: _Openings, costs: SiteCosts, pmus: _Growing, count: int, unmet: _Waiting, ranks: Ints
) -> int:
    """Add a PMU for each requirement that none added before it meets. Returns the new count."""
    sites, costs, pmus, unmet = borrowed(sites), borrowed(costs), borrowed(pmus), borrowed(unmet)
    order, ways, buses, by_sightline, worth, met = unmet
    for k in range(count):
        site = sites.host[pmus.lines[pmus.start[k]]]
        pmus.earlier[k], pmus.newest[site] = pmus.newest[site], k
    for row in order:
        best, aim, top = NONE, ways.start[0], 0.0
        for target in ways.items[ways.start[row] : 0 if met[row] else ways.start[row + 1]]:
            site = sites.host[target]
            for slot in range(sites.slots[site], sites.slots[site + 1]):
                if min(sites.slot_vacancies[slot], sites.bus_vacancies[site]) <= 0:
                    continue
                gain = _draft(sites, pmus, count, slot, target, worth, ranks)
                others = sites.pmus_per_substation[costs.substation[slot]]
                merit = max(gain, 1) / (price_of_one_more(costs, slot, others) + 1e-9)
                if gain != NONE and merit > top:
                    best, aim, top = slot, target, merit
        if best == NONE:
            continue
        _draft(sites, pmus, count, best, aim, worth, ranks)
        site = sites.host[aim]
        pmus.earlier[count], pmus.newest[site] = pmus.newest[site], count
        sites.slot_vacancies[best] -= 1
        sites.bus_vacancies[site] -= 1
        sites.pmus_per_substation[costs.substation[best]] += 1
        for line in pmus.lines[pmus.start[count] : pmus.start[count + 1]]:
            for other in by_sightline.items[
                by_sightline.start[line] : by_sightline.start[line + 1]
            ]:
                for bus in buses.items[
                    buses.start[other] : 0 if met[other] else buses.start[other + 1]
                ]:
                    worth[bus] -= 1
                met[other] = True
        count += 1
    return count


def required(limits: SiteLimits) -> Wiring:
    """The PMUs that every placement holds, on any corridors where those are open."""
    slots, pmus = limits.problem.slots, list[WiredPmu]()
    if not limits.partial[limits.fewest > 0].any():  # Reductions can require thousands of these.
        hosts = slots.bus[limits.fewest > 0]
        return limits.fixed.joined(Wiring.measuring_all(limits.problem.grid, hosts))
    for slot in np.flatnonzero(limits.fewest).tolist():
        sets = combinations(limits.arcs(slot), slots.room[slot])
        free = (arcs for arcs in sets if arcs not in limits.taken.get(slot, ()))
        pmus += [(int(slots.bus[slot]), arcs) for arcs in islice(free, limits.fewest[slot])]
    return limits.fixed.joined(Wiring.of(pmus))


def complete(
    limits: SiteLimits,
    forts: Forts,
    wiring: Wiring,
    diagnosis: Diagnosis,
    deadline: Deadline | None = None,
) -> Wiring | None:
    """A valid placement grown from PMUs that have this diagnosis, or None if the sites run out.

    Large forts can take many rounds. Near the deadline, buses that are dark get sightings of their
    own, which costs more PMUs and soon ends the work.
    """
    problem, began, hurried = limits.problem, now(), 0
    while (unmet := diagnosis.unmet).length:
        last_round, began = now() - began, now()
        if deadline and deadline.left <= HURRIED_ROUNDS * last_round:
            dark = np.zeros_like(problem.scope)
            buses = np.unique(diagnosis.dark)
            step = STEPS[hurried] if hurried < len(STEPS) and deadline.left > last_round else 1
            dark[buses[::step]], hurried = True, hurried + 1
            unmet = Requirements.joined([unmet, seeing_each(problem, dark & problem.scope)])
        before, wiring = wiring, grown(limits, wiring, unmet)
        if len(wiring.host) == len(before.host):
            return None
        diagnosis = forts.diagnose(wiring)
    return wiring


def grown(limits: SiteLimits, wiring: Wiring, unmet: Requirements) -> Wiring:
    """With one more PMU for each requirement where there is room, the hardest to meet first."""
    problem = limits.problem
    grid, slots, lines, costs = (
        problem.grid,
        problem.slots,
        problem.grid.sightlines,
        SiteCosts.of(problem),
    )
    sites = _Openings(
        *(lines.start, lines.host, lines.bus, problem.revealing, slots.start, slots.room),
        limits.most + slots.held(limits.fixed) - slots.held(wiring),
        problem.most_per_bus - wiring.hosted(grid),
        costs.per_substation(slots.bought(wiring)),
    )
    more, widest = unmet.length + 1, int(slots.room.max()) + 1
    space = more * widest if limits.partial.any() else min(more * widest, lines.count + widest)
    used = wiring.sightlines(grid)
    pmus = _Growing(
        np.pad(used.start, (0, more)),
        np.pad(used.items, (0, space)),
        np.full(grid.size, NONE, np.int32),
        np.zeros(used.length + more, np.int32),
    )
    waiting = _Waiting(
        np.argsort(unmet.sightlines.sizes, stable=True).astype(np.int32),
        unmet.sightlines,
        unmet.buses,
        unmet.sightlines.transposed(lines.count),
        np.bincount(unmet.buses.items, minlength=grid.size).astype(np.int32),
        np.zeros(unmet.length, bool),
    )
    ranks = np.zeros(2 * int(grid.degree.max()), np.int32)
    count = _add_pmus(sites, costs, pmus, used.length, waiting, ranks)
    used = Ragged(pmus.start[: count + 1], pmus.lines[: pmus.start[count]])
    along = used.where(lines.bus[used.items] != lines.host[used.items])
    return Wiring(lines.host[used.items[used.start[:-1]]], along.start, lines.arcs(along.items))

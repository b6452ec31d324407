"""Local search on covering rows, compiled: repair, pruning, chains of swaps, and crossing.

A row lists candidates, and a placement must hold some number of them. Each move here starts from
and ends in a placement that meets every row.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Ints, kernel
from ...borrow import borrowed
from .bits import draw

COST, SORI = range(2)
SHORT, STAMP, DRAWS = range(3)
EQUAL = 1e-9
"""Costs closer than this are equal."""
CHAIN = 12
"""The most PMUs that one chain of swaps adds."""


class Rows(NamedTuple):
    start: Ints
    members: Ints
    """Row r lists the candidates members[start[r]:start[r + 1]]."""
    first: Ints
    rows: Ints
    """Candidate k is in rows[first[k]:first[k + 1]]."""


class Market(NamedTuple):
    """What candidates see and cost. The first three are the encoding's."""

    at: Ints
    start: Ints
    sees: Ints
    price: Floats
    """Of a new PMU at each bus."""
    station: Ints
    opening: Floats
    """What the first new PMU adds at each substation."""


class Walk(NamedTuple):
    """A placement, with all that a change of one candidate must update."""

    on: Flags
    totals: Floats
    """Indexed by COST and SORI. SORI takes every bus to be observed."""
    counts: np.ndarray
    """Indexed by SHORT, STAMP and DRAWS."""
    lack: Ints
    """How many more candidates each row needs. Below zero it has some to spare."""
    short: Ints
    place: Ints
    """The rows that lack any, and where each is in that list."""
    seen: Ints
    bought: Ints
    """The new PMUs at each bus; -1 while an existing one has no corridors."""
    tenants: Ints
    """The new PMUs at each substation."""
    trail: Ints
    """The candidates that the current move has changed."""
    moved: np.ndarray
    """For each candidate: the STAMP of the last move that changed it."""


@kernel
def _wide(number: np.integer) -> int:
    """As 64 bits, so that the kernels that take it are compiled only once."""
    return int(np.int64(number))


@kernel
def _chance(walk: Walk) -> float:
    """A random number above 0 and up to 1."""
    walk.counts[DRAWS] += 1
    return ((draw(walk.counts[DRAWS], 0) & 0xFFFFFFFF) + 1) / 2.0**32


@kernel
def _price(market: Market, walk: Walk, k: int) -> float:
    """What candidate k adds to the cost of the placement without it."""
    bus, held = market.sees[market.start[k]], int(walk.on[k])
    if walk.bought[bus] < held:
        return 0.0
    station = market.station[bus]
    return float(market.price[bus] + market.opening[station] * (walk.tenants[station] == held))


@kernel
def _toggle(rows: Rows, market: Market, walk: Walk, k: int) -> None:
    lack, short, place, seen, counts = walk.lack, walk.short, walk.place, walk.seen, walk.counts
    held, bus = int(walk.on[k]), market.sees[market.start[k]]
    step = 1 - 2 * held
    walk.totals[COST] += step * _price(market, walk, k)
    walk.tenants[market.station[bus]] += step * (walk.bought[bus] >= held)
    walk.bought[bus] += step
    walk.on[k], walk.moved[k] = not held, counts[STAMP]
    shared = 0
    for s in range(np.uint32(market.start[k]), np.uint32(market.start[k + 1])):
        end = np.uint32(market.sees[s])
        shared += seen[end] > held
        seen[end] += step
    walk.totals[SORI] += step * shared
    for i in range(np.uint32(rows.first[k]), np.uint32(rows.first[k + 1])):
        row = np.uint32(rows.rows[i])
        lack[row] -= step
        if lack[row] == held:
            if held:
                short[counts[SHORT]], place[row] = row, counts[SHORT]
                counts[SHORT] += 1
            else:
                counts[SHORT] -= 1
                last = short[counts[SHORT]]
                short[place[row]], place[last] = last, place[row]


@kernel
def _stake(rows: Rows, walk: Walk, k: int) -> int:
    """The rows that would lack candidate k, in the placement without it."""
    count, floor = 0, -int(walk.on[k])
    for i in range(np.uint32(rows.first[k]), np.uint32(rows.first[k + 1])):
        count += walk.lack[np.uint32(rows.rows[i])] > floor
    return count


@kernel
def _worth(rows: Rows, market: Market, walk: Walk, k: int) -> float:
    """Rows for money, blurred so that the search does not always make the same choice."""
    return _stake(rows, walk, k) * (2 + _chance(walk)) / (_price(market, walk, k) + EQUAL)


@kernel
def _is_free(market: Market, k: int) -> bool:
    """Such a PMU is never pruned, since it raises SORI for nothing."""
    bus = market.sees[market.start[k]]
    return bool(market.price[bus] + market.opening[market.station[bus]] == 0)


@kernel
def _entrant(rows: Rows, market: Market, walk: Walk) -> int:
    """The best candidate for a random short row that this move has not dropped, or -1."""
    row = walk.short[int(_chance(walk) * (walk.counts[SHORT] - EQUAL))]
    best, most = -1, 0.0
    for i in range(rows.start[row], rows.start[row + 1]):
        k = _wide(rows.members[i])
        if not walk.on[k] and walk.moved[k] != walk.counts[STAMP]:
            worth = _worth(rows, market, walk, k)
            if worth > most:
                best, most = k, worth
    return best


@kernel
def _rival(rows: Rows, market: Market, walk: Walk, entrant: int, forced: bool) -> int:
    """A PMU that the entrant has made needless, or if forced the least needed of those that it
    relieves; or -1."""
    best, least = -1, np.inf if forced else EQUAL**3
    for i in range(rows.first[entrant], rows.first[entrant + 1]):
        row = rows.rows[i]
        if walk.lack[row] != -1:
            continue
        for j in range(np.uint32(rows.start[row]), np.uint32(rows.start[row + 1])):
            k = _wide(np.uint32(rows.members[j]))
            if walk.on[k] and k != entrant and (forced or not _is_free(market, k)):
                worth = _worth(rows, market, walk, k)
                if worth < least and (worth == 0 or walk.moved[k] != walk.counts[STAMP]):
                    best, least = k, worth
    return best


@kernel
def settle(rows: Rows, market: Market, walk: Walk, wanted: Flags, order: Ints) -> None:
    """Move to the wanted placement, repair it greedily, and prune it in the given order."""
    rows, market, walk = borrowed(rows), borrowed(market), borrowed(walk)
    for k in range(len(wanted)):
        if wanted[k] != walk.on[k]:
            _toggle(rows, market, walk, k)
    walk.counts[STAMP] += 1
    while walk.counts[SHORT]:
        _toggle(rows, market, walk, _entrant(rows, market, walk))
    for i in range(len(order)):
        k = _wide(order[i])
        if walk.on[k] and not _is_free(market, k) and _stake(rows, walk, k) == 0:
            _toggle(rows, market, walk, k)


@kernel
def _undo(rows: Rows, market: Market, walk: Walk, length: int, cost: float) -> None:
    for i in range(length):
        _toggle(rows, market, walk, _wide(walk.trail[length - 1 - i]))
    walk.totals[COST] = cost


@kernel
def swap(
    rows: Rows, market: Market, walk: Walk, chains: int, cost_heat: float, sori_heat: float
) -> None:
    """Try chains of swaps. Each flips a random candidate, then mends the rows that this leaves
    short and drops PMUs to pay for it. The heats are the mean losses that a chain may bring."""
    rows, market, walk = borrowed(rows), borrowed(market), borrowed(walk)
    at, totals, counts, trail = market.at, walk.totals, walk.counts, walk.trail
    for _ in range(chains):
        bus = int(_chance(walk) * (len(at) - 1 - EQUAL))
        if at[bus] == at[bus + 1]:
            continue
        k = at[bus] + int(_chance(walk) * (at[bus + 1] - at[bus] - EQUAL))
        cost, sori, length, added = totals[COST], totals[SORI], 0, 0
        budget = cost + EQUAL - cost_heat * np.log(_chance(walk))
        counts[STAMP] += 1
        entrant = -1
        while k >= 0 and length < len(trail):
            _toggle(rows, market, walk, k)
            trail[length] = k
            length += 1
            if walk.on[k]:
                entrant = k
                added += 1
            k = -1 if entrant < 0 else _rival(rows, market, walk, entrant, totals[COST] > budget)
            if k < 0 and counts[SHORT] and added < CHAIN and totals[COST] <= budget:
                k = _entrant(rows, market, walk)
        kept = counts[SHORT] == 0 and totals[COST] <= budget
        if kept and abs(totals[COST] - cost) <= EQUAL:
            kept = totals[SORI] >= sori + sori_heat * np.log(_chance(walk))
        if not kept:
            _undo(rows, market, walk, length, cost)


@kernel
def cross(rows: Rows, market: Market, walk: Walk, other: Flags, share: float) -> None:
    """Take over parts of another placement: each that is no worse, with chance `share`.

    A part is a set of differences that can be made without the others. Differences belong together
    if they share a row that the PMUs common to both placements do not meet.
    """
    rows, market, walk = borrowed(rows), borrowed(market), borrowed(walk)
    on, totals, trail, moved = walk.on, walk.totals, walk.trail, walk.moved
    walk.counts[STAMP] += 1
    stamp = walk.counts[STAMP]
    for root in range(len(on)):
        if on[root] == other[root] or moved[root] == stamp:
            continue
        cost, sori, length = totals[COST], totals[SORI], 1
        trail[0], moved[root] = root, stamp
        head = 0
        while head < length:
            k = trail[head]
            head += 1
            for i in range(rows.first[k], rows.first[k + 1]):
                row = rows.rows[i]
                members, leaving = rows.members[rows.start[row] : rows.start[row + 1]], 0
                for member in members:
                    leaving += on[member] and not other[member]
                for member in members:
                    linked = walk.lack[row] + leaving > 0 and on[member] != other[member]
                    if linked and moved[member] != stamp:
                        trail[length], moved[member] = member, stamp
                        length += 1
        for i in range(length):
            _toggle(rows, market, walk, _wide(trail[i]))
        change = totals[COST] - cost
        worse = change > EQUAL or (change >= -EQUAL and totals[SORI] < sori)
        if worse or walk.counts[SHORT] or _chance(walk) > share:
            _undo(rows, market, walk, length, cost)


@kernel
def transposed(start: Ints, members: Ints, first: Ints) -> Ints:
    """`Rows.rows`, from the other three."""
    rows, free = members.copy(), first.copy()
    for row in range(len(start) - 1):
        for i in range(start[row], start[row + 1]):
            rows[free[members[i]]] = row
            free[members[i]] += 1
    return rows

"""The fitness of a population, compiled.

Each row's BOI is updated from the bits that changed. That gives a lower bound on the fitness and on
the rank, which is exact without inference and outages. Those two are worked out, by the judge's
own kernels, only while the position could still beat its cutoff or the record.
"""

import numpy as np

from ...arrays import Floats, Ints, kernel
from ...observability.kernels import INTACT, REGION, gather, infer, infer_outage, release
from .bits import Words, lowest
from .encoding import Encoding
from .model import (
    PMUS,
    SHORT,
    SIGHTINGS,
    SQUARES,
    STRANDED,
    THIN,
    UNSEEN,
    Ledger,
    Model,
    Prices,
    Record,
    Scratch,
)

_SOUND, _WEAK, _DARK = range(3)


@kernel
def _rounded(value: float) -> float:
    """Equal sums must compare equal, whatever terms they were added up from."""
    return float(np.rint(value * 1e9) / 1e9)


@kernel
def _list_chosen(encoding: Encoding, position: Words, chosen: Ints) -> int:
    """Write the candidates of the placement to `chosen`. Returns their number."""
    count = 0
    for w in range(len(position)):
        rest = position[w]
        while rest:
            chosen[count] = w * 64 + lowest(rest)
            count += 1
            rest &= rest - 1
    for k in range(encoding.dimensions, len(encoding.start) - 1):
        chosen[count] = k
        count += 1
    return count


@kernel
def _price(
    encoding: Encoding, prices: Prices, position: Words, chosen: Ints, marks: Ints
) -> tuple[float, int, int]:
    """The cost, the existing PMUs left out, and the new PMUs at forbidden sites."""
    marks[:] = 0
    cost, missing, extra, previous = 0.0, 0, 0, -1
    for bus in range(len(marks)):
        missing += prices.existing[bus]
    for i in range(_list_chosen(encoding, position, chosen)):
        bus = encoding.sees[encoding.start[chosen[i]]]
        if bus != previous and prices.existing[bus]:
            missing -= 1
        else:
            extra += prices.forbidden[bus]
            station = prices.substation[bus]
            cost += prices.cost[bus] + (0.0 if marks[station] else prices.opening[station])
            marks[station] = 1
        previous = bus
    return _rounded(cost), missing, extra


@kernel
def _count_dark(model: Model, scratch: Scratch, seen: Ints) -> int:
    """The unobserved buses of the intact grid, which are also left in `scratch.marks`."""
    work, marks = scratch.work, scratch.marks
    if model.infers:
        gather(model.net, seen, work, scratch.buses)
        infer(model.net, work, np.int64(INTACT), np.int64(INTACT))
    count = 0
    for bus in range(len(seen)):
        dark = work.dark[bus] if model.infers else seen[bus] == 0
        marks[bus] = _DARK if dark else _SOUND
        count += dark
    release(work)
    return count


@kernel
def _sweep(
    model: Model,
    scratch: Scratch,
    position: Words,
    seen: Ints,
    most_weak: float,
    most_failures: float,
) -> tuple[int, int, bool]:
    """The observed buses that an outage darkens, the outages that do it, and whether that is all.

    It follows `_count_dark`, and gives up once both counts are past their limits.
    """
    start, sees, arcs = model.encoding.start, model.encoding.sees, model.encoding.arcs
    lines, equation, work = model.outages.lines, model.net.equation, scratch.work
    chosen, lost, load, marks = scratch.chosen, scratch.lost, scratch.load, scratch.marks
    count = _list_chosen(model.encoding, position, chosen)
    if len(lines):
        load[:] = 0
        for i in range(count):
            for s in range(start[chosen[i]] + 1, start[chosen[i] + 1]):
                load[arcs[s]] += 1
    weak = failures = 0
    for k in range(-count if model.outages.pmus else 0, len(lines)):
        # `lost` takes only the sightings of buses that lose all of theirs.
        size, u, v = 0, np.int64(INTACT), np.int64(INTACT)
        if k < 0:
            for s in range(start[chosen[k + count]], start[chosen[k + count] + 1]):
                if seen[sees[s]] == 1:
                    lost[size] = sees[s]
                    size += 1
            if size == 0:
                continue
        else:
            u, v = np.int64(lines[k, 0]), np.int64(lines[k, 1])
            for side in range(2):
                if load[lines[k, 2 + side]] == seen[lines[k, side]]:
                    for _ in range(seen[lines[k, side]]):
                        lost[size] = lines[k, side]
                        size += 1
            if size == 0 and seen[u] and seen[v] and not (equation[u] or equation[v]):
                continue
        failed = False
        if model.infers:
            infer_outage(model.net, seen, work, lost[:size], u, v)
            size = 0
            for i in range(work.sizes[REGION]):
                if work.dark[work.region[i]]:
                    lost[size] = work.region[i]
                    size += 1
            release(work)
        for i in range(size):
            if marks[lost[i]] != _DARK:
                failed = True
                weak += marks[lost[i]] == _SOUND
                marks[lost[i]] = _WEAK
        failures += failed
        if weak > most_weak and failures > most_failures:
            return weak, failures, False
    return weak, failures, True


@kernel
def _recount(model: Model, ledger: Ledger, positions: Words, first: int, last: int) -> None:
    """Bring the ledger's rows to these positions, and forget the fitness of those that moved."""
    start, sees = model.encoding.start, model.encoding.sees
    inferable, min_boi = model.inferable, model.min_boi
    held, seen, tallies = ledger.positions, ledger.seen, ledger.tallies
    for row in range(first, last):
        pmus = sightings = squares = unseen = stranded = thin = short = moved = 0
        for w in range(positions.shape[1]):
            word = positions[row, w]
            rest = word ^ held[row, w]
            held[row, w] = word
            moved |= rest
            while rest:
                bit = lowest(rest)
                rest &= rest - 1
                k, on = w * 64 + bit, word >> bit & 1
                step = 2 * on - 1
                pmus += step
                sightings += step * (start[k + 1] - start[k])
                for s in range(np.uint32(start[k]), np.uint32(start[k + 1])):
                    bus = np.uint32(sees[s])
                    others = seen[row, bus] + on - 1
                    seen[row, bus] = others + on
                    beyond = 0 if inferable[bus] else step
                    squares += step * (2 * others + 1)
                    unseen -= step * (others == 0)
                    stranded -= beyond * (others == 0)
                    thin += beyond * (int(others == 0) - int(others == 1))
                    short -= step * (others < min_boi[bus])
        if moved:
            for i, change in enumerate((pmus, sightings, squares, unseen, stranded, thin, short)):
                tallies[row, i] += change
            ledger.fitness[row], ledger.exact[row] = -np.inf, False


@kernel
def score(
    model: Model,
    scratch: Scratch,
    record: Record,
    ledger: Ledger,
    positions: Words,
    cutoffs: Floats,
    first: int,
    last: int,
) -> None:
    """Score rows first:last into the ledger, and offer each to the record.

    A row's fitness is exact if it is below its cutoff; otherwise it may be a lower bound that is
    not below the cutoff. A cutoff of infinity asks for the exact value.
    """
    _recount(model, ledger, positions, first, last)
    terms, tallies, rank = model.terms, ledger.tallies, record.rank
    contingent = model.outages.pmus or len(model.outages.lines) > 0
    for row in range(first, last):
        cutoff = cutoffs[row]
        if ledger.exact[row] or ledger.fitness[row] >= cutoff:
            continue
        cost, missing, extra = float(tallies[row, PMUS]), 0, 0
        if not model.prices.plain:
            cost, missing, extra = _price(
                model.encoding, model.prices, positions[row], scratch.chosen, scratch.marks
            )
        short, sightings = tallies[row, SHORT], tallies[row, SIGHTINGS]
        violations = float(int(missing > 0) + int(extra > 0) + int(short > 0))
        known = terms.constant + terms.cost * cost + terms.breach * (missing + extra + short)
        known += terms.sightings * sightings + terms.squares * tallies[row, SQUARES]
        best = (rank[0], rank[1], rank[2], rank[3], rank[4])
        dark = tallies[row, STRANDED]
        weak = tallies[row, THIN] if model.outages.pmus else 0
        failures, exact = min(weak, 1), not (model.infers or contingent)
        # Three ever tighter bounds: from the tallies, after inference, and after the outages.
        for stage in range(3):
            fitness = _rounded(known + terms.dark * dark + terms.weak * (dark + weak))
            sori = sightings + tallies[row, UNSEEN] - dark
            own = (float(dark), float(failures), violations, cost, -float(sori))
            leads = own < best
            if exact or stage == 2 or not (leads or fitness < cutoff):
                break
            if stage == 0:
                dark, exact = _count_dark(model, scratch, ledger.seen[row]), not contingent
                continue
            most_weak = weak + (cutoff - fitness) / max(terms.weak, 1e-300)
            most_failures = np.inf if dark < best[0] else best[1] if leads else -1.0
            found, failed, exact = _sweep(
                model, scratch, positions[row], ledger.seen[row], most_weak, most_failures
            )
            weak, failures = max(weak, found), max(failures, failed)
        ledger.fitness[row], ledger.exact[row] = fitness, exact
        ledger.valid[row] = dark + failures + violations == 0
        if leads:
            for i in range(5):
                rank[i] = own[i]
            for w in range(positions.shape[1]):
                record.position[w] = positions[row, w]

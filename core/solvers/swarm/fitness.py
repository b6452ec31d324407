"""The fitness of a population, compiled.

Each row's BOI is updated from the bits that changed. That gives a lower bound on the fitness and on
the rank, which is exact without inference and outages. Those two are worked out, by the judge's
own kernels, only while the position could still beat its cutoff or the record.
"""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Ints, kernel
from ...borrow import borrowed
from ...observability.kernels import INTACT, REGION, Net, infer_outage, release
from .bits import Words, lowest
from .darkness import DARK, SOUND, UNKNOWN, WEAK, count_dark, dark_after_flip
from .encoding import Encoding
from .model import NO_FLIP, Ledger, Model, Prices, Record, Scratch, Trials


@kernel
def rounded(value: float) -> float:
    """Equal sums must compare equal, whatever terms they were added up from."""
    return float(np.rint(value * 1e9) / 1e9)


@kernel
def list_chosen(encoding: Encoding, position: Words, chosen: Ints) -> int:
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
    for i in range(list_chosen(encoding, position, chosen)):
        bus = encoding.sees[encoding.start[chosen[i]]]
        if bus != previous and prices.existing[bus]:
            missing -= 1
        else:
            extra += prices.forbidden[bus]
            station = prices.substation[bus]
            cost += prices.cost[bus] + (0.0 if marks[station] else prices.opening[station])
            marks[station] = 1
        previous = bus
    return rounded(cost), missing, extra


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

    It follows `count_dark`, and gives up once both counts are past their limits.
    """
    start, sees, arcs = model.encoding.start, model.encoding.sees, model.encoding.arcs
    lines, equation, work = model.outages.lines, model.net.equation, scratch.work
    chosen, lost, load, marks = scratch.chosen, scratch.lost, scratch.load, scratch.marks
    count = list_chosen(model.encoding, position, chosen)
    if len(lines):
        load[:] = 0
        for i in range(count):
            for s in range(start[chosen[i]] + 1, start[chosen[i] + 1]):
                load[arcs[s]] += 1
    weak = failures = 0
    for k in range(-count if model.outages.pmus else 0, len(lines)):
        # `lost` takes only the sightings of buses that lose all of theirs.
        size, u, v = 0, INTACT, INTACT
        if k < 0:
            for s in range(start[chosen[k + count]], start[chosen[k + count] + 1]):
                if seen[sees[s]] == 1:
                    lost[size] = sees[s]
                    size += 1
            if size == 0:
                continue
        else:
            u, v = lines[k, 0], lines[k, 1]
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
            if marks[lost[i]] != DARK:
                failed = True
                weak += marks[lost[i]] == SOUND
                marks[lost[i]] = WEAK
        failures += failed
        if weak > most_weak and failures > most_failures:
            return weak, failures, False
    return weak, failures, True


@kernel
def score(
    model: Model,
    net: Net | None,
    scratch: Scratch,
    record: Record,
    ledger: Ledger,
    trials: Trials,
    chosen: NDArray[np.int64],
) -> None:
    """Score the chosen trials, and offer each to the record.

    The ledger has a row for each trial, or one for them all. `net` is the model's, or None if there
    is neither inference nor an outage, which spares compiling them.
    """
    model, scratch = borrowed(model), borrowed(scratch)
    (_, _, start, sees, _), terms, prices, outages, _, keys, infers, min_boi, _, aims = model
    held, seen, tallies = borrowed(ledger)
    positions, rows, flips, cutoffs, scores, settled, valid = borrowed(trials)
    leader, rank = borrowed(record)
    memo, contingent = scratch.memo, outages.pmus or len(outages.lines) > 0
    for t in chosen:
        slot, row, flip, cutoff = min(t, len(held) - 1), rows[t], flips[t], cutoffs[t]
        pmus, sightings, squares = tallies[slot, 0], tallies[slot, 1], tallies[slot, 2]
        unseen, stranded, thin = tallies[slot, 3], tallies[slot, 4], tallies[slot, 5]
        short, key, aim, moved = tallies[slot, 6], tallies[slot, 7], tallies[slot, 8], 0
        for w in range(held.shape[1]):
            word = positions[row, w] ^ (int(flip >> 6 == w) << (flip & 63))
            rest = word ^ held[slot, w]
            held[slot, w] = word
            moved |= rest
            while rest:
                bit = lowest(rest)
                rest &= rest - 1
                k, on = w * 64 + bit, word >> bit & 1
                step = 2 * on - 1
                pmus += step
                aim += step * aims[k]
                sightings += step * (start[k + 1] - start[k])
                for s in range(np.uint32(start[k]), np.uint32(start[k + 1])):
                    bus = np.uint32(sees[s])
                    others = seen[slot, bus] + on - 1
                    seen[slot, bus] = others + on
                    alone = int(others == 0)
                    squares += step * (2 * others + 1)
                    unseen -= step * alone
                    short -= step * (others < min_boi[bus])
                    if net is not None:
                        beyond = step * (keys[bus] == 0)
                        stranded -= beyond * alone
                        thin += beyond * (alone - int(others == 1))
                        key ^= keys[bus] * alone
        if moved:
            for i, tally in enumerate(
                (pmus, sightings, squares, unseen, stranded, thin, short, key, aim)
            ):
                tallies[slot, i] = tally
        elif len(held) > 1 and (settled[t] or scores[t] >= cutoff):
            continue

        cost, missing, extra = float(pmus), 0, 0
        if not prices.plain:
            cost, missing, extra = _price(
                model.encoding, prices, held[slot], scratch.chosen, scratch.marks
            )
        violations = float(int(missing > 0) + int(extra > 0) + int(short > 0))
        known = terms.constant + terms.cost * cost + terms.breach * (missing + extra + short)
        known += terms.aim * aim + terms.squares * squares
        best = (rank[0], rank[1], rank[2], rank[3], rank[4])
        dark, weak = stranded if infers else unseen, thin if outages.pmus else 0
        failures, exact = min(weak, 1), net is None
        # Three ever tighter bounds: from the tallies, after inference, and after the outages.
        for stage in range(3):
            fitness = rounded(known + terms.dark * dark + terms.weak * (dark + weak))
            own = (float(dark), float(failures), violations, cost, float(dark - sightings - unseen))
            leads = own < best
            if exact or stage == 2 or not (leads or fitness < cutoff):
                break
            if net is not None:
                if stage == 0:
                    place = key & (len(memo) - 1)
                    if contingent or memo[place, 0] != key:
                        left = UNKNOWN
                        if flip != NO_FLIP and len(held) == 1 and not contingent:
                            k, on = int(np.int64(flip)), held[slot, flip >> 6] >> (flip & 63) & 1
                            left = dark_after_flip(model, scratch, seen[slot], key, k, on)
                        if left == UNKNOWN:
                            left = count_dark(model, scratch, seen[slot]) - stranded
                        memo[place, 0], memo[place, 1] = key, unseen - stranded - left
                    dark, exact = unseen - memo[place, 1], not contingent
                else:
                    most_weak = weak + (cutoff - fitness) / max(terms.weak, 1e-300)
                    most_failures = np.inf if dark < best[0] else best[1] if leads else -1.0
                    found, failed, exact = _sweep(
                        model, scratch, held[slot], seen[slot], most_weak, most_failures
                    )
                    weak, failures = max(weak, found), max(failures, failed)
        scores[t], settled[t], valid[t] = fitness, exact, dark + failures + violations == 0
        if t + 1 < len(rows) and rows[t + 1] == row:
            cutoffs[t + 1] = min(cutoff, fitness) if exact and valid[t] else cutoff
        if leads:
            for i in range(5):
                rank[i] = own[i]
            for w in range(len(leader)):
                leader[w] = held[slot, w]

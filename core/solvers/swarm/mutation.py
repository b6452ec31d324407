"""The mutation of Rahman and Zobaa: single flips around the buses with the highest BOI."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Flags, Floats, Ints, kernel
from .bits import Words
from .fitness import score
from .loop import Pacer, Run
from .model import Ledger, Model, Record, Scratch, new_ledger


class Mutation:
    """Improves personal bests in place."""

    def __init__(self, run: Run, bests: Words, fitness: Floats) -> None:
        self._run, self._bests, self._fitness = run, bests, fitness
        self._ledger, self._pacer = new_ledger(run.model, 1), Pacer()
        self._tried_at = np.full(len(bests), np.inf)

    def __call__(self) -> Iterator[None]:
        run, fitness = self._run, self._fitness
        # The mutation has no chance in it, so a best that it once failed on needs no second try.
        fresh = fitness != self._tried_at
        rows = self._selected()
        rows = rows[fresh[rows]]
        self._tried_at[rows] = fitness[rows]

        def job(first: int, last: int) -> None:
            run.evaluations += mutate(
                run.model,
                run.scratch,
                run.record,
                self._ledger,
                self._bests,
                fitness,
                rows[first:last],
                run.settings["feasible_mutation"],
            )

        yield from self._pacer(job, len(rows))

    def _selected(self) -> Ints:
        settings = self._run.settings
        counts = count_bits(self._bests)
        average, among = np.floor(counts.mean() + 0.5), settings["mutate"]
        chosen = counts == average if among == "average" else (counts <= average) | (among == "all")
        rows = np.flatnonzero(chosen)
        if settings["unique_mutation"]:
            rows = rows[np.unique(self._fitness[rows], return_index=True)[1]]
        return rows.astype(np.int32)


def count_bits(positions: Words) -> Ints:
    return np.asarray(np.bitwise_count(positions.view(np.uint64)).sum(axis=1), np.int32)


@kernel
def buses_to_mutate(start: Ints, far: Ints, seen: Ints) -> Flags:
    """The buses with the highest BOI, and their neighbours."""
    top = 0
    for bus in range(len(seen)):
        top = max(top, seen[bus])
    marked = np.zeros(len(seen), np.bool_)
    for bus in range(len(seen)):
        if seen[bus] == top:
            marked[bus] = True
            for arc in range(start[bus], start[bus + 1]):
                marked[far[arc]] = True
    return marked


@kernel
def mutate(
    model: Model,
    scratch: Scratch,
    record: Record,
    ledger: Ledger,
    bests: Words,
    fitness: Floats,
    rows: Ints,
    feasible_only: bool,
) -> int:
    """Give each of these rows its best single flip, if that is better. Returns the flips tried."""
    trial, cutoff = np.zeros((1, bests.shape[1]), np.int64), np.zeros(1)
    first, last, tried = np.int64(0), np.int64(1), 0
    for row in rows:
        for w in range(bests.shape[1]):
            trial[0, w] = bests[row, w]
        cutoff[0] = -np.inf
        score(model, scratch, record, ledger, trial, cutoff, first, last)
        marked = buses_to_mutate(model.net.start, model.net.far, ledger.seen[0])
        cutoff[0], winner = fitness[row], -1
        for bus in range(len(marked)):
            if not marked[bus]:
                continue
            for k in range(model.encoding.at[bus], model.encoding.at[bus + 1]):
                trial[0, k >> 6] ^= 1 << (k & 63)
                score(model, scratch, record, ledger, trial, cutoff, first, last)
                trial[0, k >> 6] ^= 1 << (k & 63)
                tried += 1
                if ledger.fitness[0] < cutoff[0] and (ledger.valid[0] or not feasible_only):
                    cutoff[0], winner = ledger.fitness[0], k
        if winner >= 0:
            bests[row, winner >> 6] ^= 1 << (winner & 63)
            fitness[row] = cutoff[0]
    return tried

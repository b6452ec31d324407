"""The mutation of Rahman and Zobaa: single flips around the buses with the highest BOI."""

from collections.abc import Iterator

import numpy as np

from ...basics.arrays import Floats, Ints
from ...compiled.jit import kernel
from ...observability.kernels import Net
from .bits import Words, ones
from .encoding import Encoding, list_chosen
from .loop import Run
from .selection import keep_best_flips
from .state import new_cache, new_trials

_ROOM = 1 << 16
"""How many flips are listed at a time, beyond those of one position."""
AMONG = ("at-most-average", "average", "all")
"""Which personal bests may be mutated, by their number of PMUs."""
_AT_MOST_AVERAGE, _ALL = AMONG.index("at-most-average"), AMONG.index("all")


class Mutation:
    """Gives personal bests, in place, their best single flip if that is better."""

    def __init__(self, run: Run, bests: Words, fitness: Floats) -> None:
        self._run, self._bests, self._fitness = run, bests, fitness
        self._cache = new_cache(run.model, 1)
        self._listed = np.zeros((2, _ROOM + run.dimensions), np.int32)
        self._tried_at = np.full(len(bests), np.inf)
        self._previous = b""

    def __call__(self) -> Iterator[None]:
        # There is no chance in it, so a best that it once failed on needs no second try.
        if (present := self._fitness.tobytes()) == self._previous:
            return
        self._previous, model, settings = present, self._run.model, self._run.settings
        unique, among = settings["unique_mutation"], AMONG.index(settings["mutate"])
        order = self._fitness.argsort(kind="stable") if unique else np.arange(len(self._fitness))
        waiting = _select(self._bests, self._fitness, self._tried_at, order, among, unique)
        while len(waiting):
            done, count = list_flips(model.encoding, model.net, self._bests, waiting, self._listed)
            rows, flips = self._listed[0, :count], self._listed[1, :count]
            trials = new_trials(self._bests, self._fitness[rows], rows, flips)
            yield from self._run.score(self._cache, trials)
            keep_best_flips(trials, self._fitness, settings["feasible_mutation"])
            waiting = waiting[done:]


@kernel
def _select(
    bests: Words, fitness: Floats, tried_at: Floats, order: np.ndarray, among: int, unique: bool
) -> Ints:
    """The rows to mutate, in the given order. `tried_at` gets the fitness that each has now.

    If `unique`, the order must keep equal fitnesses together, and only the first of them is taken.
    """
    rows = len(bests)
    pmus, total = np.zeros(rows, np.int32), 0
    for row in range(rows):
        for word in range(bests.shape[1]):
            pmus[row] += ones(bests[row, word])
        total += pmus[row]
    average = (2 * total + rows) // (2 * rows)  # Rounded to the nearest.
    selected, count, previous = np.zeros(rows, np.int32), 0, np.nan
    for row in order:
        below = pmus[row] < average and among == _AT_MOST_AVERAGE
        if not (among == _ALL or below or pmus[row] == average):
            continue
        if fitness[row] != tried_at[row] and not (unique and fitness[row] == previous):
            selected[count], tried_at[row] = row, fitness[row]
            count += 1
        previous = fitness[row]
    return selected[:count]


@kernel
def list_flips(
    encoding: Encoding, net: Net, positions: Words, rows: Ints, listed: Ints
) -> tuple[int, int]:
    """Write (row, bit) for each candidate at or beside a row's buses with the highest BOI.

    Returns how many rows fitted into `listed`, and how many flips they gave.
    """
    dimensions, at, start, sees = encoding.dimensions, encoding.at, encoding.start, encoding.sees
    size, done, count = len(at) - 1, 0, 0
    seen, marked = np.zeros(size, np.int32), np.zeros(size, np.int32)
    chosen = np.zeros(len(start), np.int32)
    while done < len(rows) and count + dimensions <= listed.shape[1]:
        row, top = rows[done], 0
        done += 1
        for i in range(list_chosen(encoding, positions[row], chosen)):
            for s in range(start[chosen[i]], start[chosen[i] + 1]):
                seen[sees[s]] += 1
                top = max(top, seen[sees[s]])
        for bus in range(size):
            if seen[bus] == top:
                for line in range(net.start[bus], net.start[bus + 1]):
                    marked[net.member[line]] = done
            seen[bus] = 0
        for bus in range(size):
            if marked[bus] == done:
                for k in range(at[bus], at[bus + 1]):
                    listed[0, count], listed[1, count] = row, k
                    count += 1
    return done, count

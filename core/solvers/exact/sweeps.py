"""The moves of annealing, compiled: add a PMU, and take away those that it makes needless.

Known forts only say which moves are worth a try. `upkeep` decides, so every state is valid.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...arrays import Flags, Floats, Ints, kernel
from ...borrow import borrowed
from ...observability.kernels import Net, Work
from ..swarm.bits import draw
from .upkeep import Support, place, withdraw

_LESSON_ROOM = 1 << 20


class Melt(NamedTuple):
    """The PMUs that may move, as columns of rows that each need one of them."""

    site: Ints
    cost: Floats
    on: Flags
    start: Ints
    rows: Ints
    """Column k is in rows[start[k]:start[k + 1]]."""
    held: Ints
    """For each row: its columns that are on."""
    total: np.ndarray
    """For each row: the sum of those columns, which names the column if there is only one."""
    stake: Ints
    """For each column: the rows that it alone meets."""
    told: Flags
    """The column has given its lesson."""
    lessons: Ints
    """How many numbers follow; then sets of buses that went dark, each after its size."""

    @classmethod
    def of(cls, matrix: csr_array, site: Ints, cost: Floats, on: Flags) -> "Melt":
        by_column, held = matrix.tocsc(), (matrix @ on).astype(np.int32)
        return cls(
            site,
            cost,
            on.copy(),
            by_column.indptr.astype(np.int32),
            by_column.indices.astype(np.int32),
            held,
            (matrix @ (on * np.arange(len(on)))).astype(np.int64),
            (on * ((held == 1) @ matrix)).astype(np.int32),
            np.zeros_like(on),
            np.zeros(_LESSON_ROOM, np.int32),
        )

    def darkened(self) -> list[Ints]:
        """Forts that the rows lack: what went dark when a PMU that looked needless was taken."""
        found, at = [], 1
        while at <= self.lessons[0]:
            found.append(self.lessons[at + 1 : at + 1 + self.lessons[at]])
            at += 1 + len(found[-1])
        return found


@kernel
def _toggle(melt: Melt, column: int) -> None:
    held, total, stake = melt.held, melt.total, melt.stake
    step = -1 if melt.on[column] else 1
    melt.on[column] = step > 0
    for k in range(melt.start[column], melt.start[column + 1]):
        row = melt.rows[k]
        if held[row] == 1:
            stake[total[row]] -= 1
        held[row] += step
        total[row] += step * column
        if held[row] == 1:
            stake[total[row]] += 1


@kernel
def _drop(net: Net, work: Work, support: Support, melt: Melt, column: int) -> bool:
    dark, used = withdraw(net, work, support, melt.site[column]), melt.lessons[0]
    if dark == 0:
        _toggle(melt, column)
    elif dark > 0 and not melt.told[column] and used + dark + 2 < len(melt.lessons):
        melt.told[column], melt.lessons[used + 1] = True, dark
        for k in range(dark):
            melt.lessons[used + 2 + k] = support.doubted[k]
        melt.lessons[0] += dark + 1
    return dark == 0


@kernel
def sweep(net: Net, work: Work, support: Support, melt: Melt, heat: float, stream: int) -> None:
    """Try a move at each column. `heat` is the mean rise in cost that a move may bring."""
    net, work, support, melt = borrowed(net), borrowed(work), borrowed(support), borrowed(melt)
    site, cost, on, start, rows, held, total, stake, _, _ = melt
    shared, relieved = np.zeros(len(on), np.int32), np.empty(len(on), np.int64)
    for column in range(len(on)):
        if on[column]:
            if stake[column] == 0:
                _drop(net, work, support, melt, column)
            continue
        size, change = 0, cost[column]
        first, last = np.uint32(start[column]), np.uint32(start[column + 1])
        for k in range(first, last):
            if held[np.uint32(rows[k])] == 1:
                other = np.uint32(total[np.uint32(rows[k])])
                shared[other] += 1
                if shared[other] == stake[other]:
                    relieved[size] = other
                    size, change = size + 1, change - cost[other]
        for k in range(first, last):
            if held[np.uint32(rows[k])] == 1:
                shared[np.uint32(total[np.uint32(rows[k])])] = 0
        luck = draw(stream, column)
        budget = -heat * np.log(((luck & 0xFFFFFFFF) + 1) / 2.0**32)
        # If every even swap were made, each PMU would end a sweep at the last of its equals.
        if change > budget or (change == 0 and luck < 0):
            continue

        place(net, support, site[column])
        _toggle(melt, column)
        change, dropped = cost[column], 0
        for k in range(size):
            if stake[relieved[k]] == 0 and _drop(net, work, support, melt, relieved[k]):
                change, relieved[dropped] = change - cost[relieved[k]], relieved[k]
                dropped += 1
        if change > budget:
            for k in range(dropped):
                place(net, support, site[relieved[k]])
                _toggle(melt, relieved[k])
            _drop(net, work, support, melt, column)

"""Sets of buses that share their parts.

The outages along a feeder of n buses lose about n * n / 2 buses in all. But each loses what the
next one loses and a bus more, and written that way they take the space of n.
"""

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.jit import kernel
from ..compiled.ragged import Ragged, offsets


class BusSets:
    """Set k holds the buses `own.at(k)`, and those of the earlier sets `parts.at(k)`.

    No bus comes into a set twice. Without any parts, `own` must be in rising order.
    """

    def __init__(self, own: Ragged, parts: Ragged | None = None) -> None:
        self.own, self.parts = own, Ragged.empty(own.length) if parts is None else parts
        self.nested = len(self.parts.items) > 0
        self.sizes: Ints = _sizes(own.sizes, *self.parts) if self.nested else own.sizes
        self._lowest: dict[int, Ragged] = {}

    def within(self, kept: Flags) -> "BusSets":
        """The same sets, with only these buses."""
        return self if kept.all() else BusSets(self.own.where(kept[self.own.items]), self.parts)

    def listed(self, chosen: Ints) -> Ragged:
        """These sets written out, each in rising order."""
        if not self.nested:
            return self.own.take(chosen)
        if (total := self.sizes[chosen].sum(dtype=np.int64)) > np.iinfo(np.int32).max:
            raise MemoryError(f"The outages lose {total:,} buses in all, too many to list.")
        start = offsets(self.sizes[chosen])
        buses = _unfolded(*self.own, *self.parts, chosen.astype(np.int32), start[-1])
        for k in range(len(chosen)):
            buses[start[k] : start[k + 1]].sort()
        return Ragged(start, buses)

    def lowest(self, k: int, most: int) -> Ints:
        """The first buses of set k. The first call finds those of every set, in one pass."""
        if not self.nested:
            return self.own.at(k)[:most]
        if self.sizes[k] <= most:
            return self.listed(np.array([k], np.int32)).items
        if most not in self._lowest:
            start = offsets(np.minimum(self.sizes, most))
            self._lowest[most] = Ragged(start, _lowest(*self.own, *self.parts, start))
        return self._lowest[most].at(k)


@kernel
def _sizes(sizes: Ints, part_start: Ints, parts: Ints) -> Ints:
    """Add to each set's own size those of its parts."""
    for k in range(len(sizes)):
        for i in range(part_start[k], part_start[k + 1]):
            sizes[k] += sizes[parts[i]]
    return sizes


@kernel
def _unfolded(
    own_start: Ints, own: Ints, part_start: Ints, parts: Ints, chosen: Ints, total: int
) -> Ints:
    """The buses of the chosen sets, one set after another."""
    buses, stack, count = np.empty(total, np.int32), np.empty(len(own_start), np.int32), 0
    for root in chosen:
        stack[0], depth = root, 1
        while depth:
            depth -= 1
            k = stack[depth]
            for i in range(own_start[k], own_start[k + 1]):
                buses[count] = own[i]
                count += 1
            for i in range(part_start[k], part_start[k + 1]):
                stack[depth] = parts[i]
                depth += 1
    return buses


@kernel
def _lowest(own_start: Ints, own: Ints, part_start: Ints, parts: Ints, start: Ints) -> Ints:
    """For each set, as many of its lowest buses as `start` has room for."""
    lowest = np.full(start[-1], np.iinfo(np.int32).max, np.int32)
    for k in range(len(start) - 1):
        mine = lowest[start[k] : start[k + 1]]
        for i in range(part_start[k], part_start[k + 1]):
            _merge(mine, lowest[start[parts[i]] : start[parts[i] + 1]])
        _merge(mine, own[own_start[k] : own_start[k + 1]])
    return lowest


@kernel
def _merge(kept: Ints, more: Ints) -> None:
    """Overwrite `kept` with the lowest of both rising lists."""
    before, i, j = kept.copy(), 0, 0
    for k in range(len(kept)):
        if j < len(more) and more[j] < before[i]:
            kept[k] = more[j]
            j += 1
        else:
            kept[k] = before[i]
            i += 1

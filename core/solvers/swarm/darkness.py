"""How many buses a position leaves dark in the intact grid, by the judge's own kernels."""

import numpy as np

from ...arrays import Ints, kernel
from ...observability.kernels import INTACT, REGION, gather, infer, release
from .model import Model, Scratch

SOUND, WEAK, DARK = range(3)
UNKNOWN = -1


@kernel
def count_dark(model: Model, scratch: Scratch, seen: Ints) -> int:
    """The unobserved buses, which are also left in `scratch.marks`."""
    work, marks = scratch.work, scratch.marks
    if model.infers:
        gather(model.net, seen, work, scratch.buses)
        infer(model.net, work, int(np.int64(INTACT)), int(np.int64(INTACT)))
    flags, count = work.dark, 0
    for bus in range(len(seen)):
        dark = flags[bus] if model.infers else seen[bus] == 0
        marks[bus] = DARK if dark else SOUND
        count += dark
    release(work)
    return count


@kernel
def dark_after_flip(model: Model, scratch: Scratch, seen: Ints, key: int, k: int, on: int) -> int:
    """The inferable buses that are dark now that candidate k is on (1) or off (0), or UNKNOWN.

    The position without the flip is judged once for all its flips. A PMU that goes then changes
    only the regions that it saw into. One that comes changes nothing, unless it sees a dark bus.
    """
    start, sees, keys = model.encoding.start, model.encoding.sees, model.keys
    work, changed, before, known = scratch.work, scratch.lost, scratch.before, scratch.before_key
    size = 0
    for s in range(start[k], start[k + 1]):
        if keys[sees[s]] != 0 and seen[sees[s]] == on:
            changed[size], key = sees[s], key ^ keys[sees[s]]
            size += 1
    if key != known[0]:
        for i in range(size):
            seen[changed[i]] = 1 - on
        count_dark(model, scratch, seen)
        for i in range(size):
            seen[changed[i]] = on
        count, marks = 0, scratch.marks
        for bus in range(len(seen)):
            before[bus] = (marks[bus] == DARK) & (keys[bus] != 0)
            count += before[bus]
        known[0], known[1] = key, count
    dark = int(known[1])
    if on or size == 0:
        for i in range(size):
            if before[changed[i]]:
                return UNKNOWN
        return dark
    gather(model.net, seen, work, changed[:size])
    dark += infer(model.net, work, int(np.int64(INTACT)), int(np.int64(INTACT)))
    for i in range(work.sizes[REGION]):
        dark -= before[work.region[i]]
    release(work)
    return dark

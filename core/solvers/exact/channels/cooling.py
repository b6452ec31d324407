"""Simulated annealing on the source model, for a placement that branch and cut can start from."""

import math

import numpy as np

from ....basics.arrays import Floats
from ....compiled.ragged import Ragged
from ....compiled.timing import Deadline
from ....formulation.sources import SourceModel
from .moves import LONGEST_WAIT, Choices, Sourcing, sweep

HOT, COLD = 0.12, 0.05
"""The first and the last temperature, in the price of a typical PMU."""
MOVES_PER_STEP = 100_000
"""Between two looks at the clock."""
BARRED = 4
"""A host that may hold no PMU costs as much as this many of the dearest."""


def annealed(
    model: SourceModel, known: Floats, sweeps: int, deadline: Deadline, seed: int = 0
) -> Floats:
    """Values for the model's columns that agree with those that are `known`, and have no cycle.

    A bus is left without a source if it may hold no PMU and no other source was found for it.
    """
    grid = model.problem.grid
    taker, source, column = _options(model)
    # A PMU that measures all its corridors does not keep its neighbours from being hosts.
    forced = (known[column] == 1) & ~np.isin(column, model.first)
    allowed = known[column] != 0
    start = np.arange(grid.size, dtype=np.int32)
    start[taker[forced]] = source[forced]
    pinned = known[model.first] == 1
    start[pinned] = np.flatnonzero(pinned)
    pinned[taker[forced]] = True
    usable = allowed & ~(pinned | model.seen_already)[taker]
    choices = _choices(
        model, known, Ragged.grouped(taker[usable], source[usable], grid.size), pinned
    )
    load = np.bincount(start[start != np.arange(grid.size)], minlength=len(choices.capacity))
    scratch = np.zeros((3, LONGEST_WAIT + 2 * int(grid.degree.max())), np.int32)
    state = Sourcing(start, load.astype(np.int32), *scratch)

    times = int(np.clip(MOVES_PER_STEP // max(usable.sum(), 1), 1, max(sweeps // 20, 1)))
    seconds, steps = deadline.left, max(sweeps // times, 1)
    for step in range(steps):
        if not (left := deadline.left):
            break
        done = max(step / steps, 1 - left / seconds if seconds < math.inf else 0)
        sweep(choices, state, HOT * (COLD / HOT) ** done, times, (step << 40) + (seed << 28))

    values = np.zeros(len(known))
    values[column[state.source[taker] == source]] = 1
    hosts = (state.source == np.arange(grid.size)) & ~model.seen_already
    needed = np.maximum(-(-state.load[: grid.size] // choices.room), hosts)
    values[model.first], values[model.extra] = needed > 0, (needed - 1).clip(0)
    return np.where(np.isnan(known), values, known)


def _options(model: SourceModel) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each way to serve a bus from elsewhere: the bus, the source, and the column that says so."""
    grid, inferences = model.problem.grid, model.inferences
    arcs = np.flatnonzero(model.limits.most[grid.near] > 0)
    return (
        np.append(grid.far[arcs], inferences.bus),
        np.append(grid.near[arcs], grid.size + inferences.equation),
        np.append(model.channel[arcs], inferences.columns),
    )


def _choices(model: SourceModel, known: Floats, options: Ragged, pinned: np.ndarray) -> Choices:
    grid, slots, equations = model.problem.grid, model.problem.slots, model.inferences.members
    price = slots.price.astype(float)
    price /= np.median(price[price > 0]) if price.any() else 1
    alone = np.where(known[model.first] == 0, BARRED * max(price.max(), 1), price)
    alone[model.seen_already & (known[model.first] != 1)] = 0
    capacity = np.append(slots.room * (model.spare + 1), np.ones(equations.length))
    return Choices(
        options,
        options.owner,
        Ragged.joined([Ragged(grid.start, grid.far), equations]),
        capacity.astype(np.int32),
        slots.room.clip(1).astype(np.int32),
        price,
        alone,
        pinned,
        float(slots.room.max()),
    )

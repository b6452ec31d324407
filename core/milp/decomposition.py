"""Solves a program one independent block at a time, and remembers blocks that come again."""

import hashlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..basics.arrays import Floats, Ints, Wholes, wholes
from ..compiled.timing import Deadline
from . import elimination, highs, neighbourhood_search, stoppable, weighted_cover_search
from .digits import Extension
from .highs import Solution
from .program import Program, bound_error, labels, rounded_up, step_of, total

FEW_STEPS = 100
"""The dearest column, in steps of cost, that a penalty can outweigh without loss of precision."""
SWAP_WIDTH, POLISH_WIDTH = 120, 30
"""The PMUs in a window, for local search and for HiGHS."""
HARD = 100
"""Branching on a block with this many PMUs takes seconds, so it is worth a good start."""
POLISHED = 360
"""On a block with fewer PMUs, HiGHS does better whole than by windows."""
HUGE = 2000
"""The linear program of a block with this many PMUs takes seconds."""
MOST_BLOCKS, BUNDLE = 1000, 200
"""Among more blocks than this, those of one column go in bundles: each block has its overhead."""
WATCHED = 400
"""A block with this many columns reports its solutions as they come."""


def among_cheapest(
    program: Program, start: Floats, objective: Wholes, offset: int, tight: bool
) -> tuple[Program, Floats | None]:
    """Another objective, among the solutions that cost no more than `start`, the cheapest.

    The cheapest solution is cheapest in every block, so each block gets a budget. But if the linear
    bound on cost is `tight` and costs are a few steps, a penalty on cost solves faster.
    Returns the program, which may have more columns, and `start` for it.
    """
    count, _, block = labels(program.matrix)
    cost = wholes(program.objective // step_of(program.objective))
    if tight and cost.max(initial=0) <= FEW_STEPS:
        spread = np.bincount(block, np.abs(objective) * program.upper, count).astype(np.int64)
        penalty = cost * (spread[block] + 1)
        offset -= total(penalty, start)
        return replace(program, objective=objective + penalty, offset=offset), start
    budgets = Extension(replace(program, objective=objective, offset=offset), start)
    paid = np.flatnonzero(cost)
    paid = paid[np.argsort(block[paid], kind="stable")]
    for columns in np.split(paid, np.flatnonzero(np.diff(block[paid])) + 1) if len(paid) else ():
        spent = total(cost[columns], start[columns])
        budgets.at_most(spent, columns.astype(np.int32), cost[columns])
    return budgets.program(), budgets.start


@dataclass(eq=False)
class Block:
    program: Program
    rows: np.ndarray
    columns: np.ndarray
    bound: float
    values: Floats | None = None
    value: float = math.inf

    def learn(self, answer: Solution, step: int) -> bool:
        """Keep what is better in an answer. Says whether its solution was."""
        self.bound = max(self.bound, rounded_up(answer.bound, step))
        if answer.values is None:
            return False
        value = total(self.program.objective, answer.values)
        if better := value < self.value:
            self.values, self.value = answer.values, value
        return better

    @property
    def solved(self) -> bool:
        return self.bound == math.inf or self.value <= self.bound

    @property
    def size(self) -> int:
        """How many columns its solution pays for."""
        return (
            0
            if self.values is None
            else int(((self.program.objective > 0) & (self.values > 0)).sum())
        )

    @cached_property
    def key(self) -> bytes:
        program, matrix = self.program, self.program.matrix
        objective = program.objective
        if objective.dtype == object:  # Its bytes would be addresses, not numbers.
            objective = objective.astype(str)
        arrays = (objective, program.upper, program.integer, program.floor)
        parts = (*arrays, matrix.indptr, matrix.indices, matrix.data)
        return hashlib.blake2b(b"|".join(part.tobytes() for part in parts)).digest()


def _bundled(count: int, row_block: Ints, column_block: Ints) -> tuple[int, Ints, Ints]:
    """The same labels, with the blocks of a single column gathered into bundles."""
    single = np.bincount(column_block, minlength=count) == 1
    label = np.where(single, count + np.cumsum(single) // BUNDLE, np.arange(count))
    used, label = np.unique(label, return_inverse=True)
    return len(used), label[row_block].astype(np.int32), label[column_block].astype(np.int32)


def split(program: Program) -> list[Block]:
    """The blocks, smallest first, each with the bound that its columns' ranges give."""
    count, row_block, column_block = labels(program.matrix)
    if count > MOST_BLOCKS:
        count, row_block, column_block = _bundled(count, row_block, column_block)
    rows, columns = (np.argsort(block, kind="stable") for block in (row_block, column_block))
    row_start = np.searchsorted(row_block[rows], np.arange(count + 1)).tolist()
    column_start = np.searchsorted(column_block[columns], np.arange(count + 1)).tolist()
    ordered = program.part(rows, columns)
    matrix, blocks = ordered.matrix, []
    for k in range(count):
        down, across = slice(*row_start[k : k + 2]), slice(*column_start[k : k + 2])
        start = matrix.indptr[down.start : down.stop + 1]
        entries = slice(start[0], start[-1])
        own = csr_array(
            (matrix.data[entries], matrix.indices[entries] - across.start, start - start[0]),
            (down.stop - down.start, across.stop - across.start),
        )
        objective, upper = ordered.objective[across], ordered.upper[across]
        part = Program(objective, upper, ordered.integer[across], own, ordered.floor[down])
        # A row without columns is left in a program only if it is broken.
        bound = part.lowest if len(upper) else math.inf
        blocks.append(Block(part, rows[down], columns[across], bound))
    return sorted(blocks, key=lambda block: len(block.columns))


class Blocks:
    """A program on its way to being solved. Each step stops early if the deadline says so."""

    def __init__(
        self, program: Program, start: Floats | None, earlier: "Blocks | None", deadline: Deadline
    ) -> None:
        self._program, self.deadline, self._step = program, deadline, step_of(program.objective)
        self._blocks = split(program)
        self._by_key = {block.key: block for block in self._blocks}
        fresh = []
        # A few more rows would not raise a huge block's linear bound by enough to pay for it.
        grown = earlier is None or len(program.floor) > 1.2 * len(earlier._program.floor)
        for block in self._blocks:
            if start is not None:
                block.learn(Solution(start[block.columns], -math.inf), self._step)
            if earlier is not None and (same := earlier._by_key.get(block.key)):
                block.learn(Solution(same.values, same.bound), self._step)
            elif not block.solved and deadline.left:
                if (answer := elimination.solve(block.program)) is not None:
                    block.learn(answer, self._step)
                elif block.size < HUGE or grown:
                    fresh.append(block)
        if fresh and deadline.left:
            self._relax(fresh)

    @property
    def bound(self) -> float:
        return self._program.offset + sum(block.bound for block in self._blocks)

    @property
    def answer(self) -> Solution:
        values = np.zeros(len(self._program.objective))
        for block in self._blocks:
            if block.values is None:
                return Solution(None, self.bound)
            values[block.columns] = block.values
        return Solution(values, self.bound)

    def solved_values(self) -> Floats:
        """The optimum of each block that is solved, and NaN for the other columns."""
        values = np.full(len(self._program.objective), np.nan)
        for block in self._blocks:
            if block.solved and block.values is not None:
                values[block.columns] = block.values
        return values

    @property
    def largest(self) -> int:
        """The most PMUs in a block that is not solved."""
        return max((block.size for block in self._open()), default=0)

    def _open(self) -> Iterator[Block]:
        return (block for block in self._blocks if not block.solved and self.deadline.left)

    def swap(self, effort: int, random: np.random.Generator) -> None:
        """Improve the solution by local search."""
        deadline = self.deadline

        def improve(program: Program, values: Floats, bound: float = 0) -> Floats:
            return weighted_cover_search.improve(program, values, bound, effort, deadline)

        for block in self._open():
            if block.values is None:
                continue
            if block.size > 2 * SWAP_WIDTH:
                better = neighbourhood_search.sweep(
                    block.program, block.values, SWAP_WIDTH, improve, random, deadline
                )
            else:
                better = improve(block.program, block.values, block.bound)
            block.learn(Solution(better, -math.inf), self._step)

    def polish(self, random: np.random.Generator) -> bool:
        """Improve large blocks with HiGHS, window by window. Says whether any did improve."""
        deadline, improved = self.deadline, False

        def improve(program: Program, values: Floats) -> Floats | None:
            return highs.solve(program, values, -math.inf, deadline, options=highs.QUICK).values

        for block in self._open():
            if block.values is None or block.size < POLISHED:
                continue
            program, values = block.program, block.values.copy()
            if not program.integer.all():
                rest = highs.relax(program.without(program.integer, values), deadline).values
                if rest is None:
                    continue
                values[~program.integer] = rest
            better = neighbourhood_search.sweep(
                program, values, POLISH_WIDTH, improve, random, deadline
            )
            improved |= block.learn(Solution(better, -math.inf), self._step)
        return improved

    def branch(self, floor: float, watch: Callable[[Solution], None]) -> None:
        """Solve to the optimum, which is known to be at least `floor`.

        `watch` gets bounds on the whole program as they rise, and some of the solutions on the way.
        """
        for block in self._open():
            if self.bound == math.inf:
                return
            others = sum(other.value for other in self._blocks if other is not block)
            block.learn(Solution(None, floor - self._program.offset - others), self._step)
            if not block.solved:
                self._branch(block, watch)
            watch(Solution(None, self.bound))

    def _branch(self, block: Block, watch: Callable[[Solution], None]) -> None:
        def follow(answer: Solution) -> None:
            before = block.bound
            if block.learn(answer, self._step) and len(block.columns) >= WATCHED:
                watch(self.answer)
            elif before < block.bound < math.inf:
                watch(Solution(None, self.bound))

        answer = stoppable.solve(
            block.program, block.values, block.bound, self.deadline, follow, {}
        )
        block.learn(answer, self._step)

    def _relax(self, blocks: list[Block]) -> None:
        """One linear program bounds all the blocks, and settles most without branching."""
        rows = np.concatenate([block.rows for block in blocks])
        columns = np.concatenate([block.columns for block in blocks])
        answer = highs.relax(self._program.part(rows, columns), self.deadline)
        if answer.values is None:
            if answer.bound == math.inf:
                blocks[0].bound = math.inf
            return
        error = bound_error(self._program.objective)
        ends = np.cumsum([len(block.columns) for block in blocks])
        for block, values in zip(blocks, np.split(answer.values, ends[:-1]), strict=True):
            rounded = np.where(block.program.integer, np.rint(values), values)
            whole = np.abs(rounded - values).max() < 1e-9
            # The dearest column of any block sets the precision of them all.
            bound = float(block.program.objective.astype(float) @ values)
            bound = math.ceil(bound - error)
            block.learn(Solution(rounded if whole else None, bound), self._step)

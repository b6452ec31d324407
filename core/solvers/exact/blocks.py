"""Solves a program one independent block at a time, and remembers blocks that come again."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import connected_components

from ...arrays import Floats, Ints
from . import highs
from .highs import Answer, Clock
from .program import EPSILON, Program, step_of

WATCHED = 400
"""A block with this many columns reports its solutions as they come."""


def labels(program: Program) -> tuple[int, Ints, Ints]:
    """The number of blocks, and the block of each row and of each column."""
    matrix = program.matrix
    rows, columns = matrix.shape
    start = np.append(matrix.indptr, np.full(columns, matrix.nnz, matrix.indptr.dtype))
    links = csr_array((matrix.data, matrix.indices + rows, start), (rows + columns,) * 2)
    count, label = connected_components(links, directed=False)
    return count, label[:rows], label[rows:]


def at_no_more_cost(program: Program, start: Floats, objective: Floats, offset: float) -> Program:
    """Another objective, among the solutions that cost no more than `start`, the cheapest.

    The cheapest solution is cheapest in every block, so each block gets a budget of its own.
    """
    count, _, block = labels(program)
    cost = program.objective / (step_of(program.objective) or 1)
    paid = np.flatnonzero(cost).astype(np.int32)
    budgets = csr_array((-cost[paid], (block[paid], paid)), (count, len(cost)))
    used = np.unique(block[paid])
    return replace(
        program,
        objective=objective,
        offset=offset,
        matrix=vstack([program.matrix, budgets[used]], format="csr"),
        floor=np.append(program.floor, (budgets @ start)[used]),
    )


@dataclass(eq=False)
class Block:
    program: Program
    rows: Ints
    columns: Ints
    bound: float
    values: Floats | None = None
    value: float = math.inf

    def learn(self, answer: Answer, step: float) -> bool:
        """Keep what is better in an answer. Says whether its solution was."""
        bound = answer.bound
        if step and math.isfinite(bound):
            bound = step * math.ceil(bound / step - 1e-4)
        self.bound = max(self.bound, bound)
        if answer.values is None:
            return False
        value = float(self.program.objective @ answer.values)
        if better := value < self.value - EPSILON:
            self.values, self.value = answer.values, value
        return better

    def solved(self, gap: float) -> bool:
        slack = gap * abs(self.bound) + EPSILON / 2
        return self.bound == math.inf or self.value <= self.bound + slack

    @property
    def key(self) -> bytes:
        program, matrix = self.program, self.program.matrix
        arrays = (program.objective, program.upper, program.integer, program.floor)
        parts = (*arrays, matrix.indptr, matrix.indices, matrix.data)
        return hashlib.blake2b(b"|".join(part.tobytes() for part in parts)).digest()


def split(program: Program) -> list[Block]:
    """The blocks, smallest first, each with the bound that its columns' ranges give."""
    count, row_block, column_block = labels(program)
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
        bound = float(np.minimum(objective, 0) @ upper) if len(upper) else math.inf
        blocks.append(Block(part, rows[down], columns[across], bound))
    return sorted(blocks, key=lambda block: len(block.columns))


class BlockSolver:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._memory: dict[bytes, Answer] = {}

    def solve(
        self, program: Program, start: Floats | None, gap: float, watch: Callable[[Answer], None]
    ) -> Answer:
        """Solve each block to a relative gap, as far as the clock allows, from a solution if any.

        `watch` gets bounds on the whole program as they rise, and some of the solutions on the way.
        """
        blocks, step = split(program), step_of(program.objective)
        keys = [block.key for block in blocks]
        fresh = []
        for block, key in zip(blocks, keys, strict=True):
            if start is not None:
                block.learn(Answer(start[block.columns], -math.inf), step)
            if key in self._memory:
                block.learn(self._memory[key], step)
            elif not block.solved(0):
                fresh.append(block)

        def bound() -> float:
            return program.offset + sum(block.bound for block in blocks)

        def solution() -> Floats | None:
            values = np.zeros(len(program.objective))
            for block in blocks:
                if block.values is None:
                    return None
                values[block.columns] = block.values
            return values

        def branch(block: Block) -> None:
            def follow(answer: Answer) -> None:
                before = block.bound
                if block.learn(answer, step) and len(block.columns) >= WATCHED:
                    watch(Answer(solution(), bound()))
                elif before < block.bound < math.inf:
                    watch(Answer(None, bound()))

            block.learn(highs.solve(block.program, block.values, gap, self.clock, follow), step)

        if fresh and self.clock.left:
            self._relax(program, fresh, step)
        for block in blocks:
            if not block.solved(gap) and self.clock.left and bound() < math.inf:
                watch(Answer(None, bound()))
                branch(block)
        self._memory = {k: Answer(b.values, b.bound) for k, b in zip(keys, blocks, strict=True)}
        return Answer(solution(), bound())

    def _relax(self, program: Program, blocks: list[Block], step: float) -> None:
        """One linear program bounds all the blocks, and settles most without branching."""
        rows = np.concatenate([block.rows for block in blocks])
        columns = np.concatenate([block.columns for block in blocks])
        answer = highs.relax(program.part(rows, columns), self.clock)
        if answer.values is None:
            if answer.bound == math.inf:
                blocks[0].bound = math.inf
            return
        ends = np.cumsum([len(block.columns) for block in blocks])
        for block, values in zip(blocks, np.split(answer.values, ends[:-1]), strict=True):
            rounded = np.where(block.program.integer, np.rint(values), values)
            whole = np.abs(rounded - values).max() < 1e-9
            bound = float(block.program.objective @ values)
            block.learn(Answer(rounded if whole else None, bound), step)

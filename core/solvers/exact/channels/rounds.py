"""Solve the source model, forbid the cycles and forts of its answer, and solve again."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....basics.arrays import Flags, Floats, wholes
from ....compiled.timing import Deadline
from ....covering.candidates import SiteLimits
from ....formulation.inference import Cycle
from ....formulation.sources import SourceModel
from ....milp import highs
from ....milp.decomposition import Blocks
from ....milp.digits import Extension
from ....milp.highs import Solution
from ....milp.program import EPSILON, Program, total
from ....observability.judge import derive
from ..assisted import AssistedSearch
from .fixings import settled
from .matching import wired

FAULT = 8
"""About this many buses make one fault."""
WINDOWS = (30, 120)
"""How many buses around each fault may change in the attempts to mend an answer."""


class SourceRounds(AssistedSearch):
    """Branch and cut on the source model, for the cost or for SORI."""

    def __init__(self, limits: SiteLimits, deadline: Deadline) -> None:
        super().__init__(limits, deadline)
        self._start: Floats | None = None
        """The solution of the source model that stands for the best placement, if one does."""
        self._round = Deadline()
        """Of the present round of branch and cut."""

    @cached_property
    def _model(self) -> SourceModel:
        return SourceModel(self.limits)

    @cached_property
    def _cycles(self) -> dict[Cycle, None]:
        """An ordered set."""
        return dict.fromkeys(self._model.inferences.short_cycles())

    def _is_open(self, sori: bool) -> bool:
        best = self.shown
        proven = self.sori_proven if sori else best is not None and best.cost <= self.bound
        return (
            not proven and self.bound < math.inf and not self.out_of_time and self.deadline.left > 0
        )

    def _rounds(self, sori: bool) -> None:
        known, blocks = settled(self._model, sori), None
        while self._is_open(sori):
            learnt = len(self.forts), len(self._cycles)
            blocks, values = self._solve(known, blocks, sori)
            if values is not None:
                self._mend(values, known, sori)
            if learnt == (len(self.forts), len(self._cycles)):
                return

    def _program(self, sori: bool) -> Program:
        """With the cycles and forts known so far. For SORI, it is held at the lowest cost."""
        model, builder = self._model, self._model.builder.copy()
        model.inferences.forbid(builder, list(self._cycles))
        model.add_forts(builder, self.forts.known.buses)
        if not sori:
            return builder.program(model.offset)
        model.add_unseen(builder)
        program = builder.program(model.offset)
        budget = Extension(program, None)
        paid = np.flatnonzero(program.objective).astype(np.int32)
        budget.at_most(int(self.bound) - program.offset, paid, program.objective[paid])
        program = budget.program()
        gain = np.pad(self._model.gain(), (0, len(program.upper) - self._model.builder.width))
        return replace(program, objective=wholes(-gain), offset=-model.fixed_sori)

    def _solve(
        self, known: Floats, earlier: Blocks | None, sori: bool
    ) -> tuple[Blocks, Floats | None]:
        """One round. It ends early if a placement that is met on the way meets the bound."""
        whole = self._program(sori)
        known = np.pad(known, (0, len(whole.upper) - len(known)), constant_values=np.nan)
        free, deadline = np.isnan(known), replace(self.deadline)
        self._round = deadline
        start = None
        if not sori and self._start is not None and _satisfies(whole, self._start):
            start = self._start[free]

        def expanded(found: Floats) -> Floats:
            values = known.copy()
            values[free] = found
            return values

        def take(answer: Solution) -> None:
            self._take_bound(answer.bound, sori)
            if answer.values is not None:
                self._try(expanded(answer.values), sori)
            if not self._is_open(sori):
                deadline.at = -math.inf

        blocks = Blocks(whole.without(~free, known), start, earlier, deadline)
        take(Solution(None, blocks.bound))
        blocks.branch(-self.sori_bound if sori else self.bound, take)
        take(answer := blocks.answer)
        return blocks, None if answer.values is None else expanded(answer.values)

    def _try(self, values: Floats, sori: bool) -> Flags:
        """Wire a solution, learn from it and keep it, repaired. Returns the buses at fault."""
        model, faulty = self._model, np.zeros(self.problem.grid.size, bool)
        if not self._can_repair or self.deadline.cancelled.is_set():
            return faulty
        inferred, cycles = model.inferences.inferred(values), model.inferences.cycles_in(values)
        self._cycles.update(dict.fromkeys(cycles))
        faulty[model.inferences.buses_of(cycles)] = True
        # A spare channel may break a cycle, but it costs SORI to see a bus that is inferred.
        preference = -1 * inferred if sori else inferred * (1 + faulty)
        wiring = wired(self.limits, model.held(values), ~inferred, preference)
        dark = derive(self.problem, self.problem.seen(wiring)).dark
        self._consider(wiring)
        if not dark.any() and self.best and self.problem.price_of(wiring) <= self.best.cost:
            self._start = values
        return dark & faulty if (dark & faulty).any() else dark

    def _mend(self, values: Floats, known: Floats, sori: bool) -> None:
        """Solve again around the faults of an answer, with all else held still.

        Most faults can be mended at no cost, and then no further round is needed.
        """
        for width in WINDOWS:
            trial = values
            window = np.zeros(self.problem.grid.size, bool)
            while self._is_open(sori) and (faulty := self._try(trial, sori)).any():
                window |= self._around(faulty, width)
                if 2 * window.sum() > len(window):
                    return
                program = self._program(sori)
                free = np.ones(len(values), bool)
                free[: len(known)] = np.isnan(known) & window[self._model.bus]
                part = program.without(~free, values)
                floor = total(program.objective[free], values[free])
                found = highs.solve(part, None, floor, self.deadline).values
                if found is None:
                    break
                trial = values.copy()
                trial[free] = found

    def _around(self, buses: Flags, width: int) -> Flags:
        """The buses and their neighbours, ring by ring, up to about `width` for each fault."""
        grid, inside = self.problem.grid, buses.copy()
        wanted = width * max(buses.sum() / FAULT, 1)
        for _ in range(width):
            inside[grid.far[inside[grid.near]]] = True
            if inside.sum() >= wanted:
                break
        return inside


def _satisfies(program: Program, values: Floats) -> bool:
    return bool((program.matrix @ values >= program.floor - EPSILON).all())

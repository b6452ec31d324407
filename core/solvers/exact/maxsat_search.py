"""The proof for large, meshed grids: one MaxSAT search, which takes in forts as they are learnt.

Branch and cut must close the gaps of all the meshed parts of a grid in one tree, so their efforts
multiply. Cores close them one at a time, and the efforts add up.
"""

from functools import partial

import numpy as np

from ...compiled.timing import Deadline
from ...milp.decomposition import HARD, Blocks
from ...milp.highs import Solution
from ...milp.maxsat.regional_search import FEW_PRICES, RegionalSearch
from .assisted import AssistedSearch
from .relaxation import Relaxation, build
from .row_generation import ANNEALED


class MaxSatSearch(AssistedSearch):
    """`RowGeneration`, but a hard problem that can be said in clauses is proven by cores."""

    _swapped = _tried = False

    def lower_cost(self) -> None:
        self._tried = False
        super().lower_cost()

    def _hand_over(self, model: Relaxation, blocks: Blocks, deadline: Deadline) -> bool:
        if (
            self._tried
            or self.best is None
            or blocks.largest < HARD
            or not (self._suits_cores and self._has_time_for_cores)
        ):
            return False
        # One round of local search often meets the linear bound, and is then quicker.
        if not self._swapped and blocks.largest < ANNEALED:
            self._swapped = True
            return False
        self._tried, self.deadline = True, deadline
        # Without inference or outages, every fort is known from the start.
        if learning := bool(self.problem.inferable.any() or self.problem.outages.asked):
            known = self.best.wiring
            model = build(
                self._variables, self.forts, known, sori=False, assign=False, lasting=True
            )
        else:
            model = model.holding(blocks.solved_values())
        with self._assisted():  # Cores give a good placement only at their very end.
            self._search(model, learning)
        return True

    @property
    def _suits_cores(self) -> bool:
        """Without a choice of corridors, every column is binary and every row counts some."""
        return (
            len(set(self._variables.builder.cost)) <= FEW_PRICES and not self.limits.partial.any()
        )

    def _search(self, model: Relaxation, learning: bool) -> None:
        """Solve the regions, and widen them. If `learning`, add the forts that answers miss."""
        search, told = RegionalSearch(model.program, model.start), len(self.forts)
        for last in search.rounds(self.deadline, partial(self._take_bound, sori=False)):
            if last:
                self._take(model, Solution(search.values, search.bound), sori=False)
            elif not self.out_of_time:
                self.forts.violated_by(self._variables.decode(model.expand(search.values))[0])
            if self.out_of_time or not self._unsettled(sori=False):
                return
            if len(self.forts) > told and learning:
                new = self.forts.known.take(np.arange(told, told := len(self.forts)))
                search.add_rows(model.further_rows(self._variables.meeting(new), new.need))

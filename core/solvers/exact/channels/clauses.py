"""The source model in the form that the search by cores takes."""

import numpy as np

from ....basics.arrays import Floats, Wholes, wholes
from ....compiled.ragged import Ragged
from ....formulation.inference import Cycle
from ....formulation.sources import SourceModel
from ....milp.builder import ProgramBuilder
from ....milp.maxsat.regional_search import FEW_PRICES
from ....milp.program import Program, total
from .fixings import settled

WIDEST = 64
"""The channel limit of a bus takes clauses in the square of its number of corridors."""


def suits_cores(model: SourceModel) -> bool:
    """PMUs with one corridor each make a matching problem, which a linear program solves better."""
    grid, room = model.problem.grid, model.problem.slots.room
    few_prices = len(set(model.builder.cost)) <= FEW_PRICES
    return bool(few_prices and room.max() > 1 and grid.degree.max() <= WIDEST)


class SourceClauses:
    """Programs in the columns that are not settled. One set of columns serves cost and SORI."""

    def __init__(self, model: SourceModel) -> None:
        self._model, self._builder = model, model.builder.copy()
        self._idle = model.inferences.add_idle_flags(self._builder)
        known = settled(model, sori=True)
        self._known = np.append(known, np.full(len(self._idle), np.nan))
        self._free = np.isnan(self._known)

    def _program(self, builder: ProgramBuilder) -> Program:
        return builder.program(self._model.offset).without(~self._free, self._known)

    def for_cost(self) -> Program:
        return self._program(self._builder)

    def forbidding(self, cycles: list[Cycle], forts: Ragged) -> Program:
        rows = self._builder.without_rows()
        self._model.inferences.forbid(rows, cycles)
        self._model.add_forts(rows, forts)
        return self._program(rows)

    def for_sori(self, cost: int) -> tuple[Program, Wholes, int]:
        """Further rows, and an objective and offset that give minus SORI at this cost.

        Cores do best with small prices for what is rare. So this charges for each idle equation in
        place of paying for each used one, and adds a multiple of the cost, which is fixed.
        """
        model, rows = self._model, self._builder.without_rows()
        model.add_unseen(rows)
        price, gain = wholes(rows.cost), np.append(model.gain(), np.full(len(self._idle), -1))
        gain[model.inferences.columns] = 0
        paid = price > 0
        times = int((-(-gain[paid] // price[paid])).max(initial=0))
        objective = wholes(
            [times * one - own for one, own in zip(rows.cost, gain.tolist(), strict=True)]
        )
        offset = times * (model.offset - cost) - len(self._idle) - model.fixed_sori
        offset += total(objective[~self._free], self._known[~self._free])
        return self._program(rows), objective[self._free], offset

    def expanded(self, found: Floats) -> Floats:
        """Values for all the columns of the model."""
        values = self._known.copy()
        values[self._free] = found
        return values[: self._model.builder.width]

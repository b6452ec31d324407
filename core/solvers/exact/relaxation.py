"""The relaxation: a program that every valid placement satisfies, from the forts known so far."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import vstack

from ...basics.arrays import Flags, Floats, Ints, Wholes
from ...compiled.ragged import Ragged
from ...covering.forts import Forts
from ...formulation.constraints import (
    EquationTerms,
    add_equation_assignment,
    add_one_seen_per_fort,
    add_unseen_flags,
)
from ...formulation.variables import PmuVariables
from ...milp.builder import ProgramBuilder, Sums
from ...milp.program import Program, total
from ...model.wiring import Wiring
from .presolve import CoverRows, reduce
from .substation_reductions import reduce_with_gates, substation_rows


@dataclass(frozen=True, eq=False)
class Relaxation:
    program: Program
    """In the columns that the reductions leave free, with the cost as its objective."""
    sori: Wholes
    """Over the same columns, with `sori_offset`: the SORI of a valid placement."""
    sori_offset: int
    start: Floats | None
    """The given placement in those columns, or one no worse. Only integer columns are set."""
    _free: Flags
    _values: Floats

    def expand(self, values: Floats) -> Floats:
        """A solution of `program`, as `PmuVariables.decode` takes it."""
        full = self._values.copy()
        full[self._free] = values[: len(self.sori)]
        return full

    def holding(self, values: Floats) -> "Relaxation":
        """The same, with each column of `program` held at its value unless that is NaN."""
        held, free = ~np.isnan(values), self._free.copy()
        free[self._free] = ~held
        return Relaxation(
            self.program.without(held, values),
            self.sori[~held],
            self.sori_offset + total(self.sori[held], values[held]),
            None if self.start is None else self.start[~held],
            free,
            self.expand(np.nan_to_num(values)),
        )

    def further_rows(self, members: Ragged, need: Ints) -> Program:
        """More covering rows, in the columns of `program`. It must have been built `lasting`."""
        width = len(self._free)
        columns = np.zeros(width, np.int64), np.ones(width), np.ones(width, bool)
        rows = Program(*columns, members.matrix(width), need.astype(float))
        return rows.without(~self._free, self._values)


def build(
    variables: PmuVariables,
    forts: Forts,
    known: Wiring | None,
    *,
    sori: bool,
    assign: bool,
    lasting: bool = False,
) -> Relaxation:
    """The reduced relaxation. It keeps the lowest cost and, if `sori`, the best SORI at that.

    `assign` adds the assignment of equations, where it helps: a better bound, but fewer reductions.
    A `lasting` one drops no column, so its reductions still hold when more forts are learnt.
    The covering rows stay out of the builder, as the reductions work on them alone.
    """
    problem, builder = variables.problem, variables.builder.copy()
    members, need = _covering_rows(variables, forts, builder)
    inferable = np.flatnonzero(problem.inferable & problem.scope).astype(np.int32)
    inferred = None
    if assign and variables.limits.partial.any() and not problem.outages.any_pmu:
        terms, seen = EquationTerms.of(problem), Sums.of(variables.seers.take(inferable))
        everywhere = Sums.ones(len(inferable)), Sums.ones(terms.equations)
        inferred = add_equation_assignment(builder, terms, inferable, seen, *everywhere)

    cover = _reduced(variables, builder.program(), members, need, known, sori, lasting)
    unsure = np.flatnonzero(~cover.certain & sori).astype(np.int32)
    unseen = _count_unseen(variables, forts, builder, cover.free, unsure, inferable, inferred)
    sighted = np.zeros(problem.grid.size, bool)
    sighted[cover.sees.take(np.flatnonzero(cover.value)).items] = True
    values = np.append(cover.value, ~sighted[unsure])
    free = np.append(cover.free, np.ones(len(unsure), bool))
    gain = np.zeros(len(free), np.int64)
    gain[: variables.size], gain[unseen] = variables.gain, 1

    side, active = builder.program(variables.offset), np.flatnonzero(cover.need > 0)
    whole = replace(
        side,
        matrix=vstack([members.take(active).matrix(len(free)), side.matrix], format="csr"),
        floor=np.append(need[active], side.floor),
    )
    start = None if known is None else values[free]
    settled = total(gain[~free], values[~free])
    return Relaxation(whole.without(~free, values), gain[free], settled, start, free, values)


def _covering_rows(
    variables: PmuVariables, forts: Forts, builder: ProgramBuilder
) -> tuple[Ragged, Ints]:
    """The columns and the need of each known requirement, and of what every placement holds."""
    members, (held, count) = variables.meeting(forts.known), variables.holdings()
    opened = substation_rows(variables, members)
    if variables.pools.by_slot:
        members = variables.pools.count_once(builder, members, forts.known.need, variables.slot)
    need = np.concatenate([forts.known.need, count, np.ones(opened.length, np.int32)])
    return Ragged.joined([members, held, opened]), need


def _reduced(
    variables: PmuVariables,
    side: Program,
    members: Ragged,
    need: Ints,
    known: Wiring | None,
    sori: bool,
    lasting: bool,
) -> CoverRows:
    """The covering rows after the reductions. `side` holds all the other rows."""
    problem, width = variables.problem, len(side.objective)
    sees = variables.sees.matrix(problem.grid.size).sorted_indices()
    cover = CoverRows(
        members,
        Ragged.of_matrix(members.matrix(width).T.tocsr()),
        Ragged.joined([Ragged.of_matrix(sees), Ragged.empty(width - variables.size)]),
        need.astype(float),
        # The reductions only compare costs, so each is given as its rank, with 0 for free.
        np.unique(np.append(side.objective, 0), return_inverse=True)[1][:-1].astype(float),
        side.upper,
        (np.bincount(side.matrix.indices, minlength=width) == 0) & (not lasting),
        np.ones(width, bool),
        np.zeros(width) if known is None else variables.encode(known, width),
        ~(problem.inferable & problem.scope),
    )
    reduce(cover, sori)
    if not lasting:
        reduce_with_gates(variables, cover, side, sori)
    return cover


def _count_unseen(
    variables: PmuVariables,
    forts: Forts,
    builder: ProgramBuilder,
    free: Flags,
    buses: Ints,
    inferable: Ints,
    inferred: Sums | None,
) -> Ints:
    """A column for each of the buses that is 1 only if no PMU sees it."""
    if not len(buses):
        return buses
    seers = variables.seers.take(buses)
    own = None if inferred is None else inferred[np.searchsorted(inferable, buses)]
    unseen = add_unseen_flags(builder, seers.where(free[seers.items]), Sums.ones(len(buses)), own)
    column = np.full(variables.problem.grid.size, -1, np.int32)
    column[buses], known = unseen, forts.known.buses
    within = np.flatnonzero((known.sizes > 0) & (known.sums(column < 0) == 0))
    add_one_seen_per_fort(builder, known.take(within).mapped(column))
    return unseen

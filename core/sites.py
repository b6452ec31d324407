"""Where a solver may and must place PMUs, and whether any placement can work at all."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from .arrays import Flags
from .errors import listing, named, sentence
from .observability import Report, judge
from .placement import Placement
from .problem import Problem


@dataclass(frozen=True, eq=False)
class Sites:
    """The constraints and radial handling together, as solvers need them."""

    allowed: Flags
    """May get a new PMU."""
    required: Flags
    """Holds at least one PMU: an existing one, or one given in advance."""
    notes: tuple[str, ...]
    obstacles: tuple[str, ...]
    """Why no placement can work, with the cure. Empty if one can."""


def sites_of(problem: Problem) -> Sites:
    grid = problem.grid
    candidates = (grid.degree == 1) & ~problem.forbidden & problem.rules.radial
    banned = candidates & ~problem.existing
    # With every site open a PMU at each bus survives any line outage, and any PMU loss
    # where each bus has a neighbour, so there is nothing to try.
    plain = not (candidates.any() or problem.forbidden.any() or problem.min_boi.any())
    if plain and not (problem.rules.pmu_loss and (grid.degree == 0).any()):
        return Sites(~problem.forbidden, problem.existing, (), ())

    while True:
        allowed = ~problem.forbidden & ~banned
        report = judge(problem, fullest(problem, allowed))
        failing = _failing(problem, report)
        beside = np.zeros(grid.size, bool)
        beside[grid.far[failing[grid.near]]] = True
        # Lift the ban where it hurts, nearest first. Inference can carry the harm along an island.
        reach = (failing, beside, np.isin(grid.island, grid.island[failing]))
        lifted = next((banned & near for near in reach if (banned & near).any()), None)
        if lifted is None:
            break
        banned &= ~lifted

    required = problem.existing.copy()
    if problem.rules.channels is None:
        arcs = grid.start[:-1][banned]
        inferable = (
            problem.equation[banned] | problem.equation[grid.far[arcs]] | problem.metered[arcs]
        )
        required[grid.far[arcs[~inferable]]] = True
        required &= allowed | problem.existing
    notes: tuple[str, ...] = ()
    if aside := grid.ids(candidates & ~banned):
        notes = (
            f"Radial handling stands aside at {named(aside)}: a PMU there is needed or exists.",
        )
    return Sites(allowed, required, notes, tuple(_obstacles(problem, report)))


def fullest(problem: Problem, allowed: Flags) -> Placement:
    """A placement that works if any does: every allowed site, with enough PMUs on each corridor.

    Under a channel limit, an existing PMU at a site closed to new ones is taken to measure its
    corridors in every way at once. That keeps "nothing can work" a proof; the reverse is then
    for a solver to settle.
    """
    grid = problem.grid
    depth = max(2 if problem.rules.pmu_loss else 1, int(problem.min_boi.max()))
    pmus: list[tuple[int, tuple[int, ...]]] = []
    for bus in np.flatnonzero(allowed | problem.existing).tolist():
        ends, room = grid.neighbours(bus).tolist(), int(problem.capacity[bus])
        choices = {tuple(ends)}
        if room < len(ends):
            choices = {
                tuple(sorted((end, *rest)))
                for i, end in enumerate(ends)
                for rest in islice(combinations(ends[i + 1 :] + ends[:i], room - 1), depth)
            }
        pmus += [(bus, choice) for choice in choices]
    return Placement.of(grid, pmus)


def _failing(problem: Problem, report: Report) -> Flags:
    lost = problem.grid.mask(bus for outage in report.failures for bus in outage.lost)
    return np.asarray(lost | ~report.observed | (report.seen < problem.min_boi))


def _obstacles(problem: Problem, report: Report, most: int = 6) -> Iterator[str]:
    grid = problem.grid
    failing = np.flatnonzero(_failing(problem, report)).tolist()
    for bus in failing[:most]:
        name = grid.buses[bus]
        around = np.sort(np.append(grid.neighbours(bus), bus))
        closed = grid.ids(around[(problem.forbidden & ~grid.star & ~problem.existing)[around]])
        allow = [f"allow a PMU at {listing(closed, joiner='or')}"] if closed else []
        if not report.observed[bus]:
            fault, cures = "cannot be observed: no site that sees it is allowed", allow
        elif report.seen[bus] < problem.min_boi[bus]:
            fault = f"must be seen by {problem.min_boi[bus]} PMUs, but too few can reach it"
            cures = [*allow, "lower its minimum BOI"]
        else:
            outage = next(outage for outage in report.failures if name in outage.lost)
            fault = f"goes dark with the loss of the {outage}, wherever PMUs are placed"
            radial = outage.kind == "line" and grid.degree[bus] == 1
            if radial:
                allow = [f"allow a PMU at {name}"] if name in closed else []
            cures = [*allow, "skip radial outages" if radial else "drop the contingency"]
        yield f"Bus {name} {fault}. {sentence(', or '.join(cures) or 'leave it out of the grid')}."
    if rest := failing[most:]:
        yield f"The same kinds of fault stop {named(grid.ids(rest), 30)}."

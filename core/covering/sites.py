"""Where a solver may and must place PMUs, and whether any placement can work at all."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from ..basics.arrays import Flags
from ..basics.errors import listing, named, sentence
from ..model.placement import Placement, wire
from ..model.problem import Problem
from ..model.wiring import WiredPmu, Wiring
from ..observability import Report, judge
from ..observability.accuracy import topological
from .requirements import deepest_need


@dataclass(frozen=True, eq=False)
class Sites:
    """The constraints and radial handling together, as solvers need them."""

    allowed: Flags
    """May get a new PMU."""
    required: Flags
    """Holds at least one PMU: an existing one, or one that radial handling gives in advance."""
    notes: tuple[str, ...]
    obstacles: tuple[str, ...]
    """Why no placement can work, with the cure. Empty if one may."""


def sites_of(problem: Problem) -> Sites:
    problem, grid = topological(problem), problem.grid
    radial = (grid.degree == 1) & ~problem.forbidden & problem.rules.radial
    banned = radial & ~problem.existing
    if not (radial.any() or problem.forbidden.any() or _may_be_out_of_reach(problem)):
        return Sites(~problem.forbidden, problem.existing, (), ())

    while True:
        allowed = ~problem.forbidden & ~banned
        report = judge(problem, fullest(problem, allowed))
        failing = problem.scope & ~report.covered
        beside = np.zeros(grid.size, bool)
        beside[grid.far[failing[grid.near]]] = True
        # Lift the ban where it hurts, nearest first. Inference can carry the harm along an island.
        along = np.isin(grid.island, grid.island[failing])
        reach = (_hosts_of_unmet_mandates(problem, report), failing, beside, along)
        lifted = next((banned & near for near in reach if (banned & near).any()), None)
        if lifted is None:
            break
        banned &= ~lifted

    required = problem.existing.copy()
    if not problem.wiring_matters:
        arcs = grid.start[:-1][banned]
        inferable = (
            problem.equation[banned] | problem.equation[grid.far[arcs]] | problem.metered[arcs]
        )
        required[grid.far[arcs[~inferable]]] = True
        required &= allowed | problem.existing
    notes: tuple[str, ...] = ()
    if aside := grid.ids(radial & ~banned):
        notes = (
            f"Radial handling stands aside at {named(aside)}: a PMU there is needed or exists.",
        )
    obstacles = (*mandate_obstacles(problem, report), *_obstacles(problem, report))
    return Sites(allowed, required, notes, obstacles)


def _may_be_out_of_reach(problem: Problem) -> bool:
    """False where a PMU at every bus is sure to do, so that there is nothing to try.

    Such a placement survives any opened corridors, and any one PMU's loss if a neighbour sees it.
    """
    outages, lines = problem.outages, problem.grid.sightlines
    lonely = outages.any_pmu and bool((lines.to_bus.sums(problem.revealing) == 1).any())
    return (
        bool(problem.mandated.length or problem.constraints.devices) or outages.silences or lonely
    )


def fullest(problem: Problem, allowed: Flags) -> Placement:
    """A placement that works if any does: every allowed site, with enough PMUs on each corridor.

    It ignores a limit of PMUs a bus, and takes an existing PMU whose corridors are open to measure
    them in every way at once. That keeps "nothing can work" a proof; the reverse is then for a
    solver to settle.
    """
    grid, slots, depth = problem.grid, problem.slots, deepest_need(problem)
    pmus: set[WiredPmu] = set(slots.wired.pmus())
    for slot in np.flatnonzero((allowed[slots.bus] & slots.for_sale) | slots.prepaid).tolist():
        bus, room = int(slots.bus[slot]), int(slots.room[slot])
        arcs = list(range(grid.start[bus], grid.start[bus + 1]))
        pmus.add((bus, tuple(arcs[:room])))
        for i, arc in enumerate(arcs if 0 < room < len(arcs) else ()):
            rests = islice(combinations(arcs[i + 1 :] + arcs[:i], room - 1), depth)
            pmus.update((bus, tuple(sorted((arc, *rest)))) for rest in rests)
    return Placement.of_wiring(grid, Wiring.of(sorted(pmus)))


def _hosts_of_unmet_mandates(problem: Problem, report: Report) -> Flags:
    grid, mandated = problem.grid, problem.mandated
    unmet = mandated.short(wire(problem, report.placement).load(grid)) & (mandated.buses.sizes == 0)
    hosts = np.zeros(grid.size, bool)
    hosts[grid.sightlines.host[mandated.take(unmet).sightlines.items]] = True
    return hosts


def mandate_obstacles(problem: Problem, fullest_report: Report) -> Iterator[str]:
    """The mandates about equipment that no placement can meet, each with its cure."""
    load = wire(problem, fullest_report.placement).load(problem.grid)
    for mandate in problem.mandates:
        if mandate.cure and (unmet := mandate.requirements.short(load)).any():
            yield f"Wherever PMUs are placed: {mandate.fault(unmet)} {mandate.cure}"


def _obstacles(problem: Problem, report: Report, most: int = 6) -> Iterator[str]:
    grid = problem.grid
    failing = np.flatnonzero(problem.scope & ~report.covered).tolist()
    for bus in failing[:most]:
        name, cures = grid.buses[bus], _more_sites(problem, bus)
        if not report.observed[bus]:
            fault = "cannot be observed: no site that sees it is allowed"
        elif report.seen[bus] < (least := problem.least_sightings[bus]):
            fault = f"must be seen by {least} PMUs, but too few can reach it"
            cures.append("lower its minimum BOI")
        else:
            outage = next(outage for outage in report.failures if name in outage.lost)
            fault = f"goes dark with the loss of the {outage}, wherever PMUs are placed"
            if outage.kind == "line" and grid.degree[bus] == 1:
                closed = problem.forbidden[bus] and not (grid.star[bus] or problem.existing[bus])
                cures = [*[f"allow a PMU at {name}"] * bool(closed), "skip radial outages"]
            else:
                cures.append(
                    "drop that outage" if outage.kind == "listed" else "drop the contingency"
                )
        if not problem.scope.all() or "substation" in problem.rules.contingency:
            cures.append("leave it out of the scope")
        yield f"Bus {name} {fault}. {sentence(', or '.join(cures) or 'leave it out of the grid')}."
    if rest := failing[most:]:
        yield f"The same kinds of fault stop {named(grid.ids(rest), 30)}."


def _more_sites(problem: Problem, bus: int) -> list[str]:
    """The ways to let more PMUs see a bus."""
    grid, lines = problem.grid, problem.grid.sightlines.to_bus.at(bus)
    hosts, revealing = grid.sightlines.host[lines], problem.revealing[lines]
    around = np.sort(hosts[revealing & ~grid.star[hosts] & ~problem.existing[hosts]])
    ways = (
        ("allow a PMU at {}", around[(problem.forbidden & problem.scope)[around]]),
        ("add {} to the scope", around[~problem.scope[around]]),
        ("find out the tap towards {}", hosts[~revealing]),
    )
    return [text.format(listing(grid.ids(at), joiner="or")) for text, at in ways if len(at)]

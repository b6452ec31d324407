"""The one judge of a placement."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from ..basics.arrays import Flags, Ints
from ..basics.errors import named, sentence
from ..model.outages import INTACT, Outages
from ..model.placement import Placement, wire
from ..model.problem import Problem
from ..model.rules import ZibRule
from ..model.slots import WIRED
from ..model.wiring import Wiring
from . import kernels, outage_losses
from .accuracy import Accuracy
from .outage_losses import Losses
from .report import Failure, Report, UnlistedBuses


def net_of(problem: Problem) -> kernels.Net:
    """The problem as the kernels take it."""
    lines, rule = problem.grid.sightlines, get_args(ZibRule).index(problem.rules.zib_rule)
    metered = np.zeros(lines.count, bool)
    metered[lines.of_arc[problem.metered]] = True
    return kernels.Net(lines.start, lines.bus, problem.equation, metered, rule)


def derive(problem: Problem, seen: Ints, opened: Ints | None = None) -> kernels.Workspace:
    """Run the rules on the whole grid. The result holds the dark buses and the derivation.

    `opened` lists corridors that are out of service. `seen` must allow for them already.
    """
    net = net_of(problem)
    work = kernels.new_workspace(net)
    if opened is not None:
        work.open[problem.grid.sightlines.along.take(opened).items] = True
    kernels.gather(net, seen, work, np.flatnonzero(seen == 0).astype(np.int32))
    kernels.infer(net, work)
    return work


def judge(problem: Problem, placement: Placement) -> Report:
    """What a placement observes, which outages it fails, and which constraints it breaks."""
    wiring = wire(problem, placement)
    seen = problem.seen(wiring)
    observed = ~derive(problem, seen).dark
    harm = losses(problem, wiring, observed, problem.outages)
    fragile = np.zeros_like(observed)
    fragile[harm.sets.own.items] = True
    fragile &= problem.scope
    accuracy = Accuracy(problem, wiring, observed)
    at_risk = fragile | accuracy.inaccurate
    return Report(
        placement,
        problem.grid.buses,
        problem.scope,
        seen,
        observed,
        problem.scope & observed & ~at_risk & (seen >= problem.least_sightings),
        failures(problem, wiring, problem.outages, harm),
        (*violations(problem, wiring), *accuracy.violations()),
        problem.cost_of(wiring),
        accuracy,
        fragile,
    )


def losses(problem: Problem, wiring: Wiring, observed: Flags, outages: Outages) -> Losses:
    """Try the loss of each PMU, if that is asked, and then each numbered outage."""
    return outage_losses.losses(problem, net_of(problem), wiring, observed, outages)


def failures(
    problem: Problem, wiring: Wiring, outages: Outages, harm: Losses
) -> tuple[Failure, ...]:
    """The losses under the buses' own ids."""
    if not len(harm.which):
        return ()
    grid, sets = problem.grid, harm.sets.within(problem.scope)

    def describe(k: int) -> Failure:
        number, pmu = int(harm.which[k]), int(harm.pmu[k])
        lost = (
            UnlistedBuses(grid.buses, sets, number)
            if sets.nested
            else grid.ids(sets.own.at(number))
        )
        if harm.outage[k] == INTACT:
            return Failure.of_pmu(grid.buses[wiring.host[pmu]], pmu, lost)
        return Failure(*outages.describe(int(harm.outage[k])), lost)

    return tuple(map(describe, range(len(harm.which))))


def violations(problem: Problem, wiring: Wiring) -> Iterator[str]:
    """The constraints that the PMUs break, in words."""
    if problem.restricts_sites:
        yield from _site_violations(problem, wiring)
    if problem.mandates:
        load = wiring.load(problem.grid)
        for mandate in problem.mandates:
            if (unmet := mandate.requirements.short(load)).any():
                yield mandate.fault(unmet)


def _site_violations(problem: Problem, wiring: Wiring) -> Iterator[str]:
    """A check that is added here also needs its condition in `Problem.restricts_sites`."""
    grid, slots = problem.grid, problem.slots
    held, missing = slots.held(wiring), slots.wired.hosted(grid)
    missing -= np.bincount(wiring.host[slots.of(wiring) == WIRED], minlength=grid.size)
    missing[slots.bus[slots.prepaid & (held == 0)]] = 1
    new = np.bincount(slots.bus, held > slots.prepaid, grid.size) > 0
    unsold = np.bincount(slots.bus, (held > slots.prepaid) & ~slots.for_sale, grid.size) > 0
    limit = problem.most_per_bus
    checks = (
        (missing > 0, "the existing PMU is missing at {}"),
        (new & problem.forbidden & problem.scope, "a new PMU is forbidden at {}"),
        (new & ~problem.scope, "a new PMU is outside the scope at {}"),
        (unsold, "the catalogue has no device of that size for the new PMU at {}"),
        (wiring.hosted(grid) > limit, f"the limit of {limit} a bus is exceeded at {{}}"),
    )
    for offenders, text in checks:
        if offenders.any():
            yield sentence(text.format(named(grid.ids(offenders)))) + "."

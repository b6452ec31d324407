"""The one judge of a placement."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from ..arrays import Flags, Ints
from ..errors import named, sentence
from ..placement import Placement, Wiring, wire
from ..problem import Problem
from ..rules import ZibRule
from . import kernels
from .report import Outage, Report


def net_of(problem: Problem) -> kernels.Net:
    """The problem as the kernels take it."""
    rule = get_args(ZibRule).index(problem.rules.zib_rule)
    return kernels.Net(
        problem.grid.start, problem.grid.far, problem.equation, problem.metered, rule
    )


def derive(
    problem: Problem, seen: Ints, opened: tuple[int, int] = (kernels.INTACT, kernels.INTACT)
) -> kernels.Work:
    """Run the rules on the whole grid. The result holds the dark buses and the derivation."""
    net, work = net_of(problem), kernels.new_work(problem.grid.size)
    kernels.gather(net, seen, work, np.flatnonzero(seen == 0).astype(np.int32))
    kernels.infer(net, work, *opened)
    return work


def judge(problem: Problem, placement: Placement) -> Report:
    grid = problem.grid
    wiring = wire(problem, placement)
    seen, hosted = wiring.seen(grid), wiring.hosted(grid)
    observed = ~derive(problem, seen).dark
    failures = outages(problem, wiring, observed, problem.rules.pmu_loss, problem.line_outages)
    violations = tuple(_violations(problem, hosted, seen))
    return Report(
        placement, grid.buses, seen, observed, failures, violations, problem.cost_of(hosted)
    )


def outages(
    problem: Problem, wiring: Wiring, observed: Flags, pmu_loss: bool, corridors: Ints
) -> tuple[Outage, ...]:
    """The single outages that darken a bus, among the PMUs if asked and the given corridors."""
    grid = problem.grid
    pmus = len(wiring.host) if pmu_loss else 0
    if pmus + len(corridors) == 0:
        return ()
    # Every sighting of a bus, filed under each outage that takes it away.
    number = np.full(len(grid.edges), -1)
    number[corridors] = pmus + np.arange(len(corridors))
    outage, bus = number[grid.arc_corridor[wiring.arcs]], grid.far[wiring.arcs]
    if pmu_loss:
        own = np.arange(pmus)
        outage = np.concatenate([outage, own, np.repeat(own, np.diff(wiring.start))])
        bus = np.concatenate([bus, wiring.host, bus])
    order = np.argsort(outage, kind="stable")
    start = np.searchsorted(outage[order], np.arange(pmus + len(corridors) + 1)).astype(np.int32)
    opened = np.vstack([np.full((pmus, 2), kernels.INTACT, np.int32), grid.edges[corridors]])
    offsets, darkened = kernels.outage_losses(
        net_of(problem), wiring.seen(grid), observed, start, bus[order], opened
    )

    def describe(k: int) -> Outage:
        lost = grid.ids(np.sort(darkened[offsets[k] : offsets[k + 1]]))
        if k < pmus:
            return Outage("pmu", (grid.buses[wiring.host[k]],), k, lost)
        return Outage("line", grid.ids(opened[k]), int(corridors[k - pmus]), lost)

    return tuple(map(describe, np.flatnonzero(np.diff(offsets)).tolist()))


def _violations(problem: Problem, hosted: Ints, seen: Ints) -> Iterator[str]:
    checks = (
        (problem.existing & (hosted == 0), "the existing PMU is missing at {}"),
        (problem.forbidden & (hosted > problem.existing), "a new PMU is forbidden at {}"),
        (seen < problem.min_boi, "too few PMUs see critical {}"),
    )
    for offenders, text in checks:
        if offenders.any():
            yield sentence(text.format(named(problem.grid.ids(offenders)))) + "."

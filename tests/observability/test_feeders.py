"""The shortcut for radial feeders, against running the rules on the whole grid for each outage."""

import dataclasses
import pickle
import random
from itertools import pairwise
from typing import get_args

import numpy as np
import pytest

from pmuplace.core.basics.errors import listing
from pmuplace.core.model.grid import Grid
from pmuplace.core.model.placement import Placement, wire
from pmuplace.core.model.problem import Problem
from pmuplace.core.model.rules import Constraints, Rules, ZibRule
from pmuplace.core.observability import Failure, feeders, judge, runs
from pmuplace.core.observability.derivation import Situation
from pmuplace.core.observability.explanation import explain
from pmuplace.core.observability.judge import losses
from pmuplace.core.observability.outage_table import ranked_outages
from pmuplace.core.observability.reasons import why

RULES = get_args(ZibRule)


def random_feeder(seed, rule):
    """A tree with long runs, at times with a loop, meters, a scope and outages of several parts."""
    rng = random.Random(seed)
    size, straight = rng.randint(4, 22), rng.random()
    ids = [str(bus) for bus in rng.sample(range(size), size)]
    pairs = [
        (ids[k], ids[k - 1 if rng.random() < straight else rng.randrange(k)])
        for k in range(1, size)
    ]
    pairs += [tuple(rng.sample(ids, 2)) for _ in range(rng.choice([0, 0, 0, 1, 2]))]

    def some(items, *shares):
        share = rng.choice(shares)
        return [item for item in items if rng.random() < share]

    rules = Rules(
        zib=True,
        zib_rule=rule,
        zib_buses=some(ids, 0.5, 0.8, 0.9, 1),
        contingency=rng.choice(["pmu+line", "substation+line"]),
    )
    constraints = Constraints(
        flow_meters=some(pairs, 0, 0, 0.2),
        injection_meters=some(ids, 0, 0.1),
        substation={bus: rng.choice("ab") for bus in some(ids, 0, 0.4)},
        outages=[{"name": "storm", "corridors": rng.sample(pairs, 2), "silent": some(ids, 0, 0.1)}],
        scope=some(ids, 0, 0, 0.6),
    )
    problem = Problem(Grid.from_corridors(pairs), rules, constraints)
    return problem, Placement.at(problem.grid, some(range(size), 0.1, 0.2, 0.3) or [0])


def chain(size, pmus, rule="sequential"):
    grid = Grid.from_corridors((str(bus), str(bus + 1)) for bus in range(1, size))
    zibs = [str(bus) for bus in range(2, size)]
    rules = Rules(zib=True, zib_rule=rule, zib_buses=zibs, contingency="line")
    return Problem(grid, rules), Placement.at(grid, [bus - 1 for bus in pmus])


def compare_with_whole_grid(seeds, rule, monkeypatch):
    monkeypatch.setattr(feeders, "LONG", 1)
    shared = 0
    for seed in seeds:
        problem, placement = random_feeder(seed, rule)
        report, grid = judge(problem, placement), problem.grid
        shared += losses(
            problem, wire(problem, placement), report.observed, problem.outages
        ).sets.nested
        for outage in ranked_outages(problem, report):
            lost = grid.ids(Situation.after(problem, placement, outage).dark & report.observed)
            assert (outage.lost, outage.count) == (lost, len(lost)), (seed, outage)
            assert outage.listing(2) == listing(lost, 2)
        assert set(grid.ids(report.fragile)) == {bus for one in report.failures for bus in one.lost}
    assert shared > len(seeds) / 4


@pytest.mark.parametrize("rule", RULES)
def test_each_outage_loses_what_the_rules_say_on_the_whole_grid(rule, monkeypatch):
    compare_with_whole_grid(range(40), rule, monkeypatch)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_the_same_on_many_more_feeders(rule, monkeypatch):
    compare_with_whole_grid(range(40, 1000), rule, monkeypatch)


def with_long_runs(seed, rule):
    """A small meshed grid, with some of its corridors drawn out into runs of ZIBs."""
    rng = random.Random(seed)
    size = rng.randint(2, 6)
    pairs, added = [], []
    ends = [(k, rng.randrange(k)) for k in range(1, size)]
    for a, b in ends + [rng.sample(range(size), 2) for _ in range(rng.randint(0, 3))]:
        between = [f"r{len(added) + k}" for k in range(rng.choice([0, 1, 5, 6, 8]))]
        added += between
        pairs += pairwise([str(a), *between, str(b)])
    grid = Grid.from_corridors(pairs)
    zibs = added + [str(bus) for bus in range(size) if rng.random() < 0.7]
    given = Constraints(
        flow_meters=[pair for pair in pairs if rng.random() < 0.03],
        scope=[bus for bus in grid.buses if seed % 4 == 0 and rng.random() < 0.5],
    )
    problem = Problem(grid, Rules(zib_rule=rule, zib_buses=zibs, contingency="pmu+line"), given)
    return problem, Placement.at(grid, rng.sample(range(grid.size), min(2, grid.size)))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seeds", [30, pytest.param(600, marks=pytest.mark.slow)])
def test_one_cut_of_a_run_speaks_for_all(rule, seeds, monkeypatch):
    cases = [with_long_runs(seed, rule) for seed in range(seeds)]
    expected = [judge(*case) for case in cases]
    monkeypatch.setattr(runs, "LONG", 2)
    for shortest_feeder in (400, 1):
        monkeypatch.setattr(feeders, "LONG", shortest_feeder)
        for seed, (case, plain) in enumerate(zip(cases, expected, strict=True)):
            report = judge(*case)
            assert report.failures == plain.failures, seed
            assert (report.fragile == plain.fragile).all(), seed


def test_the_losses_of_a_long_run_beside_a_loop_take_linear_space():
    size = 3000
    grid = Grid.from_corridors([(1, 3), *((bus, bus + 1) for bus in range(1, size))])
    problem = Problem(grid, Rules(zib_buses=grid.buses, zib_rule="forcing", contingency="line"))
    placement = Placement.at(grid, grid.locate(["1"]).tolist())
    harm = losses(problem, wire(problem, placement), np.ones(size, bool), problem.outages)
    assert harm.sets.sizes[harm.which].tolist()[-size + 3 :] == list(range(size - 3, 0, -1))
    assert len(harm.sets.own.items) + len(harm.sets.parts.items) < 12 * size


def test_the_losses_of_a_long_chain_take_linear_space():
    size = 3000
    problem, placement = chain(size, [1])
    report = judge(problem, placement)
    assert [one.count for one in report.failures] == list(range(size - 1, 0, -1))
    assert report.failures[0].listing(2) == "2, 3 and 2,997 more"
    harm = losses(problem, wire(problem, placement), report.observed, problem.outages)
    assert len(harm.sets.own.items) + len(harm.sets.parts.items) < 6 * size
    assert harm.sample(10).buses.sizes.tolist() == [4, 3, 2, 1]
    assert harm.sample(0).buses.items.tolist() == [size - 1]


def test_a_failure_on_a_long_feeder_is_a_plain_value():
    failure = judge(*chain(500, [1])).failures[-2]
    plain = Failure("line", ("498", "499"), 497, "line 498-499", ("499", "500"))
    assert type(failure.lost) is tuple
    assert failure == plain == pickle.loads(pickle.dumps(failure))
    assert (hash(failure), repr(failure)) == (hash(plain), repr(plain))
    assert dataclasses.asdict(failure)["lost"] == plain.lost


def test_a_long_chain_is_explained_step_by_step():
    problem, placement = chain(2000, [1])
    steps = why(Situation(problem, placement), 1999)
    assert [step.buses for step in steps] == [(bus,) for bus in range(2000)]
    assert len(explain(problem, placement)) == 2000

"""Feeders in which inference runs through thousands of buses."""

import numpy as np
import pytest

from pmuplace import Constraints, Grid, Rules, solve
from pmuplace.core.compiled.timing import Deadline
from pmuplace.core.covering.forts import Forts
from pmuplace.core.model.problem import Problem
from pmuplace.core.model.wiring import Wiring

from ..helpers.brute import ZIB_RULES
from ..helpers.problems import torus


def chain(size):
    return Grid.from_corridors([(bus, bus + 1) for bus in range(1, size)])


@pytest.mark.parametrize("count_only", [True, False])
@pytest.mark.parametrize("rule", ZIB_RULES)
def test_one_pmu_is_proven_to_observe_a_long_chain(rule, count_only):
    grid = chain(20_000)
    rules = Rules(zib_rule=rule, zib_buses=grid.buses[1:-1])
    result = solve(grid, rules, count_only=count_only, time_limit=120)
    assert (result.report.count, result.status) == (1, "optimal")


@pytest.mark.parametrize(
    ("rules", "count"),
    [({"contingency": "pmu"}, 2), ({"contingency": "line"}, 2), ({"channels": 2}, 1)],
)
@pytest.mark.parametrize("rule", ["forcing", "grouped"])
def test_the_fewest_pmus_on_a_long_chain_are_proven_under_other_rules(rule, rules, count):
    grid = chain(5_000)
    given = Rules(zib_rule=rule, zib_buses=grid.buses[1:-1], **rules)
    result = solve(grid, given, count_only=True, time_limit=120)
    assert (result.report.count, result.status) == (count, "optimal")


@pytest.mark.parametrize(
    ("rules", "constraints"),
    [
        ({"contingency": "pmu"}, {}),
        ({"contingency": "line"}, {}),
        ({"channels": 2}, {}),
        ({}, {"substation_cost": 3}),
    ],
)
def test_a_short_limit_leaves_a_valid_answer_where_no_site_is_settled(rules, constraints):
    grid = chain(5_000)
    given = Rules(zib_rule="forcing", zib_buses=grid.buses[1:-1], **rules)
    result = solve(grid, given, Constraints(**constraints), time_limit=0.5)
    assert result.report.valid
    assert (result.lower_bound or 0) <= result.report.cost


def test_outages_that_there_is_no_time_to_try_are_avoided_by_more_pmus():
    """In a mesh of nothing but ZIBs, one PMU is enough, and every outage touches every bus."""
    grid = torus(20)
    rules = Rules(zib_rule="grouped", zib_buses=grid.buses, contingency="line")
    forts, one = Forts(Problem(grid, rules)), Wiring.measuring_all(grid, np.zeros(1, np.int32))
    assert not forts.violated_by(one).length
    forts.deadline = Deadline(0)
    assert forts.violated_by(one).buses.sizes.tolist() == [1] * (grid.size - 5)
    assert not len(forts)
    assert solve(grid, rules, time_limit=0.001).report.valid

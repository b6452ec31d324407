"""The source model, against brute force and against the search that lists every candidate."""

import random
import time

import numpy as np
import pytest

from pmuplace import Constraints, Rules, solve
from pmuplace.cases import load
from pmuplace.core.compiled.timing import Deadline
from pmuplace.core.covering.candidates import SiteLimits
from pmuplace.core.covering.sites import sites_of
from pmuplace.core.formulation.sources import SourceModel
from pmuplace.core.milp import decomposition
from pmuplace.core.milp.highs import Solution
from pmuplace.core.milp.maxsat import regional_search
from pmuplace.core.model.grid import Grid
from pmuplace.core.model.placement import Placement
from pmuplace.core.model.problem import Problem
from pmuplace.core.observability import judge
from pmuplace.core.solvers.exact import assisted, progress
from pmuplace.core.solvers.exact.channels import search
from pmuplace.core.solvers.exact.channels.cooling import annealed
from pmuplace.core.solvers.exact.channels.fixings import settled
from pmuplace.core.solvers.exact.channels.matching import wired
from pmuplace.core.solvers.exact.channels.merging import merged
from pmuplace.core.solvers.exact.channels.search import has_sources

from ..helpers import brute
from ..helpers.enumeration import outcome

BATCHES = [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 20))]


def limits_of(problem):
    return SiteLimits.of(problem, sites_of(problem))


def limited(seed, low, high, plain=False):
    """A random problem under a channel limit, with the constraints that the model takes."""
    rng = random.Random(f"channels {seed}")
    rules = {"channels": rng.choice([2, 3, 3, 4]), "contingency": "none", "radial": False}
    base = brute.random_problem(seed, low, high, seed % 3 == 0, zib=seed % 5 > 0, **rules)
    grid, around = base.grid, brute.adjacency(base.grid)
    if plain:
        return base

    def some(things, share, chance=0.3):
        share *= rng.random() < chance
        return [thing for thing in things if rng.random() < share]

    existing = some(grid.buses, 0.15)
    others = [bus for bus in some(grid.buses, 0.15) if bus not in existing]
    given = base.constraints.model_dump() | {
        "existing": [*existing, *((bus, some(sorted(around[bus]), 0.4, 1)) for bus in others)],
        "forbidden": some(grid.buses, 0.2),
        "cost": {bus: rng.choice([0.5, 3, 2**0.5]) for bus in some(grid.buses, 0.5)},
        "max_per_bus": rng.choice([None, None, 1, 1, 2]),
    }
    return Problem(grid, base.rules, Constraints(**given))


@pytest.fixture(params=["cores", "branching", "cores that give up"])
def either_search(request, monkeypatch):
    if request.param == "branching":
        monkeypatch.setattr(search, "suits_cores", lambda model: False)
    else:
        monkeypatch.setattr(regional_search, "FIRST_SIZE", 10)
    if request.param == "cores that give up":
        monkeypatch.setattr(search, "PATIENCE", 2)


@pytest.mark.parametrize("batch", BATCHES)
def test_agrees_with_brute_force(batch, either_search):
    problems = [limited(seed, 4, 7, plain=True) for seed in range(60 * batch, 60 * batch + 60)]
    tried = [p for p in problems if has_sources(limits_of(p)) and len(brute.possible_pmus(p)) < 14]
    assert tried
    for problem in tried:
        assert outcome(problem) == brute.optimum(problem), problems.index(problem)


@pytest.mark.parametrize("batch", BATCHES)
def test_agrees_with_the_search_over_candidates(batch, either_search, monkeypatch):
    problems = [limited(seed, 6, 18) for seed in range(40 * batch, 40 * batch + 40)]
    assert sum(has_sources(limits_of(problem)) for problem in problems) > 15
    found = [outcome(problem) for problem in problems]
    monkeypatch.setattr(progress, "has_sources", lambda limits: False)
    assert found == [outcome(problem) for problem in problems]


@pytest.mark.parametrize(
    ("rules", "given"),
    [
        ({"contingency": "pmu"}, {}),
        ({"contingency": "line"}, {}),
        ({}, {"min_boi": {4: 2}}),
        ({}, {"scope": [1, 2, 4]}),
        ({}, {"cost": {4: 0}}),
        ({}, {"substation_cost": 2}),
        ({}, {"unknown_taps": [(4, 7)]}),
    ],
)
def test_stands_aside_where_a_source_for_each_bus_is_not_the_whole_story(rules, given):
    grid = load("ieee14")
    assert has_sources(limits_of(Problem(grid, Rules(channels=3))))
    problem = Problem(grid, Rules(channels=3, **rules), Constraints(**given))
    assert not has_sources(limits_of(problem))


def test_matching_gives_a_contested_bus_to_the_pmu_that_can_spare_a_channel():
    grid = Grid.from_corridors([(1, 2), (1, 3), (4, 2), (4, 1)])
    problem = Problem(grid, Rules(channels=2))
    held = grid.mask(["1", "4"]).astype(np.int32)
    wiring = wired(limits_of(problem), held, np.ones(4, bool), np.zeros(4))
    assert problem.seen(wiring).tolist() == [1, 1, 1, 1]


def test_annealing_ends_with_a_valid_placement_that_fits_the_model():
    for seed in range(40):
        problem = limited(seed, 10, 30, plain=True)
        model = SourceModel(limits_of(problem))
        values = annealed(model, settled(model, sori=False), 30, Deadline())
        program = model.builder.program()
        assert (program.matrix @ values >= program.floor).all(), seed
        needed = ~model.inferences.inferred(values)
        wiring = wired(model.limits, model.held(values), needed, np.zeros(len(needed)))
        assert judge(problem, Placement.of_wiring(problem.grid, wiring)).valid, seed


def test_merging_solutions_is_no_worse_than_any_and_often_better():
    model = SourceModel(limits_of(Problem(load("ieee300"), Rules(channels=3))))
    program, known = model.builder.program(), settled(model, sori=False)
    solutions = [annealed(model, known, 20, Deadline(), seed) for seed in range(5)]
    values = merged(program, solutions, Deadline())
    assert (program.matrix @ values >= program.floor).all()
    assert program.objective @ values < min(program.objective @ one for one in solutions)


def test_a_placement_from_the_second_core_can_end_the_proof(monkeypatch):
    """Here branch and cut finds the bound but no placement, and the first annealing a poor one."""

    cut_short = []

    def idle(blocks, floor, watch):
        watch(Solution(None, 41))
        while blocks.deadline.left:
            time.sleep(0.01)
        cut_short.append(blocks.deadline.at < 0)

    monkeypatch.setattr(search, "suits_cores", lambda model: False)
    monkeypatch.setattr(search, "MOST_SWEEPS", 1)
    monkeypatch.setattr(assisted, "HEAD_START", 0)
    monkeypatch.setattr(decomposition.Blocks, "branch", idle)
    result = solve(load("ieee118"), Rules(channels=3), count_only=True, time_limit=120)
    assert (result.status, result.report.count) == ("optimal", 41)
    assert cut_short == [True]

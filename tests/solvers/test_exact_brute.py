"""The exact solver against trying every placement, on random small grids."""

import random
from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

from pmuplace.cases import load
from pmuplace.core.basics.errors import InputError
from pmuplace.core.formulation import variables
from pmuplace.core.milp import decomposition, elimination
from pmuplace.core.milp.program import Program
from pmuplace.core.model.placement import Pmu
from pmuplace.core.model.problem import Problem
from pmuplace.core.model.rules import Rules
from pmuplace.core.observability import judge
from pmuplace.core.solvers.exact import relaxation
from pmuplace.core.solvers.exact.channel_assignment import choose_corridors

from ..helpers import brute
from ..helpers.enumeration import best, outcome
from ..helpers.problems import constrained

SEEDS = [*range(4), *(pytest.param(k, marks=pytest.mark.slow) for k in range(4, 40))]


@pytest.fixture(params=["listed", "pooled"])
def either_form(request, monkeypatch):
    """Small grids have no bus large enough to be pooled, unless every bus is."""
    if request.param == "pooled":
        monkeypatch.setattr(variables, "FEW_CHOICES", 0)


@pytest.mark.parametrize("batch", SEEDS)
def test_agrees_with_brute_force_under_every_rule(batch, either_form):
    for seed in range(40 * batch, 40 * batch + 40):
        problem = brute.random_problem(seed, 2, 8, meters=seed % 3 == 0)
        if len(brute.possible_pmus(problem)) <= 12:
            assert outcome(problem) == brute.optimum(problem), seed


@pytest.mark.parametrize("batch", SEEDS)
def test_agrees_with_brute_force_under_constraints(batch, either_form):
    for seed in range(50 * batch, 50 * batch + 50):
        problem = constrained(seed, 2, 8)
        if len(brute.possible_pmus(problem)) <= 11:
            assert outcome(problem) == best(problem), seed


@pytest.mark.parametrize("batch", SEEDS)
def test_every_shortcut_keeps_cost_and_sori(batch, monkeypatch):
    for seed in range(10 * batch, 10 * batch + 10):
        problem = constrained(seed, 10, 24)
        with monkeypatch.context() as patch:
            patch.setattr(relaxation, "reduce", lambda cover, sori: None)
            patch.setattr(elimination, "MOST_COLUMNS", 0)
            expected = outcome(problem)
        assert outcome(problem) == expected, seed
        with monkeypatch.context() as patch:
            patch.setattr(variables, "FEW_CHOICES", 0)
            patch.setattr(decomposition, "SWAP_WIDTH", 2)
            patch.setattr(decomposition, "POLISH_WIDTH", 3)
            patch.setattr(decomposition, "POLISHED", 4)
            patch.setattr(decomposition, "HUGE", 3)
            patch.setattr(elimination, "MOST_COLUMNS", 0)
            assert outcome(problem) == expected, seed


def random_program(seed):
    rng = np.random.default_rng(seed)
    rows, size = rng.integers(1, 12, 2)
    matrix = rng.choice([0, 0, 0, 0, 1, 1, -1, 2.5], (rows, size))
    matrix[np.arange(rows), rng.integers(0, size, rows)] = 1
    floor, objective = rng.choice([-1, 0, 1, 1, 2.0], rows), rng.choice([-2, 0, 2, 5], size)
    settings = np.array(list(product([0, 1], repeat=size)))
    least = (1.0 * settings @ objective)[(settings @ matrix.T >= floor).all(axis=1)].min(
        initial=np.inf
    )
    return Program(objective, np.ones(size), np.ones(size, bool), csr_array(matrix), floor), least


def test_elimination_finds_the_optimum_of_any_binary_program():
    for seed in range(300):
        program, least = random_program(seed)
        values, bound = elimination.solve(program)
        assert bound == least, seed
        if values is not None:
            assert program.objective @ values == least, seed
            assert (program.matrix @ values >= program.floor).all(), seed


@pytest.mark.parametrize("batch", SEEDS)
def test_chooses_valid_corridors_if_any_are(batch, either_form):
    for seed in range(25 * batch, 25 * batch + 25):
        rng = random.Random(seed)
        problem = brute.random_problem(seed, 4, 7, channels=rng.choice([2, 3, 3]))
        options = brute.possible_pmus(problem)
        picked = rng.sample(options, min(rng.randint(1, 5), len(options)))
        sketch = [(bus, ends if rng.random() < 0.2 else None) for bus, ends in picked]
        fitting = [
            [p for p in options if p.bus == b and e in (None, p.measures)] for b, e in sketch
        ]
        ways = [way for way in product(*fitting) if len(set(way)) == len(way)]
        placement = choose_corridors(problem, sketch)
        assert set(placement.pmus) in map(set, ways), seed
        report = judge(problem, placement)
        valid = [brute.sori(problem, way) for way in ways if brute.observable(problem, way)]
        assert (report.sori if report.valid else None) == max(valid, default=None), seed
        most = max(len(brute.observed(problem, way)) for way in ways)
        if not problem.equation.any() or most == problem.grid.size:
            assert report.observed.sum() == most, seed


def test_corridors_need_known_buses_and_distinct_choices():
    problem = Problem(load("ieee14"), Rules(channels=3))
    with pytest.raises(InputError, match="Unknown bus 99"):
        choose_corridors(problem, [("99", None)])
    with pytest.raises(InputError, match="Bus 1 is given 2 PMUs, but can hold 1:"):
        choose_corridors(problem, [("1", None), ("1", None)])
    with pytest.raises(InputError, match="measures 2 different corridors"):
        choose_corridors(problem, [("2", ["1"])])


def test_without_a_limit_every_corridor_is_measured():
    placement = choose_corridors(Problem(load("ieee14")), [("1", None)])
    assert placement.pmus == (Pmu("1", ("2", "5")),)

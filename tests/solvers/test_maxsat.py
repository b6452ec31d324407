"""The proof by cores, against trying every setting and against branch and cut."""

import threading
from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

from pmuplace.cases import load
from pmuplace.core.compiled.timing import Deadline
from pmuplace.core.milp import elimination
from pmuplace.core.milp.maxsat import formula, regional_search
from pmuplace.core.milp.maxsat.regional_search import RegionalSearch
from pmuplace.core.milp.program import Program
from pmuplace.core.model.problem import Problem
from pmuplace.core.model.rules import Constraints, Rules
from pmuplace.core.observability.result import Status
from pmuplace.core.solvers.exact import assisted, maxsat_search
from pmuplace.core.solvers.runner import run, solve

from ..helpers import brute
from ..helpers.enumeration import best, outcome
from ..helpers.problems import constrained, torus

BATCHES = [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 12))]


def counting_program(seed):
    rng = np.random.default_rng(seed)
    rows, size = rng.integers(2, 16), rng.integers(1, 11)
    matrix = rng.choice([0, 1, -1, 3.0], (rows, size), p=[0.6, 0.3, 0.05, 0.05])
    upper = np.where(np.arange(size) < 2, rng.integers(1, 4, size), 1.0)
    floor = np.minimum(rng.choice([0, 1, 1, 1, 2, 3], rows), (matrix > 0).sum(axis=1) - seed % 2)
    objective = rng.choice([[1], [1, 13, 12], [-2, 0, 3, 5, 10**15 + 1]][seed % 3], size)
    return Program(objective, upper, np.ones(size, bool), csr_array(matrix), floor + 0.0, 7)


@pytest.mark.parametrize("batch", BATCHES)
@pytest.mark.parametrize("few_clauses", [0, 16])
def test_cores_find_the_optimum_when_rows_come_late(batch, few_clauses, monkeypatch):
    monkeypatch.setattr(regional_search, "FIRST_SIZE", 2)
    monkeypatch.setattr(regional_search, "GROWTH", 2)
    monkeypatch.setattr(formula, "FEW_CLAUSES", few_clauses)
    for seed in range(90 * batch, 90 * batch + 90):
        program = counting_program(seed)
        rows, columns = (np.arange(count) for count in program.matrix.shape)
        settings = np.array(list(product(*(range(int(most) + 1) for most in program.upper))))
        feasible = (settings @ program.matrix.T >= program.floor).all(axis=1)
        least = min((settings @ program.objective)[feasible].tolist(), default=np.inf)
        search, bounds = RegionalSearch(program.part(rows[::2], columns), None), []
        for late in (rows[1::2], rows[:0]):
            if search.bound < np.inf:
                list(search.rounds(Deadline(), bounds.append))
            search.add_rows(program.part(late, columns))
        assert search.bound == least, seed
        assert bounds == sorted(bounds), seed
        if least < np.inf:
            assert search.optimal, seed
            assert program.objective @ search.values.astype(int) == least, seed
            assert (program.matrix @ search.values >= program.floor).all(), seed
            second = np.random.default_rng(seed).integers(-3, 4, len(columns))
            search.then_minimise(second, 1)
            list(search.rounds(Deadline(), bounds.append))
            tied = feasible & (settings @ program.objective == least)
            assert search.bound == 1 + second @ search.values == 1 + min(settings[tied] @ second)


@pytest.fixture
def by_cores(monkeypatch):
    """Makes every problem count as hard. Lists the searches that cores have ended with a proof."""
    proofs, search = [], maxsat_search.MaxSatSearch._search

    def recorded(self, *given):
        search(self, *given)
        proofs.append(self.cost_proven)

    def begin():
        monkeypatch.setattr(maxsat_search.MaxSatSearch, "_search", recorded)
        monkeypatch.setattr(maxsat_search, "HARD", 0)
        monkeypatch.setattr(maxsat_search, "ANNEALED", 0)
        monkeypatch.setattr(elimination, "MOST_COLUMNS", 0)
        monkeypatch.setattr(regional_search, "FIRST_SIZE", 3)
        return proofs

    return begin


@pytest.mark.parametrize("batch", BATCHES)
def test_agrees_with_brute_force(batch, by_cores):
    proofs = by_cores()
    for seed in range(80 * batch, 80 * batch + 80):
        problem = constrained(seed, 4, 9)
        if problem.rules.channels is None and len(brute.possible_pmus(problem)) <= 9:
            assert outcome(problem) == best(problem), seed
    assert len(proofs) >= 10
    assert all(proofs)


@pytest.mark.parametrize("batch", BATCHES)
def test_keeps_the_cost_and_sori_of_branch_and_cut(batch, by_cores):
    problems = [constrained(seed, 15, 40) for seed in range(50 * batch, 50 * batch + 50)]
    problems = [problem for problem in problems if problem.rules.channels is None]
    expected, proofs = [outcome(problem) for problem in problems], by_cores()
    assert [outcome(problem) for problem in problems] == expected
    assert len(proofs) >= 5
    assert all(proofs)


def test_a_proven_placement_does_not_depend_on_the_second_thread(monkeypatch):
    problem, results = Problem(load("texas"), Rules(zib=True)), []
    for seconds in (0, 600):
        monkeypatch.setattr(assisted, "HEAD_START", seconds)
        results.append(solve(problem, "exact", {"count_only": True}))
    assert [result.status for result in results] == [Status.OPTIMAL] * 2
    assert results[0].placement == results[1].placement


@pytest.mark.slow
def test_proves_the_cheapest_plan_on_texas():
    prices = Constraints(pmu_cost=10_000, substation_cost=120_000)
    result = solve(Problem(load("texas"), Rules(zib=True), prices), "exact", {"count_only": True})
    assert (result.status, result.report.cost) == (Status.OPTIMAL, 48_470_000)


def test_local_search_improves_a_proof_that_stalls_and_both_threads_stop(monkeypatch):
    monkeypatch.setattr(assisted, "HEAD_START", 0)
    monkeypatch.setattr(maxsat_search, "ANNEALED", 0)
    before, updates = set(threading.enumerate()), run(Problem(torus(25)), "exact", {})
    # One bus in five is enough for a side of 25, and the greedy start needs a third more.
    found = next(one.result for one in updates if 0 < one.result.report.count <= 150)
    updates.close()
    assert found.report.valid
    assert set(threading.enumerate()) <= before

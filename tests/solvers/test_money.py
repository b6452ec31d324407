"""Proofs hold at any scale of money: cents beside millions, and amounts far below 1."""

import random

import pytest

import pmuplace
from pmuplace import Constraints, Rules, Status
from pmuplace.core.milp import elimination
from pmuplace.core.model.problem import Problem
from pmuplace.core.questions.alternatives import best_placements
from pmuplace.core.questions.budget import within_budget

from ..helpers import brute
from ..helpers.enumeration import ask, best, decimal, every_placement, outcome, worth
from ..helpers.problems import constrained

BATCHES = [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 12))]
STYLES = (
    lambda rng: 41_250 + rng.randint(0, 3) / 100,
    lambda rng: rng.randint(10**6, 10**8) / 100,
    lambda rng: 1e12 - rng.randint(0, 3) / 100,
    lambda rng: rng.randint(1, 5) * 1e-7,
    lambda rng: rng.choice([1e-7, 2e-7, 0.01, 45_000.07, 1e12]),
    lambda rng: rng.uniform(1, 3),
)


def with_amounts(seed):
    rng, plain = random.Random(seed), constrained(seed, 3, 8)
    amount, buses = STYLES[seed % len(STYLES)], plain.grid.buses
    amounts = {
        "cost": {bus: amount(rng) for bus in buses},
        "weight": {bus: rng.choice(STYLES[:4])(rng) for bus in buses if seed % 4 == 0},
        "substation_cost": rng.choice([0, amount(rng)]),
    }
    return Problem(plain.grid, plain.rules, plain.constraints.model_copy(update=amounts))


def small_problems(batch, count):
    problems = ((seed, with_amounts(seed)) for seed in range(count * batch, count * (batch + 1)))
    return [(seed, problem) for seed, problem in problems if len(brute.possible_pmus(problem)) <= 9]


@pytest.mark.parametrize("eliminate", [True, False])
@pytest.mark.parametrize("batch", BATCHES)
def test_the_cheapest_placement_is_exact(batch, eliminate, monkeypatch):
    if not eliminate:
        monkeypatch.setattr(elimination, "MOST_COLUMNS", 0)
    for seed, problem in small_problems(batch, 60):
        assert outcome(problem) == best(problem), seed


@pytest.mark.parametrize("batch", BATCHES)
def test_budgets_and_alternatives_are_exact(batch):
    for seed, problem in [*small_problems(batch, 36), (132, with_amounts(132))]:  # 132: presolve
        every, rng = every_placement(problem), random.Random(seed)
        budget = max(float(rng.choice(every).cost) - rng.choice([0, 0.01]), 0)
        _, (found,) = ask(problem, within_budget(problem, budget))
        assert worth(found) == max(worth(t) for t in every if t.cost <= decimal(budget)), seed
        ranks = {}
        for one in sorted((t for t in every if t.valid), key=lambda t: (t.cost, -t.sori)):
            ranks.setdefault(one.buses, (one.cost, one.sori))
        _, listed = ask(problem, best_placements(problem, 3))
        assert [(t.cost, t.sori) for t in listed] == list(ranks.values())[:3], seed


@pytest.mark.parametrize("algorithm", ["exact", "memetic", "greedy"])
@pytest.mark.parametrize("case", ["ieee30", pytest.param("ieee118", marks=pytest.mark.slow)])
def test_scaling_all_prices_changes_nothing(case, algorithm):
    rng, answers = random.Random(1), set()
    cents = {bus: 4_125_000 + rng.randint(0, 3) for bus in pmuplace.load(case).buses}
    for scale in (1e-13, 0.01, 3, 1e4):
        prices = {bus: price * scale for bus, price in cents.items()}
        given = Constraints(cost=prices, substation_cost=40_000_000 * scale)
        result = pmuplace.solve(case, Rules(zib=True), given, algorithm=algorithm)
        answers.add((result.placement, result.report.sori, result.status))
    assert len(answers) == 1
    assert result.status == (Status.OPTIMAL if algorithm == "exact" else Status.FEASIBLE)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["ieee30", "ieee57", "ieee118", "ieee300"])
@pytest.mark.parametrize("rules", [{}, {"zib": True}, {"contingency": "pmu"}, {"channels": 3}])
def test_prices_a_cent_apart_are_proven_like_small_whole_ones(case, rules):
    """With under 1,000 extra cents in all, both rank by count first and by the extras second."""
    rng = random.Random(2)
    extras = {bus: rng.randint(0, 3) for bus in pmuplace.load(case).buses}
    answers = set()
    for base, cent in ((45_000, 0.01), (1_000, 1)):
        given = Constraints(cost={bus: base + cent * extra for bus, extra in extras.items()})
        result = pmuplace.solve(case, Rules(**rules), given)
        assert result.status == Status.OPTIMAL
        paid = sum(extras[bus] for bus in result.placement.buses)
        answers.add((result.report.count, paid, result.report.sori))
    assert len(answers) == 1

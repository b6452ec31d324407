"""Annealing, its estimate, and the bounds on stages, against the judge and brute force."""

import random
from threading import Event

import numpy as np
import pytest

import pmuplace
from pmuplace import Constraints, Rules
from pmuplace.core.compiled.timing import Deadline
from pmuplace.core.milp import highs, stoppable
from pmuplace.core.milp.builder import ProgramBuilder
from pmuplace.core.model.problem import Problem
from pmuplace.core.model.wiring import Wiring
from pmuplace.core.observability.judge import derive, net_of
from pmuplace.core.questions import session as sessions
from pmuplace.core.questions.session import QuestionSession
from pmuplace.core.questions.spending import annealing
from pmuplace.core.questions.spending.basket import basket_of, toggle
from pmuplace.core.questions.spending.estimate import all_dark, darken, light

from .test_utility_brute import answered, cases, with_rules


def priced(case, rule="grouped", **more):
    """With substations of up to three buses."""
    grid = pmuplace.load(case)
    substation = {bus: f"S{k // 3}" for k, bus in enumerate(grid.buses)}
    given = Constraints(substation=substation, pmu_cost=1, substation_cost=6, **more)
    return Problem(grid, Rules(zib=True, zib_rule=rule), given)


@pytest.mark.parametrize("rule", ["forcing", "sequential", "grouped", "simultaneous"])
def test_the_estimate_follows_the_judge(rule):
    meters = [(1, 2), (2, 3), (3, 4), (9, 10), (22, 23), (23, 24)]
    problem, rng = priced("ieee57", rule, flow_meters=meters), random.Random(0)
    variables = QuestionSession(problem, None).new_search("free").variables
    net, basket = net_of(problem), basket_of(variables, Wiring.of([]), None)
    estimate, coverage = all_dark(net), 0
    for _ in range(500):
        held = np.flatnonzero(basket.chosen).tolist()
        pmu = rng.choice(held) if len(held) > 12 else rng.randrange(variables.size)
        toggle(basket, pmu)
        change = light if basket.chosen[pmu] else darken
        coverage += change(net, basket, estimate, basket.sees.at(pmu))
        dark = derive(problem, problem.seen(variables.decode(1.0 * basket.chosen)[0])).dark
        assert coverage == (~estimate.dark).sum()
        assert (estimate.dark >= dark).all()
        assert rule in ("grouped", "simultaneous") or (estimate.dark == dark).all()


def test_annealing_beats_greed_and_repeats():
    problem, found = priced("ieee57"), []
    for deadline in (None, Deadline(), Deadline()):
        session = QuestionSession(problem, None)
        found.append(session.guess(session.new_search("free"), [40], None, deadline)[0].report)
    greedy, annealed, again = found
    best = pmuplace.ask(
        problem.grid, "budget", 40, rules=problem.rules, constraints=problem.constraints
    )
    assert annealed.exact_cost <= 40
    assert greedy.covered.sum() < annealed.covered.sum() >= best.choices[0].coverage - 1
    assert annealed.placement == again.placement


@pytest.mark.parametrize("batch", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in (1, 2))])
def test_the_steps_for_large_grids_change_no_proven_answer(batch, monkeypatch):
    monkeypatch.setattr(annealing, "SWEEPS", 20)
    for seed, problem, model, every in cases(batch)[: None if batch else 10]:
        budget, ranks = float(random.Random(seed).choice(every).cost), []
        for large in (sessions.LARGE, 0):
            with monkeypatch.context() as patch:
                patch.setattr(sessions, "LARGE", large)
                rollout = with_rules(problem, partial=bool(seed % 2))
                stages = answered(rollout, model, "stages", [budget / 2, budget])[1]
                spent = answered(problem, model, "budget", budget)[1]
            last = [(one.cost, one.sori) for one in (*stages[-1:], *spent)]
            ranks.append((sum(t.coverage for t in stages), [t.coverage for t in spent], last))
        assert ranks[0] == ranks[1], seed


@pytest.mark.parametrize("seed", range(12))
def test_the_reductions_at_substations_keep_the_lowest_cost(seed):
    """The questions' program has no reductions, so it is the reference."""
    rng, grid = random.Random(seed), pmuplace.load("ieee30")
    substation = {bus: f"S{rng.randrange(k // 3, k // 3 + 2)}" for k, bus in enumerate(grid.buses)}
    cost = {bus: rng.choice([0, 1, 1, 2, 9]) for bus in grid.buses}
    given = Constraints(substation=substation, cost=cost, substation_cost=rng.choice([1, 6]))
    rules = Rules(zib=seed % 2 == 0, contingency="pmu" if seed % 3 == 0 else "none")
    session = QuestionSession(Problem(grid, rules, given), None)
    search = session.new_search("valid")
    best = search.solve([search.last.cost, -search.last.sori], [], Deadline()).best[0].report
    report = pmuplace.solve(grid, rules, given).report
    assert (report.exact_cost, report.sori) == (best.exact_cost, best.sori)


def test_stop_does_not_wait_for_a_solver_that_is_deaf(monkeypatch):
    deadline, released, ended, watched = Deadline(), Event(), Event(), []

    def deaf(program, start, bound, deadline, watch, options):
        deadline.cancelled.set()
        released.wait(30)
        watch(highs.Solution(None, 1))
        ended.set()

    monkeypatch.setattr(highs, "solve", deaf)
    monkeypatch.setattr(stoppable, "SLOW", 0)
    answer = stoppable.solve(ProgramBuilder().program(), None, 0, deadline, watched.append, {})
    assert (answer.values, ended.is_set()) == (None, False)
    released.set()
    assert ended.wait(30)
    assert not watched

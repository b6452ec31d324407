"""Sums with large coefficients stay exact, and are taken apart only where that pays."""

import random
from itertools import product

import highspy
import numpy as np
import pytest
from scipy.sparse import csr_array

from pmuplace.core.basics.arrays import wholes
from pmuplace.core.compiled.timing import Deadline
from pmuplace.core.milp import highs
from pmuplace.core.milp.digits import Extension
from pmuplace.core.milp.program import Program, total


def test_long_coefficients_in_the_objective_and_in_a_limit():
    for seed in range(40):
        rng, size = random.Random(seed), 7
        base = 10 ** rng.choice([3, 7, 14, 22])
        objective, weights = (
            wholes([rng.choice([-1, 1, 2]) * base + rng.randint(-3, 3) for _ in range(size)])
            for _ in range(2)
        )
        settings = np.array(list(product([0.0, 1.0], repeat=size)))
        most = total(weights, rng.choice(settings))
        plain = Program(
            objective, np.ones(size), np.ones(size, bool), csr_array((0, size)), np.zeros(0)
        )
        limited = Extension(plain, None)
        limited.at_most(most, np.arange(size, dtype=np.int32), weights)
        values, bound = highs.solve(limited.program(), None, -np.inf, Deadline())
        least = min(total(objective, x) for x in settings if total(weights, x) <= most)
        assert (total(objective, values[:size]), bound) == (least, least), seed
        assert total(weights, values[:size]) <= most, seed


@pytest.mark.parametrize(("base", "runs"), [(17_000, 1), (4_500_000, 2)])
def test_only_long_costs_that_are_nearly_equal_take_two_runs(base, runs, monkeypatch):
    """The SORI stage's penalty has five digits, and split in two it takes several times as long."""
    made, run = [], highspy.Highs.run
    monkeypatch.setattr(highspy.Highs, "run", lambda solver: (made.append(1), run(solver))[1])
    any_two = csr_array(np.ones((1, 8))), np.array([2.0])
    program = Program(wholes(base + np.arange(1, 9)), np.ones(8), np.ones(8, bool), *any_two)
    _, bound = highs.solve(program, None, -np.inf, Deadline())
    assert (bound, len(made)) == (2 * base + 3, runs)

import numpy as np
import pytest

from pmuplace.core.solvers.swarm.bits import pack, unpack
from pmuplace.core.solvers.swarm.mutation import AMONG, _select
from pmuplace.core.solvers.swarm.selection import keep_best_flips, update_bests
from pmuplace.core.solvers.swarm.state import NO_FLIP, new_trials

ROWS, BITS = 6, 130


def test_only_a_fitter_position_becomes_a_personal_best():
    bests, positions = (pack(np.full((3, BITS), bit)) for bit in (False, True))
    fitness = np.array([2.0, 2.0, 2.0])
    update_bests(bests, fitness, positions, np.array([1.0, 2.0, 3.0]))
    assert fitness.tolist() == [1, 2, 2]
    assert unpack(bests, BITS).sum(axis=1).tolist() == [BITS, 0, 0]


@pytest.mark.parametrize("only_valid", [False, True])
def test_each_position_takes_the_first_of_its_fittest_flips(only_valid):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        flags, fitness = rng.random((ROWS, BITS)) < 0.5, np.full(ROWS, 3.0)
        rows = rng.integers(ROWS, size=15, dtype=np.int32)
        flips = rng.choice(np.array([NO_FLIP, 0, 63, 64, 129], np.int32), 15)
        trials = new_trials(pack(flags), fitness[rows], rows, flips)
        trials.fitness[:], trials.valid[:] = rng.integers(6, size=15), rng.random(15) < 0.6

        wanted = fitness.copy()
        for row, flip, score, valid in sorted(
            zip(rows, flips, trials.fitness, trials.valid, strict=True), key=lambda trial: trial[2]
        ):
            if score < wanted[row] and (valid or not only_valid):
                wanted[row] = score
                flags[row, flip] ^= flip != NO_FLIP
        assert keep_best_flips(trials, fitness, only_valid).tolist() == (wanted < 3).tolist()
        assert fitness.tolist() == wanted.tolist()
        assert (unpack(trials.positions, BITS) == flags).all()


@pytest.mark.parametrize(
    ("among", "unique", "rows"),
    [
        ("all", False, [0, 1, 2, 3, 4]),
        ("all", True, [4, 1, 0]),
        ("average", False, [2, 3]),
        ("average", True, [2, 3]),
        ("at-most-average", False, [0, 2, 3]),
        ("at-most-average", True, [2, 0]),
    ],
)
def test_the_bests_to_mutate_are_chosen_by_their_count_and_tried_once(among, unique, rows):
    bests = pack(np.arange(BITS) < np.array([1, 70, 42, 42, 53])[:, None])  # The mean is 41.6.
    fitness, tried_at = np.array([7.0, 5.0, 5.0, 7.0, 2.0]), np.full(5, np.inf)
    order = fitness.argsort(kind="stable") if unique else np.arange(5)
    arguments = bests, fitness, tried_at, order, AMONG.index(among), unique
    assert _select(*arguments).tolist() == rows
    assert _select(*arguments).tolist() == []

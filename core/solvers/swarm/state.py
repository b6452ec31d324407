"""The problem and the state of a search, as the compiled fitness takes them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...basics.arrays import Flags, Floats, Ints
from ...compiled.ragged import Ragged
from ...covering.costs import SiteCosts
from ...model.problem import Problem
from ...observability.judge import net_of
from ...observability.kernels import Net, Workspace, new_workspace
from .bits import Words
from .encoding import Encoding

NO_FLIP = -1
_MEMO_SLOTS = 1 << 16

# What is tallied for a position:
NEW_PMUS = 0
SIGHTINGS, SQUARES = 1, 2
"""The sums, over the buses, of the number of PMUs that see each and of its square."""
UNSEEN = 3
STRANDED, THIN = 4, 5
"""Of the buses that nothing can infer: those that no PMU sees, and those that one sees."""
SHORT = 6
"""The sightings that critical buses lack."""
KEY = 7
"""The exclusive or of the unseen buses' keys, which tells one set of them from another."""
AIM = 8
"""The sum of the PMUs' aims."""


class Weights(NamedTuple):
    """The fitness weights of Rahman and Zobaa."""

    observed: float = -2.0
    pmu: float = 1.0
    weak: float = 2.0
    surplus: float = -0.02
    redundancy: float = 0.01
    wanted_boi: float | None = 3.0
    """None stands for each bus's degree + 1."""


class Terms(NamedTuple):
    """The fitness as a linear function of what is counted in a placement."""

    constant: float
    dark: float
    weak: float
    breach: float
    cost: float
    aim: float
    squares: float


class Prices(NamedTuple):
    plain: bool
    """The cost is the count of chosen bits, and no choice can break a constraint on sites."""
    costs: SiteCosts
    existing: int
    """How many slots are prepaid."""
    prepaid: Flags
    forbidden: Flags
    """For each slot, like `prepaid`."""


class OutageLists(NamedTuple):
    """The problem's `Outages`, as kernels take them."""

    any: bool
    """There is at least one."""
    any_pmu: bool
    opened: Ragged
    blinded: Ragged


class FitnessModel(NamedTuple):
    encoding: Encoding
    terms: Terms
    prices: Prices
    outages: OutageLists
    net: Net
    keys: Words
    """Random for a bus that an equation or a flow meter touches; zero for one beyond inference."""
    infers: bool
    least: Ints
    """How many PMUs must see each bus directly."""
    worth: Ints
    """What a sighting of each bus counts towards the aim: 1, or its M where that varies."""
    aims: Ints
    """For each candidate: the worth of the buses that it sees."""


class FitnessCache(NamedTuple):
    """The position last scored in each row, so that the next costs only the bits that differ."""

    positions: Words
    seen: Ints
    tallies: NDArray[np.int64]
    """(rows, 9), indexed by NEW_PMUS and the constants that follow it."""


class Trials(NamedTuple):
    """Positions to score, and their scores. Trial t is positions[rows[t]] with flips[t] flipped."""

    positions: Words
    rows: Ints
    flips: Ints
    cutoffs: Floats
    """A fitness is wanted only if it is below this. Infinity asks for every one. Trials of one
    row that follow each other are rivals: a valid one lowers the cutoff of the rest."""
    fitness: Floats
    """Where it is not `exact`, a lower bound that is not below the cutoff."""
    exact: Flags
    valid: Flags
    """Meaningful where `exact`."""


class BestPosition(NamedTuple):
    """The best position ever scored, in the order of `Report.rank`."""

    position: Words
    rank: Floats


class Scratch(NamedTuple):
    work: Workspace
    buses: Ints
    chosen: Ints
    lost: Ints
    load: Ints
    """For each sightline: the PMUs that use it."""
    marks: Ints
    memo: NDArray[np.int64]
    """(slots, 2): the key of a set of unseen buses, and how many of them are inferred."""
    before: Flags
    """The dark inferable buses of the position whose flips are being scored."""
    before_key: NDArray[np.int64]
    """The key of that position's unseen buses, and how many `before` holds."""


def model_of(problem: Problem, encoding: Encoding, weights: Weights) -> FitnessModel:
    grid, outages = problem.grid, problem.outages
    by_degree = weights.wanted_boi is None and not outages.asked
    worth = grid.degree + 1 if by_degree else np.ones(grid.size, np.int32)
    return FitnessModel(
        encoding,
        _terms(problem, encoding, weights, worth),
        _prices(problem, encoding),
        OutageLists(outages.possible, outages.any_pmu, outages.opened, outages.blinded),
        net_of(problem),
        np.random.default_rng(0).integers(1, 2**63, grid.size) * problem.inferable,
        bool(problem.inferable.any()),
        problem.least_sightings,
        worth,
        Ragged(encoding.start, encoding.sees).sums(worth),
    )


def _terms(problem: Problem, encoding: Encoding, weights: Weights, worth: Ints) -> Terms:
    # Costs count in units of the cheapest item and faults in units of the dearest PMU, so that
    # leaving a bus dark never pays, whatever the currency. Without prices both units are 1.
    costs = problem.slots.price[encoding.slot[: encoding.dimensions]].astype(float)
    opening = float(problem.substation_price)
    items = np.append(costs, opening)
    unit = float(items[items > 0].min()) if items.any() else 1.0
    dearest = max(1.0, float(costs.max(initial=0) + opening) / unit)
    size, dark, cost = problem.grid.size, -weights.observed * dearest, weights.pmu / unit
    if not problem.outages.asked:
        # M is `scale` times each bus's worth.
        each, scale = weights.redundancy, 1.0 if weights.wanted_boi is None else weights.wanted_boi
        constant = each * float(((scale * worth) ** 2).sum()) - size * dark
        return Terms(constant, dark, 0.0, dark, cost, -2 * each * scale, each)
    constant = -size * (2 * weights.surplus + dark)
    return Terms(constant, dark, weights.weak * dearest, dark, cost, weights.surplus, 0.0)


def _prices(problem: Problem, encoding: Encoding) -> Prices:
    slots = problem.slots
    plain = not problem.priced and not slots.prepaid[encoding.slot[: encoding.dimensions]].any()
    forbidden = problem.forbidden[slots.bus] | ~slots.for_sale
    return Prices(plain, SiteCosts.of(problem), int(slots.prepaid.sum()), slots.prepaid, forbidden)


def new_cache(model: FitnessModel, rows: int) -> FitnessCache:
    """Rows that hold the empty position."""
    encoding, beyond = model.encoding, model.keys == 0
    seen = np.bincount(encoding.sees[encoding.start[encoding.dimensions] :], minlength=len(beyond))
    tallies = np.zeros(AIM + 1, np.int64)
    tallies[NEW_PMUS], tallies[AIM] = encoding.bought, model.aims[encoding.dimensions :].sum()
    tallies[SIGHTINGS], tallies[SQUARES], tallies[UNSEEN] = (
        seen.sum(),
        seen @ seen,
        (seen == 0).sum(),
    )
    tallies[STRANDED], tallies[THIN] = (seen[beyond] == 0).sum(), (seen[beyond] == 1).sum()
    tallies[SHORT] = np.maximum(model.least - seen, 0).sum()
    tallies[KEY] = np.bitwise_xor.reduce(model.keys[seen == 0])
    return FitnessCache(
        np.zeros((rows, -(-encoding.dimensions // 64)), np.int64),
        np.tile(seen.astype(np.int32), (rows, 1)),
        np.tile(tallies, (rows, 1)),
    )


def new_trials(
    positions: Words, cutoffs: Floats, rows: Ints | None = None, flips: Ints | None = None
) -> Trials:
    """By default each position as it is. Later changes to the given arrays are followed."""
    count = len(cutoffs)
    return Trials(
        positions,
        np.arange(count, dtype=np.int32) if rows is None else rows,
        np.full(count, NO_FLIP, np.int32) if flips is None else flips,
        cutoffs,
        np.full(count, -np.inf),
        np.zeros(count, bool),
        np.zeros(count, bool),
    )


def new_record(model: FitnessModel) -> BestPosition:
    return BestPosition(np.zeros(-(-model.encoding.dimensions // 64), np.int64), np.full(5, np.inf))


def new_scratch(model: FitnessModel) -> Scratch:
    size, candidates = len(model.keys), len(model.encoding.start)
    return Scratch(
        new_workspace(model.net),
        np.arange(size, dtype=np.int32),
        np.zeros(candidates, np.int32),
        np.zeros(len(model.encoding.sees) + size, np.int32),
        np.zeros(len(model.net.member), np.int32),
        np.zeros(size, np.int32),
        np.zeros((_MEMO_SLOTS, 2), np.int64),
        np.zeros(size, bool),
        np.zeros(2, np.int64),
    )

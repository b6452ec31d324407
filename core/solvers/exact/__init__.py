"""The proven optimum: lowest cost, then highest SORI. docs/exact.md explains the proof."""

from ...problem import Problem
from ...sites import Sites
from ..method import TIME_LIMIT, Method, Parameter, Search, Settings

COUNT_ONLY = Parameter(
    "count_only",
    "Count only",
    "bool",
    False,
    "Stop once the fewest PMUs, or the lowest cost, is proven, without raising SORI.",
)


def _search(problem: Problem, sites: Sites, settings: Settings) -> Search:
    # Listing the methods should not cost the import of HiGHS and SciPy.
    from .columns import Offer
    from .stream import stream

    return stream(problem, Offer.of(problem, sites), settings["count_only"], settings["time_limit"])


METHOD = Method(
    name="exact",
    title="Exact (integer programming)",
    summary="Proves the fewest PMUs, or the lowest cost, and then the highest SORI.",
    parameters=(COUNT_ONLY, TIME_LIMIT),
    search=_search,
    proves=True,
)

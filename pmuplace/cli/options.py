"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from .. import api
from ..core.bus_lists import bus_list
from ..core.problem import Problem
from ..core.rules import Rules
from ..core.solvers.method import Settings

CaseName = Annotated[str, Argument(metavar="CASE", help="A built-in name, or a grid file.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Workers = Annotated[
    int | None, Option(min=1, help="Local runs at a time. The default is one a core, up to 8.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run comparisons on this Dask cluster.")
]


def problem_options(
    case: CaseName,
    zib: Annotated[bool, Option("--zib", help="Use zero-injection buses.")] = False,
    zib_rule: Annotated[
        str | None,
        Option(help="forcing, sequential, grouped (the default) or simultaneous. Implies --zib."),
    ] = None,
    zib_buses: Annotated[
        str | None, Option(help="Your own ZIBs, as 7,9, or auto for the grid's. Implies --zib.")
    ] = None,
    radial: Annotated[
        bool, Option("--radial", help="No PMU at radial buses; their neighbours get one.")
    ] = False,
    channels: Annotated[
        int | None, Option(help="Channels of a PMU: one for its bus, the rest for corridors.")
    ] = None,
    contingency: Annotated[
        str, Option(help="The single loss to survive: none, pmu, line or pmu+line.")
    ] = "none",
    skip_radial_outages: Annotated[
        bool, Option("--skip-radial-outages", help="Leave out lines that cut off a radial bus.")
    ] = False,
) -> Problem:
    grid = api.load(case)
    rules = Rules(
        zib=zib or zib_rule is not None or zib_buses is not None,
        zib_rule=zib_rule or "grouped",
        zib_buses=None if zib_buses is None or zib_buses == "auto" else bus_list(grid, zib_buses),
        radial=radial,
        channels=channels,
        contingency=contingency,
        skip_radial_outages=skip_radial_outages,
    )
    return Problem(grid, rules)


def settings_options(
    seed: Annotated[int | None, Option(help="The same seed gives the same result.")] = None,
    iterations: Annotated[int | None, Option(help="Iterations of a heuristic.")] = None,
    population: Annotated[int | None, Option(help="Size of a heuristic's swarm.")] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop then, and keep the best so far.")
    ] = None,
    count_only: Annotated[
        bool, Option("--count-only", help="Prove the count and skip the SORI stage.")
    ] = False,
) -> Settings:
    given = {
        "seed": seed,
        "iterations": iterations,
        "population": population,
        "time_limit": time_limit,
        "count_only": count_only or None,
    }
    return {name: value for name, value in given.items() if value is not None}


_GROUPS: dict[str, Callable[..., Any]] = {"problem": problem_options, "settings": settings_options}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `problem` and `settings` arguments by the options that build them."""
    own = inspect.signature(command).parameters
    groups = {name: inspect.signature(_GROUPS[name]).parameters for name in own if name in _GROUPS}

    @functools.wraps(command)
    def call(**given: Any) -> None:
        built = {
            name: _GROUPS[name](**{option: given.pop(option) for option in options})
            for name, options in groups.items()
        }
        command(**built, **given)

    flat = [p for name in own for p in (groups[name].values() if name in groups else [own[name]])]
    keywords = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in flat]
    call.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    call.__annotations__ = {p.name: p.annotation for p in flat}
    return call

"""CASE, RULES and PLAN: the options that say what is asked."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import api
from ..core.bus_lists import bus_list, items
from ..core.errors import InputError
from ..core.formats.files import from_disk
from ..core.formats.sites_table import read_sites
from ..core.formats.study import Study
from ..core.grid import Grid
from ..core.rules import Constraints, Rules
from ..core.voltage import at_or_above


def case_options(
    case: Annotated[str, Argument(metavar="CASE", help="A built-in name, a grid file or a study.")],
    bus_table: Annotated[
        Path | None, Option(help="ZIBs, names, kV and places for an edge list.")
    ] = None,
    min_kv: Annotated[
        float | None, Option(help="Keep only buses at or above this voltage.")
    ] = None,
) -> Study:
    study = api.open_case(case, bus_table)
    return study if min_kv is None else Study(at_or_above(study.grid, min_kv), study.work)


def rule_options(
    opened: Study,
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
        str | None, Option(help="The single loss to survive: none, pmu, line or pmu+line.")
    ] = None,
    skip_radial_outages: Annotated[
        bool, Option("--skip-radial-outages", help="Leave out lines that cut off a radial bus.")
    ] = False,
) -> Rules:
    """An option that is given overrides the study's rule."""
    given: dict[str, Any] = {
        "zib": zib or zib_rule is not None or zib_buses is not None or None,
        "zib_rule": zib_rule,
        "radial": radial or None,
        "channels": channels,
        "contingency": contingency,
        "skip_radial_outages": skip_radial_outages or None,
    }
    rules = opened.work.rules.model_dump() | _filled(given)
    if zib_buses is not None:
        rules["zib_buses"] = None if zib_buses == "auto" else bus_list(opened.grid, zib_buses)
    return Rules(**rules)


def constraint_options(
    opened: Study,
    existing: Annotated[str, Option(help="Buses that have a PMU already, as 2,6.")] = "",
    forbid: Annotated[str, Option(help="Buses that may not get one.")] = "",
    sites: Annotated[Path | None, Option(help="A table of costs and constraints by bus.")] = None,
    pmu_cost: Annotated[
        float | None, Option(help="Where a site has no cost of its own: 1.")
    ] = None,
    substation_cost: Annotated[
        float | None, Option(help="Paid once for each substation that gets its first PMU: 0.")
    ] = None,
    flow_meters: Annotated[str, Option(help="Metered corridors, as 1:2,7:8.")] = "",
    injection_meters: Annotated[str, Option(help="Buses whose injection is metered.")] = "",
) -> Constraints:
    """The study's, then the sites table's, then the options' are added together."""
    grid, merged = opened.grid, opened.work.constraints.model_dump()
    layers: list[dict[str, Any]] = [
        read_sites(sites.name, from_disk(sites).data, grid).model_dump(exclude_defaults=True)
        if sites
        else {},
        {
            "existing": bus_list(grid, existing),
            "forbidden": bus_list(grid, forbid),
            "injection_meters": bus_list(grid, injection_meters),
            "flow_meters": [_corridor(grid, item) for item in items(flow_meters)],
        },
        _filled({"pmu_cost": pmu_cost, "substation_cost": substation_cost}),
    ]
    for name, value in (entry for layer in layers for entry in layer.items()):
        if isinstance(value, list | tuple):
            value = tuple(dict.fromkeys([*merged[name], *value]))
        merged[name] = merged[name] | value if isinstance(value, dict) else value
    return Constraints(**merged)


def study_of(opened: Study, rules: Rules, constraints: Constraints) -> Study:
    return Study(
        opened.grid, opened.work.model_copy(update={"rules": rules, "constraints": constraints})
    )


def _filled(given: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in given.items() if value is not None}


def _corridor(grid: Grid, item: str) -> tuple[str, str]:
    splits = [(item[:k], item[k + 1 :]) for k, mark in enumerate(item) if mark == ":"]
    if not splits:
        raise InputError(f"A flow meter is given as FROM:TO, not as {item!r}.")
    return next((pair for pair in splits if all(map(grid.knows, pair))), splits[0])

"""In the inspector: the PMUs of the chosen bus, each with its device and its corridors."""

import dash_mantine_components as dmc
import numpy as np
from dash import html
from dash.development.base_component import Component

from ...core.basics.errors import named
from ...core.model.placement import Placement, Pmu, wire
from ...core.model.problem import Problem
from ...core.model.slots import WIRED
from ..widgets import DROPDOWN, attributes, button, hint, options

DEVICE = -1
"""In a picker's id, in place of a channel: it picks the device."""


def _picker(number: int, channel: int, value: str, labels: dict[str, str]) -> dmc.Select:
    what = "Device" if channel == DEVICE else f"Corridor {channel + 1}"
    return dmc.Select(
        id={"pmu": number, "channel": channel},
        value=value,
        data=options(labels),
        allowDeselect=False,
        size="xs",
        w=150 if channel == DEVICE else 84,
        **DROPDOWN,
        **attributes(aria_label=f"{what} of the PMU"),
    )


def _channels(problem: Problem, number: int, pmu: Pmu, existing: bool) -> Component:
    """A picker for each channel. Its choices are the corridors that no other channel has."""
    grid, slots, catalogue = problem.grid, problem.slots, problem.constraints.devices
    at = grid.position[pmu.bus]
    around = grid.ids(grid.neighbours(at))
    parts: list[Component] = []
    if catalogue and not existing:
        on_offer = np.flatnonzero((slots.bus == at) & slots.for_sale)
        devices = {str(slots.room[k]): catalogue[slots.device[k]].name for k in on_offer}
        parts.append(_picker(number, DEVICE, str(len(pmu.measures)), devices))
    verb = "Existing, measures" if existing else "Measures"
    parts.append(html.Span(verb + " its voltage alone" * (not pmu.measures)))
    for channel, end in enumerate(pmu.measures):
        free = {b: f"to {b}" for b in around if b == end or b not in pmu.measures}
        parts.append(_picker(number, channel, end, free))
    if not existing:
        parts.append(button("Remove this PMU", "removePmu", number, kind="icon", icon="close"))
    return html.Div(parts, className="row wrap")


def _as_wired(pmu: Pmu) -> Component:
    measures = f"to {named(pmu.measures)}" if pmu.measures else "for its voltage alone"
    return html.P(f"An existing PMU is wired {measures}.")


def controls(problem: Problem, placement: Placement, at: int) -> list[Component]:
    grid, wiring = problem.grid, wire(problem, placement)
    bus = grid.buses[at]
    here = {number: pmu for number, pmu in enumerate(placement.pmus) if pmu.bus == bus}
    wired, existing = problem.slots.of(wiring) == WIRED, problem.slots.existing_among(wiring)
    no_choice = problem.capacity[at] == grid.degree[at] and not problem.constraints.devices
    if here and no_choice and not wired[list(here)].any():
        return [] if problem.existing[at] else [button("Remove the PMU", "togglePmu", bus)]
    parts = [
        _as_wired(pmu) if wired[k] else _channels(problem, k, pmu, bool(existing[k]))
        for k, pmu in here.items()
    ]
    if len(here) >= problem.most_per_bus:
        return [*parts, hint(f"The limit of {problem.most_per_bus} a bus is reached.")]
    if grid.star[at] or (no_choice and not wired[list(here)].all()):
        return parts
    return [*parts, button("Add another PMU" if here else "Add a PMU", "addPmu", bus)]


def repicked(
    problem: Problem, placement: Placement, number: int, channel: int, value: str
) -> Placement:
    """With a picker's new value: a far end, or for DEVICE how many corridors it measures."""
    grid, pmus = problem.grid, list(placement.pmus)
    bus, ends = pmus[number]
    if channel == DEVICE:
        around = grid.ids(grid.neighbours(grid.position[bus]))
        ends = tuple(dict.fromkeys((*ends, *around)))[: int(value)]
    elif value not in ends:
        ends = (*ends[:channel], value, *ends[channel + 1 :])
    pmus[number] = Pmu(bus, ends)
    changed = Placement(tuple(pmus))
    wire(problem, changed)
    return changed

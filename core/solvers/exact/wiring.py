"""Chooses the corridors for PMUs whose buses are given."""

from collections import Counter, deque
from collections.abc import Iterator

import numpy as np

from ...channels import Sketch, fit
from ...errors import InputError
from ...observability.judge import derive
from ...placement import Placement, Pmu, wire
from ...problem import Problem
from ...rules import Constraints, Rules
from .columns import Offer, choices
from .devices import Device, devices_of, placement_of, wiring_of
from .stream import stream

SORI_SECONDS = 5
"""Once a valid choice is known, the search for the one of highest SORI gets about this long."""


def choose_corridors(problem: Problem, pmus: Sketch) -> Placement:
    """Fill in the corridors left open: validly if any choice is, else to observe many buses."""
    grid = problem.grid
    hosts = grid.locate(bus for bus, _ in pmus)
    for bus, count in Counter(hosts.tolist()).items():
        if count > (most := choices(problem, bus)):
            raise InputError(
                f"Bus {grid.buses[bus]} is given {count} PMUs, but can hold {most}: "
                "PMUs at one bus must measure different corridors."
            )
    given = Placement(tuple(Pmu(bus, tuple(ends)) for bus, ends in pmus if ends is not None))
    pinned = devices_of(wire(problem, given))
    guess = fit(problem, pmus)
    if all(
        ends is not None or choices(problem, bus) == 1
        for bus, (_, ends) in zip(hosts, pmus, strict=True)
    ):
        return guess

    hosted = wire(problem, guess).hosted(grid)
    offer = Offer(hosted, hosted, tuple(pinned))
    for demanding in (True, False):
        if found := _valid_choice(_unpriced(problem, demanding), offer):
            return found
    devices = _observe_more(problem, devices_of(wire(problem, guess)), set(pinned))
    return placement_of(grid, wiring_of(devices))


def _unpriced(problem: Problem, demanding: bool) -> Problem:
    """Only what the corridors can change; unless `demanding`, only observing the intact grid."""
    given = problem.constraints
    constraints = Constraints(
        min_boi=given.min_boi if demanding else {},
        flow_meters=given.flow_meters,
        injection_meters=given.injection_meters,
    )
    eased = {} if demanding else {"contingency": "none"}
    return Problem(problem.grid, Rules(**problem.rules.model_dump() | eased), constraints)


def _valid_choice(problem: Problem, offer: Offer) -> Placement | None:
    for count_only, limit in ((False, SORI_SECONDS), (True, None)):
        steps = list(stream(problem, offer, count_only, limit))
        found = [step.placement for step in steps if step.placement is not None]
        if found or steps[-1].proof:
            break
    return found[-1] if found else None


def _observe_more(problem: Problem, devices: list[Device], pinned: set[Device]) -> list[Device]:
    """Move channels to unseen buses, a chain of moves at a time, while no fewer are observed."""
    grid = problem.grid

    def state(trial: list[Device]) -> tuple[int, int]:
        seen = wiring_of(trial).seen(grid)
        return int(derive(problem, seen).dark.sum()), int((seen == 0).sum())

    best, improved = state(devices), True
    while improved:
        improved = False
        for bus in np.flatnonzero(derive(problem, wiring_of(devices).seen(grid)).dark).tolist():
            for trial in _chains(problem, devices, pinned, bus):
                if len(set(trial)) == len(trial) and (found := state(trial)) < best:
                    devices, best, improved = trial, found, True
                    break
    return devices


def _chains(
    problem: Problem, devices: list[Device], pinned: set[Device], target: int
) -> Iterator[list[Device]]:
    """Ways to see the target: a channel turns to it, another to the bus that that one left..."""
    grid, reached = problem.grid, {target}
    queue = deque([(target, devices)])
    while queue:
        bus, current = queue.popleft()
        around = set(grid.neighbours(bus).tolist())
        for k, (site, arcs) in enumerate(current):
            if site not in around or devices[k] in pinned:
                continue
            if (turned := int(grid.arcs([site], [bus])[0])) in arcs:
                continue
            for arc in arcs:
                if (left := int(grid.far[arc])) not in reached:
                    reached.add(left)
                    moved = (site, tuple(sorted({*arcs, turned} - {arc})))
                    queue.append((left, [*current[:k], moved, *current[k + 1 :]]))
                    yield queue[-1][1]

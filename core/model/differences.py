"""Cases and placements in words: what one is, and how it differs from another.

A **case** is rules, constraints and edits to the grid.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from ..basics.errors import figure, listing, named
from .edits import AddedBus, GridEdits, named_corridors
from .rules import Constraints, Device, Rules

_MOST = 4
"""Longer lists are cut short."""
_PHRASES = {
    "existing": "existing PMU at {}",
    "wired": "wired PMU at {}",
    "forbidden": "no PMU at {}",
    "pmu_cost": "a PMU costs {}",
    "cost": "cost {}",
    "substation_cost": "a substation costs {}",
    "min_boi": "minimum BOI {}",
    "flow_meters": "flow meter on {}",
    "injection_meters": "injection meter at {}",
    "scope": "{} in scope",
    "scope_areas": "area {} in scope",
    "scope_zones": "zone {} in scope",
    "scope_owners": "owner {} in scope",
    "scope_min_kv": "scope from {} kV",
    "scope_max_kv": "scope up to {} kV",
    "required": "PMU required at {}",
    "require_generators_mw": "PMUs at generators from {} MW",
    "measured": "{} measured",
    "measure_ties": "ties measured",
    "measure_min_kv": "corridors from {} kV measured",
    "devices": "device {}",
    "max_per_bus": "at most {} at a bus",
    "unknown_taps": "unknown tap on {}",
    "outages": "outage {}",
}
"""A constraint that is not here goes by the name of its field."""
_LISTS_OF_LABELS = {"scope_areas", "scope_zones", "scope_owners"}
_USUAL = Constraints()


class Premised(Protocol):
    @property
    def rules(self) -> Rules: ...
    @property
    def constraints(self) -> Constraints: ...
    @property
    def edits(self) -> GridEdits: ...


def case_label(rules: Rules, constraints: Constraints, edits: GridEdits | None = None) -> str:
    """Such as '3 channels; no PMU at bus 4; corridor 1-2 retired'."""
    parts = [*_constraint_phrases(constraints, _USUAL), *(edits.phrases() if edits else ())]
    ruled = rules.describe()
    return "; ".join(parts if parts and ruled == Rules().describe() else [ruled, *parts])


def differences(case: Premised, other: Premised) -> list[str]:
    """What `case` has and `other` lacks, then, each after 'without', the reverse."""
    return [*_beyond(case, other), *(f"without “{part}”" for part in _beyond(other, case, True))]


def _beyond(case: Premised, other: Premised, dropped: bool = False) -> list[str]:
    """With `dropped`, a value that `other` merely changes is not told, as the new one has been."""
    ours, theirs = _rule_phrases(case.rules), _rule_phrases(other.rules)
    rules = [
        words
        for name, words in ours.items()
        if (name not in theirs if dropped else words != theirs.get(name))
    ]
    edits = {
        name: _new_part(value, getattr(other.edits, name), None, dropped)
        for name, value in case.edits
    }
    return [
        *rules,
        *_constraint_phrases(case.constraints, other.constraints, dropped),
        *GridEdits(**{name: part for name, part in edits.items() if part is not None}).phrases(),
    ]


def _rule_phrases(rules: Rules) -> dict[str, str]:
    """The words for each rule that is in force."""
    own = rules.zib_buses
    zibs = "" if own is None else f" at {named(own, _MOST) if own else 'no bus'}"
    lines = rules.line_loss
    phrases = {
        "zib": rules.zib and f"ZIBs ({rules.zib_rule}){zibs}",
        "radial": rules.radial and "radial handling",
        "channels": rules.channels and f"{rules.channels} channels",
        "loss": rules.contingency != "none" and Rules(contingency=rules.contingency).describe(),
        "radial outages": lines and rules.skip_radial_outages and "radial outages skipped",
        "parallel outages": lines and rules.skip_parallel_outages and "parallel outages skipped",
        "error": rules.max_error and f"error at most {rules.max_error:g}%",
        "noise": rules.noise != Rules().noise and f"{rules.noise:g}% noise",
        "prefer": rules.prefer == "accuracy" and "accuracy before SORI",
        "partial": rules.partial and "a rollout may end partial",
        "depth": rules.depth_rule != "distance" and f"depth read as {rules.depth_rule}",
    }
    return {name: words for name, words in phrases.items() if isinstance(words, str)}


def _constraint_phrases(
    given: Constraints, other: Constraints, dropped: bool = False
) -> Iterator[str]:
    if given == other:  # As on most clicks, which compare no constraints with none.
        return
    for name, value in given:
        part = _new_part(value, getattr(other, name), getattr(_USUAL, name), dropped)
        if part is not None:
            yield _PHRASES.get(name, f"{name.replace('_', ' ')} {{}}").format(_words(name, part))


def _new_part(value: Any, other: Any, usual: Any, dropped: bool) -> Any:
    """The part of a field that the other case's lacks, or None."""
    if isinstance(value, dict):
        return {
            bus: one
            for bus, one in value.items()
            if (bus not in other if dropped else other.get(bus) != one)
        } or None
    if isinstance(value, tuple):
        known = set(map(_identity, other)) if isinstance(other, tuple) else set()
        return tuple(item for item in value if _identity(item) not in known) or None
    return None if value in (usual, other) or (dropped and other != usual) else value


def _identity(item: Any) -> Any:
    """A corridor is the same from either end, and an added bus wherever it is drawn."""
    match item:
        case (str(), str()):
            return frozenset(item)
        case AddedBus():
            return item.model_copy(update={"x": None, "y": None})
    return item


def _words(name: str, value: Any) -> str:
    match value:
        case dict():
            return _by_bus(value)
        case "all":
            return "every transformer"
        case [str(), *_]:
            return (listing if name in _LISTS_OF_LABELS else named)(value, _MOST)
        case [(str(), str()), *_]:
            return named_corridors(tuple(value))
        case [(str(), tuple()), *_]:
            return named((f"{bus} (to {', '.join(ends) or 'none'})" for bus, ends in value), _MOST)
        case [Device(), *_]:
            each = (f"{one.name} ({one.channels} channels, {figure(one.cost)})" for one in value)
            return listing(each, _MOST)
        case [*records]:
            return listing((record.name for record in records), _MOST)
    return figure(value)


def _by_bus(values: Mapping[str, Any]) -> str:
    if len(values) <= _MOST:
        shown = {bus: one if isinstance(one, str) else figure(one) for bus, one in values.items()}
        return listing(f"{one} at bus {bus}" for bus, one in shown.items())
    if any(isinstance(one, str) for one in values.values()):
        return f"given for {len(values):,} buses"
    return f"given for {len(values):,} buses ({figure(sum(values.values()))} in all)"


def site_changes(buses: Iterable[str], reference: Iterable[str]) -> tuple[list[str], list[str]]:
    """The buses that hold more PMUs than in the reference, and those that hold fewer."""
    ours, theirs = Counter(buses), Counter(reference)
    return list(ours - theirs), list(theirs - ours)


def site_difference(buses: Sequence[str], reference: Sequence[str], most: int = 8) -> str:
    """Such as 'buses 8 and 10 instead of 7 and 9'."""
    more, fewer = site_changes(buses, reference)
    if more and fewer:
        return f"{named(more, most)} instead of {listing(fewer, most)}"
    if more or fewer:
        return f"also {named(more, most)}" if more else f"without {named(fewer, most)}"
    return "the same buses"

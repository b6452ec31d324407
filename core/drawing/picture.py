"""Which marks the buses and corridors carry, with the legend that explains them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..basics.arrays import Flags, Ints
from ..model.grid import Grid
from ..model.problem import Problem
from ..model.wiring import Wiring
from ..observability import Report
from .marks import MOST_COUNTED


@dataclass
class Picture:
    buses: dict[str, list[int]] = field(default_factory=dict)
    corridors: dict[str, list[int]] = field(default_factory=dict)
    legend: dict[str, str] = field(default_factory=dict)
    figures: dict[str, list[int] | list[str]] = field(default_factory=dict)
    """A value for every bus, shown on hover under this title."""

    def mark(self, name: str, buses: ArrayLike, label: str = "", always: bool = False) -> None:
        """Mark buses, given as a mask or as positions. The legend lists the marks in use."""
        self._add(self.buses, name, buses, label, always)

    def trace(self, name: str, corridors: ArrayLike, label: str = "", always: bool = False) -> None:
        self._add(self.corridors, name, corridors, label, always)

    def shade(self, level: np.ndarray, labels: Sequence[str]) -> None:
        """Fill buses by level, from 1 up to the last label; 0 stays empty."""
        for k, label in enumerate(labels, 1):
            self.mark(f"shade{k}", np.minimum(level, len(labels)) == k, label, always=True)

    def _add(
        self, table: dict[str, list[int]], name: str, chosen: ArrayLike, label: str, always: bool
    ) -> None:
        array = np.asarray(chosen)
        table[name] = (array.nonzero()[0] if array.dtype == bool else array).tolist()
        if label and (always or table[name]):
            self.legend[name] = label


def marks_by_element(table: dict[str, list[int]]) -> dict[int, list[str]]:
    found = defaultdict(list)
    for mark, elements in table.items():
        for element in elements:
            found[element].append(mark)
    return found


def dim_outside(picture: Picture, problem: Problem) -> None:
    """Fade the buses outside the scope, and the corridors between them."""
    outside = ~problem.scope
    picture.mark("outside", outside, "Outside the scope")
    picture.trace("beyond", outside[problem.grid.edges].all(axis=1))


def _flags(grid: Grid, corridors: Ints) -> Flags:
    return np.bincount(corridors, minlength=len(grid.edges)) > 0


def add_equipment(picture: Picture, problem: Problem, wiring: Wiring) -> None:
    """The PMUs and what they measure, the ZIBs, the meters and the constraints on sites."""
    grid = problem.grid
    hosted = np.minimum(wiring.hosted(grid), MOST_COUNTED)
    picture.mark("pmu", hosted > 0, "PMU", always=True)
    for count in sorted(set(hosted[hosted > 1].tolist())):
        more = " or more" * (count == MOST_COUNTED)
        picture.mark(f"pmus{count}", hosted == count, f"{count}{more} PMUs")
    picture.mark("zib", problem.zib, "ZIB")
    picture.mark("existing", problem.existing & (hosted > 0), "Existing PMU")
    picture.mark("forbidden", problem.forbidden & problem.scope & ~grid.star, "Forbidden")
    picture.mark("required", problem.required, "Required site")
    picture.mark("critical", problem.least_sightings > 0, "Critical")
    picture.mark("injection", grid.mask(problem.constraints.injection_meters), "Injection meter")
    picture.trace("flow", _flags(grid, grid.arc_corridor[problem.metered]), "Flow meter")
    along = grid.arc_corridor[wiring.arcs]
    outward = grid.near[wiring.arcs] < grid.far[wiring.arcs]
    picture.trace("measured", _flags(grid, along), "Measured", always=True)
    picture.trace("outward", along[outward])
    picture.trace("inward", along[~outward])
    picture.trace("mandated", problem.measured, "Must be measured")
    picture.trace("tap", problem.unknown_tap, "Unknown tap")
    dim_outside(picture, problem)


def picture_of(problem: Problem, report: Report) -> Picture:
    picture = Picture(figures={"BOI": report.boi_array.tolist()})
    picture.shade(report.boi_array, ("BOI 1", "BOI 2", "BOI 3", "BOI 4+"))
    add_equipment(picture, problem, report._wiring)
    inferred = report.observed & (report.seen == 0)
    picture.mark("inferred", inferred, "Inferred", always=problem.rules.zib)
    picture.mark("unobserved", report.dark, "Unobserved", always=True)
    picture.mark("fragile", report.fragile, "Lost in an outage")
    if problem.rules.max_error is not None:
        picture.mark("inaccurate", report.inaccurate, "Above the error limit")
    return picture

"""What the browser needs to draw a grid. It is sent once; after that only pictures travel."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..core.arrays import Floats
from ..core.bus_lists import bus_text
from ..core.drawing import marks
from ..core.drawing.layout import positions
from ..core.drawing.svg import swatch
from ..core.grid import Grid

_pixels: WeakKeyDictionary[Grid, Floats] = WeakKeyDictionary()


def pixels(grid: Grid) -> Floats:
    """Screen positions, y downwards. A small grid gets more room between its buses."""
    if grid not in _pixels:
        unit = marks.UNIT * (1.5 if grid.size <= 30 else 1.15 if grid.size <= 60 else 1)
        _pixels[grid] = (positions(grid) * [1.25 * unit, -unit]).round()
    return _pixels[grid]


def scene(grid: Grid) -> dict[str, Any]:
    return {
        "name": grid.name,
        "ids": grid.buses,
        "names": grid.names,
        "kv": None if grid.kv is None else np.nan_to_num(grid.kv).tolist(),
        "aliases": grid.aliases,
        "edges": grid.edges.tolist(),
        "xy": pixels(grid).tolist(),
        "zibText": bus_text(grid.zibs),
        "notes": grid.notes,
    }


def looks() -> dict[str, Any]:
    """For each theme: Cytoscape's stylesheet, and the legend's symbols."""
    label = {"label": "data(label)", "font-size": 13, "font-weight": 600, "text-valign": "center"}
    label |= {"font-family": "Segoe UI, Arial, sans-serif", "min-zoomed-font-size": 4}
    rules: list[tuple[str, marks.Look]] = [
        ("node", marks.BUS | label | {"underlay-shape": "ellipse"}),
        ("edge", marks.CORRIDOR | {"curve-style": "straight", "arrow-scale": 0.75}),
        *((f"node.{mark}", look) for mark, look in marks.BUS_MARKS.items()),
        *((f"edge.{mark}", look) for mark, look in marks.CORRIDOR_MARKS.items()),
        ("node.small-label", {"font-size": 10.5}),
        (
            "node.outer-label",
            {"text-valign": "bottom", "text-margin-y": 3, "color": "{ink}", "font-size": 11}
            | {"text-outline-color": "{paper}", "text-outline-width": 2}
            | {"text-wrap": "ellipsis", "text-max-width": 110},
        ),
        ("edge.plain", {"curve-style": "haystack", "haystack-radius": 0}),
        (
            "node.cursor",
            marks.CURSOR,
        ),
    ]
    return {
        theme: {
            "stylesheet": [
                {"selector": s, "style": marks.themed(look, theme)} for s, look in rules
            ],
            "swatches": {m: swatch(m, theme) for m in (*marks.BUS_MARKS, *marks.CORRIDOR_MARKS)},
        }
        for theme in marks.THEMES
    }

"""The frame of the page, and where each panel goes in it.

Mounting takes the browser time for each component, shown or not. So the first layout holds little
more than the first screen, and leaves empty places for the rest, which `later_parts` fills.
"""

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from .. import cases
from ..core.formats.reading import MAX_BYTES
from ..core.model.rules import Rules
from . import figures, scene
from .guard import Access
from .opening import OPENING_GRID, OPENING_METHOD, USUAL_METHOD
from .panels import (
    about,
    answer,
    challenge,
    compare,
    curves,
    echoes,
    editing,
    header,
    inspector,
    learn,
    map_controls,
    messages,
    method,
    placements,
    planning,
    preview,
    recent,
    rules,
    scenarios,
    stage,
    table_tabs,
)
from .services import Services
from .widgets import attributes, choices, place_for, splitter, when

Parts = list[tuple[str | dict[str, str], Component | list[Component]]]
"""The id of each empty place, and its children."""
_THEME = {
    "primaryColor": "blue",
    "primaryShade": {"light": 9, "dark": 8},
    "defaultRadius": "sm",
    "fontFamily": "var(--font)",
    "respectReducedMotion": True,
}


def _tab_of_controls(name: str, *children: Component) -> html.Div:
    """Only Plan has tabs. The other views show what they need of the first."""
    inside = html.Div(list(children), **attributes(data_controls=name))
    return when(f"live/controlsShown={name}", inside, className="")


def _left() -> html.Aside:
    tabs = {"rules": "Rules", "planning": "Planning", "questions": "Questions"}
    sections = [
        when("view=learn", html.Div(id={"form": "learn"}), className=""),
        when("view=compare", html.Div(id={"form": "compare"}), className=""),
        _tab_of_controls(
            "rules",
            when("!live/board=lesson", rules.layout(), className=""),
            when("view=plan|compare", method.layout(), className=""),
        ),
        _tab_of_controls("planning", html.Div(id={"form": "planning"})),
        _tab_of_controls("questions", html.Div(id={"form": "questions"})),
    ]
    bars = [when("view=plan", method.run_bar()), place_for("compare-bar", "view=compare", "fields")]
    return html.Aside(
        [
            when("view=plan", scenarios.switcher(), className=""),
            when(
                "view=plan",
                choices("live/controls", "Kind of controls", tabs, "tabs"),
                className="control-tabs",
            ),
            html.Div(sections, className="scroll"),
            messages.stale(),
            *bars,
            splitter("left", "Width of the controls"),
        ],
        className="left",
        **attributes(aria_label="Controls"),
    )


def _main() -> html.Main:
    beside = [
        place_for("lesson", "live/board=lesson"),
        place_for("challenge", "live/board=challenge"),
        when("live/side=curves", html.Div(id="curves", className="curves"), className="through"),
        place_for("answer", "live/side=answer"),
        place_for("editing", "view=plan tool=edit"),
        when("live/inspecting", inspector.layout(), className="through"),
    ]
    return html.Main(
        [
            stage.layout(),
            when("!view=compare", *beside, className="right"),
            place_for("comparison", "view=compare"),
            splitter("beside", "Width of the charts"),
            place_for("player", "view=learn"),
            splitter("dock", "Height of the table", upright=False),
            table_tabs.layout(),
        ]
    )


def first_layout(held: Services, access: Access) -> dmc.MantineProvider:
    config = {
        "start": {"grid": OPENING_GRID, "algorithm": OPENING_METHOD, "rules": Rules().model_dump()},
        "usualMethod": USUAL_METHOD,
        "cases": cases.FAMILIES,
        "methods": method.catalogue(),
        "looks": scene.looks(),
        "figures": figures.blanks(),
        "lessons": {name: len(lesson.pages) for name, lesson in held.lessons.items()},
        "token": access.token,
        "maxBytes": MAX_BYTES,
    }
    stores = [dcc.Store("config", data=config), dcc.Store("action"), *echoes.stores()]
    page = html.Div(
        [
            header.layout(),
            _left(),
            _main(),
            about.layout(),
            preview.layout(),
            recent.layout(),
            *stores,
        ],
        className="page",
    )
    return dmc.MantineProvider(page, theme=_THEME)


def later_parts(held: Services) -> dict[str, Parts]:
    """The `cards` are mounted before the scripts that write in them load, and the `rest` after."""
    cards: dict[str, list[Component]] = {
        "lesson": [learn.lesson_card()],
        "challenge": [challenge.card()],
        "answer": [answer.layout()],
        "editing": [editing.layout()],
        "comparison": [compare.charts()],
        "compare-bar": [compare.run_bar()],
        "player": [learn.player()],
        "selection": map_controls.selection_bar(),
    }
    return {
        "cards": [({"form": name}, children) for name, children in cards.items()],
        "rest": [
            ({"form": "learn"}, learn.controls(held.lessons)),
            ({"form": "planning"}, planning.layout()),
            ({"form": "questions"}, planning.questions()),
            ({"form": "compare"}, compare.controls()),
            ("curves", curves.layout()),
            ("placements", placements.layout()),
        ],
    }

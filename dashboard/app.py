"""The Dash application: the frame of the page, its panels and its routes.

The browser holds the user's work (assets/study.js) and mirrors parts of it into stores. Callbacks
are functions of those stores; to change the work they send an action (`widgets.act`).
"""

import logging

import dash_mantine_components as dmc
from dash import Dash, dcc, html
from dash.development.base_component import Component

from .. import __version__, cases
from ..core.basics.errors import InputError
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
    equipment,
    header,
    inspector,
    learn,
    mandates,
    messages,
    method,
    outage_list,
    placements,
    planning,
    preview,
    recent,
    rules,
    scenarios,
    scope,
    sites,
    stage,
    table_tabs,
)
from .routes import api
from .routes.base import Reply
from .services import Services
from .shell import create_shell
from .widgets import act, attributes, choices, splitter, when

_PANELS_WITH_CALLBACKS = (
    about,
    answer,
    compare,
    table_tabs,
    echoes,
    inspector,
    method,
    sites,
    scope,
    mandates,
    equipment,
    outage_list,
    scenarios,
)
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
    bars = [when("view=plan", method.run_bar()), when("view=compare", compare.run_bar())]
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
        when("live/board=lesson", learn.lesson_card(), className="through"),
        when("live/board=challenge", challenge.card(), className="through"),
        when("live/side=curves", html.Div(id="curves", className="curves"), className="through"),
        when("live/side=answer", answer.layout(), className="through"),
        when("view=plan tool=edit", editing.layout(), className="through"),
        when("live/inspecting", inspector.layout(), className="through"),
    ]
    return html.Main(
        [
            stage.layout(),
            when("!view=compare", *beside, className="right"),
            when("view=compare", compare.charts(), className="through"),
            splitter("beside", "Width of the charts"),
            when("view=learn", learn.player(), className="through"),
            splitter("dock", "Height of the table", upright=False),
            table_tabs.layout(),
        ]
    )


def _layout(held: Services, access: Access) -> dmc.MantineProvider:
    config = {
        "start": {"grid": OPENING_GRID, "algorithm": OPENING_METHOD, "rules": Rules().model_dump()},
        "usualMethod": USUAL_METHOD,
        "cases": cases.FAMILIES,
        "methods": method.catalogue(),
        "looks": scene.looks(),
        # These take long to mount, so they come after the first verdict.
        "later": [
            ({"form": "learn"}, learn.controls(held.lessons)),
            ({"form": "planning"}, planning.layout()),
            ({"form": "questions"}, planning.questions()),
            ({"form": "compare"}, compare.controls()),
            ("curves", curves.layout()),
            ("placements", placements.layout()),
        ],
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


def _report(error: Exception) -> None:
    if not isinstance(error, InputError):
        logging.getLogger("pmuplace").error("A callback failed", exc_info=error)
        error = InputError("pmuplace hit a fault. Your work is kept; the server's log has it.")
    act("say", str(error))


def create_app(held: Services, access: Access) -> Dash:
    app = create_shell(access, _report)
    app.layout = _layout(held, access)
    for panel in _PANELS_WITH_CALLBACKS:
        panel.register(app)
    server = app.server
    server.json.sort_keys = False
    server.config["MAX_CONTENT_LENGTH"] = held.limits.request_bytes
    server.extensions["pmuplace"] = held
    server.register_blueprint(api)

    @server.get("/health")
    def health() -> Reply:
        status = "ok" if held.warm.is_set() else "compiling" if held.compiling else "starting"
        return {
            "status": status,
            "version": __version__,
            "workers": held.pool.size,
        } | held.pool.load()

    return app

"""The top bar: the grid picker, files in and out, the views and the theme."""

import dash_mantine_components as dmc
from dash import html

from ... import cases
from ...core.formats.templates import TEMPLATES
from ..opening import OPENING_GRID
from ..widgets import DROPDOWN, attributes, bound, button, choices, menu, options, when
from . import recent


def _save_menu() -> html.Details:
    return menu(
        "Save",
        "download",
        button("Study (JSON)", "exportDesk", "study", title="The grid and all your work on it"),
        button("Report (HTML)", "exportDesk", "report"),
        button("Workbook (xlsx)", "exportDesk", "workbook"),
        button("Sites (GeoJSON)", "exportSites"),
        when("live/side=answer", button("Answer (CSV)", "exportAnswer")),
        when("live/side=curves", button("Convergence (CSV)", "exportConvergence")),
        button("Picture (PNG)", "exportPicture", "png"),
        button("Picture (SVG)", "exportPicture", "svg"),
        html.H2("Templates"),
        *(button(name, "template", name) for name in TEMPLATES),
    )


def layout() -> html.Header:
    picker = dmc.Select(
        id=bound("grid"),
        data=[{"group": name, "items": options(family)} for name, family in cases.FAMILIES.items()],
        value=OPENING_GRID,
        allowDeselect=False,
        maxDropdownHeight=620,
        w=200,
        size="xs",
        **DROPDOWN,
        **attributes(aria_label="Grid"),
    )
    files = "Open a grid, a study or a table. Dropping files on the page works too."
    return html.Header(
        [
            html.H1([html.Span(className="logo"), "pmuplace"]),
            when("!live/board=lesson", picker, className=""),
            when(
                "!presenting",
                button("Open", "chooseFile", icon="open", title=files),
                recent.opener(),
                _save_menu(),
                button("Link", "link", icon="link", title="Copy a link to exactly this state"),
                className="row",
            ),
            html.Div(className="spacer"),
            choices(
                "view", "View", {"plan": "Plan", "compare": "Compare", "learn": "Learn"}, "tabs"
            ),
            html.Div(className="spacer"),
            when(
                "presenting view=plan !run/live", button("Run", "run", kind="primary", icon="play")
            ),
            when(
                "presenting view=plan run/live", button("Stop", "stop", kind="danger", icon="stop")
            ),
            button("Present", "present", icon="present", data_on="presenting", title="Present"),
            button("Switch between light and dark", "switchTheme", kind="icon", icon="theme"),
        ]
    )

"""The top bar: the grid picker, Open and the theme."""

import dash_mantine_components as dmc
from dash import html

from ... import cases
from ..services import OPENING_GRID
from ..widgets import attributes, bound, button, options


def layout() -> html.Header:
    picker = dmc.Select(
        id=bound("grid"),
        data=[{"group": name, "items": options(family)} for name, family in cases.FAMILIES.items()],
        value=OPENING_GRID,
        allowDeselect=False,
        maxDropdownHeight=620,
        w=230,
        size="xs",
        **attributes(aria_label="Grid"),
    )
    return html.Header(
        [
            html.H1([html.Span(className="logo"), "pmuplace"]),
            picker,
            button("Open", "chooseFile", icon="open", title="Open a file, or drop one on the page"),
            html.Div(className="spacer"),
            button("Switch between light and dark", "switchTheme", kind="icon", icon="theme"),
        ]
    )

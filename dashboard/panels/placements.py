"""The table of placements that were found or made."""

from dash import html

from ..tables import column, table
from ..widgets import button


def layout() -> html.Div:
    columns = [
        column("label", "Set", 66),
        column("count", "PMUs", 80),
        column("sori", "SORI", 76),
        column("twice", "Seen twice", 106),
        column("verdict", "Verdict", 164),
        column("source", "Found by", 130),
        column("rules", "Rules"),
        column("buses", "Buses", flex=1.6, sortable=False),
    ]
    actions = [
        html.H2("Placements"),
        html.Div(className="spacer"),
        button("Keep this one", "keep", title="Add the placement on the grid to the table"),
        button("Delete ticked", "deleteSets"),
        button("BOI CSV", "exportSets", "boi", icon="download"),
        button("Placements CSV", "exportSets", "placements", icon="download"),
    ]
    sets = table(
        "sets",
        columns,
        "Placements that you find or make collect here.",
        rowSelection={"mode": "multiRow"},
        selectionColumnDef={"width": 42},
        rowClassRules={"shown": "params.data.shown"},
    )
    return html.Div([html.Div(actions, className="row wrap"), sets], className="sheet")

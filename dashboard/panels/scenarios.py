"""The switcher of scenarios, and the table that compares their placements."""

from typing import Any, Literal, NamedTuple

from dash import Dash, Input, Output, dcc, html

from ...core.basics.errors import InputError, figure, sentence
from ...core.formats.scenario_words import question_words, scenario_differences
from ...core.formats.study import Work
from ...core.model.differences import case_label, site_difference
from ...core.observability import Report
from .. import typed
from ..headline import headline
from ..jobs.registry import GoneError
from ..question import Shown
from ..services import grid_of, problem_of, proof_of
from ..widgets import attributes, button, line, slot, when

_HEADINGS = ("Scenario", "PMUs", "Cost", "Observed", "SORI", "Verdict", "What differs", "Sites")
_FIGURES = range(1, 5)
"""The columns that hold numbers."""


class _ShownScenario(Shown):
    """A scenario with the placement that it shows."""

    id: str | int
    name: str
    asked: Literal["placement", "budget", "stages", "depth"] = "placement"
    algorithm: str = "exact"
    form: dict[str, Any] = {}
    failure: str = ""
    """Why Run all found nothing for it."""


class _Outcome(NamedTuple):
    work: Work
    report: Report
    verdict: str
    proving: bool
    warnings: tuple[str, ...]


def switcher() -> html.Div:
    """assets/scenarios.js writes the name and lists the scenarios."""
    card = [
        slot("scenario-list"),
        line("scenarioName", "Name", None, debounce=True, usual="Base"),
        button("Duplicate", "copyScenario"),
        button("New, from the base case", "addScenario"),
        when("live/severalScenarios", button("Delete", "dropScenario")),
        button("Compare scenarios", "showSheet", "scenarios"),
    ]
    summary = html.Summary(
        [html.Span("Scenario", className="hint"), html.Span(id="scenario-name")], className="button"
    )
    return html.Div(
        html.Details([summary, html.Div(card, className="card")], className="menu"),
        className="scenario-switcher",
    )


def actions() -> list[Any]:
    every = "Solve each scenario with its own rules, method and question"
    return [
        slot("scenarios-status", "hint", role="status"),
        button("Duplicate", "copyScenario", title="Copy the open scenario, to change the copy"),
        when("!live/runningAll", button("Run all", "runAll", icon="play", title=every)),
        when("live/runningAll", button("Stop all", "stopAll", icon="stop")),
    ]


def sheet() -> html.Div:
    table = html.Div(
        id="scenario-table",
        tabIndex=0,
        role="region",
        **attributes(aria_label="The scenarios compared"),
    )
    again = dcc.Interval("scenarios-again", 1000, max_intervals=0)
    return html.Div([table, dcc.Store("scenarios-of"), again], className="sheet")


def _outcome(listed: _ShownScenario, prove: bool) -> _Outcome:
    question, form = listed.question, listed.form
    problem = problem_of(question)
    report, asked = listed.report(problem), question.asked(grid_of(question.grid))
    work = Work(
        name=listed.name,
        rules=asked.rules,
        constraints=asked.constraints,
        edits=question.edits,
        question=listed.asked,
        algorithm=listed.algorithm,
        budget=typed.budget(form.get("budget")) if listed.asked == "budget" else None,
        stage_budgets=typed.stage_budgets(form.get("stages")) if listed.asked == "stages" else [],
        depth=form.get("depth") or 0,
    )
    proof = proof_of(question, problem, prove)
    verdict = headline(problem, report, proof)["verdict"] if listed.pmus else "Not run yet"
    return _Outcome(work, report, verdict, proof.pending, problem.warnings)


def _outcomes(
    every: list[_ShownScenario], current: int
) -> tuple[list[_Outcome | InputError], bool]:
    """Also whether to ask again: for a proof, or for a grid that the page is sending anew.

    A person has one proof under way at a time, so the scenarios take turns, the open one first.
    """
    found: dict[int, _Outcome | InputError] = {}
    waiting = False
    for at in sorted(range(len(every)), key=lambda at: at != current):
        prove = not waiting and (at == current or bool(every[at].pmus))
        try:
            found[at] = outcome = _outcome(every[at], prove)
            waiting |= outcome.proving
        except InputError as error:
            found[at] = error
            waiting |= isinstance(error, GoneError)
    return [found[at] for at in range(len(every))], waiting


def _cells(listed: _ShownScenario, own: _Outcome, opened: _Outcome | None) -> list[Any]:
    """All but the name. `opened` is what the others are compared with."""
    work, report = own.work, own.report
    figures = (
        f"{report.count:,}",
        figure(report.cost),
        f"{report.observed[report.scope].sum():,} of {report.scope.sum():,}",
        f"{report.sori:,}",
    )
    sites: list[Any] = []
    if opened is None or own is opened:
        words = [case_label(work.rules, work.constraints, work.edits), question_words(work)]
    else:
        words = scenario_differences(work, opened.work) or ["nothing"]
        if listed.pmus and opened.report.count:
            changes = site_difference(report.placement.buses, opened.report.placement.buses, 6)
            show = button("Show on the grid", "compareScenario", listed.id, kind="quiet")
            sites = [f"{sentence(changes)} ", show]
    return [
        *(figures if listed.pmus else [""] * len(figures)),
        html.Span(listed.failure, className="refuted") if listed.failure else own.verdict,
        [
            sentence("; ".join(filter(None, words))),
            *(html.P(text, className="hint") for text in own.warnings),
        ],
        sites,
    ]


def _table(
    every: list[_ShownScenario], outcomes: list[_Outcome | InputError], current: int
) -> html.Table:
    def kind(column: int) -> str:
        return "number" if column in _FIGURES else ""

    opened = outcomes[current]
    rows = []
    for at, (listed, own) in enumerate(zip(every, outcomes, strict=True)):
        name = html.Th(button(listed.name, "showScenario", listed.id, kind="quiet"), scope="row")
        if isinstance(own, InputError):
            cells = [html.Td(str(own), colSpan=len(_HEADINGS) - 1, className="refuted")]
        else:
            texts = _cells(listed, own, opened if isinstance(opened, _Outcome) else None)
            cells = [html.Td(text, className=kind(k)) for k, text in enumerate(texts, 1)]
        rows.append(html.Tr([name, *cells], className="shown" if at == current else ""))
    titles = list(_HEADINGS)
    titles[-2] += f" from {every[current].name}" if len(every) > 1 else ""
    head = [html.Th(title, scope="col", className=kind(k)) for k, title in enumerate(titles)]
    return html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)])


def register(app: Dash) -> None:
    @app.callback(
        Output("scenario-table", "children"),
        Output("scenarios-again", "max_intervals"),
        Input("scenarios-of", "data"),
        Input("scenarios-again", "n_intervals"),
        prevent_initial_call=True,
    )
    def show(data: dict[str, Any] | None, ticks: int | None) -> tuple[html.Table | None, int]:
        """The timer is allowed one tick at a time, so that a slow answer is never overtaken."""
        if not data:
            return None, 0
        every = [_ShownScenario(**one) for one in data["scenarios"]]
        outcomes, waiting = _outcomes(every, data["current"])
        return _table(every, outcomes, data["current"]), (ticks or 0) + 1 if waiting else 0

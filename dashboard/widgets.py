"""Controls that the scripts in assets/ understand.

A `bound` control edits the study at its path. A `button` runs the script's action of that name.
A `when` block is shown while its condition holds: `path`, `path?` (it is set) or `path=one|other`,
each perhaps with `!` before it, and with spaces between those that must all hold.
"""

import json
import secrets
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html, set_props

_FIELD: dict[str, Any] = {
    "size": "xs",
    "inputWrapperOrder": ["label", "input", "error", "description"],
}

DROPDOWN: dict[str, Any] = {"comboboxProps": {"keepMounted": False}}
"""Mounts a list's options only while it is open, as they take long to mount."""


def bound(path: str, prop: str = "value") -> dict[str, str]:
    return {"bind": path, "is": prop}


def attributes(**given: object) -> dict[str, Any]:
    """aria_label='x' as {'aria-label': 'x'}, which Python cannot spell as a keyword."""
    return {name.replace("_", "-"): value for name, value in given.items()}


def act(name: str, *arguments: object) -> None:
    """From inside a callback, run an action in the browser."""
    set_props("action", {"data": [name, arguments, secrets.token_hex(4)]})


def when(condition: str, *children: Any, className: str = "fields") -> html.Div:
    return html.Div(list(children), className=className, **attributes(data_when=condition))


def place_for(name: str, condition: str, className: str = "through") -> html.Div:
    """An empty `when` block, for the card of this name in `layout.later_parts`."""
    return html.Div(id={"form": name}, className=className, **attributes(data_when=condition))


def slot(name: str, className: str = "", **more: Any) -> html.Div:
    """An element whose text a script fills in."""
    return html.Div(id=name, className=className, **attributes(**more))


def section(title: str, *children: Any) -> html.Section:
    return html.Section([html.H2(title), *children], className="fields")


def fold(title: str, *children: Any) -> html.Details:
    return html.Details([html.Summary(title), html.Div(list(children), className="fields")])


def splitter(pane: str, label: str, upright: bool = True) -> html.Div:
    """The gap beside a pane, which assets/panes.js lets the user drag."""
    return html.Div(
        className="splitter",
        role="separator",
        tabIndex=0,
        title=f"{label}: drag or use the arrow keys. A double click or Enter resets it.",
        **attributes(
            data_pane=pane,
            aria_label=label,
            aria_orientation="vertical" if upright else "horizontal",
            aria_valuenow="0",
        ),
    )


def hint(text: str) -> html.P:
    return html.P(text, className="hint")


def icon(name: str) -> html.Span:
    return html.Span(className=f"icon icon-{name}")


def button(
    label: str, action: str, *arguments: object, kind: str = "", icon: str = "", **more: Any
) -> html.Button:
    """`kind` is a style: primary, strong, danger, quiet, entry, or icon for the icon alone."""
    picture = [html.Span(className=f"icon icon-{icon}")] if icon else []
    if kind == "icon":
        more |= {"title": label, "aria_label": label}
    return html.Button(
        picture if kind == "icon" else [*picture, label],
        type="button",
        className=f"button {kind}".strip().replace(" icon", " square"),
        **attributes(data_do=action, data_with=json.dumps(arguments), **more),
    )


def choices(path: str, label: str, labels: Mapping[str, str], kind: str = "pills") -> html.Div:
    """Buttons of which one is pressed: the one whose value the path holds."""
    buttons = [
        button(text, "set", path, value, kind="choice", data_on=f"{path}={value}")
        for value, text in labels.items()
    ]
    return html.Div(buttons, className=kind, role="group", **attributes(aria_label=label))


def menu(label: str, icon: str, *items: Any) -> html.Details:
    summary = html.Summary([html.Span(className=f"icon icon-{icon}"), label], className="button")
    return html.Details([summary, html.Div(list(items), className="card")], className="menu")


def line(
    path: str,
    label: str,
    help: str | None,
    empty: str = "",
    debounce: bool = False,
    usual: str = "",
) -> dmc.TextInput:
    """With `debounce`, the text counts once Enter is pressed or the field is left."""
    return dmc.TextInput(
        id=bound(path),
        label=label,
        description=help,
        value=usual,
        placeholder=empty,
        debounce=debounce,
        **_FIELD,
    )


def several(path: str, label: str, help: str, labels: Mapping[str, str]) -> dmc.MultiSelect:
    return dmc.MultiSelect(
        id=bound(path),
        label=label,
        description=help,
        data=options(labels),
        value=[],
        maxDropdownHeight=360,
        **DROPDOWN,
        **_FIELD,
    )


def switch(path: str, label: str, help: str, checked: bool = False) -> dmc.Switch:
    return dmc.Switch(
        id=bound(path, "checked"), label=label, description=help, checked=checked, size="xs"
    )


def options(labels: Mapping[str, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def select(
    path: str, label: str, help: str | None, labels: Mapping[str, str], value: str | None = None
) -> dmc.Select:
    return dmc.Select(
        id=bound(path),
        label=label,
        description=help,
        data=options(labels),
        value=value or next(iter(labels)),
        allowDeselect=False,
        maxDropdownHeight=360,
        **DROPDOWN,
        **_FIELD,
    )


def number(
    path: str, label: str, help: str | None, value: Any = None, empty: str = "", whole: bool = True
) -> dmc.NumberInput:
    """The server checks the range, so a bad value gets a message, not a silent change."""
    return dmc.NumberInput(
        id=bound(path),
        label=label,
        description=help,
        value="" if value is None else value,
        placeholder=empty,
        allowDecimal=not whole,
        hideControls=True,
        **_FIELD,
    )


def text(path: str, label: str, help: str, empty: str = "") -> dmc.Textarea:
    return dmc.Textarea(
        id=bound(path),
        label=label,
        description=help,
        value="",
        placeholder=empty,
        resize="vertical",
        debounce=True,
        spellCheck=False,
        **_FIELD,
    )


def progress(name: str) -> list[Any]:
    """A bar and a line of status, which assets/following.js fills in."""
    bar = html.Progress(id=f"{name}-progress", max="1", **attributes(aria_label="Progress"))
    return [bar, slot(f"{name}-status", "hint")]

"""Lists of buses, and of budgets, as people type them."""

import csv
import re
from collections.abc import Iterable

from .errors import InputError
from .grid import Grid


def items(text: str) -> list[str]:
    """A comma-separated list. An item that holds a comma goes in double quotes."""
    try:
        rows = list(csv.reader(text.splitlines(), skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"The list cannot be read: {error}.") from None
    return [item.strip() for row in rows for item in row if item.strip()]


def bus_list(grid: Grid, text: str) -> list[str]:
    """As `items`; spaces and semicolons also part an item that is not itself a bus."""
    return [
        bus
        for item in items(text)
        for bus in ([item] if grid.knows(item) else re.split(r"[\s;]+", item))
        if bus
    ]


def bus_text(buses: Iterable[str]) -> str:
    """The text that `bus_list` reads back."""
    return ", ".join(
        '"' + bus.replace('"', '""') + '"' if re.search(r'[",]', bus) else bus for bus in buses
    )


def amounts(text: str) -> list[float]:
    """'3, 3, 4' as numbers."""
    words = re.findall(r"[^\s,;]+", text)
    if bad := [word for word in words if not re.fullmatch(r"\d{1,12}(\.\d*)?|\.\d+", word)]:
        raise InputError(f"A budget is a number of 0 or more, not {bad[0]!r}.")
    return [float(word) for word in words]

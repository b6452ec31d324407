"""Tables as CSV that a spreadsheet opens cleanly."""

import csv
import io
from collections.abc import Iterable, Sequence

Row = Sequence[object]
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def guard(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if isinstance(cell, str) and (cell.startswith(_GUARDED) or cell.lstrip().startswith(_GUARDED)):
        return f"'{cell}"
    return cell


def to_csv(rows: Iterable[Row]) -> bytes:
    """UTF-8 with a byte-order mark, which is how Excel knows the encoding."""
    text = io.StringIO()
    csv.writer(text).writerows([guard(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")

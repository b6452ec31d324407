"""pandapower's workbook of any version, as plain sheets: no module that it names is imported."""

from typing import Any

from .. import limits
from ..builder import Builder
from ..files import File
from ..sheets import Sheet, read_sheets
from .pandapower_frame import Frame
from .pandapower_net import build
from .pandapower_tables import EXTRAS, TABLES


def read(file: File) -> Builder:
    sheets = read_sheets(file, only=(*TABLES, *EXTRAS, "parameters"))
    parameters = _parameters(sheets.pop("parameters", []))
    return build({name: _frame(name, rows) for name, rows in sheets.items() if rows}, parameters)


def _frame(name: str, sheet: Sheet) -> Frame:
    """The first column is the index. A row may end before the last heading."""
    headings, *rows = (row for _, row in sheet)
    width = 1 + max(at for at, heading in enumerate(headings) if heading is not None)
    limits.check_count(width * len(rows), limits.MAX_CELLS, "cells")
    cells = [[*row[1:width], *[None] * (width - len(row))] for row in rows]
    return Frame(name, headings[1:width], [row[0] for row in rows], cells)


def _parameters(sheet: Sheet) -> dict[str, Any]:
    """A column each today; a row each in old workbooks."""
    rows = [row for _, row in sheet]
    if len(rows) == 2 and "f_hz" in rows[0]:
        return dict(zip(map(str, rows[0]), rows[1], strict=False))
    return {str(row[0]): row[1] for row in rows if len(row) > 1}

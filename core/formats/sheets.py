"""The sheets of an .xlsx workbook, as plain values."""

import io
import warnings
from collections.abc import Container
from itertools import islice
from typing import TYPE_CHECKING, Any

from . import limits
from .files import File, damage_reported, open_zip

if TYPE_CHECKING:
    from zipfile import ZipFile

Sheet = list[tuple[int, tuple[Any, ...]]]
"""The rows that are not blank, with their numbers."""


def sheet_names(archive: "ZipFile") -> set[str]:
    from defusedxml.ElementTree import fromstring

    with damage_reported("workbook"), archive.open("xl/workbook.xml") as stream:
        root = fromstring(stream.read(2**24))
    return {sheet.get("name", "") for sheet in root.iterfind(".//{*}sheet")}


def read_sheets(
    file: File, *, only: Container[str] | None = None, first: int | None = None
) -> dict[str, Sheet]:
    """Formulas give their saved results. `first` stops each sheet after that many rows."""
    import openpyxl

    open_zip(file).close()
    sheets: dict[str, Sheet] = {}
    cells = 0
    with damage_reported("workbook"), warnings.catch_warnings(action="ignore"):
        stream = io.BytesIO(file.data)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            if only is not None and sheet.title not in only:
                continue
            sheet.reset_dimensions()  # Some programs write a wrong extent, which would hide rows.
            rows = sheets[sheet.title] = []
            for line, row in enumerate(islice(sheet.iter_rows(values_only=True), first), 1):
                cells += len(row)
                limits.check_count(cells, limits.MAX_CELLS, "cells")
                limits.check_count(line, limits.MAX_LINES, "rows")
                if row.count(None) < len(row):
                    rows.append((line, tuple(row)))
    return sheets

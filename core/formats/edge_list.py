"""An edge list: a CSV with the columns from_bus and to_bus."""

import csv
import io

from ..errors import InputError
from ..grid import Grid
from .text import decode


def read(data: bytes, name: str) -> Grid:
    text = decode(data)
    delimiter = max(",;\t", key=text[:2000].count)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num}: {error}.") from None
    rows = [(line, row) for line, row in rows if any(row)]
    header = [cell.lower().replace(" ", "_") for cell in rows[0][1]] if rows else []
    if not {"from_bus", "to_bus"} <= set(header):
        raise InputError("The first row must name the columns from_bus and to_bus.")
    a, b = header.index("from_bus"), header.index("to_bus")
    for line, row in rows[1:]:
        if len(row) <= max(a, b) or not row[a] or not row[b]:
            raise InputError(f"Line {line}: a branch needs a bus at each end.")
    return Grid.from_corridors([(row[a], row[b]) for _, row in rows[1:]], name=name)

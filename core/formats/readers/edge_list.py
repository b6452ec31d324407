"""An edge list: a row a branch, with or without a header."""

from collections.abc import Iterator, Sequence
from itertools import dropwhile

from ...errors import InputError, listing
from ..builder import Builder
from ..faults import Place, blame, quoted
from ..table import Cells, Table, is_remark
from ..values import bus_id, flag, unguard

_COLUMNS = ("from_bus", "to_bus", "in_service")
_ADD_HEADER = "Head the two bus columns from_bus and to_bus."
NO_IMPEDANCES = "impedances are not read from tables"


def is_headed(table: Table) -> bool:
    return {"from_bus", "to_bus"} <= table.columns


def read(tables: Sequence[Table]) -> Builder:
    """Several tables, such as one of lines and one of transformers, make one grid."""
    builder = Builder()
    builder.no_model = NO_IMPEDANCES
    for table in tables:
        with blame(table.file.label), table.place() as place:
            rows = _headed if is_headed(table) else _bare
            for a, b, live in rows(table, place, builder):
                if not (a and b):
                    raise InputError("A branch needs a bus at each end.")
                builder.branch(builder.mention(bus_id(a)), builder.mention(bus_id(b)), live=live)
    if not builder.buses:
        raise InputError("It lists no branches.")
    if len(tables) > 1:
        builder.notes.append(f"Joined the branches of {listing(t.label for t in tables)}.")
    _report_lookalikes(builder)
    return builder


def _headed(table: Table, place: Place, builder: Builder) -> Iterator[tuple[str, str, bool]]:
    if unused := table.unused(*_COLUMNS):
        builder.notes.append(f"Columns of the edge list that were not used: {listing(unused)}.")
    for row in table.records(place, *_COLUMNS):
        live = not row["in_service"] or flag(row["in_service"], "The status") is not False
        yield row["from_bus"], row["to_bus"], live


def _bare(table: Table, place: Place, builder: Builder) -> Iterator[tuple[str, str, bool]]:
    rows = body(table)
    if len(rows) > 1 and _is_heading(rows[0][1], [cells for _, cells in rows[1:]]):
        place.line, first = rows.pop(0)
        if any(first[2:]) or not all(_is_whole(cell) for cell in rows[0][1][:2]):
            raise InputError(
                f"{quoted(first[0])} and {quoted(first[1])} are not known headings, and no other "
                f"row names them as buses. {_ADD_HEADER}"
            )
        builder.notes.append(f"Took {quoted(first[0])} and {quoted(first[1])} as headings.")
    if not rows:
        raise InputError(f"This is not a grid in any format that is known. {_ADD_HEADER}")
    place.line, first = rows[0]
    if any(first[2:]):
        numbered = all(cells[0] == str(n) for n, (_, cells) in enumerate(rows, 1))
        if numbered and all(len(cells) > 2 and _is_whole(cells[2]) for _, cells in rows):
            raise InputError(f"The first column could number the rows or be buses. {_ADD_HEADER}")
        builder.notes.append("There is no header, so the first two columns were taken as buses.")
    for place.line, cells in rows:
        if not table.sheet and len(cells) != len(first) and any([*cells[2:], *first[2:]]):
            raise InputError(
                f"There are {len(cells)} cells where the first row has {len(first)}. {_ADD_HEADER}"
            )
        a, b, *_ = [*cells, ""]
        yield unguard(a), unguard(b), True


def body(table: Table) -> list[tuple[int, Cells]]:
    """The rows without titles, remarks or empty columns on the left."""
    rows = [(line, cells) for line, cells in table.rows if not is_remark(cells)]
    rows = list(dropwhile(lambda row: _is_title(row[1]), rows))
    if table.delimiter == " ":  # A title has spaces too.
        width = len(rows[-1][1]) if rows else 0
        rows = list(dropwhile(lambda row: len(row[1]) != width and row[1][0].isalpha(), rows))
    margin = min((next(i for i, cell in enumerate(c) if cell) for _, c in rows), default=0)
    return [(line, cells[margin:]) for line, cells in rows] if margin else rows


def _is_title(cells: Cells) -> bool:
    """A lone number beside empty cells is a branch that lacks an end."""
    return len(cells) - cells.count("") == 1 and not (len(cells) > 1 and "".join(cells).isdecimal())


def _is_whole(cell: str) -> bool:
    return cell.replace(",", ".").rstrip("0").removesuffix(".").isdecimal() or cell == "0"


def _is_heading(first: Cells, others: list[Cells]) -> bool:
    ends = set(first[:2])
    wordy = all(any(map(str.isalpha, cell)) for cell in ends)
    return wordy and not any(ends.intersection(cells[:2]) for cells in others)


def _report_lookalikes(builder: Builder) -> None:
    odd = [bus for bus in builder.buses if not bus.isdecimal()]
    for bus in odd if 4 * len(odd) < len(builder.buses) else ():
        builder.report("id", "Kept as text {} among buses that are otherwise numbered", bus)
    seen: dict[str, str] = {}
    for bus in builder.buses:
        other = seen.setdefault(bus.casefold().replace(" ", "").lstrip("0"), bus)
        if other != bus:
            sentence = "Kept apart {} of ids that differ only in case, spaces or leading zeros"
            builder.report("pair", sentence, f"{other} / {bus}")

"""Which tables a pandapower net has, and how their rows are reached."""

from collections.abc import Iterator, Mapping
from itertools import repeat

from ...basics.errors import InputError
from ..builder import Bus
from ..faults import Place, quoted
from .pandapower_frame import ElementRow, Frame

CONSUMERS = ("load", "asymmetric_load", "motor", "ward", "xward")
SOURCES = ("ext_grid", "gen", "sgen", "asymmetric_sgen", "storage")
CONVERTERS = ("svc", "ssc", "vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc")
TABLES = (
    *("bus", "bus_geodata", "switch", "line", "trafo", "trafo3w", "impedance", "tcsc", "dcline"),
    *("shunt", *CONSUMERS, *SOURCES, *CONVERTERS),
)
"""What the grid is made of. Damage to one of these is an error."""
EXTRAS = (
    *("res_bus", "res_xward", "controller", "characteristic"),
    *("trafo_characteristic_table", "shunt_characteristic_table"),
)
_BUS_COLUMNS = ("bus", "from_bus", "hv_bus")

Steps = dict[tuple[str, str], ElementRow]
"""The rows of a characteristic table, by the characteristic's id and the step."""


def is_wanted(name: str) -> bool:
    """Whether a table is read, or may hold elements of a kind that we do not know."""
    return name in EXTRAS or not name.startswith(("res_", "_", "measurement", "std_types"))


class Tables:
    def __init__(self, frames: Mapping[str, Frame], place: Place) -> None:
        self.frames, self._place = frames, place
        self.buses: dict[str, Bus] = {}
        """By index in the bus table."""

    def each(self, *tables: str) -> Iterator[tuple[str, ElementRow]]:
        """Every row with its table's name. An error meanwhile is reported at that row."""
        for name in tables:
            if name in self.frames:
                yield from zip(repeat(name), self.frames[name].elements(self._place))

    def bus(self, element: ElementRow, column: str = "bus") -> Bus:
        if (index := element.text(column)) not in self.buses:
            raise InputError(f"Its {column}, {quoted(index)}, is not in the bus table.")
        return self.buses[index]

    def steps(self, table: str) -> Steps:
        return {
            (row.text("id_characteristic"), row.text("step")): row for _, row in self.each(table)
        }

    def unknown(self) -> list[str]:
        """The tables that put something at a bus, and that nothing here reads."""
        return sorted(
            name
            for name, frame in self.frames.items()
            if name not in (*TABLES, *EXTRAS)
            and frame.data
            and any(column in frame.columns for column in _BUS_COLUMNS)
        )

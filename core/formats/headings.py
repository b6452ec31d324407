"""The columns that tables may have, and the ways in which people head them."""

import re
import unicodedata
from functools import lru_cache

_ENDS = "{0} {0}bus bus{0} {0}node node{0} {0}busnumber {0}busno {0}busid {0}busnum {0}id "
_SPELLINGS = {
    "from_bus": _ENDS.format("from")
    + "fbus fb bus1 node1 busa nodea source src start startbus sending sendingbus sendingend "
    "ibus busi i hvbus frombusi von de",
    "to_bus": _ENDS.format("to")
    + "tbus tb bus2 node2 busb nodeb target dst destination end endbus receiving receivingbus "
    "receivingend jbus busj j lvbus tobusj nach vers",
    "from_name": "fromname frombusname",
    "to_name": "toname tobusname",
    "in_service": "inservice status brstatus closed active enabled",
    "bus": "bus buses busid busno busnr busnum busnumber node nodeid nodeno nodenumber pmubus",
    "id": "id number no",
    "zib": "zib zibs iszib zeroinjection zeroinjectionbus zeroinj zi",
    "name": "name busname nodename label",
    "kv": "kv basekv baskv vnkv voltage voltagekv nominalkv nomkv nominalvoltage voltagelevel",
    "substation": "substation station substationname substationid sub",
    "x": "x lon long lng longitude easting xcoord xcoordinate",
    "y": "y lat latitude northing ycoord ycoordinate",
    "cost": "cost costs pmucost price sitecost",
    "existing": "existing existingpmu haspmu installed",
    "forbidden": "forbidden prohibited excluded",
    "min_boi": "minboi minimumboi",
    "weight": "weight weights priority",
    "injection_meter": "injectionmeter injectionmeters",
    "flow_meters": "flowmeters flowmeter",
    "set": "set placement",
}
_AS_WRITTEN = (
    *("measured_corridors", "count", "pmus", "case", "zib_rule", "zib_buses", "radial", "channels"),
    *("contingency", "skip_radial_outages", "algorithm", "seed", "parameters", "format_version"),
)
_COLUMNS = {word: column for column, words in _SPELLINGS.items() for word in words.split()}
_COLUMNS |= {column.replace("_", ""): column for column in _AS_WRITTEN}


@lru_cache(maxsize=1024)
def column_of(heading: str) -> str | None:
    """Case, accents, spaces, punctuation and a unit in brackets make no difference."""
    plain = unicodedata.normalize("NFKD", heading[:80]).casefold()
    whole = re.sub(r"[^a-z0-9]", "", plain)
    without_unit = re.sub(r"[^a-z0-9]", "", re.sub(r"[(\[].*", "", plain))
    return _COLUMNS.get(whole) or _COLUMNS.get(without_unit)

"""Reading grows linearly: each main format at 9,000 and at 90,000 buses."""

import json
from collections.abc import Callable, Iterator
from functools import partial

from pmuplace.core.formats.reading import read_files

from .report import Row, show, timed

SMALL, LARGE = 9_000, 90_000
MOST = 15
"""Ten times the buses may take this many times as long."""


def _branches(size: int) -> list[tuple[int, int]]:
    """A chain with cross links, at the 1.33 branches a bus of a transmission grid."""
    chain = [(bus, bus + 1) for bus in range(1, size)]
    return chain + [(bus, bus + 97) for bus in range(1, size - 97, 3)]


def _loaded(size: int) -> range:
    return range(2, size + 1, 2)


def _edge_list(size: int) -> list[str]:
    return ["from_bus,to_bus", *(f"{a},{b}" for a, b in _branches(size))]


def _matpower(size: int) -> list[str]:
    loaded = _loaded(size)
    return [
        "function mpc = made\nmpc.baseMVA = 100;\nmpc.bus = [",
        *(
            f"{n} 1 {5 * (n in loaded)} 0 0 0 1 1.01 -2.5 220 1 1.1 0.9;"
            for n in range(1, size + 1)
        ),
        "];\nmpc.gen = [1 0 0 90 -90 1 100 1 200 0];\nmpc.branch = [",
        *(f"{a} {b} 0.01 0.1 0.02 250 250 250 0 0 1 -360 360;" for a, b in _branches(size)),
        "];",
    ]


def _raw(size: int) -> list[str]:
    return [
        "0, 100.0, 33, 0, 1, 50.0 / PSS/E\n\n",
        *(f"{n},'BUS {n}', 220.0, 1, 1, 1, 1, 1.01, -2.5" for n in range(1, size + 1)),
        "0",
        *(f"{n},'1', 1, 1, 1, 5.0, 1.0, 0, 0, 0, 0" for n in _loaded(size)),
        "0\n0\n1,'1', 0, 0\n0",
        *(f"{a}, {b},'1', 0.01, 0.1, 0.02, 250, 0, 0, 0, 0, 0, 0, 1" for a, b in _branches(size)),
        "0\nQ",
    ]


def _pandapower(size: int) -> list[str]:
    def frame(columns: str, data: list[list[object]]) -> dict[str, str]:
        table = {"columns": columns.split(), "index": list(range(1, len(data) + 1)), "data": data}
        return {"_class": "DataFrame", "_object": json.dumps(table)}

    line = "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km c_nf_per_km in_service"
    net = {
        "bus": frame("name vn_kv in_service", [[f"Bus {n}", 220.0, True] for n in range(size)]),
        "load": frame("bus p_mw q_mvar", [[n, 5.0, 1.0] for n in _loaded(size)]),
        "line": frame(line, [[a, b, 12.5, 0.06, 0.3, 11.0, True] for a, b in _branches(size)]),
    }
    return [json.dumps({"_class": "pandapowerNet", "_object": net})]


def _opendss(size: int) -> list[str]:
    return [
        "New Circuit.made basekv=20 bus1=1",
        *(f"New Line.{a}_{b} bus1={a}.1.2.3 bus2={b}.1.2.3 length=0.4" for a, b in _branches(size)),
        *(f"New Load.{n} bus1={n} kv=20 kw=50" for n in _loaded(size)),
    ]


FORMATS: dict[str, Callable[[int], list[str]]] = {
    "an edge list": _edge_list,
    "MATPOWER": _matpower,
    "PSS/E RAW": _raw,
    "pandapower JSON": _pandapower,
    "OpenDSS": _opendss,
}


def _seconds(lines: list[str], size: int, repeats: int) -> float:
    work = partial(read_files, [("made", "\n".join([*lines, ""]).encode())])
    times = []
    for _ in range(repeats):
        seconds, grid = timed(work)
        assert (grid.size, len(grid.edges)) == (size, len(_branches(size)))
        times.append(seconds)
    return min(times)


def measure() -> Iterator[Row]:
    for name, write in FORMATS.items():
        small, large = _seconds(write(SMALL), SMALL, 3), _seconds(write(LARGE), LARGE, 2)
        yield Row(
            f"Read {name}, {LARGE:,} buses",
            f"{large:.2f} s",
            f"{small:.2f} s at {SMALL:,}",
            f"{large / small:.1f} times",
            f"at most {MOST} times",
            large / small <= MOST,
        )


if __name__ == "__main__":
    show(measure())

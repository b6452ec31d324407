"""`cases`, `methods` and `info`: what there is."""

from dataclasses import asdict

from ..cases import TITLES
from ..core.errors import listing
from ..core.formats.study import Study
from ..core.solvers import registry
from .options import AsJson
from .output import print_json, print_notes, print_table


def cases(as_json: AsJson = False) -> None:
    """List the built-in grids."""
    if as_json:
        print_json({"cases": [{"name": name, "title": title} for name, title in TITLES.items()]})
    else:
        print_table(TITLES.items(), ("Name", "Grid"))


def methods(as_json: AsJson = False) -> None:
    """List the algorithms, with the parameters that `solve --set` takes."""
    every = [registry.method(name) for name in registry.NAMES]
    if as_json:
        keys = ("name", "kind", "default", "choices", "help")
        listed = [
            {
                "name": method.name,
                "summary": method.summary,
                "parameters": [{key: asdict(p)[key] for key in keys} for p in method.parameters],
            }
            for method in every
        ]
        print_json({"methods": listed})
        return
    for method in every:
        print(f"{method.name}: {method.summary}")
        rows = [
            (p.name, p.automatic if p.default is None else p.default, p.help)
            for p in method.parameters
        ]
        print_table(rows, ("Parameter", "Default", "Meaning"))


def info(opened: Study, as_json: AsJson = False) -> None:
    """Show what a grid holds."""
    grid = opened.grid
    islands = int(grid.island.max()) + 1
    if as_json:
        keys = ("name", "buses", "corridors", "zibs", "radial", "notes")
        more: dict[str, object] = {
            "islands": islands,
            "aliases": dict(grid.aliases),
            "impedances": bool(grid.electrical),
        }
        columns = {"names": grid.names, "substations": grid.substations}
        if grid.kv is not None:
            more["kv"] = {
                bus: kv for bus, kv in zip(grid.buses, grid.kv.tolist(), strict=True) if kv > 0
            }
        more |= {
            key: dict(zip(grid.buses, texts, strict=True))
            for key, texts in columns.items()
            if texts
        }
        print_json({key: getattr(grid, key) for key in keys} | more)
        return
    lists = (("ZIBs", grid.zibs), ("Radial buses", grid.radial))
    print_table(
        [
            ("Grid", grid.name),
            ("Buses", grid.size),
            ("Corridors", len(grid.edges)),
            ("Islands", islands),
            *((title, f"{len(ids)}: {listing(ids, 70)}" if ids else 0) for title, ids in lists),
        ]
    )
    print_notes(grid.notes)

"""Options that say where work runs."""

from typing import Annotated

from typer import Option

Workers = Annotated[
    int | None, Option(min=1, help="Local runs at a time. The default is one a core, up to 8.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run comparisons on this Dask cluster.")
]

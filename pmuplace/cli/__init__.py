"""The command line. Each command is a module here and a line below."""

import io
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache

import typer
from numba.core import event

from .. import __version__
from ..core.clock import OnCompile
from ..core.errors import InputError
from . import catalogue, check, compare, questions, serve, solve
from .options import with_groups

app = typer.Typer(
    help="Place the fewest PMUs that observe every bus. With no command, start the dashboard.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    serve.serve,
    catalogue.cases,
    catalogue.methods,
    catalogue.info,
    solve.solve,
    check.check,
    compare.compare,
    questions.alternatives,
    questions.front,
    questions.coverage,
    questions.roles,
    check.evidence,
):
    app.command()(with_groups(command))


def _telling_of_compiling() -> AbstractContextManager[object]:
    @cache
    def tell() -> None:
        print("Compiling. This happens once after installing.", file=sys.stderr)

    listening: AbstractContextManager[object] = event.install_listener(
        "numba:compile", OnCompile(tell)
    )
    return listening


def main(arguments: Sequence[str] | None = None) -> None:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words == ["--version"]:
        print(f"pmuplace {__version__}")
        return
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help")):
        words.insert(0, "serve")
    if isinstance(sys.stdout, io.TextIOWrapper):  # A Windows pipe cannot encode every bus name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with nullcontext() if words[0] == "serve" else _telling_of_compiling():
            app(words, prog_name="pmuplace")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)

"""How the command line looks, whichever commands it has."""

from typer import Typer


def program() -> Typer:
    made = Typer(
        help="Place the fewest PMUs that observe every bus. With no command, start the dashboard.",
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    made.callback()(lambda: None)  # Keeps a lone command a subcommand.
    return made

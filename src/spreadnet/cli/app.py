"""The list of commands."""

import typer

from spreadnet.cli.check import check

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def spreadnet() -> None:
    """Infer how fast a cascade spreads, and the unseen network behind it."""


app.command()(check)

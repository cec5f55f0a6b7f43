"""The list of commands."""

import typer

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def spreadnet() -> None:
    """Infer how fast a cascade spreads, and the unseen network behind it."""

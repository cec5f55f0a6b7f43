"""The list of commands."""

from typing import Annotated

import typer

from spreadnet._version import __version__
from spreadnet.cli.batch import batch
from spreadnet.cli.check import check
from spreadnet.cli.compare import compare
from spreadnet.cli.demo import demo
from spreadnet.cli.fit import fit, report
from spreadnet.cli.forecast import forecast
from spreadnet.cli.simulate import simulate

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"spreadnet {__version__}")
        raise typer.Exit


@app.callback()
def spreadnet(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Infer how fast a cascade spreads, and the unseen network behind it."""


for command in (demo, check, fit, report, compare, forecast, batch, simulate):
    app.command()(command)

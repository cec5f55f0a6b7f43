"""`spreadnet batch`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spreadnet.cli.fit import stopped
from spreadnet.cli.flags import DataFlags, ModelFlags, NoReport, Output, Quiet, RunFlags
from spreadnet.cli.groups import option, with_flag_groups
from spreadnet.cli.reading import ReadFlags, announce
from spreadnet.cli.show import print_table, print_warnings
from spreadnet.text import counted, printable

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 30


@with_flag_groups
def batch(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Tables of one cascade or of several.")],
    output: Output,
    model: ModelFlags,
    data: DataFlags,
    run: RunFlags,
    reading: ReadFlags,
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on the Dask cluster with this scheduler.", "The run")
    ] = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Fit many cascades one by one, and compare them in a table and a page."""
    from spreadnet.workflow.batch import batch_warnings, run_batch
    from spreadnet.workflow.batch_folder import INDEX, TABLE

    keywords = model.keywords() | data.keywords() | run.keywords() | reading.keywords()
    seed, cores = keywords.pop("seed", None), keywords.pop("cores", None)
    try:
        table = run_batch(
            files, output, scheduler, seed, cores, not no_report, quiet, keywords, partial(announce, notes=not quiet)
        )
    except KeyboardInterrupt:
        stopped(f"What is done stays in {printable(output)}. Repeat the command to go on.")
    if quiet:
        print_warnings(batch_warnings(table))
    _print_batch(table)
    print(f"\nWrote {printable(output / TABLE)} and {printable(output / INDEX)}")


def _print_batch(table: "pd.DataFrame") -> None:
    from spreadnet.model.settings import LIKELIHOOD_LABELS
    from spreadnet.report.index import paper_cells, remarks

    fitted = table[table["error"].isna()].to_dict("records")
    label = LIKELIHOOD_LABELS[fitted[0]["likelihood"]]
    print(f"Fitted {len(fitted):,} of {counted(len(table), 'cascade')}, with the {label}. Posterior mean (sd):\n")
    rows = [["epidemic", *paper_cells(fitted[0]), ""]]
    rows += [[row["epidemic"][:40], *paper_cells(row).values(), "; ".join(remarks(row))] for row in fitted[:_SHOWN]]
    print_table(rows, left=(0, len(rows[0]) - 1))
    if len(fitted) > _SHOWN:
        print(f"and {len(fitted) - _SHOWN:,} more")

"""`spreadnet compare`."""

import dataclasses
import shlex
from typing import TYPE_CHECKING, Any

from spreadnet.cli.fit import File, read_and_announce, stopped
from spreadnet.cli.flags import DataFlags, ModelFlags, Output, Quiet, RunFlags
from spreadnet.cli.groups import FlagGroup, with_flag_groups
from spreadnet.cli.reading import ReadFlags
from spreadnet.cli.show import print_table, print_warnings
from spreadnet.text import printable

if TYPE_CHECKING:
    import pandas as pd


@with_flag_groups
def compare(
    file: File,
    output: Output,
    model: ModelFlags,
    data: DataFlags,
    run: RunFlags,
    reading: ReadFlags,
    quiet: Quiet = False,
) -> None:
    """Rank candidate models of a cascade, and print the command for the best.

    Giving --network, --source or --rates fixes that choice.
    """
    cascades, keywords = read_and_announce(file, model.keywords() | data.keywords() | reading.keywords(), quiet)

    from spreadnet.workflow import comparison

    try:
        found = comparison.compare(cascades, output, quiet=quiet, **keywords, **run.keywords())
    except KeyboardInterrupt:
        stopped("Nothing was written.")
    print_warnings(found.warnings)
    _print_ranking(found.table)
    chosen: dict[str, Any] = dict(found.best)
    chosen["gamma"] = model.gamma if found.best["network"] == "pa" else None
    chosen["prior"] = [f"{name}={text}" for name, text in found.priors.items()]
    words = [
        "spreadnet",
        "fit",
        str(file),
        *_words(dataclasses.replace(model, **chosen), data, reading),
        "-o",
        "results",
    ]
    print("\nWithin one standard error of the top, the best is the simplest with the fewest failures. Fit it with:\n")
    print(f"    {printable(shlex.join(words))}")
    print(f"\nWrote {printable(output / 'compare.csv')}")


def _words(*groups: FlagGroup) -> list[str]:
    """The flags as they would be typed."""
    words = []
    for name, value in (item for group in groups for item in group.keywords().items()):
        for each in value if isinstance(value, list) else [value]:
            words += [f"--{name.replace('_', '-')}"] + ([] if each is True else [str(each)])
    return words


def _print_ranking(table: "pd.DataFrame") -> None:
    print("Log score of forecasts from the cascade's own earlier parts. Higher is better.\n")
    rows = [["network", "source", "rates", "score", "difference", "curve", "out-degree", "depth", ""]]
    for row in table.itertuples():
        checks = [
            "passed" if ok else "FAILED" for ok in (row.curve_passed, row.max_out_degree_passed, row.depth_passed)
        ]
        difference = f"{row.difference:.1f} ± {row.se:.1f}" if row.Index else "0"
        rows.append([row.network, row.source, row.rates, f"{row.score:.1f}", difference, *checks, "best" * row.best])
    print_table(rows, left=(0, 1, 2, 5, 6, 7, 8))
    if unsettled := int((~table["converged"]).sum()):
        print(f"\nThese are short runs, and {unsettled} of the {len(table)} did not converge. --limit lengthens them.")

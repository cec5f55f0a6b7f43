"""`spreadnet fit` and `spreadnet report`."""

import atexit
import gc
import sys
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from spreadnet.cli.flags import DataFlags, ModelFlags, NoReport, Output, Quiet, RunFlags
from spreadnet.cli.groups import option, with_flag_groups
from spreadnet.cli.reading import ReadFlags, announce
from spreadnet.cli.show import print_fit, print_warnings
from spreadnet.text import printable

File = Annotated[Path, typer.Argument(metavar="FILE", help="The table of cases, or - for standard input.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder that fit wrote.")]
INTERRUPTED = 130


def stopped(advice: str) -> NoReturn:
    """End after Ctrl-C, without the half second that collecting the libraries' objects takes at exit."""
    print(f"Stopped. {advice}", file=sys.stderr)
    atexit.register(gc.freeze)
    raise typer.Exit(INTERRUPTED) from None


def read_and_announce(file: Path, keywords: dict[str, Any], quiet: bool) -> tuple[list[Any], dict[str, Any]]:
    """The cascades, and the keywords that the reader did not use. Repairs are shown even when quiet."""
    from spreadnet.model.request import read_cascades, split_keywords

    reading, rest = split_keywords(keywords)
    cascades = read_cascades(file, bool(rest.get("pool")), reading)
    announce(cascades, notes=not quiet)
    return cascades, rest


@with_flag_groups
def fit(
    file: File,
    output: Output,
    model: ModelFlags,
    data: DataFlags,
    run: RunFlags,
    reading: ReadFlags,
    pool: Annotated[bool, option("--pool", None, "Fit the file's cascades on one network.", "The model")] = False,
    shared_beta: Annotated[
        bool,
        option("--shared-beta", None, "Draw the pooled rates from one estimated distribution.", "The model"),
    ] = False,
    resume: Annotated[
        bool, option("--resume", None, "Go on from the checkpoint in the output folder.", "The run")
    ] = False,
    checkpoint_every: Annotated[
        float, option("--checkpoint-every", "SECONDS", "How often to save the run (default 10).", "The run")
    ] = 10.0,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Fit a cascade, and write the result folder."""
    running = run.keywords()
    keywords = model.keywords() | data.keywords() | reading.keywords() | {"pool": pool, "shared_beta": shared_beta}
    cascades, keywords = read_and_announce(file, keywords, quiet)

    from spreadnet.workflow import fitting

    running |= {
        "output": output,
        "resume": resume,
        "checkpoint_every": checkpoint_every,
        "no_report": no_report,
    }
    try:
        fitted = fitting.fit(cascades, quiet=quiet, **keywords, **running)
    except KeyboardInterrupt:
        fitted = None
    if fitted is None or fitted._result.facts.interrupted:
        stopped(f"To go on in {printable(output)}, repeat the command with --resume.")
    if quiet:
        print_warnings(fitted.warnings)
    print_fit(fitted, checks=not no_report)
    print(f"\nWrote {printable(output if no_report else output / 'report.html')}")


def report(folder: Folder) -> None:
    """Run the model checks on a stored result, and write its report.html."""
    from spreadnet.posterior.fit import load, write_report
    from spreadnet.sampler.progress import compile_notice

    with compile_notice(quiet=False):
        fitted = load(folder)
        page = write_report(fitted, folder.parent if folder.is_file() else folder)
    print_warnings(fitted.warnings)
    print_fit(fitted, checks=True)
    print(f"\nWrote {printable(page)}")

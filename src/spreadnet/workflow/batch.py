"""`batch`: many cascades, each fitted alone, with one table and one page over them all."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from spreadnet.data.cascade import Cascade
from spreadnet.data.spreadsheet import csv_bytes
from spreadnet.errors import InputError
from spreadnet.model.problem import Problem
from spreadnet.model.request import new_seed, split_keywords
from spreadnet.model.settings import whole
from spreadnet.posterior.collect import PUBLISHED
from spreadnet.posterior.fit import PathLike, write_report
from spreadnet.posterior.folder import claim, write_files
from spreadnet.report.index import render_index
from spreadnet.sampler.driver import available_cores
from spreadnet.sampler.progress import compile_notice
from spreadnet.text import counted, listed, printable, quoted
from spreadnet.workflow.batch_dask import connect, run_on_cluster
from spreadnet.workflow.batch_folder import INDEX, TABLE, BatchFolder
from spreadnet.workflow.batch_inputs import checked, pose_all, read_all
from spreadnet.workflow.batch_job import Job, Outcome, failure, passed
from spreadnet.workflow.batch_local import run_locally
from spreadnet.workflow.batch_table import Row, table, table_row

__all__ = ["batch", "table_row"]

_NOT_YET = "not fitted yet: the batch was stopped"


def batch(
    data: Any,
    output: PathLike,
    *,
    scheduler: Any = None,
    seed: int | None = None,
    cores: int | None = None,
    no_report: bool = False,
    quiet: bool = False,
    **keywords: Any,
) -> pd.DataFrame:
    """Fit many cascades one by one. The keywords mirror the flags of `spreadnet batch`.

    A cascade that `output` already holds, with the same data and settings, is not fitted again.

    Args:
        data: Anything that `read_many` takes, or a list of such.
        output: The folder for `table.csv`, `index.html` and a result folder for each cascade.
        scheduler: The address of a Dask scheduler, or a `distributed.Client`. By default this machine does the work.
        seed: Each cascade's seed derives from this and its label. By default the folder's last seed, or a new one.
        cores: How many of this machine's cores to use. It makes no difference to the results.
        keywords: Those of `fit` that describe the model, the data and the run, and those of `read`.

    Returns:
        The table, with a row for each cascade. One that could not be fitted has the reason under `error`.

    Raises:
        InputError: If the keywords or the folder are at fault, or no cascade could be fitted.
        KeyboardInterrupt: After Ctrl-C, once the table of what is done has been written.
    """
    return run_batch(data, Path(output), scheduler, seed, cores, not no_report, quiet, keywords)


def run_batch(
    data: Any,
    output: Path,
    scheduler: Any,
    seed: int | None,
    cores: int | None,
    report: bool,
    quiet: bool,
    keywords: dict[str, Any],
    announce: Callable[[list[Cascade]], None] = lambda _: None,
) -> pd.DataFrame:
    """`batch`, with `announce` called on the cascades once they are read."""
    reading, given = split_keywords(keywords)
    given = checked(given)
    cores = available_cores() if cores is None else whole("cores", cores, 1)
    folder = BatchFolder(output)
    if seed is None:
        seed = new_seed() if folder.seed is None else folder.seed
    seed = whole("seed", seed, 0)

    found = read_all(data, reading)
    posed = pose_all(found, given, seed)
    problems = {label: problem for label, problem in posed.items() if isinstance(problem, Problem)}
    if not problems:
        raise _nothing_fitted([str(error) for error in posed.values()])

    with nullcontext() if scheduler is None else connect(scheduler) as client, compile_notice(quiet):
        announce([cascade for cascade in found.values() if isinstance(cascade, Cascade)])
        folder.begin(seed, problems)
        ledger = _Ledger(folder, list(posed), quiet)
        try:
            for label, problem in posed.items():
                if isinstance(problem, InputError):
                    ledger.record(failure(label, problem))
            jobs = [Job(label, each, report) for label, each in problems.items() if ledger.needs(label, each, report)]
            # The largest go first, so that no core is left with a long one at the end.
            jobs.sort(key=lambda job: -job.problem.size)
            done = sum("error" not in row for row in ledger.rows.values())
            ledger.note(f"{counted(len(jobs), 'cascade')} to fit, {done:,} done already. Seed {seed}.")
            running = run_locally(jobs, cores) if client is None else run_on_cluster(jobs, client, ledger.note)
            with closing(running) as outcomes:
                for outcome in outcomes:
                    ledger.record(outcome)
        finally:
            frame = ledger.write(next(iter(problems.values())).settings.describe(), seed)
    if frame["error"].notna().all():
        raise _nothing_fitted(list(frame["error"]))
    for warning in [] if quiet else batch_warnings(frame):
        print(f"warning: {printable(warning)}", file=sys.stderr)
    return frame


def batch_warnings(frame: pd.DataFrame) -> list[str]:
    fitted = frame[frame["error"].isna()]
    warnings = [PUBLISHED] if (fitted["likelihood"] == "published").any() else []
    if unsettled := [quoted(label) for label in fitted["epidemic"][~fitted["converged"]]]:
        warnings.append(f"NOT CONVERGED: {listed(unsettled)}. Do not rely on those estimates.")
    return warnings


def _nothing_fitted(errors: list[str]) -> InputError:
    return InputError(errors[0] if len(errors) == 1 else f"none of {len(errors):,} cascades was fitted; {errors[0]}")


class _Ledger:
    """The rows so far. It alone writes to the folder, and from one thread."""

    def __init__(self, folder: BatchFolder, labels: list[str], quiet: bool) -> None:
        self.folder, self.labels, self.quiet = folder, labels, quiet
        self.rows: dict[str, Row] = {}

    def note(self, text: str) -> None:
        if not self.quiet:
            print(f"note: {text}", file=sys.stderr)

    def needs(self, label: str, problem: Problem, report: bool) -> bool:
        """Whether the cascade has to be fitted. If not, it gets its row, and any report that it lacks."""
        try:
            claim(self.folder.of(label))
        except InputError as error:
            self.record(failure(label, error))
            return False
        if (stored := self.folder.finished(label, problem)) is None:
            return True
        fitted, checks = stored
        if report and checks is None:
            self.note(f"adding the report of {quoted(label)}.")
            write_report(fitted, self.folder.of(label))
            checks = passed(fitted)
        self.rows[label] = table_row(fitted, label, checks) | {"folder": self.folder.names[label]}
        return False

    def record(self, outcome: Outcome) -> None:
        """Failures are told even when quiet."""
        row, label = outcome.row, outcome.row["epidemic"]
        if "error" in row:
            self.rows[label] = row
            print(f"warning: {quoted(label)} was not fitted: {row['error']}", file=sys.stderr)
            return
        self.folder.store(label, outcome.files)
        self.rows[label] = row | {"folder": self.folder.names[label]}
        if not self.quiet:
            state = f"{counted(row['m'], 'case')}, {'converged' if row['converged'] else 'NOT CONVERGED'}"
            print(f"[{len(self.rows):,}/{len(self.labels):,}] {printable(label)}: {state}", file=sys.stderr)

    def write(self, model: str, seed: int) -> pd.DataFrame:
        rows = [self.rows.get(label, {"epidemic": label, "error": _NOT_YET}) for label in self.labels]
        frame = table(rows)
        page = render_index(rows, model, seed).encode(errors="backslashreplace")
        write_files(self.folder.path, {INDEX: page, TABLE: csv_bytes(frame)})
        return frame

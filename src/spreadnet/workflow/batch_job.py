"""One cascade of a batch, from its problem to the bytes of its folder. A job touches no file."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass

from spreadnet._version import __version__
from spreadnet.errors import InputError
from spreadnet.model.problem import Problem
from spreadnet.posterior.collect import collect
from spreadnet.posterior.fit import Fit, folder_files
from spreadnet.sampler.driver import drive
from spreadnet.sampler.run import Run
from spreadnet.text import printable
from spreadnet.workflow.batch_table import Row, table_row

# Making the files holds the GIL throughout, so threads that did it together would only starve the samplers.
FINISHING = threading.Lock()


@dataclass
class Job:
    label: str
    problem: Problem
    report: bool
    version: str = __version__


@dataclass
class Outcome:
    """A row with the files of the result, or with an `error` and no files."""

    row: Row
    files: dict[str, bytes]


class Abandoned(Exception):
    """Nobody waits for the job any more."""


def failure(label: str, error: BaseException) -> Outcome:
    reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {printable(error)[:300]}"
    return Outcome({"epidemic": label, "error": reason}, {})


def passed(fit: Fit) -> dict[str, bool]:
    return {name: check.passed for name, check in fit.checks().items()}


def run_job(job: Job, cores: int, abandoned: Callable[[], bool]) -> Outcome:
    """Fit one cascade. `abandoned` is asked several times a second. Whatever goes wrong is this cascade's alone."""

    def go_on(_: object = None) -> None:
        if abandoned():
            raise Abandoned

    try:
        if job.version != __version__:
            raise InputError(f"a worker has spreadnet {__version__}, and needs this machine's {job.version}")
        run = Run(job.problem)
        drive(run, cores, go_on)
        fitted = Fit(collect(run))
        go_on()
        checks = passed(fitted) if job.report else None
        with FINISHING:
            go_on()
            return Outcome(table_row(fitted, job.label, checks), folder_files(fitted, job.report))
    except Exception as error:
        return failure(job.label, error)

"""The progress bar, and the notice of compilation, on standard error."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from spreadnet.jit import on_compile
from spreadnet.sampler.diagnostics import LEAST_ESS
from spreadnet.sampler.run import Run

_told = False


@contextmanager
def compile_notice(quiet: bool) -> Iterator[None]:
    def tell() -> None:
        global _told
        if not quiet and not _told:
            _told = True
            print("Compiling for this machine. It takes up to a minute, and happens once.", file=sys.stderr)

    with on_compile(tell):
        yield


@contextmanager
def progress_bar(quiet: bool) -> Iterator[Callable[[Run], None]]:
    """Gives the function that shows a run's state. Away from a terminal it prints a line at each new stage."""
    console = Console(stderr=True)
    live = console.is_terminal or console.is_jupyter
    columns = (
        TextColumn("{task.description}"),
        BarColumn(20),
        TextColumn("{task.fields[state]}"),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=console, transient=True, disable=quiet or not live) as bar:
        task, announced = bar.add_task("starting", total=1.0, state=""), {"done"}

        def show(run: Run) -> None:
            schedule = run.schedule
            if not (quiet or live or schedule.stage in announced):
                announced.add(schedule.stage)
                print(f"{schedule.stage}: {len(run.tracks)} chains", file=sys.stderr)
            state = f"R-hat {schedule.r_hat:.3f}, ESS {schedule.ess:.0f}" if schedule.ess is not None else ""
            bar.update(task, description=schedule.stage, completed=_share_done(run), state=state)

        yield show


def _share_done(run: Run) -> float:
    schedule = run.schedule
    if schedule.stage == "warm-up":
        return schedule.work / run.budget
    share = sum(track.sweeps for track in run.tracks) / (len(run.tracks) * schedule.target)
    if run.problem.settings.draws is not None:
        return share
    return share * min(0.95, max((schedule.ess or 0) / (1.5 * LEAST_ESS), schedule.work / run.budget))

"""What the studies share: their flags, and a resumable map over jobs."""

import argparse
import json
import multiprocessing
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import pandas as pd

from spreadnet.sampler.driver import available_cores

Job = dict[str, Any]


def parser(description: str | None, *, data: bool = False) -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    flags.add_argument("--quick", action="store_true", help="a small version, to see that it runs")
    flags.add_argument("--workers", type=int, default=available_cores(), help="how many jobs to run at once")
    flags.add_argument("--output", type=Path, default=Path("studies/runs"), help="the folder for results")
    if data:
        flags.add_argument("data", type=Path, help="the folder that holds the real data (see docs/real-data.md)")
    return flags


def output_path(options: argparse.Namespace, name: str, suffix: str) -> Path:
    options.output.mkdir(parents=True, exist_ok=True)
    return options.output / f"{name}{'-quick' * options.quick}{suffix}"


def run_jobs(name: str, work: Callable[..., Job], jobs: Iterable[Job], options: argparse.Namespace) -> pd.DataFrame:
    """A row for each job: its keywords, and what `work` returned for them. Jobs already in the log are skipped."""
    log = output_path(options, name, ".jsonl")
    keys = {json.dumps(job, sort_keys=True): job for job in jobs}
    lines = log.read_text().split("\n")[:-1] if log.exists() else []  # A last line without its end was cut short.
    done = dict(map(json.loads, lines))
    waiting = [key for key in keys if key not in done]
    log.write_text("".join(line + "\n" for line in lines))
    with log.open("a") as file:

        def keep(key: str, result: Job) -> None:
            done[key] = json.loads(json.dumps(result))
            print(json.dumps([key, result]), file=file, flush=True)
            if sys.stderr.isatty():
                print(f"\r{name}: {sum(key in done for key in keys)} of {len(keys)} ", end="", file=sys.stderr)

        # The first job runs here, so that the workers find its code compiled.
        for key in waiting if options.workers == 1 else waiting[:1]:
            keep(key, work(**keys[key]))
        pool = ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn"))
        try:
            futures = {pool.submit(work, **keys[key]): key for key in waiting if key not in done}
            for future in as_completed(futures):
                keep(futures[future], future.result())
        finally:
            pool.shutdown(cancel_futures=True)
    return pd.DataFrame([job | done[key] for key, job in keys.items()])


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n\n{table.to_string(float_format='{:.3g}'.format)}")

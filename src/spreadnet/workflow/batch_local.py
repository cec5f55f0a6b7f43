"""Run a batch's jobs on this machine.

They run on threads, since the samplers release the GIL. So the code is compiled once, and the caller's script is
never imported again.
"""

from __future__ import annotations

import queue
import threading
import time
from collections.abc import Generator, Sequence

from spreadnet.sampler.driver import load_diagnostics
from spreadnet.workflow.batch_job import Job, Outcome, run_job

_PATIENCE = 1.5  # seconds to wait, after Ctrl-C, for a thread that is compiling or drawing


def run_locally(jobs: Sequence[Job], cores: int) -> Generator[Outcome, None, None]:
    """The outcomes as they come. Closing the generator abandons the jobs that are left."""
    load_diagnostics()
    waiting: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
    outcomes: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
    stop, count = threading.Event(), min(cores, len(jobs))
    for job in [*jobs, *[None] * count]:
        waiting.put(job)

    def work() -> None:
        while not stop.is_set() and (job := waiting.get()) is not None:
            outcomes.put(run_job(job, -(-cores // count), stop.is_set))

    threads = [threading.Thread(target=work, name="spreadnet-batch", daemon=True) for _ in range(count)]
    try:
        for thread in threads:
            thread.start()
        for _ in jobs:
            yield _next(outcomes)
    finally:
        stop.set()
        deadline = time.monotonic() + _PATIENCE
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join(max(0.0, deadline - time.monotonic()))


def _next(outcomes: queue.SimpleQueue[Outcome]) -> Outcome:
    """Wait in short spells, because on Windows Ctrl-C cannot break into a long one."""
    while True:
        try:
            return outcomes.get(timeout=0.2)
        except queue.Empty:
            continue

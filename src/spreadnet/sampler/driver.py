"""Run the chains on threads, in short slices, with a progress bar, checkpoints and a clean stop on Ctrl-C."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from spreadnet.sampler.chain import TRACE
from spreadnet.sampler.diagnostics import r_hat
from spreadnet.sampler.run import Run
from spreadnet.sampler.track import Track

_MOVES_PER_SLICE = 200_000


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def load_diagnostics() -> None:
    """Their first use takes a second. Call this while Ctrl-C can still break in."""
    r_hat(np.arange(8.0).reshape(2, 4))


@contextmanager
def _stop_on_interrupt(stop: NDArray[np.bool_]) -> Iterator[None]:
    """Turn Ctrl-C into a flag, so that it never lands in the middle of a change to the run."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, lambda *_: stop.fill(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual or signal.default_int_handler)


def drive(
    run: Run,
    cores: int,
    show: Callable[[Run], None],
    save: Callable[[Run], None] | None = None,
    save_every: float = 10.0,
) -> bool:
    """Take the run to its end. Returns False if Ctrl-C stopped it first."""
    stop = np.zeros(1, dtype=bool)
    run.tracks[0].chain.advance(np.zeros(0, dtype=TRACE), stop)  # Compiles, or loads the compiled code.
    load_diagnostics()
    workers, due = min(cores, len(run.tracks)), time.monotonic()
    with _stop_on_interrupt(stop), ThreadPoolExecutor(workers) as pool:
        try:
            while run.schedule.stage != "done" and not stop[0]:
                if save is not None and (began := time.monotonic()) >= due:
                    save(run)
                    due = time.monotonic() + max(save_every, 3 * save_every * (time.monotonic() - began))
                if _run_stage(run, pool, workers, stop, due if save else np.inf, show):
                    run.next_stage()
                show(run)
        finally:
            stop[0] = True
    if save is not None:
        save(run)
    return run.schedule.stage == "done"


def _run_stage(
    run: Run,
    pool: ThreadPoolExecutor,
    workers: int,
    stop: NDArray[np.bool_],
    deadline: float,
    show: Callable[[Run], None],
) -> bool:
    """Advance the chains in turn, until the stage ends (True), or the deadline or `stop` comes."""
    target, step = run.schedule.target, max(1, int(_MOVES_PER_SLICE / run.cost))
    waiting = deque(sorted((track for track in run.tracks if track.sweeps < target), key=lambda t: t.sweeps))
    running: dict[Future[None], Track] = {}
    while waiting or running:
        while waiting and len(running) < workers:
            track = waiting.popleft()
            running[pool.submit(track.advance, min(target, track.sweeps + step), stop)] = track
        for future in wait(running, 0.2, FIRST_COMPLETED).done:
            future.result()
            if (track := running.pop(future)).sweeps < target:
                waiting.append(track)
        if stop[0] or time.monotonic() >= deadline:
            waiting.clear()
        show(run)
    return all(track.sweeps == target for track in run.tracks)

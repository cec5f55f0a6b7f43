"""Run a batch's jobs on a Dask cluster. Problems go out and bytes come back, so no disk is shared."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from spreadnet.errors import InputError
from spreadnet.text import printable, quoted
from spreadnet.workflow.batch_job import Job, Outcome, failure, run_job

CONNECT_SECONDS = 10.0


@contextmanager
def connect(scheduler: Any) -> Iterator[Any]:
    """A client of the scheduler at this address. A client of the caller's own is used, and left open."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: in the clone of spreadnet, run pip install ".[dask]"') from None
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"--scheduler takes an address such as tcp://HOST:8786, not {quoted(scheduler)}")
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quoted(scheduler)} ({printable(error)[:120]})") from None
    with client:
        yield client


def run_on_cluster(jobs: Sequence[Job], client: Any, note: Callable[[str], None]) -> Generator[Outcome, None, None]:
    """The outcomes as they come. Dask gives a lost worker's jobs to another, and their seeds make them the same."""
    from distributed import as_completed

    if jobs and not client.nthreads():
        note("the cluster has no worker yet, so the batch waits for one.")
    prefix, labels = f"spreadnet-{uuid.uuid4().hex}", {}
    try:
        for number, job in enumerate(jobs):
            labels[client.submit(_run_on_worker, job, key=(prefix, number), priority=-number)] = job.label
        for future in as_completed(list(labels), loop=client.loop):
            label = labels.pop(future)
            try:
                outcome = future.result()
            except Exception as error:
                if client.status != "running":
                    raise InputError("lost the Dask scheduler; repeat the command to fit what is left") from None
                outcome = failure(label, error)
            future.release()
            yield outcome
    finally:
        if labels and client.status == "running":
            client.cancel(list(labels))


def _run_on_worker(job: Job) -> Outcome:
    """Dask cannot stop a running task, so the job watches for its own cancellation."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return run_job(job, 1, lambda: task is not None and task.state == "cancelled")

"""`spreadnet.batch` on a real Dask cluster, started here on loopback."""

import socket
import subprocess
import sys
import threading

import pandas as pd
import pytest

import spreadnet as sn
from spreadnet.model.request import request
from spreadnet.workflow import batch_dask
from spreadnet.workflow.batch_job import Job, run_job
from tests.workflow.support import TINY, assert_same_fit, labelled, simulated

distributed = pytest.importorskip("distributed")

RUN = TINY | {"seed": 1, "no_report": True}
# A worker that dies in the middle of its second cascade.
DOOMED = """
import os
from spreadnet.sampler.track import Track

begin, seen = Track.begin_sampling, set()

def begin_or_die(track, thin):
    seen.add(track.chain.problem.cascades[0].name)
    if len(seen) == 2:
        os._exit(9)
    begin(track, thin)

Track.begin_sampling = begin_or_die
"""
# One that begins only when the first is gone, so that the first is sure to reach its second cascade.
PATIENT = """
import sys
from spreadnet.sampler.run import Run

start = Run.__init__

def start_when_told(run, problem):
    sys.stdin.read()
    start(run, problem)

Run.__init__ = start_when_told
"""
WORKER = """
import asyncio, sys
from distributed import Worker

async def work():
    async with Worker(sys.argv[1], host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0") as worker:
        await worker.finished()

asyncio.run(work())
"""


@pytest.fixture
def cluster(tmp_path):
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster


def test_a_cluster_that_loses_a_worker_gives_the_local_result(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "elsewhere").mkdir()
    labelled("abcdef").to_csv("cases.csv", index=False)
    local = sn.batch("cases.csv", "local", **RUN)

    address = cluster.scheduler_address
    doomed, patient = (
        subprocess.Popen([sys.executable, "-c", code + WORKER, address], cwd="elsewhere", stdin=subprocess.PIPE)
        for code in (DOOMED, PATIENT)
    )
    try:
        threading.Thread(target=lambda: (doomed.wait(), patient.stdin.close()), daemon=True).start()
        cluster.wait_for_workers(2, timeout=300)
        remote = sn.batch("cases.csv", "remote", scheduler=address, **RUN)
        assert (doomed.poll(), patient.poll()) == (9, None)
    finally:
        for worker in doomed, patient:
            worker.kill()
            worker.wait()

    pd.testing.assert_frame_equal(remote, local, check_exact=True)
    for label in "abcdef":
        assert_same_fit(sn.load(f"remote/{label}"), sn.load(f"local/{label}"))
    assert not any((tmp_path / "elsewhere").iterdir())


def test_a_fit_is_saved_while_the_caller_has_a_client(cluster, tmp_path):
    with distributed.Client(cluster):
        assert_same_fit(sn.fit(simulated(), output=tmp_path, **RUN), sn.load(tmp_path))


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(batch_dask, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(sn.InputError, match="cannot reach a Dask scheduler"):
            sn.batch(simulated(), tmp_path / "out", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}", **RUN)
    assert not (tmp_path / "out").exists()


def test_without_dask_the_error_says_how_to_install_it(cluster, tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(sn.InputError, match=r'pip install "\.\[dask\]"'):
        patch.setitem(sys.modules, "distributed", None)
        sn.batch(simulated(), tmp_path / "out", scheduler=cluster.scheduler_address, **RUN)


def test_a_worker_of_another_release_refuses_the_job():
    outcome = run_job(Job("a", request(simulated()), report=False, version="0.0.1"), 1, lambda: False)
    assert "needs this machine's 0.0.1" in outcome.row["error"]
    assert not outcome.files

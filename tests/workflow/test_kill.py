"""After a real process is killed, --resume gives what the unbroken run gives."""

import multiprocessing
import signal

import pytest

import spreadnet as sn
from spreadnet.posterior.checkpoint import Checkpoint
from tests.workflow.killing import fit_until_killed
from tests.workflow.support import TINY, assert_same_fit, contents, simulated

pytestmark = pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL and fork")

MODELS = {
    "default": {},
    "extended": {"gamma": "free", "source": "outside", "rates": "both", "population": 30, "resolution": 0.05},
}
# The point of the kill, and the stage of the checkpoint that it leaves.
POINTS = {
    "first checkpoint": None,
    "warm-up": "warm-up",
    "sampling": "sampling",
    "checkpoint": "sampling",
    "result": "done",
    "renames": "done",
}


@pytest.fixture(scope="module")
def processes():
    """Processes forked from one that has done the imports."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["spreadnet.workflow.fitting", "arviz_stats.base", "h5netcdf", "dask.array"])
    return context


@pytest.fixture(scope="module", params=MODELS)
def unbroken(request, tmp_path_factory):
    home = tmp_path_factory.mktemp("unbroken")
    simulated(16).to_csv(home / "cases.csv", index=False)
    keywords = TINY | MODELS[request.param] | {"seed": 5, "no_report": True}
    sn.fit(home / "cases.csv", output=home / "result", **keywords)
    return home, keywords


@pytest.mark.parametrize("point", POINTS)
def test_a_killed_fit_resumes_to_the_same_result(processes, unbroken, point, tmp_path):
    home, keywords = unbroken
    folder = tmp_path / "result"
    keywords = keywords | {"output": folder}
    process = processes.Process(target=fit_until_killed, args=(point, home / "cases.csv", keywords))
    process.start()
    process.join()
    assert process.exitcode == -signal.SIGKILL
    assert (Checkpoint(folder).schedule["stage"] if folder.exists() else None) == POINTS[point]

    sn.fit(home / "cases.csv", resume=True, **keywords | {"cores": 2})

    assert_same_fit(sn.load(folder), sn.load(home / "result"))
    resumed, expected = contents(folder), contents(home / "result")
    assert resumed.keys() == expected.keys()
    assert all(resumed[name] == expected[name] for name in expected if name.endswith(".csv"))
    assert list(tmp_path.iterdir()) == [folder]

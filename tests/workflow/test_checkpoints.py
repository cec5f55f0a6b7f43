"""Ctrl-C, what --resume refuses, and faults of the disk."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import spreadnet as sn
from spreadnet.posterior.folder import CHECKPOINT
from tests.workflow.support import TINY, assert_same_fit, contents, simulated, summary_of


@pytest.fixture(scope="module")
def cases():
    return simulated()


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "result"


@pytest.fixture
def fit(cases, folder):
    return lambda data=cases, **more: sn.fit(data, **TINY | {"seed": 3, "output": folder, "no_report": True} | more)


def half_sampled(track):
    return track.counts["thin"] and len(track.trace) >= 12


@pytest.fixture
def interrupted(fit, ctrl_c):
    ctrl_c(half_sampled)
    return fit()


@pytest.mark.parametrize(
    "model", [{}, {"network": "bernoulli"}, {"likelihood": "published"}, {"sampler": "plain"}, {"population": 1000}]
)
def test_ctrl_c_keeps_the_draws_and_resume_completes_them(fit, folder, ctrl_c, model):
    whole = fit(output=None, **model)
    ctrl_c(half_sampled)
    partial = fit(**model)

    kept = partial._result.draws["beta"]
    assert 4 <= kept.shape[1] < 20
    np.testing.assert_array_equal(kept, whole._result.draws["beta"][:, : kept.shape[1]])
    assert any("interrupted" in warning for warning in partial.warnings)
    assert summary_of(folder)["interrupted"]
    assert_same_fit(sn.load(folder), partial)

    assert_same_fit(fit(resume=True, seed=None, **model), whole)
    assert not (folder / CHECKPOINT).exists()


def test_ctrl_c_in_warm_up_leaves_a_checkpoint(fit, folder, ctrl_c):
    ctrl_c(lambda track: track.sweeps > 20)
    with pytest.raises(KeyboardInterrupt):
        fit()
    with pytest.raises(sn.InputError, match="unfinished run"):
        sn.load(folder)
    assert_same_fit(fit(resume=True), fit(output=None))


def test_a_run_to_convergence_resumes_to_the_same_end(fit, ctrl_c):
    ctrl_c(half_sampled)
    fit(draws=None, limit=0.2)
    assert_same_fit(fit(draws=None, limit=0.2, resume=True), fit(draws=None, limit=0.2, output=None))


def test_interrupted_draws_do_not_displace_a_finished_result(fit, folder, ctrl_c):
    fit(seed=9)
    before = contents(folder)
    ctrl_c(half_sampled)
    fit()
    after = contents(folder)
    assert after.pop(CHECKPOINT)
    assert after == before


def test_resume_names_what_changed(interrupted, fit, cases, folder):
    before = contents(folder)
    late, blank, renamed = cases.copy(), cases.copy(), cases.copy()
    late.loc[11, "time"] += 1
    blank.loc[1, "infector"] = None
    renamed.loc[11, "id"] = "stranger"
    contact = pd.DataFrame({"source": [cases["id"][3]], "target": [cases["id"][9]]})
    changes = [
        ({"data": late}, "because the data's times changed$"),
        ({"data": blank}, "because the data's infectors changed$"),
        ({"data": renamed}, "the data's ids changed"),
        ({"time_unit": "hours"}, "because the unit or origin of the data's times changed$"),
        ({"known_edges": contact}, "because --known-edges changed$"),
        ({"seed": 4}, "because --seed was 3 and is now 4$"),
        ({"draws": None}, "--draws was 20 and is now not given"),
        ({"prior": "mu=gamma(2,1)"}, r"--prior was not given and is now mu=gamma\(2,1\)"),
        ({"chains": 3, "gamma": "free"}, "--gamma was 0.0 and is now free; --chains was 2 and is now 3"),
    ]
    for change, message in changes:
        with pytest.raises(sn.InputError, match=message):
            fit(resume=True, **change)
    assert contents(folder) == before


def test_resume_ignores_the_order_of_rows_and_the_name_of_the_file(fit, cases, ctrl_c, tmp_path):
    cases.to_csv(tmp_path / "a.csv", index=False)
    cases[::-1].to_csv(tmp_path / "b.csv", index=False)
    ctrl_c(half_sampled)
    fit(tmp_path / "a.csv", observed_until=100, population=20)
    assert fit(tmp_path / "b.csv", observed_until=100, population=20, resume=True)._result.draws["mu"].shape == (2, 20)


def test_resuming_a_finished_run_writes_nothing(fit, folder):
    first, before = fit(), contents(folder)
    assert_same_fit(fit(resume=True), first)
    with pytest.raises(sn.InputError, match="--draws was 20 and is now 30"):
        fit(resume=True, draws=30)
    assert contents(folder) == before


def repacked(content, change):
    arrays, packed = dict(np.load(io.BytesIO(content), allow_pickle=False)), io.BytesIO()
    change(arrays)
    np.savez(packed, **arrays)
    return packed.getvalue()


def test_an_unusable_checkpoint_is_refused(interrupted, fit, folder):
    def from_old_release(arrays):
        header = json.loads(arrays["header"].tobytes()) | {"version": "0.0.1"}
        arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)

    whole = (folder / CHECKPOINT).read_bytes()
    inside = whole.index(b'"fingerprint"')
    faults = [
        (b"", "damaged or cut short"),
        (whole[: len(whole) // 2], "damaged or cut short"),
        (whole[:inside] + b'"Fingerprint"' + whole[inside + 13 :], "CRC"),
        (repacked(whole, lambda arrays: arrays.update(pickled=np.array([{}], dtype=object))), "damaged"),
        (repacked(whole, lambda arrays: arrays.pop("1.counts")), "does not hold this sampler's state"),
        (repacked(whole, from_old_release), "from spreadnet 0.0.1"),
    ]
    for content, message in faults:
        (folder / CHECKPOINT).write_bytes(content)
        before = contents(folder)
        with pytest.raises(sn.InputError, match=message):
            fit(resume=True)
        assert contents(folder) == before
    assert not fit()._result.facts.interrupted


@pytest.mark.parametrize("name", [CHECKPOINT, "posterior.nc", "summary.json"])
def test_a_full_disk_harms_no_earlier_result(fit, folder, fill_disk, monkeypatch, name):
    fit(seed=9)
    before = contents(folder)
    fill_disk(folder, name)
    with pytest.raises(sn.InputError, match=r"cannot write \(No space left on device\)"):
        fit()
    assert {name: content for name, content in contents(folder).items() if name != CHECKPOINT} == before
    monkeypatch.undo()
    assert_same_fit(fit(resume=name != CHECKPOINT), fit(output=None))


def test_a_truncated_result_gets_a_clear_error_and_can_be_replaced(fit, folder):
    fit()
    for name in "summary.json", "posterior.nc":
        whole = (folder / name).read_bytes()
        (folder / name).write_bytes(whole[: len(whole) // 2])
        if name == "posterior.nc":
            with pytest.raises(sn.InputError, match=r"posterior\.nc is damaged, cut short"):
                sn.load(folder)
        assert_same_fit(fit(), sn.load(folder))

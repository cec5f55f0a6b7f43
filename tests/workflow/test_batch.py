"""`spreadnet.batch` on this machine."""

import json
import re
import signal
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest

import spreadnet as sn
from spreadnet.workflow import batch_job
from spreadnet.workflow.batch import _Ledger, table_row
from spreadnet.workflow.batch_folder import BatchFolder
from tests.workflow.support import TINY, assert_same_fit, contents, labelled, simulated


@pytest.fixture(scope="module")
def cases():
    return labelled("abc")


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "batch"


@pytest.fixture
def batch(cases, folder):
    usual = TINY | {"seed": 1, "output": folder, "no_report": True}
    return lambda data=cases, **more: sn.batch(data, **usual | more)


@pytest.fixture
def started(monkeypatch):
    """The names of the cascades whose runs began."""
    names, run = [], batch_job.Run
    monkeypatch.setattr(batch_job, "Run", lambda problem: names.append(problem.cascades[0].name) or run(problem))
    return names


def test_each_row_is_the_fit_of_its_cascade_alone(batch, cases, folder):
    table = batch()
    paper = ["epidemic", "m", "beta_mean", "beta_sd", "mu_mean", "mu_sd", "correlation", "alpha_mean", "alpha_sd"]
    assert list(table)[:9] == paper
    assert table["m"].tolist() == [12, 13, 14]
    assert table["seed"].is_unique
    stored = pd.read_csv(folder / "table.csv")
    pd.testing.assert_frame_equal(stored[paper], table[paper], check_dtype=False)

    row = table.iloc[1]
    alone = sn.fit(cases, cascade="b", seed=int(row["seed"]), **TINY)
    assert_same_fit(sn.load(folder / "b"), alone)
    beta, mu = (alone.to_datatree()["posterior"][name].values.ravel() for name in ("beta", "mu"))
    assert row["correlation"] == pytest.approx(np.corrcoef(beta, mu + np.exp(-mu))[0, 1])
    assert row["alpha_mean"] == pytest.approx(np.mean(beta * (mu + np.exp(-mu))))
    assert [table_row(alone)[name] for name in paper] == row[paper].tolist()


def test_bernoulli_has_the_second_table_and_compares_beta(batch, folder):
    table = batch(network="bernoulli", cascade="a")
    assert list(table)[:7] == ["epidemic", "m", "beta_mean", "beta_sd", "p_mean", "p_sd", "correlation"]
    assert "95% interval of β" in (folder / "index.html").read_text(encoding="utf-8")


def test_results_depend_on_neither_position_nor_cores(batch, cases, tmp_path):
    one = batch().set_index("epidemic")
    two = batch(sn.read_many(cases)[:0:-1], output=tmp_path / "other", cores=2).set_index("epidemic")
    pd.testing.assert_frame_equal(two, one.loc[["c", "b"]], check_exact=True)


def test_a_second_run_fits_only_what_changed(batch, cases, folder, started):
    first, before = batch(seed=None), contents(folder)
    started.clear()
    pd.testing.assert_frame_equal(batch(seed=None), first, check_exact=True)
    assert (started, contents(folder)) == ([], before)

    changed = cases.copy()
    changed.loc[len(cases) - 1, "time"] += 1
    (folder / "a" / "posterior.nc").write_bytes(before["a/posterior.nc"][:999])
    batch(changed, seed=None)
    assert sorted(started) == ["a", "c"]

    started.clear()
    batch(changed, seed=None, draws=10)
    assert sorted(started) == ["a", "b", "c"]


def test_a_folder_left_between_two_runs_is_fitted_again(batch, folder, started):
    batch(cascade="a", draws=10)
    old = (folder / "a" / "summary.json").read_bytes()
    batch(cascade="a")
    (folder / "a" / "summary.json").write_bytes(old)
    batch(cascade="a")
    assert started == ["a"] * 3


def test_a_missing_report_is_added_without_a_new_fit(batch, folder, started):
    assert batch(cascade="a")["curve_passed"].isna().all()
    table = batch(cascade="a", no_report=False)
    assert started == ["a"]
    assert table["curve_passed"][0] == sn.load(folder / "a").checks()["curve"].passed
    assert 'href="a/report.html"' in (folder / "index.html").read_text(encoding="utf-8")
    assert (folder / "a" / "report.html").is_file()


def test_bad_cascades_are_reported_and_the_rest_finish(batch, cases, folder, tmp_path, monkeypatch, capsys):
    def run(problem, usual=batch_job.Run):
        if problem.cascades[0].name == "b":
            raise MemoryError("too large")
        return usual(problem)

    monkeypatch.setattr(batch_job, "Run", run)
    small = pd.DataFrame({"cascade": "small", "id": ["x", "y"], "time": [0, 1]})
    errors = batch([pd.concat([cases, small]), tmp_path / "missing.csv"]).set_index("epidemic")["error"]
    assert errors[["a", "c"]].isna().all()
    assert errors["b"] == "MemoryError: too large"
    assert "only 2 cases" in errors["small"]
    assert "missing.csv" in errors["missing"]
    assert capsys.readouterr().err.count("was not fitted") == 3
    assert sorted(path.name for path in folder.iterdir() if path.is_dir()) == ["a", "c"]


def test_labels_get_safe_distinct_lasting_folder_names(folder):
    labels = ["a", "A", "a-2", "../up", "/", "..", "CON", "table.csv", "é", "e\u0301", "微博", "x" * 300, "x" * 301]
    first = BatchFolder(folder)
    first.begin(1, labels)
    assert len({name.casefold() for name in first.names.values()}) == len(labels)
    assert all(re.fullmatch(r"[A-Za-z0-9][\w-]{0,55}", name, re.ASCII) for name in first.names.values())
    assert first.names["CON"] == "cascade-CON"
    second = BatchFolder(folder)
    second.begin(1, ["e", *labels[::-1]])
    assert second.names.items() > first.names.items()
    assert len(set(second.names.values())) == len(labels) + 1


def test_labels_are_inert_in_the_page_and_the_table(batch, folder):
    labels = ["<script>alert(1)</script>", "=1+1"]
    assert sorted(batch(labelled(labels))["epidemic"]) == labels
    page = (folder / "index.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert page.count("<circle") == 2
    assert "\n'=1+1," in (folder / "table.csv").read_text()


def test_files_that_share_a_label_are_told_apart(batch, tmp_path):
    files = [tmp_path / "north" / "may.csv", tmp_path / "south" / "may.csv"]
    for seed, file in enumerate(files):
        file.parent.mkdir()
        simulated(seed=seed).to_csv(file, index=False)
    assert batch([*files, files[0]])["epidemic"].tolist() == ["north/may.csv", "south/may.csv"]


def test_each_cascade_can_have_its_own_end(batch, folder):
    batch(population=30, observed_until=["100", "b=200"])
    assert [sn.load(folder / name).settings["observed_until"] for name in "ab"] == [{"a": 100}, {"b": 200}]


def test_folders_of_others_are_never_written(batch, cases, folder, tmp_path):
    sn.fit(simulated(), output=tmp_path / "fit", no_report=True, **TINY)
    with pytest.raises(sn.InputError, match="not this command's results"):
        batch(output=tmp_path / "fit")

    batch(cascade="a")
    for path in (folder / "a").iterdir():
        path.unlink()
    (folder / "B").mkdir()
    for name in "aB":
        (folder / name / "notes.txt").write_text("mine")
    table = batch().set_index("epidemic")
    assert "not this command's results" in table.loc["a", "error"]
    assert table.loc["b", "folder"] == "b-2"
    assert contents(folder / "a") == contents(folder / "B") == {"notes.txt": b"mine"}

    manifest = json.loads((folder / "batch.json").read_text())
    (folder / "batch.json").write_text(json.dumps(manifest | {"folders": {"a": "../fit"}}))
    with pytest.raises(sn.InputError, match=r"batch\.json is damaged"):
        batch()


def test_ctrl_c_keeps_what_is_done(batch, folder, started, monkeypatch):
    def record_and_press(ledger, outcome, record=_Ledger.record):
        record(ledger, outcome)
        signal.raise_signal(signal.SIGINT)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_Ledger, "record", record_and_press)
        batch()
    for thread in threading.enumerate():
        if thread.name == "spreadnet-batch":
            thread.join()
    assert pd.read_csv(folder / "table.csv")["error"].isna().tolist() == [False, False, True]
    started.clear()
    assert batch()["error"].isna().all()
    assert started == ["b", "a"]


def test_a_full_disk_stops_the_batch_and_harms_nothing(batch, folder, fill_disk):
    batch()
    before = contents(folder / "c")
    fill_disk(folder, "posterior.nc")
    with pytest.raises(sn.InputError, match="No space left"):
        batch(seed=2)
    assert contents(folder / "c") == before


def test_a_script_needs_no_main_guard(cases, tmp_path):
    cases.to_csv(tmp_path / "cases.csv", index=False)
    call = "sn.batch('cases.csv', 'out', draws=8, chains=1, cores=2, no_report=True)"
    (tmp_path / "script.py").write_text(f"import spreadnet as sn\nprint({call}['m'].tolist())")
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "[12, 13, 14]\n"), done.stderr

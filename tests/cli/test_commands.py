"""The commands, as a user runs them."""

import functools
import json
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import spreadnet as sn
from tests.workflow.support import assert_same_fit, contents, labelled, summary_of

TINY = "--draws 20 --chains 2 --cores 1"


def test_fit_writes_the_result_folder(run):
    done = run(f"fit cases.csv -o out --seed 1 {TINY}")
    assert done.status == 0
    assert set(contents(Path("out"))) == {"summary.json", "posterior.nc", "edges.csv", "infectors.csv", "report.html"}
    summary = summary_of(Path("out"))
    assert (summary["format_version"], summary["cases"], summary["converged"]) == (2, 12, False)
    assert list(summary["parameters"]) == ["beta", "mu", "alpha"]
    assert set(summary["parameters"]["mu"]) == {"mean", "sd", "mcse", "q2.5", "q50", "q97.5", "ess_bulk", "r_hat"}
    assert set(summary["checks"]) == {"curve", "max_out_degree", "depth"}
    assert list(pd.read_csv("out/edges.csv")) == ["source", "target", "probability"]
    assert pd.read_csv("out/infectors.csv").groupby("id")["probability"].sum().tolist() == pytest.approx([1] * 4)
    assert "NOT CONVERGED" in done.out
    assert "warning: NOT CONVERGED" in done.err


def test_a_seed_gives_the_same_result_on_one_core_and_two(run):
    for name, seed, cores in ("one", 7, 1), ("two", 7, 2), ("other", 8, 1):
        assert run(f"fit cases.csv -o {name} --draws 20 --seed {seed} --cores {cores} --no-report").status == 0
    assert_same_fit(sn.load("one"), sn.load("two"))
    assert not sn.load("one").summary().equals(sn.load("other").summary())


def test_report_adds_the_page_and_leaves_the_draws(run):
    run(f"fit cases.csv -o out --no-report {TINY}")
    before = contents(Path("out"))
    assert "report.html" not in before
    assert run("report out").status == 0
    assert Path("out/posterior.nc").read_bytes() == before["posterior.nc"]
    assert "<html" in Path("out/report.html").read_text(encoding="utf-8")
    assert "checks" in summary_of(Path("out"))

    run(f"fit cases.csv -o out --no-report {TINY}")
    assert not Path("out/report.html").exists()


def test_simulate_repeats_with_its_seed_and_spreads_on_its_network(run):
    for name in "a", "b":
        assert run(f"simulate --size 30 --mu 2 --beta 0.4 --seed 1 -o {name}.csv --network-out net.csv").status == 0
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
    cases, edges = sn.read("a.csv").to_frame(), pd.read_csv("net.csv", dtype=str)
    assert len(cases) == 30
    tree = set(map(frozenset, cases[["id", "infector"]].dropna().values))
    assert len(tree) == 29
    assert tree <= set(map(frozenset, edges[["source", "target"]].values))


def test_forecast_continues_what_simulate_and_fit_began(run):
    advice = run("simulate --size 15 --population 60 --seed 1 -o part.csv").out.split("Fit it with ")[1]
    assert run(f"fit part.csv -o out --no-report --seed 1 {TINY} {advice}").status == 0
    found = json.loads(run("forecast out --by 50 --target 20 --json --no-sensitivity").out)
    assert 15 == found["cases"] <= found["count"]["q5"] <= found["count"]["q95"] <= 60
    assert 0 <= found["probability"] <= 1
    assert "The chance of 20 cases or more" in run("forecast out --by 50 --target 20 --no-sensitivity").out


def test_demo_shows_the_truth_beside_the_estimates(run, monkeypatch):
    simulate = sn.simulate
    monkeypatch.setitem(vars(sn), "simulate", lambda **model: simulate(**model | {"size": 12}))
    monkeypatch.setitem(vars(sn), "fit", functools.partial(sn.fit, draws=20, chains=2, cores=1))
    done = run("demo -o shown")
    assert done.status == 0
    assert "truth" in done.out
    assert Path("shown/report.html").is_file()
    assert sn.read("shown/cascade.csv").cases == sn.load("shown").cascade.cases == 12


def test_batch_prints_the_table_and_goes_past_a_bad_file(run):
    labelled("ab").to_csv("many.csv", index=False)
    Path("bad.csv").write_text("id,time\na,1\nb,2\n")
    done = run(f"batch many.csv bad.csv cases.csv -o out --no-report {TINY}")
    assert done.status == 0
    assert "Fitted 3 of 4 cascades" in done.out
    assert done.out.splitlines()[2].split() == ["epidemic", "m", "beta", "mu", "correlation", "alpha"]
    assert "'bad' was not fitted" in done.err
    again = run(f"batch many.csv bad.csv cases.csv -o out --no-report {TINY}")
    assert "0 cascades to fit, 3 done already" in again.err
    assert again.out == done.out


def test_the_published_likelihood_is_labelled_everywhere(run):
    done = run(f"fit cases.csv -o out --likelihood published --quiet {TINY}")
    assert "PUBLISHED" in done.out
    assert "PUBLISHED" in done.err
    assert summary_of(Path("out"))["likelihood"] == "published"
    with xr.open_datatree("out/posterior.nc", engine="h5netcdf") as tree:
        assert tree.attrs["likelihood"] == tree["posterior"].attrs["likelihood"] == "published"
    assert "published likelihood" in Path("out/report.html").read_text(encoding="utf-8").lower()

    done = run(f"batch cases.csv -o all --likelihood published --quiet --no-report {TINY}")
    assert "PUBLISHED" in done.out
    assert "PUBLISHED" in done.err
    assert pd.read_csv("all/table.csv")["likelihood"].tolist() == ["published"]
    assert "Published likelihood" in Path("all/index.html").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_ends_a_real_fit_with_a_checkpoint(run):
    line = "fit cases.csv -o out --draws 10000000 --chains 1 --seed 1"
    command = [sys.executable, "-m", "spreadnet", *line.split()]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, encoding="utf-8") as process:
        try:
            next(line for line in process.stderr if line.startswith("warm-up"))
            process.send_signal(signal.SIGINT)
            said = process.stderr.read()
            assert process.wait() == 130
        finally:
            process.kill()
    assert "repeat the command with --resume" in said
    assert "Traceback" not in said
    assert "--chains was 1 and is now 2" in run(f"{line} --resume --chains 2").err

"""Stored results, which every later release must open. Never write them again. All are of simulated data.

`format1/` is from release 0.1.0:

    spreadnet simulate --size 15 --seed 1 -o default.csv
    spreadnet fit default.csv -o default --seed 1 --chains 2 --draws 50
    spreadnet simulate --size 8 --population 20 --cascades 2 --seed 1 -o pooled.csv
    spreadnet fit pooled.csv -o pooled --seed 1 --chains 2 --draws 20 --pool --shared-beta --gamma free
        --source outside --rates both --population 20 --resolution 0.01 --ignore-tree --known-edges contacts.csv
    spreadnet simulate --size 12 --population 20 --source broadcast --seed 1 -o broadcast.csv
    spreadnet fit broadcast.csv -o broadcast --seed 1 --chains 2 --draws 20 --source broadcast --population 20

`format2/` is from release 0.2.0:

    spreadnet simulate --size 12 --population 1000 --source broadcast --outside-rate 0.005 --rise-time 0.5 --seed 1
        -o cohorts.csv
    spreadnet fit cohorts.csv -o cohorts --seed 1 --chains 2 --draws 20 --source broadcast --rates spreader
        --population 1000 --resolution 0.01 --ignore-tree
"""

import json
import shutil
from pathlib import Path

import h5netcdf
import pytest
import xarray as xr

import spreadnet as sn
from tests.workflow.support import summary_of

STORED = Path(__file__).parent


@pytest.fixture(params=["format1/default", "format1/pooled", "format1/broadcast", "format2/cohorts"])
def folder(request):
    return STORED / request.param


def test_it_agrees_with_its_summary(folder):
    fitted, summary = sn.load(folder), summary_of(folder)
    assert folder.parent.name == f"format{summary['format_version']}"
    assert (fitted.converged, fitted.warnings) == (summary["converged"], summary["warnings"])
    assert fitted.settings.items() >= summary["settings"].items()
    assert fitted.cascades()["cases"].sum() == summary["cases"]
    assert list(fitted.summary().index) == list(summary["parameters"])
    for name, row in fitted.summary().iterrows():
        for statistic, value in summary["parameters"][name].items():
            # The diagnostics are ArviZ's, and its estimators may be refined.
            tolerance = 0.1 if statistic in ("mcse", "ess_bulk", "r_hat") else 1e-9
            assert row[statistic] == pytest.approx(value, rel=tolerance)


def test_it_opens_whole_and_can_be_saved_again(folder, tmp_path):
    again = sn.load(sn.load(folder).save(tmp_path, report=False)).to_datatree()
    with xr.open_datatree(folder / "posterior.nc", engine="h5netcdf") as stored:
        for group in stored.children:
            for name, variable in stored[group].data_vars.items():
                assert again[group][name].values.tolist() == variable.values.tolist(), f"{group}/{name}"


def test_it_predicts(folder):
    fitted = sn.load(folder)
    checks = fitted.predict(draws=20, seed=1).checks
    assert set(checks) == set(summary_of(folder)["checks"])
    assert all(check.lower <= check.upper for check in checks.values())
    assert fitted.trees(3)["draw"].nunique() == 3


@pytest.mark.parametrize(
    ("name", "people"), [("format1/pooled", 20), ("format1/broadcast", 20), ("format2/cohorts", 1000)]
)
def test_the_unfinished_ones_forecast(name, people):
    found = sn.load(STORED / name).forecast(100, 12, sensitivity=False, seed=1)
    assert found.cases <= found.counts.min() <= found.counts.max() <= found.population == people
    assert found.counts.max() > found.cases


def test_a_broadcast_of_format_1_has_no_rise_and_keeps_none(tmp_path):
    again = sn.load(sn.load(STORED / "format1/broadcast").save(tmp_path))
    assert again.settings["no_rise"]
    assert list(again._result.problem.priors) == list(summary_of(STORED / "format1/broadcast")["priors"])
    assert "at the start" in (tmp_path / "report.html").read_text("utf-8")


def test_format_2_holds_the_cohorts_totals():
    latent = sn.load(STORED / "format2/cohorts").to_datatree()["latent"]
    assert "unit_weight" in latent and "network" not in latent


def test_the_finished_one_says_why_it_cannot_forecast():
    with pytest.raises(sn.InputError, match="nobody left to infect"):
        sn.load(STORED / "format1/default").forecast(100)


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copy(STORED / "format1/default" / "posterior.nc", tmp_path))


def test_a_newer_format_is_refused(copy):
    with h5netcdf.File(copy, "a") as file:
        file.attrs["format_version"] = 999
    with pytest.raises(sn.InputError, match="format 999, from a newer spreadnet"):
        sn.load(copy)


def test_a_setting_of_a_newer_release_is_named(copy):
    with h5netcdf.File(copy, "a") as file:
        file.attrs["settings"] = json.dumps(json.loads(file.attrs["settings"]) | {"novelty": 1})
    with pytest.raises(sn.InputError, match="novelty"):
        sn.load(copy)

"""Results written by release 0.1.0, which every later release must open. Never write `format1/` again.

Both are of simulated data:

    spreadnet simulate --size 15 --seed 1 -o default.csv
    spreadnet fit default.csv -o default --seed 1 --chains 2 --draws 50
    spreadnet simulate --size 8 --population 20 --cascades 2 --seed 1 -o pooled.csv
    spreadnet fit pooled.csv -o pooled --seed 1 --chains 2 --draws 20 --pool --shared-beta --gamma free
        --source outside --rates both --population 20 --resolution 0.01 --ignore-tree --known-edges contacts.csv
"""

import json
import shutil
from pathlib import Path

import h5netcdf
import pytest
import xarray as xr

import spreadnet as sn
from tests.workflow.support import summary_of

STORED = Path(__file__).parent / "format1"


@pytest.fixture(params=["default", "pooled"])
def folder(request):
    return STORED / request.param


def test_it_agrees_with_its_summary(folder):
    fitted, summary = sn.load(folder), summary_of(folder)
    assert summary["format_version"] == 1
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


def test_the_unfinished_one_forecasts_and_the_finished_one_says_why_not():
    found = sn.load(STORED / "pooled").forecast(100, 12, sensitivity=False, seed=1)
    assert found.cases <= found.counts.min() <= found.counts.max() <= found.population == 20
    assert found.counts.max() > found.cases
    with pytest.raises(sn.InputError, match="nobody left to infect"):
        sn.load(STORED / "default").forecast(100)


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copy(STORED / "default" / "posterior.nc", tmp_path))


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

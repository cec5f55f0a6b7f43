"""What `save` writes, `load` and other tools read."""

import csv

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import spreadnet as sn
from tests.workflow.support import TINY, assert_same_fit, contents, labelled, simulated

IDS = ["007", "7", "1e3", "NA x", "=1+1", "@sum", "+1", "-x", 'say "hi"', "a,b", "two\nlines", "微博🙂", "é"]


def dated():
    frame = simulated()
    frame["time"] = pd.Timestamp("2024-03-01") + pd.to_timedelta(frame["time"], "D")
    return pd.concat([frame, frame[-1:]])


MODELS = {
    "default": lambda: (dated(), {}),
    "whole tree": lambda: (sn.simulate(size=12, seed=1), {"gamma": "free", "prior": "mu=gamma(2,1)"}),
    "bernoulli": lambda: (simulated(), {"network": "bernoulli"}),
    "known edges": lambda: (
        simulated().assign(infector=None),
        {"known_edges": pd.DataFrame({"source": ["3", "4", "x"], "target": ["9", "8", "y"], "present": [1, 0, 1]})},
    ),
    "broadcast": lambda: (simulated(), {"source": "broadcast", "rates": "both", "population": 30, "resolution": 0.1}),
    "cohorts": lambda: (simulated(), {"source": "outside", "rates": "spreader", "population": 1000, "resolution": 0.1}),
    "pooled": lambda: (labelled("ab"), {"pool": True, "shared_beta": True, "source": "outside"}),
}


@pytest.mark.parametrize("model", MODELS)
def test_everything_comes_back(model, tmp_path):
    data, keywords = MODELS[model]()
    fitted = sn.fit(data, seed=2**70, **TINY, **keywords)
    loaded = sn.load(fitted.save(tmp_path / "first", report=False))
    assert_same_fit(loaded, fitted)
    xr.testing.assert_identical(loaded.to_datatree(), fitted.to_datatree())
    for back, cascade in zip(loaded._result.problem.cascades, fitted._result.problem.cascades, strict=True):
        np.testing.assert_equal(vars(back), {name: getattr(cascade, name) for name in vars(back)})
    for table in "summary", "edges", "infectors", "trees", "cascades":
        pd.testing.assert_frame_equal(getattr(loaded, table)(), getattr(fitted, table)(), check_exact=True)
    assert loaded.predict(draws=20).checks == fitted.predict(draws=20).checks

    first, second = contents(tmp_path / "first"), contents(loaded.save(tmp_path / "second", report=False))
    assert second | {"posterior.nc": b""} == first | {"posterior.nc": b""}


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    frame = pd.DataFrame({"id": IDS, "time": np.arange(len(IDS), dtype=float)})
    return sn.fit(frame, seed=1, **TINY).save(tmp_path_factory.mktemp("awkward"), report=False)


def test_awkward_ids_come_back_unchanged(awkward):
    loaded = sn.load(awkward)
    assert loaded.cascade.ids.tolist() == IDS
    assert set(loaded.edges()[["source", "target"]].values.ravel()) == set(IDS)
    assert set(loaded.infectors()["id"]) == set(IDS[1:])
    contacts = sn.read_contacts(awkward / "edges.csv")
    assert {*contacts.sources, *contacts.targets} == set(IDS)


@pytest.mark.parametrize("name", ["edges.csv", "infectors.csv"])
def test_no_cell_is_a_formula(awkward, name):
    with (awkward / name).open(newline="", encoding="utf-8") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "+", "-", "@", "\t", "\r")) for cell in cells)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz_opens_the_posterior(awkward):
    arviz = pytest.importorskip("arviz")
    posterior = arviz.from_netcdf(awkward / "posterior.nc").posterior
    assert dict(posterior.sizes) == {"chain": 2, "draw": 20}
    assert float(posterior["mu"].mean()) == pytest.approx(sn.load(awkward).summary().loc["mu", "mean"])

"""Forecasts and the comparison of models."""

import json

import numpy as np
import pandas as pd
import pytest
from harness import TOLERANCE, as_cascade

import spreadnet as sn
from spreadnet.workflow.comparison import _ranked

SHORT = {"seed": 1, "chains": 2, "draws": 100, "quiet": True}


def test_a_forecast_with_a_closed_form():
    """On a known path, β is Gamma(2 + 2, 1 + 3), so the last person's wait has a Lomax distribution."""
    rows = [("A", 0, None), ("B", 1, "A"), ("C", 2, "B"), ("D", None, None)]
    path = pd.DataFrame({"source": list("ABC"), "target": list("BCD")})
    fit = sn.fit(
        as_cascade(rows), known_edges=path, network_complete=True, observed_until=3, prior="beta=gamma(2,1)", **SHORT
    )
    found = fit.forecast(by=4.5, target=4)
    expected = 1 - (1 + 1.5 / 4) ** -4
    assert found.probability == pytest.approx(expected, abs=TOLERANCE * np.sqrt(0.25 / 2000 + 0.04 / 200))
    assert (found.cases, found.now, len(found.sensitivity)) == (3, 3, 1)


@pytest.mark.parametrize("network", ["pa", "bernoulli"])
def test_the_unlisted_can_all_be_reached_and_their_number_matters(network):
    seen = sn.simulate(30, 4.0, network=network, population=120, seed=1)
    fit = sn.fit(seen, network=network, population=120, observed_until=seen.observed_until, **SHORT)
    found = fit.forecast(by=1000, target=150)
    assert found.curve["q50"].is_monotonic_increasing
    assert found.curve["q50"].iloc[0] == 30
    assert found.sensitivity["population"].tolist() == [75, 120, 210]
    assert (found.sensitivity["q50"] > 0.95 * found.sensitivity["population"]).all()
    assert found.probability == 0
    assert found.sensitivity["probability"].iloc[-1] > 0.9
    assert "rests heavily" in " ".join(found.warnings)


def test_forecasts_that_cannot_be_made():
    cascade = sn.simulate(30, seed=1)
    with pytest.raises(sn.InputError, match="nobody left to infect"):
        sn.fit(cascade, **SHORT).forecast(by=100)
    with pytest.raises(sn.InputError, match="--by must be after"):
        sn.fit(cascade, population=40, **SHORT).forecast(by=0.01)


def test_compare_finds_a_broadcast(tmp_path):
    cascade = sn.simulate(120, 1.0, 0.1, source="broadcast", outside_rate=0.3, decay_time=5, seed=1)
    found = sn.compare(cascade, tmp_path / "out", rates="equal", prior="mu=gamma(2,1)", **SHORT)
    table = found.table
    assert len(table) == 4
    assert found.best["source"] == "broadcast"
    assert table["score"].is_monotonic_decreasing
    without = table[table["source"] == "none"]
    assert (-without["difference"] > 2 * without["se"]).all()
    assert not without["max_out_degree_passed"].any()
    assert json.loads((tmp_path / "out" / "compare.json").read_text())["best"] == found.best


def test_compare_refuses_what_it_cannot_rank():
    with pytest.raises(sn.InputError, match="at least 20 cases"):
        sn.compare(sn.simulate(10, seed=1))
    with pytest.raises(sn.InputError, match="no candidate has"):
        sn.compare(sn.simulate(30, seed=1), network="pa", prior="p=beta(1,1)")


def test_the_best_is_simple_but_never_dominated():
    def best(parameters, differences, noise, passed=(True, True, True)):
        scores = np.array(differences)[:, None] / 100 + np.array(noise)[:, None] * np.tile([0.1, -0.1], 50)
        rows = [
            {"parameters": n, "score": s, "curve_passed": ok}
            for n, s, ok in zip(parameters, differences, passed, strict=True)
        ]
        return _ranked(rows, scores)["best"].argmax()

    assert best([4, 2, 2], [0, -1, -9], [0, 2, 2]) == 1
    assert best([4, 2, 2], [0, -5, -9], [0, 2, 2]) == 0
    assert best([4, 2, 2], [0, -3, -5], [0, 2, 8]) == 1
    assert best([4, 2, 2], [0, -1, -9], [0, 2, 2], passed=(True, False, True)) == 0

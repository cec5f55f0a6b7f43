"""Predictions, model checks, tree draws and spreaders."""

import numpy as np
import pytest
from harness import SHARED, TOLERANCE, as_cascade, needs_shared

import spreadnet as sn
from spreadnet.posterior.checks import simultaneous_band
from spreadnet.posterior.prediction import tree_depth

SHORT = {"seed": 1, "chains": 2, "draws": 100, "quiet": True}


def test_depth():
    assert tree_depth(np.array([-1, 0, 0, 0])) == 1
    assert tree_depth(np.arange(-1, 36)) == 36
    assert tree_depth(np.array([-1, 3, -1, 2, 1])) == 3


def test_the_band_holds_whole_curves():
    curves = np.random.default_rng(1).poisson(400, (6000, 50)).cumsum(axis=1)
    lower, upper = simultaneous_band(curves[:3000])
    inside = np.all((lower <= curves[3000:]) & (curves[3000:] <= upper), axis=1).mean()
    assert inside == pytest.approx(0.95, abs=TOLERANCE * np.sqrt(2 * 0.95 * 0.05 / 3000))


def test_checks_mostly_pass_on_the_model_itself():
    """At 95% each, 5 or more failures of one check in 12 have a chance of 0.0002."""
    fits = [sn.fit(sn.simulate(60, 1.5, seed=seed), **SHORT) for seed in range(12)]
    passed = np.array([[check.passed for check in fit.predict(draws=200).checks.values()] for fit in fits])
    assert passed.sum(axis=0).min() >= 8


def test_a_broadcast_fails_the_default_model_and_passes_its_own():
    cascade = sn.simulate(150, 1.0, 0.01, source="broadcast", outside_rate=1, decay_time=1, seed=1)
    default, own = sn.fit(cascade, **SHORT).checks(), sn.fit(cascade, source="broadcast", **SHORT).checks()
    assert not any(check.passed for check in default.values())
    assert "--source broadcast" in default["max_out_degree"].advice
    assert all(check.passed for check in own.values())


@needs_shared
def test_a_real_tweet_fails():
    check = sn.fit(SHARED / "data" / "twitter_400.csv", **SHORT).checks()["max_out_degree"]
    assert (check.passed, check.observed) == (False, 354)
    assert check.upper < 100


@pytest.mark.parametrize("model", [{}, {"network": "bernoulli"}, {"likelihood": "published", "sampler": "plain"}])
def test_tree_draws_follow_the_infector_probabilities(model):
    rows = [("A", 0, None), ("B", 0.2, None), ("C", 1, None), ("D", 1, None), ("E", 1.5, "B")]
    fit = sn.fit(as_cascade(rows), seed=1, draws=3000, chains=2, quiet=True, prior="beta=gamma(4,4)", **model)
    trees = fit.trees(400)
    assert set(trees.loc[trees["id"] == "E", "infector"]) == {"B"}
    infector = trees.pivot(index="draw", columns="id", values="infector")
    assert not np.any((infector["C"] == "D") & (infector["D"] == "C"))
    for case, source, chance in fit.infectors().itertuples(index=False):
        assert np.mean(infector[case] == source) == pytest.approx(chance, abs=TOLERANCE * 0.5 / np.sqrt(400))


def test_spreaders_are_ranked_with_intervals():
    cascade = sn.simulate(150, network="bernoulli", p=0.3, rates="spreader", spreader_shape=0.3, seed=1)
    table = sn.fit(cascade, network="bernoulli", rates="spreader", **SHORT).spreaders()
    assert table["q50"].is_monotonic_decreasing
    assert table["infected"].sum() == 149
    assert table["q2.5"].iloc[0] > 1
    assert table["infected"][:15].sum() > table["infected"][15:].sum()

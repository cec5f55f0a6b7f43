"""The cohort sampler: exact for its own urn, and close to true attachment. `studies.cohorts` measures how close."""

from dataclasses import replace

import numba
import numpy as np
import pandas as pd
import pytest
from harness import TOLERANCE

import spreadnet as sn
from spreadnet.model import generate
from spreadnet.model.generate import Generator
from spreadnet.model.request import request
from spreadnet.posterior.futures import _world
from spreadnet.sampler.chain import TRACE
from spreadnet.sampler.choose import new_chain, sampler_name
from spreadnet.sampler.cohorts.state import log_likelihood, tally
from spreadnet.sampler.diagnostics import ess_bulk
from studies.calibration import LARGE_SCENARIOS, Scenario, p_values, passes, replicate
from studies.cohorts import urn_graph


def tiny(blank=0.0, priors=None, **model):
    model |= {"population": 40, "sampler": "cohorts"}
    return Scenario(model, size=14, blank=blank, thin=15, priors={"mu": "gamma(2,0.7)"} | (priors or {}))


URN_SCENARIOS = {
    "plain": tiny(),
    "tree unknown + resolution": tiny(1.0, resolution=0.3),
    "spreader rates": tiny(0.3, rates="spreader"),
    "outside": tiny(source="outside", priors={"outside_rate": "gamma(3,60)"}),
    "broadcast + spreader rates + resolution": tiny(0.5, source="broadcast", rates="spreader", resolution=0.2),
}


def urn_ranks(name, count):
    ranks = pd.DataFrame([replicate(name, number, URN_SCENARIOS[name]) for number in range(count)])
    return ranks.drop(columns="edges")  # The sampler records the first arrivals' edges by their mean.


@pytest.mark.parametrize("name", URN_SCENARIOS)
def test_it_is_calibrated_on_its_own_urn(name, monkeypatch):
    monkeypatch.setattr(generate, "attachment_graph", lambda size, mu, gamma, rng, stream: urn_graph(size, mu, rng))
    ranks = urn_ranks(name, 100)
    assert passes(ranks), p_values(ranks)


def test_it_is_calibrated_on_true_attachment():
    name = "100 of 1,000"
    ranks = pd.DataFrame([replicate(name, number, LARGE_SCENARIOS[name]) for number in range(20)])
    assert passes(ranks), p_values(ranks)


def network_figures(fit):
    """For each kept sample, by chain: the edges with two, one and no cases at their ends, and the largest degree."""
    result, rows, generator = fit._result, [], Generator(1)
    for sample in range(result.sample_count):
        edges = _world(result, sample, 0, result.sample_values(sample, 0), generator).edges
        ends = np.sum(edges < len(result.problem.time), axis=1)
        rows.append([*np.bincount(ends, minlength=3), np.bincount(edges.ravel()).max()])
    return np.transpose(rows).reshape(4, 2, -1)


@pytest.mark.parametrize("pause", [0, 20], ids=["running", "stalled"])
def test_it_agrees_with_the_exact_sampler_on_the_parameters_and_the_completed_network(pause):
    """After a long pause, the few edges from the cases to everyone else carry most of the likelihood."""
    seen = sn.simulate(40, 0.2 if pause else 1.5, population=300, seed=1)
    until = seen.observed_until * (1 + pause)
    model = {"population": 300, "observed_until": until, "prior": "mu=gamma(6,4)", "seed": 1}
    fits = [sn.fit(seen, sampler=name, chains=2, draws=1500, quiet=True, **model) for name in ("cohorts", "fast")]
    ours, exact = ([*fit._result.draws.values(), *network_figures(fit)] for fit in fits)
    for one, other in zip(ours, exact, strict=True):
        error = np.sqrt(one.var() / ess_bulk(one) + other.var() / ess_bulk(other))
        assert one.mean() == pytest.approx(other.mean(), abs=TOLERANCE * error)


def test_a_chance_too_small_for_the_running_sums_still_counts():
    """One edge must lead out of a star of 150. It has been idle so long that it alone sets β, at a chance of e^−149."""
    table = pd.DataFrame({"id": range(150), "time": np.linspace(0, 1, 150), "infector": [None, *["0"] * 149]})
    fit = sn.fit(
        table.astype({"id": str}), population=1000, observed_until=1e6, seed=1, chains=2, draws=200, quiet=True
    )
    beta = fit.summary().loc["beta"]
    assert beta["mean"] == pytest.approx(149 / 1e6, abs=TOLERANCE * beta["mcse"])
    assert (network_figures(fit)[1] == 1).all()


def test_the_listed_uninfected_get_the_edges_that_the_unlisted_would():
    seen = sn.simulate(30, 1.5, population=1000, seed=1)
    table = pd.concat([seen.to_frame(), pd.DataFrame({"id": [f"x{number}" for number in range(97)]})])
    model = {"population": 1000, "observed_until": seen.observed_until, "prior": "mu=gamma(6,4)", "seed": 1}
    fit = sn.fit(table, chains=2, draws=600, quiet=True, **model)
    edges = fit.edges()
    mixed = edges["source"].str.startswith("x") != edges["target"].str.startswith("x")
    tenth = network_figures(fit)[1] / 10
    error = np.sqrt(2 * (tenth.var() + tenth.mean()) / ess_bulk(tenth))
    assert edges.loc[mixed, "probability"].sum() == pytest.approx(tenth.mean(), abs=TOLERANCE * error)


def test_the_unit_of_time_changes_only_the_rates():
    """Not draw by draw: many of its moves have a ratio of exactly 1, so rounding soon parts two such chains."""
    days = sn.simulate(60, population=1000, seed=1)
    first, second = (
        sn.fit(cascade, population=1000, seed=1, chains=2, draws=1500, quiet=True).summary()
        for cascade in (days, replace(days, times=days.times * 86400))
    )
    for name, factor in ("mu", 1), ("beta", 86400), ("alpha", 86400):
        error = np.hypot(first.loc[name, "mcse"], factor * second.loc[name, "mcse"])
        assert factor * second.loc[name, "mean"] == pytest.approx(first.loc[name, "mean"], abs=TOLERANCE * error)


@numba.njit
def afresh(urn, spread):
    tally(urn, spread)
    return log_likelihood(urn, spread)


def test_running_totals_match_a_fresh_count():
    seen = sn.simulate(80, population=1000, rates="spreader", resolution=0.2, seed=1)
    chain = new_chain(request(seen, population=1000, rates="spreader", resolution=0.2, seed=1), 0)
    chain.advance(np.zeros(20, dtype=TRACE), np.zeros(1, dtype=bool))
    urn = chain.state.urn
    kept, overlap = urn.totals["log_likelihood"], urn.overlap.copy()
    assert afresh(urn, chain.state.spread) == pytest.approx(kept, abs=1e-6)
    assert urn.overlap == pytest.approx(overlap, abs=1e-9)
    assert np.bincount(urn.unit["cohort"], urn.unit["people"]).tolist() == urn.cohort["size"].tolist()


@pytest.mark.parametrize(
    ("model", "sampler", "warning"),
    [
        ({}, "cohorts", "approximation"),
        ({"source": "broadcast", "rates": "spreader", "ignore_tree": True}, "cohorts", "approximation"),
        ({"population": 999}, "fast", None),
        ({"network": "bernoulli"}, "fast", None),
        ({"exact_network": True}, "fast", "With --exact-network,"),
        ({"gamma": "free"}, "fast", "With --gamma,"),
        ({"rates": "both"}, "fast", "With --rates both,"),
        ({"prior": "mu=gamma(1,0.001)"}, "fast", "prior of μ"),
    ],
)
def test_where_it_is_used_and_what_the_user_is_told(model, sampler, warning):
    seen = sn.simulate(20, population=2000, seed=1)
    problem = request(seen, **{"population": 2000, "observed_until": seen.observed_until} | model)
    assert sampler_name(problem) == sampler
    assert [warning in text for text in problem.warnings] == [True] * (warning is not None)

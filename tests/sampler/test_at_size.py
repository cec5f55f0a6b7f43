"""The fast sampler on cascades too large to enumerate."""

from dataclasses import replace

import numpy as np
import pytest
from harness import SHARED, TOLERANCE, needs_shared

import spreadnet as sn
from spreadnet.model import fenwick
from spreadnet.model.request import request
from spreadnet.sampler.chain import TRACE
from spreadnet.sampler.diagnostics import ess_bulk, mcse
from spreadnet.sampler.fast import FastChain
from spreadnet.sampler.graph import link_slots


@pytest.mark.parametrize(("gamma", "blank"), [(0, 0.0), ("free", 0.3)])
def test_fast_and_plain_agree_at_sixty(gamma, blank):
    cascade = sn.simulate(60, 2.0, 0.4, seed=1)
    hidden = np.random.default_rng(1).random(60) < blank
    cascade = replace(cascade, infectors=np.where(hidden, -1, cascade.infectors))
    model = {"gamma": gamma, "prior": "mu=gamma(6,3)", "seed": 1, "quiet": True}
    fast, plain = sn.fit(cascade, sampler="fast", **model), sn.fit(cascade, sampler="plain", **model)
    assert fast.converged and plain.converged
    for name, slow in (plain._result.draws | plain._result.statistics).items():
        quick = (fast._result.draws | fast._result.statistics)[name]
        assert abs(quick.mean() - slow.mean()) < TOLERANCE * np.hypot(mcse(quick), mcse(slow)), name
    # A person's mean degree rests on every kind of move.
    degrees = [fit.edges().melt("probability").groupby("value")["probability"].sum() for fit in (fast, plain)]
    snapshots = [ess_bulk(fit._result.statistics["edges"]) for fit in (fast, plain)]
    # Given the edge count, a degree is about Poisson; the count itself varies by about a third.
    error = np.sqrt((degrees[1] + degrees[1] ** 2 / 9) * sum(1 / count for count in snapshots))
    assert (abs(degrees[0] - degrees[1]) < TOLERANCE * error).all()


@pytest.mark.parametrize("model", [{}, {"network": "bernoulli"}, {"source": "broadcast", "rates": "both"}])
def test_the_unit_of_time_changes_only_the_rates(model):
    days = sn.simulate(80, seed=1, **model)
    seconds = replace(days, times=days.times * 86400)
    first, second = (sn.fit(c, seed=1, chains=2, draws=30, quiet=True, **model) for c in (days, seconds))
    factors = {"beta": 86400, "alpha": 86400, "outside_rate": 86400, "decay_time": 1 / 86400, "rise_time": 1 / 86400}
    for name, draws in first._result.draws.items():
        assert second._result.draws[name] * factors.get(name, 1) == pytest.approx(draws, rel=1e-6), name
    assert second.edges()["probability"].to_numpy() == pytest.approx(first.edges()["probability"].to_numpy(), rel=1e-6)


@pytest.mark.parametrize("gamma", [0, 0.5])
def test_running_totals_match_the_graph(gamma):
    cascades = sn.simulate_many(3, 150, 3.0, observed_until=2.0, seed=1)
    chain = FastChain(request(cascades, pool=True, ignore_tree=True, observed_until=2.0, gamma=gamma, seed=1), 1)
    chain.advance(np.zeros(50, dtype=TRACE), np.zeros(1, dtype=bool))
    graph, spread = chain.state.graph, chain.state.spread
    node, totals = graph.node, graph.totals
    links, owners = graph.link[link_slots(node["start"], node["degree"])], np.repeat(np.arange(150), node["degree"])
    assert np.all(np.diff(owners * 150 + links["rank"]) > 0), "lists are sorted, with no repeats"
    twins = links[np.lexsort([owners, links["rank"]])]
    assert np.array_equal(twins["rank"], owners)
    assert all(np.array_equal(twins[name], links[name]) for name in ("degree_draws", "recency_draws", "fixed"))
    picks = links["rank"] < owners
    single = links["degree_draws"] + links["recency_draws"] == 1
    for name, weights in ("picks", 1), ("degree_draws", links["degree_draws"]), ("singles", single):
        assert np.array_equal(node[name], np.bincount(owners, picks * weights)), name
    assert node["singles"][1:].min() >= 1
    assert np.array_equal(graph.rank_of[node["person"]], np.arange(150))
    assert (totals["edges"], totals["single_pickers"]) == (picks.sum(), np.sum(node["picks"][2:] == 1))
    assert totals["removable"] == np.sum(node["loose"] * (node["singles"] > 1))
    before = np.cumsum(node["picks"]) - node["picks"]
    assert totals["clock_load"] == pytest.approx(2 * before @ node["clock"])
    assert fenwick.before.py_func(graph.sums, 90) == pytest.approx((before[90], node["clock"][:90].sum()))

    one, other = node["person"][owners[picks]], node["person"][links["rank"][picks]]
    for number, cascade in enumerate(spread.cascade):
        times = np.full(150, cascade["end"])
        own = spread.case[spread.case["cascade"] == number]
        times[own["person"]] = own["time"]
        assert cascade["exposure"] == pytest.approx(abs(times[one] - times[other]).sum())
        earlier = np.bincount(np.where(times[one] > times[other], one, other), minlength=150)
        assert np.array_equal(own["candidates"][1:], earlier[own["person"][1:]])


def test_memory_does_not_grow_with_the_draws(monkeypatch):
    monkeypatch.setattr("spreadnet.sampler.track._SNAPSHOT_NUMBERS", 0)
    fit = sn.fit(sn.simulate(20, seed=1), chains=1, draws=1000, seed=1, quiet=True)
    assert 32 <= fit._result.sample_count <= 64
    assert fit._result.samples["draw"].max() > 950


@needs_shared
@pytest.mark.parametrize(("name", "mean"), [("pa400_mu0.7", 0.72), ("pa400_mu2", 2.65)])
def test_the_benchmark_cascades(name, mean):
    """The means are from an independent sampler, and are taken to be as uncertain as these."""
    fit = sn.fit(SHARED / "bench" / f"{name}.csv", seed=1, quiet=True)
    mu = fit.summary().loc["mu"]
    assert fit.converged
    assert abs(mu["mean"] - mean) < TOLERANCE * np.sqrt(2) * mu["mcse"]

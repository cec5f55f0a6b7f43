"""The cohort sampler: exact for its own urn, and close to true attachment. `studies.cohorts` measures how close."""

import numpy as np
import pandas as pd
import pytest
from harness import TOLERANCE

import spreadnet as sn
from spreadnet.model import generate
from spreadnet.model.request import request
from spreadnet.sampler.chain import TRACE
from spreadnet.sampler.choose import new_chain, sampler_name
from spreadnet.sampler.cohorts.law import PICKS, new_cohorts, set_law
from spreadnet.sampler.records import new_record
from studies.calibration import LARGE_SCENARIOS, Scenario, p_values, passes, replicate


def urn_graph(size, mu, gamma, rng, stream):
    """The urn's network, person by person, with its repeated edges and loops."""
    cohorts, law = new_cohorts(size), new_record(PICKS)
    set_law(cohorts, law, mu)
    number = np.repeat(np.arange(len(cohorts)), cohorts["size"])
    own = cohorts[number]
    picks = 1 + rng.negative_binomial(law["size"], 1 - law["odds"], size)
    weights = rng.gamma(picks + own["extra"]) / own["rate"]
    sums = np.bincount(number, weights)
    shares = np.diff(np.exp(np.cumsum(sums) - sums[0]), prepend=0)[number] * weights / sums[number]
    edges = []
    for person in range(1, size):
        chances = shares * ((number < number[person]) + own["own"] * (number == number[person]))
        targets = rng.choice(size, rng.binomial(picks[person], min(own["live"][person], 1)), p=chances / chances.sum())
        edges += [(person, target) for target in targets]
    return np.array(edges, dtype=np.int32).reshape(-1, 2)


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
    monkeypatch.setattr(generate, "attachment_graph", urn_graph)
    ranks = urn_ranks(name, 100)
    assert passes(ranks), p_values(ranks)

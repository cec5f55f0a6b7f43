"""The densities, against the enumeration and against direct sums."""

import itertools

import exact
import numpy as np
import pytest
from scipy import stats

from spreadnet.model.density import log_attachment
from spreadnet.model.summed import log_likelihood


def total_over_graphs(size, published):
    return sum(chance.item() for _, chance in exact.grown_graphs(size, np.array([2.0]), np.array([0.0]), published))


def test_only_the_exact_attachment_probabilities_sum_to_one():
    assert [total_over_graphs(size, False) for size in (3, 4, 5)] == pytest.approx([1, 1, 1])
    assert [round(total_over_graphs(size, True), 2) for size in (3, 4, 5)] == [1.20, 2.04, 5.09]


@pytest.mark.parametrize("published", [False, True])
@pytest.mark.parametrize("gamma", [0.0, 0.6])
def test_the_density_averaged_over_keys_is_the_probability(gamma, published):
    for edges, chance in exact.grown_graphs(4, np.array([1.3]), np.array([gamma]), published):
        pairs = np.array(edges, dtype=np.int32)
        orders = itertools.permutations(np.linspace(0.1, 0.9, len(edges)))
        values = [log_attachment(pairs, np.array(keys), np.arange(4), 1.3, gamma, published) for keys in orders]
        assert np.exp(values).mean() == pytest.approx(chance.item())


@pytest.mark.parametrize("mu", [1e-8, 0.5, 3.0, 1e3, 1e6])
def test_the_censored_tail_holds_at_any_mu(mu):
    triangle = np.array([[0, 1], [0, 2], [1, 2]], dtype=np.int32)
    found = log_attachment(triangle, np.array([0.1, 0.2, 0.3]), np.arange(3), mu, 0.0, False)
    assert found == pytest.approx(stats.poisson.logsf(1, mu), abs=1e-8)


@pytest.mark.parametrize("p", [1e-4, 0.05, 0.33, 0.34, 0.99])
@pytest.mark.parametrize("beta", [1e-3, 0.7, 40.0])
def test_the_summed_likelihood_is_the_sum_over_pairs(beta, p):
    rng = np.random.default_rng(1)
    times = np.sort(rng.exponential(size=60))
    infectors = np.where(rng.random(60) < 0.5, -1, (rng.random(60) * np.arange(60)).astype(int))
    x = np.exp(-beta * abs(times[:, None] - times))
    factor = 1 - p + p * x
    chance = np.tril(p * x / factor, -1)
    hazards = np.where(infectors < 0, chance.sum(1), chance[np.arange(60), infectors])[1:]
    expected = np.log(factor[np.tril_indices(60, -1)]).sum() + np.log(beta * hazards).sum()
    assert log_likelihood(times, infectors, beta, p) == pytest.approx(expected, rel=1e-10)

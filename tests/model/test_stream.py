"""The compiled random numbers, against NumPy and SciPy."""

import numpy as np
import pytest
from scipy import stats

from spreadnet.jit import routine
from spreadnet.model import stream as draws
from spreadnet.model.stream import new_stream

COUNT, LEVEL = 20_000, 1e-4


@routine
def sample(kind, a, b, stream):
    values = np.empty(COUNT)
    for i in range(COUNT):
        if kind == 0:
            values[i] = draws.uniform(stream)
        elif kind == 1:
            values[i] = draws.gamma(stream, a)
        elif kind == 2:
            values[i] = draws.erlang(stream, int(a))
        elif kind == 3:
            values[i] = draws.beta(stream, a, b)
        elif kind == 4:
            values[i] = draws.normal(stream)
        else:
            values[i] = draws.poisson_from(stream, a, int(b))
    return values


def test_uniforms_are_numpys():
    bits = np.random.SFC64(7)
    own = sample(0, 0.0, 0.0, bits.state["state"]["state"].copy())
    assert np.array_equal(own, np.random.Generator(bits).random(COUNT))


@pytest.mark.parametrize(
    ("kind", "a", "b", "law"),
    [
        (1, 0.1, 0, stats.gamma(0.1)),
        (1, 400, 0, stats.gamma(400)),
        (2, 3, 0, stats.gamma(3)),
        (2, 30, 0, stats.gamma(30)),
        (3, 0.5, 7, stats.beta(0.5, 7)),
        (4, 0, 0, stats.norm()),
    ],
)
def test_continuous_laws(kind, a, b, law):
    assert stats.kstest(sample(kind, float(a), float(b), new_stream(np.random.default_rng(1))), law.cdf).pvalue > LEVEL


@pytest.mark.parametrize(("mean", "least"), [(0.5, 3), (2.0, 2), (9.0, 4)])
def test_poisson_tail(mean, least):
    values = sample(5, mean, float(least), new_stream(np.random.default_rng(1)))
    support = np.arange(least, 100)
    expected = np.average(support, weights=stats.poisson.pmf(support, mean))
    assert values.min() == least
    assert stats.ttest_1samp(values, expected).pvalue > LEVEL

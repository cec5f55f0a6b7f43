"""The simulator, against exact probabilities."""

from collections import Counter

import exact
import numpy as np
import pytest
from scipy import integrate, stats

import spreadnet as sn
from spreadnet.model.epidemic import World
from spreadnet.model.generate import Generator

LEVEL = 1e-4


@pytest.mark.parametrize("gamma", [0.0, 0.4, 1.0])
def test_graphs_come_with_their_exact_probabilities(gamma):
    generator, count = Generator(1), 20_000
    worlds = (generator.world(4, {"mu": 1.7, "gamma": gamma}) for _ in range(count))
    seen = Counter(frozenset(map(tuple, world.edges[:, ::-1].tolist())) for world in worlds)
    chances = {frozenset(e): p.item() for e, p in exact.grown_graphs(4, np.array([1.7]), np.array([gamma]))}
    assert set(seen) == set(chances)
    assert stats.chisquare([seen[graph] for graph in chances], count * np.array([*chances.values()])).pvalue > LEVEL


def test_bernoulli_pairs_are_equally_likely():
    generator = Generator(1)
    seen = Counter(tuple(edge) for _ in range(3000) for edge in generator.world(6, {"p": 0.3}).edges.tolist())
    assert len(seen) == 15
    assert all(stats.binomtest(count, 3000, 0.3).pvalue > LEVEL for count in seen.values())


def test_the_epidemic_on_a_triangle():
    """Two hazards race for the second case, and two for the third, who is then the root's half the time."""
    generator, ones = Generator(1), np.ones(3)
    triangle = World(np.array([[0, 1], [0, 2], [1, 2]], dtype=np.int32), ones, ones)
    outbreaks = [generator.outbreak(triangle, {"beta": 0.5}) for _ in range(4000)]
    gaps = np.diff([outbreak.times for outbreak in outbreaks])
    assert all(stats.kstest(column, stats.expon.cdf).pvalue > LEVEL for column in gaps.T)
    assert stats.binomtest(sum(int(outbreak.infectors[2]) for outbreak in outbreaks), 4000).pvalue > LEVEL
    assert stats.chisquare(np.bincount([outbreak.people[0] for outbreak in outbreaks])).pvalue > LEVEL


@pytest.mark.parametrize("rise", [0, 3.0])
@pytest.mark.parametrize("power", [0.5, 1.0, 2.0])
def test_a_broadcast_has_its_stated_hazard(power, rise):
    world = World(np.zeros((0, 2), dtype=np.int32), np.ones(5000), np.ones(5000))
    values = {"beta": 1, "outside_rate": 0.3, "decay_time": 2.0, "decay_power": power, "rise_time": rise}
    outbreak = Generator(1).outbreak(world, values)
    grid = np.linspace(0, 6, 6001)
    pace = 1 - 0.99 / (1 + grid / rise) ** 2 if rise else np.ones_like(grid)
    hazard = 0.3 * pace * (1 + integrate.cumulative_trapezoid(pace, grid, initial=0) / 2) ** -power
    for until in 1, 6:
        chance = -np.expm1(-np.trapezoid(hazard[grid <= until], grid[grid <= until]))
        assert stats.binomtest(int(np.sum(outbreak.times[1:] < until)), 5000, chance).pvalue > LEVEL
    assert set(outbreak.infectors[1:]) == {0}


def test_the_tree_lies_in_the_network_and_the_seed_repeats():
    made = sn.simulate(size=200, mu=2, beta=0.4, seed=1)
    edges, table = set(map(frozenset, made.edges().to_numpy())), made.to_frame()
    assert made.cases == 200
    assert all(frozenset(pair) in edges for pair in table[["id", "infector"]][1:].to_numpy())
    assert table.equals(sn.simulate(size=200, mu=2, beta=0.4, seed=1).to_frame())
    assert not table.equals(sn.simulate(size=200, mu=2, beta=0.4, seed=2).to_frame())


def test_what_is_observed():
    cut = sn.simulate(size=200, observed_until=2.0, resolution=0.5, seed=1)
    assert len(cut) == 200 > cut.cases
    assert set(cut.times[: cut.cases]) <= {0, 0.5, 1, 1.5, 2}
    some = sn.simulate(size=50, population=1000, seed=1)
    assert (len(some), some.observed_until) == (50, some.times[-1])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"size": 2}, "--size"),
        ({"mu": -1}, "--mu"),
        ({"gamma": 2}, "--gamma"),
        ({"p": 0.1}, "--p belongs"),
        ({"decay_power": 1}, "--decay-power has no part"),
        ({"network": "bernoulli", "p": 0.001, "size": 50}, "never reached"),
        ({"size": 1_000_000, "mu": 1000}, "limit"),
    ],
)
def test_bad_settings_are_named(keywords, message):
    with pytest.raises(sn.InputError, match=message):
        sn.simulate(seed=1, **keywords)

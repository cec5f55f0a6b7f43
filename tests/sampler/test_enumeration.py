"""Every model option on tiny cascades, against the enumeration."""

import pytest
from harness import assert_exact
from reference import PRIOR, five

BERNOULLI = {"network": "bernoulli", "prior": {"p": "beta(2,2)", "beta": "gamma(2,2)"}}
SHAPES = {"spreader_shape": "gamma(4,3)", "recipient_shape": "gamma(4,3)"}
OUTSIDE = {"outside_rate": "gamma(2,6)"}
SUDDEN = {"outside_rate": "gamma(3,4)", "decay_time": "gamma(3,3)", "decay_power": "gamma(3,3)"}
BROADCAST = SUDDEN | {"rise_time": "gamma(1,1)"}

TIED_MIXED = [("A", 0, None), ("B", 1, "A"), ("C", 1, None), ("D", 1, "B"), ("E", 2, None)]
TIED_BLANK = [("A", 0, None), ("B", 0, None), ("C", 1, None), ("D", 1, None), ("E", 1, None)]
UNFINISHED = [("A", 0, None), ("B", 0.4, "A"), ("C", 1.1, None), ("D", None, None)]
FOUR = [("A", 0, None), ("B", 0.3, "A"), ("C", 0.9, None), ("D", 2.0, "B")]
PUBLISHED = [("P", 0, None), ("A", 0.2, "P"), ("B", 0.7, "A"), ("C", 1.0, None), ("D", 2.2, "P")]
DAYS = [("A", 0, None), ("B", 0, "A"), ("C", 1, None), ("D", 1, None)]
TWO = [
    [("A", 0, None), ("B", 0.5, None), ("C", 0.8, "A"), ("D", 1.9, None)],
    [("D", 3, None), ("B", 3.2, None), ("E", 4.5, None)],
]


@pytest.mark.parametrize("sampler", ["fast", "plain"])
@pytest.mark.parametrize("rows", [TIED_MIXED, TIED_BLANK], ids=["mixed", "blank"])
def test_tied_times(sampler, rows):
    assert_exact([rows], sampler, prior=PRIOR)


@pytest.mark.parametrize("sampler", ["fast", "plain"])
def test_recency_alone(sampler):
    assert_exact([five("A?BA")], sampler, prior=PRIOR, gamma=1)


def test_a_prior_on_gamma():
    assert_exact([five("ABCD")], prior=PRIOR | {"gamma": "beta(2,5)"}, gamma="free")


@pytest.mark.parametrize("sampler", ["fast", "plain"])
def test_dense_graphs_with_censored_counts(sampler):
    assert_exact([five("AABA")], sampler, prior={"mu": "gamma(6,1)", "beta": "gamma(2,8)"})


@pytest.mark.parametrize("sampler", ["fast", "plain"])
def test_a_complete_network(sampler):
    known = dict.fromkeys([("A", "B"), ("A", "C"), ("B", "C"), ("B", "D"), ("C", "D"), ("A", "E")], 1)
    assert_exact([five("A??A")], sampler, prior=PRIOR, gamma="free", known=known, network_complete=True)


@pytest.mark.parametrize("sampler", ["auto", "fast", "plain"])
@pytest.mark.parametrize("rows", [five("AABA"), five("A??A"), TIED_BLANK], ids=["known", "mixed", "tied"])
def test_bernoulli(sampler, rows):
    fit = assert_exact([rows], sampler, **BERNOULLI)
    assert fit._result.facts.sampler == ("summed" if sampler == "auto" else sampler)


def test_bernoulli_keeps_its_edges_where_the_order_of_ties_matters():
    assert assert_exact([TIED_MIXED], **BERNOULLI)._result.facts.sampler == "fast"


def test_bernoulli_with_known_pairs():
    assert_exact([five("A??A")], known={("B", "C"): 0, ("D", "E"): 1}, **BERNOULLI)


def test_published_bernoulli():
    assert_exact([five("AA?A")], likelihood="published", **BERNOULLI)


@pytest.mark.parametrize("sampler", ["paper", "plain"])
def test_published_with_gamma_free_and_blanks(sampler):
    assert_exact([five("A?B?")], sampler, likelihood="published", gamma="free", prior=PRIOR, known={("A", "E"): 0})


@pytest.mark.parametrize("model", [{"prior": PRIOR}, BERNOULLI], ids=["pa", "bernoulli"])
def test_people_never_infected(model):
    assert_exact([UNFINISHED], observed_until=2.0, population=5, **model)
    assert_exact([UNFINISHED[:3]], population=5, **model)


@pytest.mark.parametrize("rates", ["spreader", "recipient", "both"])
def test_unequal_rates(rates):
    shapes = {name: prior for name, prior in SHAPES.items() if rates == "both" or name.startswith(rates)}
    assert_exact([FOUR], power=13, rates=rates, prior=PRIOR | shapes)


def test_an_outside_source():
    assert_exact([FOUR], source="outside", prior=PRIOR | OUTSIDE | {"recorded": "beta(1,1)"})


def test_an_outside_source_with_no_tree():
    assert_exact([five("????")], source="outside", network="bernoulli", prior=BERNOULLI["prior"] | OUTSIDE)


def test_a_broadcast():
    assert_exact([PUBLISHED], power=12, source="broadcast", prior=PRIOR | BROADCAST)


def test_a_broadcast_with_no_rise():
    assert_exact([PUBLISHED], power=12, source="broadcast", no_rise=True, prior=PRIOR | SUDDEN)


def test_coarse_times():
    assert_exact([DAYS], power=13, resolution=1, prior=PRIOR)


def test_coarse_times_with_an_outside_source_and_survivors():
    prior = PRIOR | OUTSIDE | {"recorded": "beta(2,2)"}
    assert_exact([DAYS[:3]], power=13, resolution=1, source="outside", population=4, observed_until=2, prior=prior)


def test_everything_at_once():
    model = {"source": "broadcast", "rates": "both", "resolution": 0.5, "observed_until": 1.5, "population": 5}
    rows = [("P", 0, None), ("A", 0, "P"), ("B", 0.5, None), ("C", 0.5, "A")]
    assert_exact([rows], power=14, gamma=0.5, prior=PRIOR | SHAPES | BROADCAST, **model)


@pytest.mark.parametrize("model", [{"prior": PRIOR}, BERNOULLI], ids=["pa", "bernoulli"])
def test_two_cascades(model):
    assert_exact(TWO, **model)


def test_two_cascades_with_a_shared_rate_and_known_pairs():
    prior = PRIOR | {"beta_shape": "gamma(4,2)"}
    assert_exact(TWO, power=12, shared_beta=True, known={("A", "D"): 0, ("C", "E"): 1}, prior=prior)


def test_two_broadcasts_with_unequal_rates():
    second = [("P", 0, None), ("C", 0.4, None), ("A", 0.9, None)]
    assert_exact([PUBLISHED, second], power=14, source="broadcast", rates="both", prior=PRIOR | SHAPES | BROADCAST)

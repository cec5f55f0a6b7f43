"""Data that the settings contradict, and the advice that comes with the rest."""

import pandas as pd
import pytest
from harness import as_cascade
from reference import five

import spreadnet as sn
from spreadnet.model.request import request

TREE = [("A", "B", 1), ("A", "C", 1), ("B", "D", 1), ("A", "E", 1)]


def pairs(rows):
    return pd.DataFrame(rows, columns=["source", "target", "present"])


@pytest.mark.parametrize(
    ("infectors", "keywords", "message"),
    [
        ("AABA", {"known_edges": pairs([("D", "B", 0)])}, "a non-contact, but 'B' infected 'D'"),
        ("AABA", {"known_edges": pairs(TREE[:3]), "network_complete": True}, "'A' infected 'E', but the pair is not"),
        ("AAB?", {"known_edges": pairs(TREE[:3]), "network_complete": True}, "nobody could have infected 'E'"),
        ("?ABA", {"known_edges": pairs([("A", "B", 0)])}, "nobody could have infected 'B'"),
        ("AAB?", {"known_edges": pairs(TREE[:3]), "network_complete": True, "source": "outside"}, "cut 'E' off"),
        ("AABA", {"known_edges": pairs([("X", "Y", 1)])}, "no pair joins"),
        ("AABA", {"network_complete": True}, "needs --known-edges"),
        ("AABA", {"population": 4}, "less than the 5 people"),
        ("AABA", {"observed_until": -1}, "before the first case"),
        ("AABA", {"observed_until": 0.5}, "only 2 cases"),
        ("AABA", {"prior": "p=beta(1,1)"}, "this model has no p"),
        ("AABA", {"likelihood": "published", "rates": "both"}, "the paper's model alone"),
        ("AABA", {"network": "bernoulli", "gamma": "free"}, "--gamma belongs"),
    ],
)
def test_contradictions_are_refused_by_name(infectors, keywords, message):
    with pytest.raises(sn.InputError, match=message):
        sn.fit(as_cascade(five(infectors)), quiet=True, **keywords)


def test_tied_cases_find_the_order_that_a_known_network_needs():
    rows = [("A", 0, None), ("B", 1, None), ("C", 1, None), ("D", 1, None)]
    chain = pairs([("A", "D", 1), ("D", "C", 1), ("C", "B", 1)])
    fit = sn.fit(as_cascade(rows), known_edges=chain, network_complete=True, draws=20, seed=1, quiet=True)
    assert fit.infectors().to_numpy().tolist() == [["B", "C", 1.0], ["C", "D", 1.0], ["D", "A", 1.0]]


def test_advice():
    def warnings(cascade, **keywords):
        return " ".join(request(cascade, **keywords).warnings)

    tiny, rounded = as_cascade(five("AABA")), sn.simulate(100, resolution=1, seed=1)
    assert warnings(tiny) == warnings(rounded, resolution=1) == ""
    assert "--resolution (the smallest gap is 1)" in warnings(rounded)
    assert "1 case of 'tiny' came after --observed-until" in warnings(tiny, observed_until=2)
    assert "changes nothing" in warnings(tiny, observed_until=9)
    assert "end at the last case" in warnings(tiny, population=9)
    assert "--network bernoulli" in warnings(tiny, population=20_000, rates="both")
    assert "row 2 names 'X'" in warnings(tiny, known_edges=pairs([("B", "C", 1), ("A", "X", 1)]))

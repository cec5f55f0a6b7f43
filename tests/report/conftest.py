"""A few tiny fits, each made and rendered once."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import spreadnet as sn
from spreadnet.report.page import render

SHORT = {"seed": 1, "chains": 2, "draws": 30, "cores": 1, "limit": 0.2, "quiet": True}
AWKWARD_IDS = [
    "<script>window.ran=1</script>",
    '"><img src=a.png onerror=ran=1>',
    "</text><script>ran=1</script>",
    "$\\frac{$",
    "张伟",
    "\u202eright\x1b\uffff",
    "{{ 7*7 }}",
    "x" * 500,
]


def plain():
    return sn.fit(sn.simulate(size=28, mu=1.5, seed=3), **SHORT)


def extended():
    """Dated and unfinished, with a publisher, unequal rates, blank infectors and a repeated row."""
    frame = sn.simulate(size=40, population=120, source="broadcast", outside_rate=0.05, seed=2).to_frame()
    frame["time"] = pd.Timestamp("2024-03-01") + pd.to_timedelta(frame["time"] * 5, unit="D").dt.round("min")
    frame.loc[30:, "infector"] = None
    options = {"source": "broadcast", "rates": "both", "population": 120, "resolution": "1min"}
    return sn.fit(pd.concat([frame, frame.tail(1)]), **options, **SHORT)


def pooled():
    cascades = sn.simulate_many(3, size=30, observed_until=4.0, seed=4)
    return sn.fit(cascades, pool=True, shared_beta=True, ignore_tree=True, observed_until=4.0, **SHORT)


def published():
    """With as few draws as are allowed."""
    options = SHORT | {"draws": 4, "chains": 1}
    return sn.fit(sn.simulate(size=12, seed=1), network="bernoulli", likelihood="published", **options)


def star():
    """One person infects everyone, most of them early, which the model cannot explain."""
    times = np.append(0, np.geomspace(5, 3e6, 59))
    frame = pd.DataFrame({"id": range(60), "time": times, "infector": [None] + ["0"] * 59})
    return sn.fit(sn.read(frame, time_unit="seconds"), **SHORT)


def awkward():
    """Markup in every place that users' text can reach."""
    cascade = sn.simulate(size=16, source="outside", outside_rate=0.2, seed=5)
    ids = np.array([f"{text}{copy}" for copy in "ab" for text in AWKWARD_IDS], dtype=object)
    name = "</title><script>ran=1</script>"
    cascade = replace(cascade, ids=ids, name=name, file="<img src=b.png onerror=ran=1>.csv", notes=(f"--x {name}",))
    return sn.fit(cascade, source="outside", rates="spreader", gamma="free", **SHORT)


MAKERS = {make.__name__: make for make in (plain, extended, pooled, published, star, awkward)}


@pytest.fixture(scope="session")
def fits():
    return cache(lambda name: MAKERS[name]())


@pytest.fixture(scope="session")
def pages(fits):
    return cache(lambda name: render(fits(name)))

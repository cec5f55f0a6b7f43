"""The one correctness harness: run a sampler on a tiny problem, and hold it to the enumeration."""

from pathlib import Path

import exact
import numpy as np
import pandas as pd
import pytest

import spreadnet as sn
from spreadnet.sampler.diagnostics import ess_bulk

# Estimates may differ by this many standard errors. About 1,500 comparisons are made, so a correct sampler
# fails one of them about once in a hundred changes of seed.
TOLERANCE = 4.5
SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared data folder is absent")


def as_cascade(rows, name="tiny"):
    """Rows of (id, time, infector), already in order. A time of None is a person never infected."""
    ids = [row[0] for row in rows]
    times = [np.inf if row[1] is None else row[1] for row in rows]
    infectors = [-1 if row[2] is None else ids.index(row[2]) for row in rows]
    return sn.Cascade(np.array(ids, dtype=object), np.array(times, dtype=float), np.array(infectors), name)


def fit_tiny(cascades, known=None, draws=4000, **model):
    if known:
        model["known_edges"] = pd.DataFrame(
            [(*pair, v) for pair, v in known.items()], columns=["source", "target", "present"]
        )
    data = [as_cascade(rows, str(number)) for number, rows in enumerate(cascades)]
    return sn.fit(data, pool=len(data) > 1, seed=1, chains=2, draws=draws, cores=1, quiet=True, **model)


def estimates(fit):
    """A fit's posterior means, by the names of `exact.posterior`, each as (value, standard error).

    An indicator's error is bounded by taking it to mix as slowly as the slowest recorded quantity.
    """
    result = fit._result
    found = {name: (row["mean"], row["mcse"]) for name, row in fit.summary().iterrows()}
    ess = min(ess_bulk(draws) for draws in [*result.draws.values(), *result.statistics.values()])
    ess = min(ess, 4000)  # At least this many snapshots are kept.
    if "edges" in result.statistics:
        edges = result.statistics["edges"]
        found["edges"] = edges.mean(), edges.std() / np.sqrt(ess_bulk(edges))
    chances = {("edge", *pair): p for a, b, p in fit.edges().itertuples(index=False) for pair in ((a, b), (b, a))}
    for row in fit.infectors().itertuples():
        chances["infector", int(getattr(row, "cascade", 0)), row.id, row.infector] = row.probability
    return found, chances, ess


def assert_matches(fit, expected):
    """`expected` maps names to (value, standard error)."""
    found, chances, ess = estimates(fit)
    assert ess > 200, "the run is too short to show anything"
    assert set(found) - set(expected) <= {"word_of_mouth", "edges"}
    faults = {}
    for name, (value, error) in expected.items():
        if isinstance(name, tuple):
            estimate, own_error = chances.get(name, 0.0), np.sqrt(abs(value * (1 - value)) / ess)
        elif name in found:
            estimate, own_error = found[name]
        else:
            continue
        if abs(estimate - value) > TOLERANCE * np.hypot(error, own_error) + 1e-6:
            faults[name] = f"{estimate:.4f} ± {own_error:.4f}, expected {value:.4f} ± {error:.4f}"
    assert not faults


def assert_exact(cascades, sampler="auto", power=10, draws=4000, **model):
    fit = fit_tiny(cascades, sampler=sampler, draws=draws, **model)
    assert_matches(fit, exact.posterior(cascades, power, **model))
    return fit

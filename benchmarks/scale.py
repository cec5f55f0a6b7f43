"""Time and memory on large problems."""

from pathlib import Path
from typing import Any

import numpy as np

import spreadnet as sn
from benchmarks.common import isolated_fit, report


def scaling(data: Path | None) -> None:
    rows = {size: report(f"m = {size:,}", isolated_fit(sn.simulate(size, 2.0, seed=1))) for size in (400, 4000, 40_000)}
    exponent = np.log(rows[400]["ESS/s"] / rows[40_000]["ESS/s"]) / np.log(100)
    report("cost of an effective draw", {"power of m": exponent})


def largest(data: Path | None) -> None:
    report("m = 100,000, μ = 1", isolated_fit(sn.simulate(100_000, 1.0, seed=1), limit=200))


def population(data: Path | None) -> None:
    runs: list[tuple[int, dict[str, Any]]] = [
        (2000, {"network": "bernoulli"}),
        (20_000, {"network": "bernoulli"}),
        (20_000, {"network": "bernoulli", "rates": "both", "limit": 100}),
        (2500, {}),
        (20_000, {}),
        (200_000, {}),
        (20_000, {"ignore_tree": True}),
        (20_000, {"rates": "spreader"}),
        (20_000, {"exact_network": True, "limit": 30}),
    ]
    for size, model in runs:
        seen = sn.simulate(400, population=size, seed=1, **{k: model[k] for k in ("network", "rates") if k in model})
        row = isolated_fit(seen, population=size, observed_until=seen.observed_until, **model)
        report(f"400 cases among {size:,}, {model or 'default'}", row)


def real(data: Path | None) -> None:
    if data is None:
        print("skipped: it needs --data")
        return
    report("twitter_pool", isolated_fit(data / "data" / "twitter_pool.csv", pool=True))
    report("seismic_tweet, Bernoulli", isolated_fit(data / "data" / "seismic_tweet.csv", network="bernoulli"))
    report("seismic_tweet, --limit 60", isolated_fit(data / "data" / "seismic_tweet.csv", limit=60))

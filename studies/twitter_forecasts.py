"""Real forecasts: Twitter cascades seen for one hour and predicted at 24 hours, beside a constant multiplier.

A fit sees only the first hour's rows, and its population is a fixed multiple of their number. The baseline
multiplies that number by the growth of the other cascades: their median, and their 5% and 95% points.
"""

from typing import Any

import numpy as np
import pandas as pd

import spreadnet as sn
from studies.common import parser, run_jobs, show
from studies.twitter_checks import sample

SEEN, DEADLINE, POPULATION_MULTIPLE = 60.0, 1440.0, 10
MODELS: dict[str, dict[str, Any]] = {
    "default": {"limit": 2.0},
    "bernoulli, broadcast, both rates": {"network": "bernoulli", "source": "broadcast", "rates": "both", "limit": 2.0},
}
MODELS["the same with no rise"] = MODELS["bernoulli, broadcast, both rates"] | {"no_rise": True}


def count_by(cascade: sn.Cascade, minutes: float) -> int:
    return int(np.sum(cascade.times <= cascade.times[0] + minutes))


def work(file: str, number: int, model: str) -> dict[str, Any]:
    cascade = sample(file)[number]
    seen, start = count_by(cascade, SEEN), cascade.times[0]
    early = sn.Cascade(cascade.ids[:seen], cascade.times[:seen], cascade.infectors[:seen])
    unfinished = {"population": POPULATION_MULTIPLE * seen, "observed_until": start + SEEN}
    fit = sn.fit(early, seed=number, chains=2, cores=1, quiet=True, **unfinished, **MODELS[model])
    last = fit.forecast(start + DEADLINE, sensitivity=False).curve.iloc[-1]
    return {"seen": seen, "truth": count_by(cascade, DEADLINE), **last[["q5", "q50", "q95"]]}


def baseline(rows: pd.DataFrame) -> pd.DataFrame:
    growth = rows["truth"] / rows["seen"]
    others = np.array([np.quantile(growth.drop(row), [0.05, 0.5, 0.95]) for row in rows.index])
    return rows.assign(
        model="constant multiplier", **dict(zip(("q5", "q50", "q95"), others.T * rows["seen"].to_numpy(), strict=True))
    )


def main() -> None:
    options = parser(__doc__, data=True).parse_args()
    file = str(options.data / "twitter_sample.csv")
    usable = [
        i for i, cascade in enumerate(sample(file)) if count_by(cascade, SEEN) >= max(3, count_by(cascade, 0) + 1)
    ]
    usable = usable[:3] if options.quick else usable
    table = run_jobs(
        "twitter-forecasts", work, [{"file": file, "number": i, "model": m} for i in usable for m in MODELS], options
    )
    table = pd.concat([table, baseline(table[table["model"] == "default"])])
    scores = pd.DataFrame(
        {
            "model": table["model"],
            "error": (table["q50"] / table["truth"] - 1).abs(),
            "forecast / truth": table["q50"] / table["truth"],
            "upper / lower": table["q95"] / table["q5"],
            "covered": table["truth"].between(table["q5"], table["q95"]),
        }
    )
    how = {name: "sum" if name == "covered" else "median" for name in scores.columns[1:]}
    show(f"{len(usable)} cascades: medians, and how many 90% intervals cover", scores.groupby("model").agg(how))


if __name__ == "__main__":
    main()

"""The model checks on 100 real Twitter cascades, under the default model and a broadcast with unequal rates."""

from functools import cache
from typing import Any

import spreadnet as sn
from studies.common import parser, run_jobs, show

MODELS: dict[str, dict[str, Any]] = {"default": {}, "broadcast, both rates": {"source": "broadcast", "rates": "both"}}


@cache
def sample(file: str) -> list[sn.Cascade]:
    return sn.read_many(file)


def work(file: str, number: int, model: str) -> dict[str, Any]:
    cascade = sample(file)[number]
    limit = len(cascade) * (0.0005 if model == "default" else 0.015)
    fit = sn.fit(cascade, seed=number, limit=limit, cores=1, quiet=True, **MODELS[model])
    prediction = fit.predict()
    passed, curve, fan = (
        {name: c.passed for name, c in prediction.checks.items()},
        prediction.curve,
        prediction.checks["max_out_degree"],
    )
    rising = curve[curve["observed"].between(0.1 * len(cascade), 0.9 * len(cascade))]
    return passed | {
        "curve and out-degree": passed["curve"] and passed["max_out_degree"],
        "converged": fit.converged,
        "R-hat": fit.summary()["r_hat"].max(),
        "band width": ((rising["band_upper"] - rising["band_lower"]) / len(cascade)).median(),
        "out-degree width": (fan.upper - fan.lower) / len(cascade),
    }


def main() -> None:
    options = parser(__doc__, data=True).parse_args()
    file = str(options.data / "twitter_sample.csv")
    count = 2 if options.quick else len(sample(file))
    table = run_jobs(
        "twitter-checks", work, [{"file": file, "number": i, "model": m} for i in range(count) for m in MODELS], options
    )
    how = {name: "median" if "width" in name or name == "R-hat" else "sum" for name in table.columns[3:]}
    show(
        f"Of {count} cascades. R-hat and the widths are medians, the widths as shares of the cases",
        table.groupby("model").agg(how),
    )


if __name__ == "__main__":
    main()

"""Coverage of forecasts: 100 simulated campaigns of 400 cut at 30% of their cases, and 100 of 5,000 cut early."""

from typing import Any

import numpy as np
import pandas as pd

import spreadnet as sn
from studies.common import parser, run_jobs, show

SEEN = 120
LIMITS = {400: 1.5, 5000: 4.0}


def work(size: int, number: int) -> dict[str, Any]:
    """The deadline is 0.7/α after the cut, by which a typical campaign of 400 has reached over half of its people."""
    whole = sn.simulate(size, (0.7, 1.5, 3.0, 5.0)[number % 4], 0.4, seed=number)
    cut = whole.times[SEEN - 1]
    deadline = cut + 0.7 / whole.truth["alpha"]
    seen = {"population": size, "observed_until": cut}
    fit = sn.fit(whole.to_frame()[:SEEN], seed=number, limit=LIMITS[size], cores=1, quiet=True, **seen)
    last = fit.forecast(deadline, sensitivity=False).curve.iloc[-1]
    return {
        "truth": int(np.sum(whole.times <= deadline)),
        **last[["q5", "q25", "q50", "q75", "q95"]],
        "converged": fit.converged,
    }


def coverage(table: pd.DataFrame) -> dict[str, float]:
    return {
        "campaigns": len(table),
        "inside the 90% interval": table["truth"].between(table["q5"], table["q95"]).sum(),
        "inside the 50% interval": table["truth"].between(table["q25"], table["q75"]).sum(),
        "median true count": table["truth"].median(),
        "median width of the 90% interval": (table["q95"] - table["q5"]).median(),
        "median absolute error": (table["q50"] - table["truth"]).abs().median(),
        "fits converged": table["converged"].sum(),
    }


def main() -> None:
    options = parser(__doc__).parse_args()
    jobs = [{"size": size, "number": i} for size in LIMITS for i in range(2 if options.quick else 100)]
    table = run_jobs("forecasts", work, jobs, options)
    show("Forecasts, by population", pd.DataFrame({size: coverage(rows) for size, rows in table.groupby("size")}))


if __name__ == "__main__":
    main()

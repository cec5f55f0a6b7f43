"""Coverage of forecasts: 100 simulated campaigns of 400, cut at 30% of their cases."""

from typing import Any

import numpy as np
import pandas as pd

import spreadnet as sn
from studies.common import parser, run_jobs, show

SIZE, SEEN = 400, 120


def work(number: int) -> dict[str, Any]:
    """The deadline is 0.7/α after the cut, by which a typical campaign has reached about two thirds of its people."""
    whole = sn.simulate(SIZE, (0.7, 1.5, 3.0, 5.0)[number % 4], 0.4, seed=number)
    cut = whole.times[SEEN - 1]
    deadline = cut + 0.7 / whole.truth["alpha"]
    fit = sn.fit(
        whole.to_frame()[:SEEN], population=SIZE, observed_until=cut, seed=number, limit=1.5, cores=1, quiet=True
    )
    last = fit.forecast(deadline, sensitivity=False).curve.iloc[-1]
    return {
        "truth": int(np.sum(whole.times <= deadline)),
        **last[["q5", "q25", "q50", "q75", "q95"]],
        "converged": fit.converged,
    }


def main() -> None:
    options = parser(__doc__).parse_args()
    table = run_jobs("forecasts", work, [{"number": i} for i in range(2 if options.quick else 100)], options)
    found = {
        "campaigns": len(table),
        "inside the 90% interval": table["truth"].between(table["q5"], table["q95"]).sum(),
        "inside the 50% interval": table["truth"].between(table["q25"], table["q75"]).sum(),
        "median true count": table["truth"].median(),
        "median width of the 90% interval": (table["q95"] - table["q5"]).median(),
        "median absolute error": (table["q50"] - table["truth"]).abs().median(),
        "fits converged": table["converged"].sum(),
    }
    show("Forecasts", pd.Series(found).to_frame(""))


if __name__ == "__main__":
    main()

"""The table of a batch, in the layout of the paper's Tables 1 and 2."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from spreadnet.model.networks import mu_star
from spreadnet.posterior.fit import Fit

Row = dict[str, Any]
CHECKS = ("curve", "max_out_degree", "depth")


def table_row(fit: Fit, label: str | None = None, checks: Mapping[str, bool] | None = None) -> Row:
    """One fit as a row: the paper's columns, then an interval, convergence, checks and the likelihood.

    Args:
        label: The `epidemic` column. By default it is the cascade's name.
        checks: Whether each model check passed. They are not run here, and without them those columns are None.

    `correlation` is that of β with μ* = μ + exp(-μ), or under the Bernoulli graph of β with p.
    """
    result = fit._result
    summary, draws, settings = result.summary, result.draws, result.problem.settings

    def columns(name: str, *statistics: str) -> Row:
        return {f"{name}_{statistic}": float(summary.loc[name, statistic]) for statistic in statistics}

    attachment = settings.network == "pa"
    density = mu_star(draws["mu"]) if attachment else draws["p"]
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = float(np.corrcoef(draws["beta"].ravel(), density.ravel())[0, 1])
    return {
        "epidemic": fit.cascade.name if label is None else label,
        "m": len(result.problem.time),
        **columns("beta", "mean", "sd"),
        **columns("mu" if attachment else "p", "mean", "sd"),
        "correlation": correlation,
        **(columns("alpha", "mean", "sd") if attachment else {}),
        **columns("alpha" if attachment else "beta", "q2.5", "q50", "q97.5"),
        **(columns("gamma", "mean", "sd") if "gamma" in draws else {}),
        "converged": fit.converged,
        "r_hat": float(summary["r_hat"].max()),
        "ess_bulk": float(summary["ess_bulk"].min()),
        **{f"{name}_passed": (checks or {}).get(name) for name in CHECKS},
        "likelihood": settings.likelihood,
        "time_unit": fit.cascade.unit,
        "seed": settings.seed,
    }


def table(rows: Sequence[Row]) -> pd.DataFrame:
    """Rows of fits, and rows that hold only a label and an `error`."""
    widest = max(rows, key=len)
    frame = pd.DataFrame(rows, columns=[*(name for name in widest if name != "error"), "error"])
    types = {"m": "Int64", "seed": "Int64", "converged": "boolean"} | {f"{name}_passed": "boolean" for name in CHECKS}
    return frame.astype({name: kind for name, kind in types.items() if name in frame})

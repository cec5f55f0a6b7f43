"""What the reproductions of the paper's studies share: one fit under either likelihood, and the panel that shows it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import spreadnet as sn

LIKELIHOODS = ("exact", "published")
PAPERS_PRIORS = {"beta": "gamma(1,0.001)", "mu": "gamma(1,0.001)"}
COLOURS = {"exact": "#1f6fb2", "published": "#c8531b"}


def estimate(cascade: sn.Simulation, likelihood: str, quick: bool, **model: Any) -> dict[str, Any]:
    """The exact likelihood runs with the default priors. The published one has the paper's priors and algorithm."""
    if likelihood == "published":
        model |= {"prior": PAPERS_PRIORS, "sampler": "paper"}
    limit = (0.3 if quick else 9.0 if likelihood == "published" else 25.0) * (len(cascade) / 70) ** 2
    fit = sn.fit(cascade, likelihood=likelihood, seed=1, chains=2, limit=limit, cores=1, quiet=True, **model)
    summary = fit.summary()
    found = {
        f"{name} {column}": summary.loc[name, column] for name in summary.index for column in ("q2.5", "mean", "q97.5")
    }
    found |= {f"{name} true": value for name, value in cascade.truth.items()}
    return found | {"r_hat": summary["r_hat"].max(), "ess": summary["ess_bulk"].min()}


def recovery(rows: pd.DataFrame, name: str) -> pd.Series:
    """How the estimates of one parameter follow its true values."""
    true, mean, low, high = (rows[f"{name} {column}"] for column in ("true", "mean", "q2.5", "q97.5"))
    return pd.Series(
        {
            "runs": len(rows),
            "correlation": true.corr(mean),
            "covered": ((low <= true) & (true <= high)).sum(),
            "median estimate / truth": (mean / true)[true > 0].median(),
            "median width": (high - low).median(),
            "least mean": mean.min(),
            "most mean": mean.max(),
            "median R-hat": rows["r_hat"].median(),
            "median ESS": rows["ess"].median(),
        }
    )


def panel(axes: Axes, rows: pd.DataFrame, name: str, nudge: float) -> None:
    """Posterior means and 95% intervals against the truth. Runs that share a true value are nudged apart."""
    for side, likelihood in zip((-1, 1), LIKELIHOODS, strict=True):
        own = rows[rows["likelihood"] == likelihood]
        true = own[f"{name} true"]
        place = true + side * nudge * (1 + own.groupby(true).cumcount())
        axes.vlines(place, own[f"{name} q2.5"], own[f"{name} q97.5"], color=COLOURS[likelihood], lw=1, alpha=0.7)
        axes.plot(place, own[f"{name} mean"], "o", color=COLOURS[likelihood], ms=3, label=f"{likelihood} likelihood")
    span = np.array([rows[f"{name} true"].min(), rows[f"{name} true"].max()])
    axes.plot(span, span, "k--", lw=1, label="truth")
    axes.spines[["top", "right"]].set_visible(False)

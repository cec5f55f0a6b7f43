"""Convergence diagnostics of draws shaped (chain, draw), from arviz-stats."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_R_HAT = 1.01
LEAST_ESS = 400

Draws = NDArray[np.float64]


def _arviz() -> Any:
    """Imported on first use, because it takes over a second."""
    from arviz_stats.base import array_stats

    return array_stats


def r_hat(draws: Draws) -> float:
    """Rank-normalised split R-hat. A single chain is compared between its quarters."""
    if np.ptp(draws) == 0:
        return 1.0
    if len(draws) == 1:
        draws = draws[0, : draws.size // 2 * 2].reshape(2, -1)
    with np.errstate(all="ignore"):
        value = float(_arviz().rhat(draws)) if draws.shape[1] >= 4 else np.nan
    return value if np.isfinite(value) else np.inf


def ess_bulk(draws: Draws) -> float:
    if np.ptp(draws) == 0:
        return float(draws.size)
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(_arviz().ess(draws, method="bulk")))


def mcse(draws: Draws) -> float:
    """The Monte Carlo standard error of the mean."""
    scale = draws.std()
    return float(_arviz().mcse(draws / scale) * scale) if np.ptp(draws) > 0 else 0.0


def meets_targets(r_hat: float, ess: float) -> bool:
    return r_hat <= MOST_R_HAT and ess >= LEAST_ESS


def has_converged(draws: Draws) -> bool:
    return np.ptp(draws) == 0 or meets_targets(r_hat(draws), ess_bulk(draws))

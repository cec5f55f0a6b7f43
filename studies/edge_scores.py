"""Scores for every pair of people from many cascades' times, and their accuracy against a true network."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import rankdata

import spreadnet as sn

Matrix = NDArray[np.float64]
BINS = (0, 0.01, 0.05, 0.2, 0.5, 0.8, 1)


def _cases(cascades: Sequence[sn.Cascade], people: pd.Index) -> Iterator[tuple[NDArray[np.intp], Matrix]]:
    for cascade in cascades:
        if cascade.cases > 1:
            yield people.get_indexer(cascade.ids[: cascade.cases]), cascade.times[: cascade.cases]


def proximity(cascades: Sequence[sn.Cascade], people: pd.Index) -> Matrix:
    """Σ over shared cascades of exp(−lag / scale), where the scale is the cascade's median lag between two cases."""
    scores = np.zeros((len(people), len(people)))
    for who, times in _cases(cascades, people):
        lags = np.abs(times[:, None] - times)
        if lags.any():
            scores[np.ix_(who, who)] += np.exp(-lags / np.median(lags[lags > 0]))
    return scores


def netrate(cascades: Sequence[sn.Cascade], people: pd.Index, steps: int = 200) -> Matrix:
    """The maximum-likelihood rate of each pair, under exponential delays on a complete undirected graph, by EM."""
    exposure, orders = np.zeros((len(people), len(people))), []
    for who, times in _cases(cascades, people):
        ends = np.full(len(people), times[-1])
        ends[who] = times
        exposure[who] += np.maximum(ends - times[:, None], 0)
        orders.append((np.ix_(who, who), times[:, None] < times))
    exposure = exposure + exposure.T
    rates = np.ones_like(exposure)
    for _ in range(steps):
        caused = np.zeros_like(rates)
        for block, earlier in orders:
            hazards = rates[block] * earlier
            caused[block] += hazards / np.maximum(hazards.sum(axis=0), 1e-300)
        rates = (caused + caused.T) / np.maximum(exposure, 1e-300)
    return rates


def as_matrix(pairs: pd.DataFrame, people: pd.Index) -> Matrix:
    """A table of `source, target` and perhaps `probability`. Pairs with anyone else are dropped."""
    one, other = people.get_indexer(pairs["source"]), people.get_indexer(pairs["target"])
    inside, matrix = (one >= 0) & (other >= 0), np.zeros((len(people), len(people)))
    matrix[one[inside], other[inside]] = pairs["probability"][inside] if "probability" in pairs else 1.0
    return np.maximum(matrix, matrix.T)


def accuracy(scores: Matrix, truth: Matrix) -> dict[str, float]:
    """The area under the ROC curve, and the average precision. Tied scores count as one threshold."""
    upper = np.triu_indices(len(truth), 1)
    score, true = scores[upper], truth[upper] > 0
    edges = true.sum()
    auc = (rankdata(score)[true].mean() - (edges + 1) / 2) / (len(true) - edges)
    precision = rankdata(-score[true], "max") / rankdata(-score, "max")[true]
    return {"AUC": auc, "AP": precision.mean()}


def calibration(probabilities: Matrix, truth: Matrix) -> dict[str, str]:
    """For each range of stated probability: its mean, the share of those pairs that are edges, and their number."""
    upper = np.triu_indices(len(truth), 1)
    pairs = pd.DataFrame({"stated": probabilities[upper], "true": truth[upper]})
    ranges = pairs.groupby(np.digitize(pairs["stated"], BINS[1:-1]))
    return {
        f"p {BINS[i]}-{BINS[i + 1]}": f"{g['stated'].mean():.3f} {g['true'].mean():.3f} ({len(g)})" for i, g in ranges
    }

"""The probability of each contact and of each infector, as tables with the user's ids."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.model.known import decode
from spreadnet.model.problem import OUTSIDE, Problem
from spreadnet.model.summed import pair_probabilities
from spreadnet.posterior.result import evenly
from spreadnet.sampler.chain import Snapshot
from spreadnet.sampler.diagnostics import Draws

Tables = tuple[pd.DataFrame, pd.DataFrame]
Column = NDArray[np.int64]
# Closed forms are averaged over as many draws as this much work allows.
_PAIR_EVALUATIONS = 4e8


def counted_pairs(problem: Problem, snapshots: list[Snapshot], threshold: float) -> Tables:
    """Frequencies over the snapshots."""
    codes = np.concatenate([s["edges"][(s["edges"] & 0xFFFFFFFF) < problem.listed] for s in snapshots])
    codes, counts = np.unique(codes, return_counts=True)
    often = counts >= threshold * len(snapshots)
    one, other = decode(codes[often]).T
    edges = _edge_table(problem, one, other, counts[often] / len(snapshots))

    blank, width = np.flatnonzero(problem.infector == UNKNOWN), len(problem.time) - OUTSIDE
    drawn = np.array([snapshot.get("sources", ()) for snapshot in snapshots], dtype=np.int64)
    codes, counts = np.unique(blank * width + drawn - OUTSIDE, return_counts=True)
    return edges, _infector_table(problem, codes // width, codes % width + OUTSIDE, counts / len(snapshots), threshold)


def summed_pairs(problem: Problem, draws: dict[str, Draws], threshold: float) -> Tables:
    """The Bernoulli graph's closed forms, averaged over draws. Only what passes the threshold is ever held."""
    # One draw from the middle of each slice of p's range, which is the direction of most doubt.
    order = np.argsort(draws["p"], axis=None)
    count = int(np.clip(_PAIR_EVALUATIONS / problem.size**2, 8, 4000))
    chosen = order[evenly(len(order), 2 * min(count, (len(order) - 1) // 2) + 1)[1::2]]
    betas, ps = draws["beta"].ravel()[chosen], draws["p"].ravel()[chosen]
    edges, infectors = [], [(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0))]
    for case in range(1, problem.size):
        infector = problem.infector[case]
        infected, joined = pair_probabilities(problem.time, problem.moment, case, infector, betas, ps)
        if infector >= 0:
            joined[infector] = 1.0
        else:
            likely = np.flatnonzero((infected > 0) & (infected >= min(threshold, infected.max())))
            infectors.append((np.full(len(likely), case), likely, infected[likely]))
        likely = np.flatnonzero((joined[:case] > 0) & (joined[:case] >= threshold))
        edges.append((likely, np.full(len(likely), case), np.minimum(joined[likely], 1.0)))
    one, other, joined = map(np.concatenate, zip(*edges, strict=True))
    cases, sources, infected = map(np.concatenate, zip(*infectors, strict=True))
    return _edge_table(problem, one, other, joined), _infector_table(problem, cases, sources, infected, threshold)


def _edge_table(problem: Problem, one: Column, other: Column, probability: NDArray[np.float64]) -> pd.DataFrame:
    order = np.lexsort([other, one, -probability])
    return pd.DataFrame(
        {
            "source": problem.ids[one[order]],
            "target": problem.ids[other[order]],
            "probability": probability[order],
        }
    )


def _infector_table(
    problem: Problem, cases: Column, sources: Column, probability: NDArray[np.float64], threshold: float
) -> pd.DataFrame:
    """Each case's candidates, the likeliest first. That one is listed however low its probability."""
    order = np.lexsort([sources, -probability, cases])
    order = order[(np.diff(cases[order], prepend=-1) > 0) | (probability[order] >= threshold)]
    return source_table(problem, cases[order], sources[order]).assign(probability=probability[order])


def source_table(problem: Problem, cases: Column, sources: Column) -> pd.DataFrame:
    """`[cascade,] id, infector`. The infector is missing for a root and for the outside, unless it has a publisher."""
    if problem.settings.source == "broadcast":
        sources = np.where(sources == OUTSIDE, problem.first_case[problem.cascade[cases]], sources)
    names = np.append(problem.ids[problem.person], np.array([None]))
    table = pd.DataFrame({"id": names[cases], "infector": names[np.maximum(sources, -1)]})
    if problem.settings.pool:
        labels = np.array([cascade.name for cascade in problem.cascades], dtype=object)
        table.insert(0, "cascade", labels[problem.cascade[cases]])
    return table

"""The log score of a forecast, on what a cascade went on to do after the data were cut.

The forecast is asked for counts: the cases in each of a few spans of time, the cases that each already infected
person goes on to be named for, and the cases with no infector named. Each count is scored by the log of the
share of simulated futures that gave it. A sum of such scores is proper: the true model has the highest
expectation. Of what came after the cut, a forecast knows only how many people there are, and the share of blanks.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.model.epidemic import FROM_OUTSIDE
from spreadnet.model.generate import Generator
from spreadnet.model.problem import OUTSIDE, Problem
from spreadnet.posterior.futures import futures
from spreadnet.posterior.result import Result

_FUTURES, _SPANS = 1000, 4
# Counts are compared in classes: each of 0 to 5, and then about a quarter wider at each step.
_CLASSES = np.unique(np.floor(1.25 ** np.arange(70)))


def _counts(spans: NDArray[np.int64], named: NDArray[np.int64], known: int) -> NDArray[np.int64]:
    """`named` is each new case's infector: one of the `known` cases, `known` for a later one, or UNKNOWN."""
    counts = [np.bincount(spans, minlength=_SPANS)[:_SPANS], np.bincount(named + 1, minlength=known + 2)[:-1]]
    return np.searchsorted(_CLASSES, np.concatenate(counts), side="right")


def log_scores(early: Result, whole: Problem, until: float) -> NDArray[np.float64]:
    """One score for each count, of the fit `early` on the cases of `whole` up to the recorded time `until`."""
    problem, settings = early.problem, early.problem.settings
    known, stop = len(problem.time), int(np.searchsorted(whole.time, until, side="right"))
    times = whole.time[known:stop]
    # Spans of about equal counts. With a resolution, a recorded time stands for the interval that it starts.
    bounds = np.quantile(times, np.arange(1, _SPANS) / _SPANS, method="lower")
    gaps = np.append(whole.time, np.inf)[np.searchsorted(whole.time, bounds, side="right")]
    step = settings.resolution or 0.0
    bounds = bounds + step if step else np.minimum((bounds + gaps) / 2, until)
    named = np.where(whole.infector[known:stop] == OUTSIDE, 0, np.minimum(whole.infector[known:stop], known))
    observed = _counts(np.searchsorted(bounds, times + step / 2), named, known)

    case_of = np.full(len(problem.ids), known)
    case_of[problem.person] = np.arange(known)
    named_share = np.mean(whole.infector[1:] != UNKNOWN)
    if "recorded" in early.draws:
        named_share = early.draws["recorded"].mean()
    generator, hits, count = Generator([settings.seed, 3]), np.zeros(len(observed)), 0
    for new_times, sources in futures(early, 0, until + step, _FUTURES, generator):
        outside = 0 if settings.source == "broadcast" else UNKNOWN
        named = np.where(sources == FROM_OUTSIDE, outside, case_of[sources])
        named[generator.rng.random(len(named)) >= named_share] = UNKNOWN
        hits += _counts(np.searchsorted(bounds, new_times), named, known) == observed
        count += 1
    return np.log((hits + 0.5) / (count + 0.5))

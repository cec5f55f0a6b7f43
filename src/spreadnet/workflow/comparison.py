"""`compare`: rank candidate models by how well they forecast the cascade from its own earlier part."""

from __future__ import annotations

import itertools
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet._version import __version__
from spreadnet.data.cascade import UNKNOWN
from spreadnet.data.spreadsheet import csv_bytes
from spreadnet.errors import InputError
from spreadnet.model.population import slowness
from spreadnet.model.priors import prior_texts
from spreadnet.model.problem import Problem
from spreadnet.model.request import request
from spreadnet.posterior.fit import PathLike
from spreadnet.posterior.folder import claim, write_files
from spreadnet.posterior.score import log_scores
from spreadnet.posterior.storage import json_bytes
from spreadnet.sampler.progress import compile_notice
from spreadnet.workflow.fitting import sample_whole

CUTS = (0.15, 0.35, 0.6, 0.9)
FEWEST_CASES = 20
_MARKER = "compare.json"
_CHOSEN = ("network", "source", "rates")
# Millions of moves a chain for each person, and the least and most in all. Forecasts settle long before μ does.
_LIMIT_PER_PERSON, _LIMITS = 0.0025, (0.2, 10.0)
_CHECKS_FACTOR = 3


@dataclass(frozen=True, eq=False)
class Comparison:
    """Candidate models, ranked.

    Attributes:
        table: A row for each, the highest `score` first. `difference` is from the highest, with its standard
            error `se`. Of those within one standard error, `best` marks the one that fails the fewest checks,
            and then the simplest.
        best: That candidate, as keywords of `fit`.
        priors: The given priors that apply to it.
        warnings: Candidates left out, and reasons for doubt.
    """

    table: pd.DataFrame
    best: dict[str, str]
    priors: dict[str, str]
    seed: int
    warnings: list[str]


def compare(
    data: Any,
    output: PathLike | None = None,
    *,
    checks: bool = True,
    cores: int | None = None,
    quiet: bool = False,
    **keywords: Any,
) -> Comparison:
    """Fit both networks, with each source and with equal and unequal rates, and rank them.

    Args:
        data: A `Cascade`, or anything that `read` takes.
        output: A folder for `compare.csv` and `compare.json`.
        checks: Also fit each candidate to all the data, for its model checks.
        keywords: Those of `fit`. Giving `network`, `source` or `rates` fixes that choice. A prior applies to the
            candidates that have its parameter. The fits are short unless `limit` or `draws` is given.
    """
    if keywords.get("pool") or keywords.get("likelihood") == "published":
        raise InputError("compare takes one cascade and the exact likelihood")
    if output is not None:
        claim(Path(output), _MARKER)
    warnings: list[str] = []
    problems = _candidates(data, keywords, warnings)
    cuts = _cuts(problems[0])
    warnings += [
        f"Among so many people, short fits of this candidate are far from converged: {problem.settings.describe()}."
        for problem in problems
        if slowness(problem)
    ]
    rows, scores = [], []
    with compile_notice(quiet):
        for number, problem in enumerate(problems, 1):
            if not quiet:
                print(f"candidate {number} of {len(problems)}: {problem.settings.describe()}", file=sys.stderr)
            row: dict[str, Any] = {name: getattr(problem.settings, name) for name in _CHOSEN}
            try:
                found = _scores(problem, cuts, cores)
                row |= {"parameters": len(problem.priors), "score": found.sum()}
                rows.append(row | (_checks(problem, cores) if checks else {}))
                scores.append(found)
            except InputError as error:
                warnings.append(f"Left out {problem.settings.describe()}: {error}")
    if not rows:
        raise InputError(warnings[-1])
    if np.mean(problems[0].infector == UNKNOWN) > 0.5:
        warnings.append("Most infectors are unknown, so the ranking rests on times alone and is weak.")
    table = _ranked(rows, np.array(scores))
    best = table[table["best"]].iloc[0][list(_CHOSEN)].to_dict()
    settings = next(p.settings for p in problems if all(getattr(p.settings, name) == best[name] for name in best))
    comparison = Comparison(table, best, settings.priors, settings.seed, warnings)
    if output is not None:
        about = {"spreadnet_version": __version__, **vars(comparison), "table": table.to_dict("records")}
        write_files(Path(output), {"compare.csv": csv_bytes(table), _MARKER: json_bytes(about)})
    return comparison


def _candidates(data: Any, keywords: dict[str, Any], warnings: list[str]) -> list[Problem]:
    given = {name: value for name, value in keywords.items() if value is not None}
    priors = prior_texts(given.pop("prior", None)) | prior_texts(given.pop("priors", None))
    base = request(data, **given)
    warnings += base.warnings
    # With every infector named, nothing can have come from outside.
    sources = ["none", *["outside"] * bool(np.any(base.infector == UNKNOWN)), "broadcast"]
    options = {"network": ["pa", "bernoulli"], "source": sources, "rates": ["equal", "both"]}
    limit = given.get("limit", float(np.clip(_LIMIT_PER_PERSON * base.size, *_LIMITS)))
    problems = []
    for choice in itertools.product(*([given[name]] if name in given else options[name] for name in _CHOSEN)):
        chosen: dict[str, Any] = dict(zip(_CHOSEN, choice, strict=True))
        gamma = base.settings.gamma if chosen["network"] == "pa" else 0.0
        problems.append(_with_priors(base.varied(gamma=gamma, limit=limit, **chosen), priors))
    if unused := set(priors) - {name for problem in problems for name in problem.priors}:
        raise InputError(f"--prior {min(unused)}: no candidate has that parameter")
    return problems


def _with_priors(problem: Problem, priors: dict[str, str]) -> Problem:
    own = {name: text for name, text in priors.items() if name in problem.priors}
    return problem.varied(priors=own)


def _cuts(problem: Problem) -> NDArray[np.float64]:
    """Recorded times at which to cut. Each but the last ends a fit, which forecasts up to the next."""
    cases = len(problem.time)
    if cases < FEWEST_CASES:
        raise InputError(f"{problem.place}: compare needs at least {FEWEST_CASES} cases, and there are {cases}")
    cuts = np.unique(problem.time[[int(share * cases) for share in CUTS]])
    cuts = cuts[cuts > problem.time[0]]
    if len(cuts) < 2:
        raise InputError(f"{problem.place}: too few distinct times to forecast one part of the cascade from another")
    return cuts


def _scores(problem: Problem, cuts: NDArray[np.float64], cores: int | None) -> NDArray[np.float64]:
    scores = []
    for cut, until in itertools.pairwise(cuts):
        early = problem.varied(observed_until={problem.cascades[0].name: float(cut)}, priors={})
        fit = sample_whole(_with_priors(early, problem.settings.priors), cores)
        scores.append(log_scores(fit._result, problem, until))
    return np.concatenate(scores)


def _checks(problem: Problem, cores: int | None) -> dict[str, bool]:
    fit = sample_whole(problem.varied(limit=_CHECKS_FACTOR * problem.settings.limit), cores)
    return {f"{name}_passed": check.passed for name, check in fit.checks().items()} | {"converged": fit.converged}


def _ranked(rows: list[dict[str, Any]], scores: NDArray[np.float64]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    differences = scores - scores[table["score"].argmax()]
    place = table.columns.get_loc("score") + 1
    table.insert(place, "difference", differences.sum(axis=1))
    table.insert(place + 1, "se", differences.std(axis=1, ddof=1) * np.sqrt(scores.shape[1]))
    table = table.sort_values("score", ascending=False, kind="stable", ignore_index=True)
    failed = (~table.filter(like="_passed").astype(bool)).sum(axis=1)
    faults = list(zip(failed, table["parameters"], strict=True))
    fewest = min(fault for fault, close in zip(faults, -table["difference"] <= table["se"], strict=True) if close)
    # A noisy score can be close without being good, so the highest that is no worse in faults wins.
    return table.assign(best=table.index == next(row for row, fault in enumerate(faults) if fault <= fewest))

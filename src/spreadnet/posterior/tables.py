"""Tables drawn from a result's samples: trees, spreaders, cascades, and how far the data moved each prior."""

from __future__ import annotations

import numpy as np
import pandas as pd

from spreadnet.errors import InputError
from spreadnet.model.known import encode
from spreadnet.posterior.pairs import source_table
from spreadnet.posterior.result import Result, describe, evenly


def trees(result: Result, count: int) -> pd.DataFrame:
    problem = result.problem
    cases = np.arange(len(problem.time))
    drawn = [source_table(problem, cases, result.tree(sample)) for sample in evenly(result.sample_count, count)]
    return pd.concat(drawn, keys=range(len(drawn)), names=["draw"]).reset_index("draw").reset_index(drop=True)


def unseen_contacts(result: Result) -> pd.DataFrame:
    """The edges that neither the recorded tree nor the known contacts give."""
    problem, edges = result.problem, result.edges
    people = pd.Index(problem.ids[: problem.listed], dtype=object)
    codes = encode(people.get_indexer(edges["source"]), people.get_indexer(edges["target"]))
    return edges[~np.isin(codes, problem.known.present)].reset_index(drop=True)


def spreaders(result: Result) -> pd.DataFrame:
    problem = result.problem
    if "spreader" not in result.samples:
        raise InputError("spreaders differ only under --rates spreader or --rates both")
    people = np.unique(problem.person[problem.person < problem.listed])
    factors, infected = result.samples["spreader"][:, people].astype(float), np.zeros(len(problem.ids))
    for sample in range(result.sample_count):
        sources = result.tree(sample)
        infected += np.bincount(problem.person[sources[sources >= 0]], minlength=len(infected))
    low, median, high = np.quantile(factors, [0.025, 0.5, 0.975], axis=0)
    table = pd.DataFrame({"id": problem.ids[people], "infected": infected[people] / result.sample_count})
    table = table.assign(mean=factors.mean(axis=0), **{"q2.5": low, "q50": median, "q97.5": high})
    return table.sort_values("q50", ascending=False, kind="stable", ignore_index=True)


def cascades(result: Result) -> pd.DataFrame:
    problem = result.problem
    betas = result.samples["beta"].T if problem.settings.pool else result.draws["beta"].reshape(1, -1)
    table = pd.DataFrame([describe(draws) for draws in betas]).add_prefix("beta_")
    table.insert(0, "cascade", [cascade.name for cascade in problem.cascades])
    table.insert(1, "cases", np.diff(problem.first_case))
    table.insert(2, "observed_until", problem.ends)
    return table


def barely_moved(result: Result) -> list[str]:
    """The parameters whose posterior still fills most of the prior. Chains that disagree cannot tell.

    On the scale of the prior's quantiles the prior is uniform, with standard deviation 0.29.
    """
    priors = {name: prior.distribution() for name, prior in result.problem.priors.items()}
    priors = {name: prior for name, prior in priors.items() if result.summary.loc[name, "r_hat"] < 1.1}
    return [name for name, prior in priors.items() if prior and prior.cdf(result.draws[name]).std() > 0.75 * 12**-0.5]

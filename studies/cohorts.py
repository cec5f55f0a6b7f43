"""The cohort approximation beside true attachment: the hubs' degrees, and posteriors where both samplers can run."""

from typing import Any

import numpy as np
import pandas as pd

import spreadnet as sn
from spreadnet.model.generate import Generator
from spreadnet.model.networks import Edges, mu_star
from spreadnet.sampler.cohorts.law import PICKS, new_cohorts, set_law
from spreadnet.sampler.records import new_record
from studies.common import parser, run_jobs, show

DESIGNS = [(150, 1000), (400, 2500)]
MUS = [0.5, 2.0, 6.0]


def urn_graph(size: int, mu: float, rng: np.random.Generator) -> Edges:
    """The approximation's own network, person by person, with its repeated edges."""
    cohorts, law = new_cohorts(size), new_record(PICKS)
    set_law(cohorts, law, mu)
    number = np.repeat(np.arange(len(cohorts)), cohorts["size"])
    picks = 1 + rng.negative_binomial(law["size"], 1 - law["odds"], size)
    weights = rng.gamma(picks + cohorts["extra"][number]) / cohorts["rate"][number]
    sums = np.bincount(number, weights)
    shares = np.diff(np.exp(np.cumsum(sums) - sums.sum()), prepend=0)
    shares *= cohorts["boost"] / (1 + cohorts["saturation"] * shares / cohorts["typical"])

    pickers = np.repeat(np.arange(size), rng.binomial(picks, cohorts["live"][number]))
    tickets = rng.random(len(pickers)) * (np.cumsum(shares) - shares)[number[pickers]]
    targets = np.searchsorted(np.cumsum(shares[number] * weights / sums[number])[:-1], tickets)
    return np.column_stack([pickers, targets]).astype(np.int32)


def hubs(mu: float, size: int, count: int) -> dict[str, float]:
    """The approximation's mean and standard deviation of the largest degrees, over those of true attachment."""
    generator, places = Generator(1), {"1st": -1, "3rd": -3, "10th": -10, "100th": -100}
    ours, true = (
        np.array([np.sort(np.bincount(np.unique(draw(), axis=0).ravel()))[list(places.values())] for _ in range(count)])
        for draw in (lambda: urn_graph(size, mu, generator.rng), lambda: generator.world(size, {"mu": mu}).edges)
    )
    means, spreads = ours.mean(axis=0) / true.mean(axis=0), ours.std(axis=0) / true.std(axis=0)
    return dict(zip(places, means, strict=True)) | {f"{p} sd": s for p, s in zip(places, spreads, strict=True)}


def work(cases: int, population: int, mu: float, network: str, limit: float) -> dict[str, Any]:
    seen = sn.simulate(cases, mu, 0.8 / mu_star(mu), population=population, seed=1)
    model: dict[str, Any] = {"population": population, "observed_until": seen.observed_until}
    fit = sn.fit(seen, exact_network=network == "exact", seed=1, limit=limit, cores=1, quiet=True, **model)
    summary, found = fit.summary(), {}
    for name in ("mu", "alpha"):
        found |= {f"{name} {column}": summary.loc[name, column] for column in ("mean", "mcse", "sd")}
    counts = fit.forecast(seen.times[-1] + 1, sensitivity=False).counts
    found |= dict(zip(("forecast 5%", "50%", "95%"), np.quantile(counts, [0.05, 0.5, 0.95]), strict=True))
    found["unseen edges"] = fit.edges(unseen=True)["probability"].sum()
    return found | {"converged": fit.converged, "CPU seconds": fit._result.facts.sampling_cpu_seconds}


def main() -> None:
    options = parser(__doc__).parse_args()
    degrees = {mu: hubs(mu, 20_000, 20 if options.quick else 1000) for mu in MUS}
    show("The largest degrees among 20,000, over those of true attachment, by μ", pd.DataFrame(degrees).T)
    jobs = [
        {"cases": cases, "population": population, "mu": mu, "network": network, "limit": 3 if options.quick else 300}
        for cases, population in DESIGNS[: 1 if options.quick else None]
        for mu in MUS
        for network in ("cohorts", "exact")
    ]
    table = run_jobs("cohorts", work, jobs, options).drop(columns="limit")
    show("Posteriors, and the count one unit of time later", table.set_index(list(table.columns[:4])))


if __name__ == "__main__":
    main()

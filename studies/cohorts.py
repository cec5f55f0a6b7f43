"""The cohort approximation beside `--exact-network`, in populations small enough for that to converge."""

from typing import Any

import numpy as np

import spreadnet as sn
from spreadnet.model.networks import mu_star
from studies.common import parser, run_jobs, show

DESIGNS = [(150, 1000), (400, 2500)]
MUS = [0.5, 2.0, 6.0]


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

"""The paper's first study: m = 70, β = 0.4, five values of γ and four of μ, with γ estimated."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import spreadnet as sn
from studies.common import output_path, parser, run_jobs, show
from studies.paper import LIKELIHOODS, estimate, panel, recovery


def work(gamma: float, mu: int, likelihood: str, quick: bool) -> dict[str, Any]:
    cascade = sn.simulate(70, mu, 0.4, gamma=gamma, seed=round(100 * mu + 10 * gamma))
    return estimate(cascade, likelihood, quick, gamma="free")


def main() -> None:
    options = parser(__doc__).parse_args()
    gammas, mus = ((0, 1), (4, 10)) if options.quick else ((0, 0.2, 0.5, 0.8, 1), (4, 6, 8, 10))
    jobs = [
        {"gamma": g, "mu": mu, "likelihood": kind, "quick": options.quick}
        for g in gammas
        for mu in mus
        for kind in LIKELIHOODS
    ]
    table = run_jobs("paper-first", work, jobs, options)
    found = {
        (name, kind): recovery(rows, name)
        for name in ("mu", "gamma", "alpha")
        for kind, rows in table.groupby("likelihood")
    }
    show("The first study", pd.DataFrame(found).T)
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    for axes, name, symbol, nudge in zip(
        figure.subplots(1, 3), ("mu", "gamma", "alpha"), "μγα", (0.11, 0.014, 0.045), strict=True
    ):
        panel(axes, table, name, nudge)
        axes.set(xlabel=f"true {symbol}", ylabel=f"posterior {symbol}")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(output_path(options, "paper-first", ".png"), dpi=90)


if __name__ == "__main__":
    main()

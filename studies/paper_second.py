"""The paper's second study: m of 30, 50 and 70, four values of μ, and from none to all of the network known."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import spreadnet as sn
from studies.calibration import shown_pairs
from studies.common import output_path, parser, run_jobs, show
from studies.paper import LIKELIHOODS, estimate, panel, recovery


def work(size: int, mu: int, known: float, likelihood: str, quick: bool) -> dict[str, Any]:
    cascade = sn.simulate(size, mu, 0.4, seed=100 * size + mu)
    pairs = shown_pairs(cascade, known, np.random.default_rng([size, mu]))
    return estimate(cascade, likelihood, quick, known_edges=pairs, network_complete=known == 1)


def main() -> None:
    options = parser(__doc__).parse_args()
    sizes, mus, shares = (30, 50, 70), (4, 6, 8, 10), (0, 0.25, 0.5, 0.75, 1)
    if options.quick:
        sizes, mus, shares = (30,), (4, 10), (0, 0.25, 1)
    names = "size", "mu", "known", "likelihood", "quick"
    jobs = [dict(zip(names, job, strict=True)) for job in product(sizes, mus, shares, LIKELIHOODS, [options.quick])]
    table = run_jobs("paper-second", work, jobs, options)
    for name in "mu", "alpha":
        found = {key: recovery(rows, name) for key, rows in table.groupby(["likelihood", "known"])}
        show(f"The second study: {name}, by likelihood and the share of pairs known", pd.DataFrame(found).T)
    figure = Figure(figsize=(11, 1 + 2 * len(sizes)), layout="constrained")
    grid = figure.subplots(len(sizes), len(shares), sharex=True, sharey=True, squeeze=False)
    for axes, ((size, known), rows) in zip(grid.flat, table.groupby(["size", "known"]), strict=True):
        panel(axes, rows, "mu", 0.15)
        axes.set_title(f"m = {size}, {known:.0%} known", size=10)
        axes.set(yscale="log", xticks=mus)
    figure.supxlabel("true μ")
    figure.supylabel("posterior μ")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(output_path(options, "paper-second", ".png"), dpi=90)


if __name__ == "__main__":
    main()

"""The layout of the paper's Tables 1 and 2, on ten cascades SIMULATED from the rows of its Table 1.

The campaigns themselves are not public. Both networks are fitted under both likelihoods.
"""

from itertools import product
from typing import Any

import spreadnet as sn
from spreadnet.report.index import paper_cells
from spreadnet.workflow.batch_table import table_row
from studies.common import output_path, parser, run_jobs, show
from studies.paper import LIKELIHOODS, PAPERS_PRIORS

# m, and the posterior means of β and μ.
TABLE_1 = [
    (402, 0.091, 0.323),
    (391, 0.218, 0.775),
    (390, 0.384, 0.606),
    (388, 0.242, 0.689),
    (387, 0.315, 0.718),
    (371, 0.491, 0.590),
    (363, 0.373, 0.603),
    (358, 0.453, 0.708),
    (335, 0.208, 0.592),
    (334, 0.147, 0.601),
]


def work(row: int, network: str, likelihood: str, quick: bool) -> dict[str, Any]:
    size, beta, mu = TABLE_1[row - 1]
    published = likelihood == "published"
    fit = sn.fit(
        sn.simulate(size, mu, beta, seed=row),
        network=network,
        likelihood=likelihood,
        prior=PAPERS_PRIORS if published and network == "pa" else None,
        chains=2 if published else 4,
        limit=0.3 if quick else 12,
        seed=1,
        cores=1,
        quiet=True,
    )
    cells = {"true beta": beta, "true mu": mu} | paper_cells(table_row(fit))
    return cells | {"R-hat": fit.summary()["r_hat"].max(), "converged": fit.converged}


def main() -> None:
    options = parser(__doc__).parse_args()
    grid = product(range(1, 3 if options.quick else 11), ("pa", "bernoulli"), LIKELIHOODS, [options.quick])
    jobs = [dict(zip(("row", "network", "likelihood", "quick"), job, strict=True)) for job in grid]
    table = run_jobs("paper-tables", work, jobs, options).drop(columns="quick").assign(data="simulated")
    table.to_csv(output_path(options, "paper-tables", ".csv"), index=False)
    for (network, likelihood), rows in table.groupby(["network", "likelihood"], sort=False):
        rows = rows.drop(columns=["network", "likelihood", "data"]).dropna(axis=1).set_index("row")
        show(f"SIMULATED cascades, {network} network, {likelihood} likelihood: posterior mean (sd)", rows)


if __name__ == "__main__":
    main()

"""How often the model checks pass on cascades simulated from the model."""

from typing import Any

import spreadnet as sn
from studies.common import parser, run_jobs, show


def work(size: int, number: int) -> dict[str, Any]:
    cascade = sn.simulate(size, (0.7, 2.0, 4.0)[number % 3] if size < 1000 else 1.0, 0.4, seed=number)
    fit = sn.fit(cascade, seed=number, chains=2, limit=size / 300, cores=1, quiet=True)
    passed = {name: check.passed for name, check in fit.checks().items()}
    return passed | {"all three": all(passed.values())}


def main() -> None:
    options = parser(__doc__).parse_args()
    counts = {200: 3} if options.quick else {200: 150, 1500: 30}
    table = run_jobs(
        "checks", work, [{"size": size, "number": i} for size, count in counts.items() for i in range(count)], options
    )
    show("Cascades that pass, by size", table.assign(number=1).groupby("size").sum().rename(columns={"number": "of"}))


if __name__ == "__main__":
    main()

"""The bias of times rounded to the day, and its removal by --resolution."""

from dataclasses import replace
from typing import Any

import numpy as np

import spreadnet as sn
from studies.common import parser, run_jobs, show

TREATMENTS = ("exact times", "rounded", "rounded, with --resolution")


def work(treatment: str, number: int) -> dict[str, Any]:
    cascade = sn.simulate(200, 2.0, 1.0, seed=number)
    if treatment != "exact times":
        cascade = replace(cascade, times=np.floor(cascade.times + np.random.default_rng(number).random()))
    resolution = 1.0 if "resolution" in treatment else None
    summary = sn.fit(cascade, resolution=resolution, seed=number, chains=2, limit=1.0, cores=1, quiet=True).summary()
    found = {}
    for name in "alpha", "mu":
        true, row = cascade.truth[name], summary.loc[name]
        found |= {f"{name} / truth": row["q50"] / true, f"{name} covered": bool(row["q2.5"] <= true <= row["q97.5"])}
    return found


def main() -> None:
    options = parser(__doc__).parse_args()
    count = 2 if options.quick else 40
    table = run_jobs(
        "resolution", work, [{"treatment": t, "number": i} for t in TREATMENTS for i in range(count)], options
    )
    how = {name: "sum" if "covered" in name else "median" for name in table.columns[2:]}
    show(f"{count} cascades of 200, with μ = 2 and β = 1 a day", table.groupby("treatment").agg(how))


if __name__ == "__main__":
    main()

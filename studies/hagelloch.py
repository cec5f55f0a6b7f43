"""Hagelloch without its tree: how often the Bernoulli fit's most probable infector is the recorded one."""

from typing import Any

import numpy as np

import spreadnet as sn
from studies.common import parser, run_jobs, show


def work(file: str) -> dict[str, Any]:
    cascade = sn.read(file)
    fit = sn.fit(cascade, network="bernoulli", ignore_tree=True, seed=1, cores=1, quiet=True)
    named = cascade.to_frame().reset_index(names="earlier").dropna(subset="infector")
    candidates = fit.infectors()
    top = named.merge(candidates.drop_duplicates("id"), on="id", suffixes=("", "_guess"))
    true = named.merge(candidates, on=["id", "infector"], how="left")["probability"].fillna(0)
    return {
        "cases with an infector": len(named),
        "most probable is right": int(np.sum(top["infector"] == top["infector_guess"])),
        "a posterior draw is right": true.sum(),
        "a uniform guess is right": np.sum(1 / named["earlier"]),
        "converged": fit.converged,
    }


def main() -> None:
    options = parser(__doc__, data=True).parse_args()
    table = run_jobs("hagelloch", work, [{"file": str(options.data / "hagelloch.csv")}], options)
    show("Infectors in Hagelloch", table.drop(columns="file").T)


if __name__ == "__main__":
    main()

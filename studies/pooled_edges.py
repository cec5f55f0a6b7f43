"""Recovering a real network from the times of many cascades, beside two baselines.

On two real networks, cascades are simulated from uniformly chosen first cases, and stopped when they have
reached a tenth of the people. On Stack Exchange the cascades are real too.
Everyone is listed, and every pair is scored.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import spreadnet as sn
from spreadnet.model.epidemic import World
from spreadnet.model.generate import Generator
from studies.common import parser, run_jobs, show
from studies.edge_scores import accuracy, as_matrix, calibration, netrate, proximity

REACH = 0.1
# Millions of moves a chain.
LIMITS = {"facebook_ego0": {1: 20, 10: 30, 100: 60}, "email_eu_core": {1: 20, 10: 50, 100: 300}}


def simulate(edges: pd.DataFrame, people: pd.Index, count: int) -> list[sn.Cascade]:
    pairs = np.column_stack([people.get_indexer(edges[end]) for end in edges]).astype(np.int32)
    world, generator = World(pairs, np.ones(len(people)), np.ones(len(people))), Generator(count)
    cases, cascades = round(REACH * len(people)), list[sn.Cascade]()
    while len(cascades) < count:
        outbreak = generator.outbreak(world, {"beta": 1.0})
        if len(outbreak.people) >= cases:
            order = np.append(outbreak.people[:cases], np.setdiff1d(np.arange(len(people)), outbreak.people[:cases]))
            times = np.append(outbreak.times[:cases], np.full(len(people) - cases, np.inf))
            cascades.append(
                sn.Cascade(people.to_numpy(object)[order], times, np.full(len(people), -1), str(len(cascades)))
            )
    return cascades


def work(folder: str, network: str, count: int | None, limit: float) -> dict[str, Any]:
    contacts = sn.read_contacts(Path(folder) / f"{network}.edges.csv")
    edges = pd.DataFrame({"source": contacts.sources, "target": contacts.targets})
    if count is None:
        cascades = sn.read_many(Path(folder) / f"{network}.csv", keep_small=True)
        people = pd.Index(np.unique(np.concatenate([cascade.ids for cascade in cascades])))
    else:
        people = pd.Index(np.unique(edges.to_numpy()))
        cascades = simulate(edges, people, count)
    fit = sn.fit(
        cascades,
        pool=True,
        shared_beta=len(cascades) > 1,
        edge_threshold=0,
        seed=1,
        chains=2,
        limit=limit,
        cores=1,
        quiet=True,
    )
    truth, posterior = as_matrix(edges, people), as_matrix(fit.edges(), people)
    scores = {"spreadnet": posterior, "proximity": proximity(cascades, people), "NetRate": netrate(cascades, people)}
    found = {
        f"{measure} {name}": value
        for name, matrix in scores.items()
        for measure, value in accuracy(matrix, truth).items()
    }
    run = {
        "density": truth.mean(),
        "R-hat": fit.summary()["r_hat"].max(),
        "CPU s": fit._result.facts.sampling_cpu_seconds,
    }
    return dict(sorted(found.items())) | run | calibration(posterior, truth)


def main() -> None:
    options = parser(__doc__, data=True).parse_args()
    runs: list[tuple[str, int | None, float]] = [
        (name, count, limit) for name in LIMITS for count, limit in LIMITS[name].items()
    ]
    runs = [("facebook_ego0", 10, 1)] if options.quick else [*runs, ("stackexchange_christianity", None, 200)]
    jobs = [
        {"folder": str(options.data), "network": name, "count": count, "limit": limit} for name, count, limit in runs
    ]
    table = (
        run_jobs("pooled-edges", work, jobs, options).drop(columns=["folder", "limit"]).set_index(["network", "count"])
    )
    ranges = sorted(name for name in table if name.startswith("p "))
    show("Accuracy", table.drop(columns=ranges))
    show("Calibration: mean stated probability, share that are edges (pairs)", table[ranges])


if __name__ == "__main__":
    main()

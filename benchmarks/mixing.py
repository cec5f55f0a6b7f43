"""Whether a chain from the bare tree and one from a dense graph reach the same posterior."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import spreadnet as sn
from benchmarks.common import BENCH, bench_cascade, report
from benchmarks.sampling import warmed
from spreadnet.sampler.chain import TRACE
from spreadnet.sampler.diagnostics import ess_bulk, mcse

HUBS, DRAWS, MOVES = 3, 1000, 25e6


def _draws(cascade: sn.Cascade, number: int) -> np.ndarray:
    """Columns: μ, the largest degree, and the log arrival ranks of the people who infected most."""
    hubs = np.argsort(-np.bincount(cascade.infectors[cascade.infectors >= 0]), kind="stable")[:HUBS]
    chain, rows = warmed(cascade, number), []
    trace = np.zeros(int(np.clip(MOVES / DRAWS / chain.cost(), 2, 25)), dtype=TRACE)
    for _ in range(DRAWS):
        chain.advance(trace, np.zeros(1, dtype=bool))
        rows.append([trace["mu"][-1], trace["max_degree"][-1], *np.log1p(chain.state.graph.rank_of[hubs])])
    return np.array(rows)


def starts(data: Path | None) -> None:
    cascades = {name: bench_cascade(data, name) for name in BENCH}
    if data:
        cascades |= {
            name: sn.read(data / "data" / f"{name}.csv") for name in ("hagelloch", "mers_korea", "twitter_400_deep")
        }
    for name, cascade in cascades.items():
        with ThreadPoolExecutor(2) as pool:
            sparse, dense = pool.map(partial(_draws, cascade), (0, 1))
        pairs = list(zip(sparse.T[:, None], dense.T[:, None], strict=True))
        gaps = [abs(a.mean() - b.mean()) / np.hypot(mcse(a), mcse(b)) for a, b in pairs]
        row = {
            label: f"{a.mean():.4g} | {b.mean():.4g}"
            for label, (a, b) in zip(("μ", "largest degree"), pairs, strict=False)
        }
        row["hubs' ranks"] = " | ".join(" ".join(f"{r:.1f}" for r in np.exp(c[:, 2:].mean(0))) for c in (sparse, dense))
        report(
            name,
            row | {"largest gap in s.e.": max(gaps), "least ESS": min(ess_bulk(np.vstack(pair)) for pair in pairs)},
        )

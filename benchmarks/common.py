"""Timed fits, and their report."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import spreadnet as sn

Row = dict[str, Any]
BENCH = {"pa400_mu0.7": (400, 0.7), "pa400_mu2": (400, 2.0), "pa400_mu6": (400, 6.0), "pa4000_mu2": (4000, 2.0)}


def bench_cascade(data: Path | None, name: str) -> sn.Cascade:
    return sn.read(data / "bench" / f"{name}.csv") if data else sn.simulate(*BENCH[name], seed=1)


def timed_fit(data: Any, **keywords: Any) -> Row:
    """Effective draws are of the density parameter, μ or p. Compilation is done first, and not counted."""
    model = {
        name: keywords[name]
        for name in ("network", "sampler", "likelihood", "population", "exact_network")
        if name in keywords
    }
    sn.fit(sn.simulate(10, seed=1), draws=4, quiet=True, **model)
    began = time.perf_counter()
    fit = sn.fit(data, seed=1, quiet=True, **keywords)
    wall, summary, cpu = time.perf_counter() - began, fit.summary(), fit._result.facts.sampling_cpu_seconds
    density, speed = (summary.loc[name] for name in (("mu", "alpha") if "mu" in summary.index else ("p", "beta")))
    return {
        "mean": density["mean"],
        "95%": f"{density['q2.5']:.3g}-{density['q97.5']:.3g}",
        "ESS": density["ess_bulk"],
        "R-hat": density["r_hat"],
        "ESS/s": density["ess_bulk"] / cpu,
        f"{speed.name}": speed["mean"],
        "its ESS": speed["ess_bulk"],
        "its R-hat": speed["r_hat"],
        "converged": fit.converged,
        "CPU s": cpu,
        "wall s": wall,
    }


def _with_memory(data: Any, keywords: Row) -> Row:
    row = timed_fit(data, **keywords)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return row | {"peak MB": peak / (2**20 if sys.platform == "darwin" else 2**10)}


def isolated_fit(data: Any, **keywords: Any) -> Row:
    """`timed_fit` in a process of its own, with that process's peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_with_memory, data, keywords).result()


def report(label: str, row: Row) -> Row:
    cells = (f"{name} {value:.4g}" if isinstance(value, float) else f"{name} {value}" for name, value in row.items())
    print(f"{label}: {', '.join(cells)}", flush=True)
    return row

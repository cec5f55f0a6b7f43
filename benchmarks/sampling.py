"""The fast sampler at 400 and 4,000 cases, beside the plain sampler and the paper's algorithm."""

import time
from pathlib import Path
from typing import Any

import numpy as np

import spreadnet as sn
from benchmarks.common import BENCH, bench_cascade, report, timed_fit
from spreadnet.model.request import request
from spreadnet.sampler.chain import TRACE, Chain
from spreadnet.sampler.choose import new_chain

_GO = np.zeros(1, dtype=bool)


def _seconds_per_sweep(chain: Chain, sweeps: int) -> float:
    chain.advance(np.zeros(0, dtype=TRACE), _GO)
    began = time.thread_time()
    chain.advance(np.zeros(sweeps, dtype=TRACE), _GO)
    return (time.thread_time() - began) / sweeps


def warmed(cascade: sn.Cascade, number: int, **model: Any) -> Any:
    chain = new_chain(request(cascade, seed=1, **model), number)
    for _ in range(10):
        chain.advance(np.zeros(50, dtype=TRACE), _GO)
        chain.retune([chain])
    chain.freeze()
    return chain


def efficiency(data: Path | None) -> None:
    rows = {name: report(name, timed_fit(bench_cascade(data, name))) for name in BENCH}
    cascade = bench_cascade(data, "pa400_mu2")
    plain = report("pa400_mu2, plain sampler", timed_fit(cascade, sampler="plain", chains=2, limit=300))
    paper = _seconds_per_sweep(new_chain(request(cascade, likelihood="published", sampler="paper", seed=1), 2), 1)
    fast, rate = _seconds_per_sweep(warmed(cascade, 2), 1000), rows["pa400_mu2"]["ESS/s"]
    ratios = {
        "fast / plain, in ESS/s": rate / plain["ESS/s"],
        "paper's iteration, s": paper,
        "paper's iteration / fast sweep": paper / fast,
        "effective draws in one paper's iteration": paper * rate,
    }
    report("ratios", ratios)


def options(data: Path | None) -> None:
    cascade, costs = bench_cascade(data, "pa400_mu2"), {}
    models: dict[str, dict[str, Any]] = {
        "default": {},
        "γ free": {"gamma": "free"},
        "γ = 0.5": {"gamma": 0.5},
        "tree unknown": {"ignore_tree": True},
    }
    for name, model in models.items():
        chain = warmed(cascade, 2, **model)
        moves = sum(int(chain.state.plan[kind]) for kind in ("travels", "rewires", "exchanges"))
        costs[name] = 1e9 * _seconds_per_sweep(chain, 1000) / moves
        report(name, {"ns a move": costs[name], "over the default": costs[name] / costs["default"]})
    report("γ free", timed_fit(cascade, gamma="free"))
    report("Bernoulli", timed_fit(cascade, network="bernoulli"))
    report("Bernoulli, tree unknown", timed_fit(cascade, network="bernoulli", ignore_tree=True))


def cores(data: Path | None) -> None:
    cascade = bench_cascade(data, "pa400_mu2")
    one, two = (timed_fit(cascade, chains=2, cores=count)["wall s"] for count in (1, 2))
    report("two chains", {"one core, s": one, "two cores, s": two, "ratio": one / two})

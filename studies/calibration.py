"""Simulation-based calibration of every model option.

Each replicate draws parameters from the prior, simulates data, runs one chain, and ranks the truth among its
thinned draws. Under a correct sampler every rank is uniform. Data that cannot be fitted are drawn again along
with their parameters, which conditions on the data alone and so keeps the ranks uniform.
"""

import sys
import zlib
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import spreadnet as sn
from spreadnet.model.networks import mu_star
from spreadnet.model.priors import FAMILIES, parse_prior
from spreadnet.model.request import request
from spreadnet.sampler.chain import TRACE
from spreadnet.sampler.choose import new_chain
from studies.common import parser, run_jobs, show

DRAWS = 19
LEVEL = 0.001  # The chance that a correct sampler fails a scenario.
PRIORS = {
    "beta": "gamma(4,8)",
    "mu": "gamma(4,2.5)",
    "gamma": "beta(1,1)",
    "p": "beta(8,32)",
    "spreader_shape": "gamma(4,3)",
    "recipient_shape": "gamma(4,3)",
    "outside_rate": "gamma(3,30)",
    "decay_time": "gamma(3,2)",
    "decay_power": "gamma(4,5)",
    "rise_time": "gamma(2,3)",
    "recorded": "beta(2,2)",
    "beta_shape": "gamma(4,1)",
}


@dataclass
class Scenario:
    """`model` holds keywords of `fit`. `blank` and `known` are the shares of infectors hidden and of pairs shown.

    With a population and no end of observation, the cascade is stopped at `size` cases.
    """

    model: dict[str, Any] = field(default_factory=dict)
    size: int = 25
    cascades: int = 1
    blank: float = 0.0
    known: float = 0.0
    thin: int = 60
    replicates: int = 500
    divide_by_k: bool = False
    priors: dict[str, str] = field(default_factory=dict)

    @property
    def all_priors(self) -> dict[str, str]:
        rates, source = self.model.get("rates"), self.model.get("source")
        names = [
            "beta",
            "p" if self.model.get("network") == "bernoulli" else "mu",
            *["gamma"] * ("gamma" in self.model),
        ]
        names += [f"{side}_shape" for side in ("spreader", "recipient") if rates in (side, "both")]
        names += ["outside_rate", "recorded"] * (source == "outside")
        names += ["outside_rate", "decay_time", "decay_power", "rise_time"] * (source == "broadcast")
        names += ["beta_shape"] * ("shared_beta" in self.model)
        return {name: (PRIORS | self.priors)[name] for name in names}


SCENARIOS = {
    "default": Scenario(size=30),
    "plain sampler": Scenario({"sampler": "plain"}, size=12, thin=40),
    "1/k put back": Scenario({"sampler": "plain"}, size=12, thin=40, divide_by_k=True),
    "gamma free": Scenario({"gamma": "free"}, size=30),
    "tree unknown": Scenario(blank=1.0),
    "quarter known": Scenario(known=0.25, size=30),
    "bernoulli": Scenario({"network": "bernoulli"}, thin=5),
    "bernoulli, tree unknown": Scenario({"network": "bernoulli"}, blank=1.0, thin=5),
    "recipient rates": Scenario({"rates": "recipient"}),
    "spreader rates": Scenario({"rates": "spreader"}),
    "both rates": Scenario({"rates": "both"}),
    "outside": Scenario({"source": "outside"}),
    "broadcast": Scenario({"source": "broadcast"}),
    "observed until": Scenario({"observed_until": 2.0}),
    "population": Scenario({"observed_until": 2.0, "population": 30}, size=30),
    "resolution": Scenario({"resolution": 1.0}),
    "broadcast + both rates + population": Scenario(
        {"source": "broadcast", "rates": "both", "observed_until": 3.0, "population": 25}, blank=0.3
    ),
    "outside + recipient rates + resolution + until": Scenario(
        {"source": "outside", "rates": "recipient", "resolution": 1.0, "observed_until": 2.0}
    ),
    "bernoulli + spreader rates + population + resolution": Scenario(
        {"network": "bernoulli", "rates": "spreader", "resolution": 0.5, "observed_until": 1.5, "population": 25},
        blank=0.5,
    ),
    "gamma free + broadcast + both rates + resolution": Scenario(
        {"gamma": "free", "source": "broadcast", "rates": "both", "resolution": 0.5}, blank=0.5, known=0.1
    ),
    "bernoulli + outside + both rates + until": Scenario(
        {"network": "bernoulli", "source": "outside", "rates": "both", "observed_until": 2.0}
    ),
    "pool": Scenario({"observed_until": 2.0}, size=20, cascades=3, blank=1.0),
    "pool + shared beta + outside + spreader rates": Scenario(
        {"observed_until": 2.0, "shared_beta": True, "source": "outside", "rates": "spreader"},
        size=20,
        cascades=3,
        known=0.1,
    ),
    "pool + broadcast + recipient rates": Scenario(
        {"observed_until": 2.0, "source": "broadcast", "rates": "recipient"}, size=20, cascades=3, blank=0.5
    ),
}
# The cohort sampler's approximation, against cascades on true attachment networks, with μ under its default prior.
_WIDE = {"mu": "gamma(1,0.2)", "beta": "gamma(2,8)"}
LARGE_SCENARIOS = {
    "100 of 1,000": Scenario({"population": 1000}, size=100, thin=12, replicates=1200, priors=_WIDE),
    "400 of 20,000": Scenario({"population": 20_000}, size=400, thin=16, replicates=200, priors=_WIDE),
    "60 of 5,000 + tree unknown": Scenario(
        {"population": 5000}, size=60, blank=1.0, thin=30, replicates=200, priors=_WIDE
    ),
    "60 of 5,000 + outside + resolution": Scenario(
        {"population": 5000, "source": "outside", "resolution": 0.1},
        size=60,
        thin=15,
        replicates=200,
        priors=_WIDE | {"outside_rate": "gamma(3,3000)"},
    ),
    "60 of 5,000 + broadcast + spreader rates": Scenario(
        {"population": 5000, "source": "broadcast", "rates": "spreader"},
        size=60,
        blank=0.3,
        thin=25,
        replicates=200,
        priors=_WIDE | {"outside_rate": "gamma(3,300)"},
    ),
}
SCENARIOS |= LARGE_SCENARIOS


def draw_prior(name: str, text: str, rng: np.random.Generator, count: int | None = None) -> Any:
    _, a, b = parse_prior(name, text)
    return rng.gamma(a, 1 / b, count) if FAMILIES[name] == "gamma" else rng.beta(a, b, count)


def _draw_data(scenario: Scenario, rng: np.random.Generator) -> tuple[dict[str, float], list[sn.Simulation]] | None:
    """The truth, as a fit would report it, and the cascades. None if they cannot be fitted as this scenario."""
    model, count = scenario.model, scenario.cascades
    drawn = {name: draw_prior(name, text, rng, count) for name, text in scenario.all_priors.items()}
    truth = {name: values[0] for name, values in drawn.items()}
    if "beta_shape" in truth:
        drawn["beta"] = truth["beta"] * rng.gamma(truth["beta_shape"], 1 / truth["beta_shape"], count)
    own = {name: drawn[name] for name in ("beta", "outside_rate") if name in drawn}
    keywords = {
        name: model[name] for name in ("network", "rates", "source", "resolution", "population") if name in model
    }
    keywords |= {name: value for name, value in truth.items() if name not in ("recorded", "beta_shape")} | own
    until = model.get("observed_until", 1e6)
    made = sn.simulate_many(count, scenario.size, seed=int(rng.integers(2**31)), observed_until=until, **keywords)

    blank = 1 - truth.get("recorded", 1 - scenario.blank)
    made = [replace(c, infectors=np.where(rng.random(len(c)) < blank, -1, c.infectors)) for c in made]
    fewest = 3 if "observed_until" in model else scenario.size
    if made[0].cases < fewest or made[0].times[made[0].cases - 1] == 0:
        return None
    if "recorded" in truth and all(np.all(cascade.infectors < 0) for cascade in made):
        return None
    truth["beta"] = float(np.exp(np.log(own["beta"]).mean()))
    if "outside_rate" in own:
        truth["outside_rate"] = own["outside_rate"].mean()
    if "mu" in truth:
        truth |= {"alpha": truth["beta"] * mu_star(truth["mu"]), "edges": len(made[0].edges())}
    else:
        truth["edges"] = made[0].edges().isin(set(made[0].ids)).any(axis=1).sum()
    return truth, made


def shown_pairs(cascade: sn.Simulation, share: float, rng: np.random.Generator, skip: int = 0) -> pd.DataFrame | None:
    """A random share of all pairs, each as a contact or a non-contact. The first `skip` people are left out."""
    if not share:
        return None
    edges, pairs = set(map(frozenset, cascade.edges().to_numpy())), combinations(sorted(cascade.ids[skip:]), 2)
    rows = [(*pair, int(frozenset(pair) in edges)) for pair in pairs if rng.random() < share]
    return pd.DataFrame(rows, columns=["source", "target", "present"])


def replicate(name: str, number: int, scenario: Scenario | None = None) -> dict[str, int]:
    """The rank of each true value among the draws, with ties broken at random."""
    scenario, rng = scenario or SCENARIOS[name], np.random.default_rng([zlib.crc32(name.encode()), number])
    while (drawn := _draw_data(scenario, rng)) is None:
        pass
    truth, made = drawn
    model = {"observed_until": made[0].observed_until} if "population" in scenario.model else {}
    model |= scenario.model | {"prior": scenario.all_priors, "pool": len(made) > 1}
    known = shown_pairs(made[0], scenario.known, rng, skip=model.get("source") == "broadcast")
    problem = request(made, known_edges=known, seed=number, **model)
    chain = new_chain(problem, number)
    if scenario.divide_by_k:
        chain.state.values["published_tree"] = True
    stop = np.zeros(1, dtype=bool)
    for _ in range(4):
        chain.advance(np.zeros(20 + scenario.thin, dtype=TRACE), stop)
        chain.retune([chain])
    chain.freeze()
    trace = np.zeros(DRAWS * scenario.thin, dtype=TRACE)
    chain.advance(trace, stop)
    draws = {key: trace[key][scenario.thin - 1 :: scenario.thin] for key in trace.dtype.names}
    draws["alpha"] = draws["beta"] * mu_star(draws["mu"])
    return {
        key: int(np.sum(draws[key] < value) + rng.integers(np.sum(draws[key] == value) + 1))
        for key, value in truth.items()
        if key != "edges" or chain.statistics
    }


def p_values(ranks: pd.DataFrame) -> pd.Series:
    """For each quantity, the smaller p-value of two tests: for a shift of the ranks, and for a wrong spread."""
    grid = np.arange(DRAWS + 1) - DRAWS / 2
    centred = ranks - DRAWS / 2
    scores = [((centred**k).mean() - np.mean(grid**k)) / np.std(grid**k) * np.sqrt(len(ranks)) for k in (1, 2)]
    return pd.Series(2 * stats.norm.sf(np.maximum(*map(abs, scores))), index=ranks.columns)


def passes(ranks: pd.DataFrame) -> bool:
    return bool(p_values(ranks).min() > LEVEL / (2 * ranks.shape[1]))


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--replicates", type=int, help="for each scenario (default 200 to 1,200, or 40 if quick)")
    flags.add_argument("--only", choices=SCENARIOS, action="append", metavar="SCENARIO")
    options = flags.parse_args()
    count, names = options.replicates or 40 * options.quick, options.only or list(SCENARIOS)
    jobs = [{"name": name, "number": number} for name in names for number in range(count or SCENARIOS[name].replicates)]
    rows = {}
    for name, group in run_jobs("calibration", replicate, jobs, options).groupby("name", sort=False):
        ranks = group.drop(columns=["name", "number"]).dropna(axis=1)
        found = p_values(ranks)
        rows[name] = {"replicates": len(ranks), "quantities": len(found), "least p": found.min(), "at": found.idxmin()}
        rows[name] |= {"90% coverage": ((ranks > 0) & (ranks < DRAWS)).to_numpy().mean(), "passes": passes(ranks)}
    show("Calibration", pd.DataFrame.from_dict(rows, orient="index"))
    sys.exit(int(any(row["passes"] == SCENARIOS[name].divide_by_k for name, row in rows.items())))


if __name__ == "__main__":
    main()

"""The flags that describe a model and a run. Each field is the keyword of the same name in `spreadnet.fit`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from spreadnet.cli.groups import FlagGroup, option

_MODEL, _DATA, _RUN = "The model", "What was observed", "The run"

Output = Annotated[Path, option("--output", "DIR", "The folder for the results.", None, "-o")]
Quiet = Annotated[bool, option("--quiet", None, "Show no progress and no notes.", _RUN)]
NoReport = Annotated[bool, option("--no-report", None, "Skip the model checks and report.html.", _RUN)]
Seed = Annotated[int | None, option("--seed", "N", "The same seed gives the same result.", _RUN)]
Network = Annotated[
    str | None,
    option("--network", "pa|bernoulli", "Preferential attachment (default) or a random graph.", _MODEL),
]
Source = Annotated[
    str | None,
    option(
        "--source",
        "none|outside|broadcast",
        "Infection from outside the network, or from the first case as a publisher.",
        _MODEL,
    ),
]
Rates = Annotated[
    str | None,
    option("--rates", "equal|recipient|spreader|both", "Whose rates differ from person to person.", _MODEL),
]


@dataclass
class ModelFlags(FlagGroup):
    network: Network = None
    gamma: Annotated[
        str | None,
        option("--gamma", "VALUE|free", "The weight of recency in attachment, 0 (default) to 1.", _MODEL),
    ] = None
    exact_network: Annotated[
        bool, option("--exact-network", None, "Do not approximate attachment in a large population. Slow.", _MODEL)
    ] = False
    likelihood: Annotated[
        str | None,
        option("--likelihood", "exact|published", "'published' reproduces the paper's printed formulas.", _MODEL),
    ] = None
    source: Source = None
    no_rise: Annotated[bool, option("--no-rise", None, "A broadcast starts at full strength.", _MODEL)] = False
    rates: Rates = None
    prior: Annotated[
        list[str] | None,
        option("--prior", "NAME=PRIOR", "Such as 'mu=gamma(2,1)', with shape and rate. Repeatable.", _MODEL),
    ] = None


@dataclass
class DataFlags(FlagGroup):
    known_edges: Annotated[
        Path | None,
        option("--known-edges", "FILE", "Known contacts: source, target, and optionally present.", _DATA),
    ] = None
    network_complete: Annotated[
        bool, option("--network-complete", None, "Every pair not listed there is a non-contact.", _DATA)
    ] = False
    ignore_tree: Annotated[bool, option("--ignore-tree", None, "Treat every infector as unknown.", _DATA)] = False
    population: Annotated[
        int | None, option("--population", "N", "How many people there are in all, listed or not.", _DATA)
    ] = None
    observed_until: Annotated[
        list[str] | None,
        option(
            "--observed-until",
            "TIME",
            "When observation ended. With --pool, also CASCADE=TIME, repeatable.",
            _DATA,
        ),
    ] = None
    resolution: Annotated[
        str | None,
        option("--resolution", "STEP", "The step that times were rounded down to, such as 1 or day.", _DATA),
    ] = None


@dataclass
class RunFlags(FlagGroup):
    seed: Seed = None
    chains: Annotated[int | None, option("--chains", "N", "The number of chains (default 4).", _RUN)] = None
    draws: Annotated[
        int | None,
        option("--draws", "N", "Keep exactly N draws a chain, instead of running until converged.", _RUN),
    ] = None
    limit: Annotated[
        float | None,
        option(
            "--limit",
            "MILLIONS",
            "Stop after this many million moves a chain (default 300: 1 to 15 minutes).",
            _RUN,
        ),
    ] = None
    cores: Annotated[int | None, option("--cores", "N", "How many cores to use (default all).", _RUN)] = None
    edge_threshold: Annotated[
        float | None,
        option(
            "--edge-threshold",
            "P",
            "List edges from this probability (default 0, or 0.01 above 500 people).",
            _RUN,
        ),
    ] = None

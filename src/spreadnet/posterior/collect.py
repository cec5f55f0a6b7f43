"""Turn a finished or interrupted run into a `Result`."""

from __future__ import annotations

import numpy as np

from spreadnet._version import __version__
from spreadnet.model.priors import LEAST_SHAPE
from spreadnet.posterior.pairs import counted_pairs, summed_pairs
from spreadnet.posterior.result import Result, RunFacts, evenly
from spreadnet.sampler.choose import sampler_name
from spreadnet.sampler.diagnostics import LEAST_ESS, MOST_R_HAT, Draws, ess_bulk, has_converged, r_hat
from spreadnet.sampler.run import Run

FEWEST_DRAWS = 4
_FULL_LISTING = 500
_SAMPLE_NUMBERS, _FEWEST_SAMPLES, _MOST_SAMPLES = 4_000_000, 40, 400

PUBLISHED = (
    "PUBLISHED LIKELIHOOD: this fit uses the formulas as printed in the paper, which are not the likelihood of "
    "its model. Use it to reproduce the paper, not to draw conclusions."
)


def has_draws(run: Run) -> bool:
    return run.schedule.stage != "warm-up" and all(len(track.trace) >= FEWEST_DRAWS for track in run.tracks)


def collect(run: Run) -> Result:
    problem, settings = run.problem, run.problem.settings
    draws, statistics = run.draws(run.parameters), run.draws(run.tracks[0].chain.statistics)
    length = draws["beta"].shape[1]
    taken = [
        (chain, draw, snapshot)
        for chain, track in enumerate(run.tracks)
        for draw, snapshot in zip(track.snapshot_draws(), track.snapshots, strict=True)
        if draw < length
    ]
    threshold = settings.edge_threshold
    if threshold is None:
        threshold = 0.0 if problem.listed <= _FULL_LISTING else 0.01
    sampler = sampler_name(problem)
    if sampler == "summed":
        edges, infectors = summed_pairs(problem, draws, threshold)
    else:
        edges, infectors = counted_pairs(problem, [snapshot for _, _, snapshot in taken], threshold)

    names = [name for name in taken[0][2] if name != "edges" or (problem.unfinished and sampler != "cohorts")]
    numbers = 1 + sum(len(taken[-1][2][name]) for name in names)
    if sampler == "cohorts":  # Its samples are small, but a forecast draws a whole network for each.
        numbers += problem.size // 4
    kept = [taken[i] for i in evenly(len(taken), min(max(_SAMPLE_NUMBERS // numbers, _FEWEST_SAMPLES), _MOST_SAMPLES))]
    samples = {name: np.stack([snapshot[name] for _, _, snapshot in kept]) for name in names if name != "edges"}
    samples |= {"chain": np.array([row[0] for row in kept]), "draw": np.array([row[1] for row in kept])}
    networks = [np.sort(snapshot["edges"]) for _, _, snapshot in kept] if "edges" in names else []

    watched = draws | {name: values for name, values in statistics.items() if name == "edges"}
    unsettled = {name: values for name, values in watched.items() if not has_converged(values)}
    facts = RunFacts(
        spreadnet_version=__version__,
        sampler=sampler,
        priors={name: str(prior) for name, prior in problem.priors.items()},
        converged=not unsettled,
        interrupted=run.schedule.stage != "done",
        warm_up_sweeps=run.schedule.warm_up_sweeps,
        sweeps_per_draw=run.schedule.thin,
        sampling_cpu_seconds=sum(float(track.counts["cpu_seconds"]) for track in run.tracks),
        edge_threshold=threshold,
    )
    facts.warnings = _warnings(run, unsettled, statistics) + _shape_warnings(draws) + problem.warnings
    return Result(problem, facts, draws, statistics, samples, networks, edges, infectors)


def _warnings(run: Run, unsettled: dict[str, Draws], statistics: dict[str, Draws]) -> list[str]:
    settings, warnings = run.problem.settings, []
    if settings.likelihood == "published":
        warnings.append(PUBLISHED)
    if run.schedule.stage != "done":
        warnings.append("The run was interrupted. These are the draws so far.")
    if unsettled:
        found = ", ".join(f"{name} (R-hat {r_hat(d):.3f}, ESS {ess_bulk(d):.0f})" for name, d in unsettled.items())
        cure = f"Raise --limit above {settings.limit:g}" if settings.draws is None else "Leave out --draws"
        warnings.append(
            f"NOT CONVERGED: {found}. Convergence needs R-hat ≤ {MOST_R_HAT} and ESS ≥ {LEAST_ESS}, so do not "
            f"rely on these estimates. {cure if run.schedule.stage == 'done' else 'Use --resume'} to run longer."
        )
    elif "max_degree" in statistics and (value := r_hat(statistics["max_degree"])) > 1.05:
        warnings.append(
            f"The chains agree on the parameters but not on the largest degree (R-hat {value:.2f}), "
            "so the contacts of the hubs are less certain than they look."
        )
    return warnings


def _shape_warnings(draws: dict[str, Draws]) -> list[str]:
    return [
        f"{name} has run to its lower bound of {LEAST_SHAPE}, so do not rely on this fit. "
        "Tied times can cause that: say what they were rounded to with --resolution."
        for name, values in draws.items()
        if name.endswith("_shape") and np.quantile(values, 0.1) < 2 * LEAST_SHAPE
    ]

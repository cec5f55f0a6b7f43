"""When a large population's attachment network is approximated by cohorts, and what the user is told either way."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spreadnet.model.problem import Problem

_LARGE = 1000
APPROXIMATED = (
    "With so many people uninfected, the network is a large-population approximation to preferential attachment. "
    "--exact-network follows every person instead, and is far slower."
)


def _mostly_uninfected(problem: Problem) -> bool:
    """Following everyone costs about 100·N²/m moves an effective draw, and following pairs of cases 2.5·m²."""
    size, cases = len(problem.ids), len(problem.time)
    return problem.settings.network == "pa" and size >= max(_LARGE, 5 * cases + 1) and 40 * size**2 > cases**3


def beyond_cohorts(problem: Problem) -> str | None:
    """The option, if any, that the cohorts do not cover."""
    s = problem.settings
    reasons = {
        "--network bernoulli": s.network != "pa",
        "--exact-network": s.exact_network,
        "--gamma": s.gamma != 0,
        f"--rates {s.rates}": s.recipient_rates,
        "--known-edges": problem.contacts is not None,
        "--network-complete": s.network_complete,
        "--pool": s.pool,
    }
    if s.sampler == "auto" and "mu" in s.priors:  # The approximation needs μ to be small beside the population.
        most = problem.priors["mu"].distribution().ppf(0.999)
        reasons["so high a prior of μ"] = most > min(problem.size / 20, 200)
    return next((reason for reason, holds in reasons.items() if holds), None)


def by_cohorts(problem: Problem) -> bool:
    sampler = problem.settings.sampler
    return sampler == "cohorts" or (sampler == "auto" and _mostly_uninfected(problem) and not beyond_cohorts(problem))


def slowness(problem: Problem) -> str | None:
    """Why the population will make this fit slow, and what to do about it."""
    if not _mostly_uninfected(problem) or by_cohorts(problem) or problem.settings.network_complete:
        return None
    return (
        f"With {beyond_cohorts(problem) or 'this sampler'}, preferential attachment follows every uninfected person, "
        "and among so many it is slow to converge. --network bernoulli is far quicker, and --rates spreader or both "
        "then allows for hubs."
    )

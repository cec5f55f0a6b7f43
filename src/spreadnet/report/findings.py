"""What a fit found, in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from spreadnet.posterior.result import Result
from spreadnet.report.wording import amount, duration, number, per, percent

Values = NDArray[np.float64]
_TOP = 0.2


class Finding(NamedTuple):
    """An answer to one question. It `rests_on` these parameters, and is no better known than they are."""

    question: str
    headline: str
    text: str
    rests_on: tuple[str, ...] = ()


def findings(result: Result) -> list[Finding]:
    return [_speed(result), _density(result), *_source(result), *_inequality(result), *_recency(result)]


def mean_contacts(result: Result) -> Values:
    """Draws of the expected contacts per person: p(m − 1), or 2μ* less what early arrivals cannot pick."""
    problem, size = result.problem, result.problem.size
    if problem.settings.network_complete:
        return np.full(result.draws["beta"].shape, 2 * len(problem.known.present) / size)
    if "p" in result.draws:
        return result.draws["p"] * (size - 1)
    mu = result.draws["mu"]
    # All but the first arrival make one pick. The last size − k make a k-th if their Poisson count reaches k.
    grid, k = np.linspace(mu.min(), mu.max(), 200), np.arange(2, min(size, int(2 * mu.max()) + 50))
    edges = size - 1 + special.gammainc(k, grid[:, None]) @ (size - k)
    return np.interp(mu, grid, 2 * edges / size)


def top_share(shape: Values) -> Values:
    """The share of the sum of gamma-distributed factors that the highest fifth of them hold."""
    return special.gammaincc(shape + 1, special.gammainccinv(shape, _TOP))


def _spread(draws: Values) -> tuple[float, float, float]:
    low, median, high = np.quantile(draws, [0.025, 0.5, 0.975])
    return float(low), float(median), float(high)


def _rate(draws: Values, unit: str | None) -> str:
    low, median, high = _spread(draws)
    return f"{number(median, 2)} {per(unit)} ({number(low, 2)} to {number(high, 2)})"


def _speed(result: Result) -> Finding:
    settings, unit, beta = result.problem.settings, result.problem.cascades[0].unit, result.draws["beta"]
    low, median, high = _spread(1 / np.maximum(beta * mean_contacts(result), 1e-300))
    text = (
        "That is the mean wait until a case with an average number of contacts, none yet infected, infects one of "
        f"them{', if all have average rates' * (settings.rates != 'equal')} (range {number(low, 2)} to "
        f"{amount(high, unit)}). Along one contact the rate β is {_rate(beta, unit)}."
    )
    if "alpha" in result.draws:
        text += (
            f" The overall speed α, which allows for the number of contacts, is {_rate(result.draws['alpha'], unit)}."
        )
    if settings.pool:
        text += " These are for a typical cascade (the geometric mean), and each has its own rate."
    return Finding("How fast does it spread?", f"Passed on in about {duration(median, unit)}", text, ("beta",))


def _density(result: Result) -> Finding:
    question, problem = "How dense is the network?", result.problem
    low, median, high = _spread(mean_contacts(result))
    headline = f"About {number(median, 2)} contacts per person"
    if problem.settings.network_complete:
        return Finding(question, headline, "That is the mean of the network that was given. It is not an estimate.")
    text = f"That is the mean over {problem.size:,} people (range {number(low, 2)} to {number(high, 2)})."
    if "mu" in result.draws and problem.settings.gamma == 0:
        text += " The model takes a few people to have many more, and most to have fewer."
    if high > 1.5 * low:
        text += " Many slow contacts look much like a few fast ones, which makes this number hard to pin down."
    return Finding(question, headline, text, ("mu", "p"))


def _source(result: Result) -> Iterator[Finding]:
    if "word_of_mouth" not in result.draws:
        return
    draws, broadcast = result.draws, result.problem.settings.source == "broadcast"
    low, median, high = _spread(draws["word_of_mouth"])
    doubt = f" (range {percent(low)} to {percent(high)})" * (percent(low) != percent(high))
    text = (
        f"That share of the cases after the first were infected by a contact{doubt}. The rest came "
        f"{'straight from the publisher, who is the first case' if broadcast else 'from outside the network'}."
    )
    yield Finding("How much is word of mouth?", f"{percent(median)} by word of mouth", text)
    if broadcast:
        unit = result.problem.cascades[0].unit
        halving = draws["decay_time"] * np.expm1(np.log(2) / np.maximum(draws["decay_power"], 0.01))
        low, median, high = _spread(halving)
        text = (
            "By then the publisher's rate of infecting any one person has fallen to half of what it was at the "
            f"start (range {number(low, 2)} to {amount(high, unit)}). Each later halving takes longer."
        )
        headline = f"Halved in about {duration(median, unit)}"
        yield Finding("How soon does the broadcast fade?", headline, text, ("decay_time", "decay_power"))


def _inequality(result: Result) -> Iterator[Finding]:
    for name, who, quality in (
        ("spreader_shape", "spreaders", "infectiousness"),
        ("recipient_shape", "recipients", "readiness to be infected"),
    ):
        if name in result.draws:
            low, median, high = _spread(top_share(result.draws[name]))
            text = (
                f"The top fifth of people have that share of all {quality}, contact for contact (range "
                f"{percent(low)} to {percent(high)}). If everyone were alike it would be {percent(_TOP)}."
            )
            yield Finding(f"How unequal are {who}?", f"The top fifth have {percent(median)}", text, (name,))


def _recency(result: Result) -> Iterator[Finding]:
    if "gamma" in result.draws:
        low, median, high = _spread(result.draws["gamma"])
        text = (
            "When newcomers to the network choose contacts, that much weight (γ) goes to how recently someone "
            f"joined, and the rest to how many contacts they have (range {percent(low)} to {percent(high)})."
        )
        yield Finding("Whom do newcomers choose?", f"{percent(median)} by recency", text, ("gamma",))

"""What a fit found, in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from spreadnet.model.epidemic import Profile, log_hazards
from spreadnet.posterior.result import Result, evenly
from spreadnet.report.wording import amount, duration, handy_unit, number, per, percent, units_in

Values = NDArray[np.float64]
_TOP = 0.2


class Finding(NamedTuple):
    """An answer to one question. It `rests_on` these parameters, and is no better known than they are."""

    question: str
    headline: str
    text: str
    rests_on: tuple[str, ...] = ()
    detail: str = ""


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


def _rate(draws: Values, unit: str | None, handy: str | None) -> str:
    low, median, high = _spread(draws * units_in(handy, unit))
    return f"{number(median, 2)} {per(handy)} ({number(low, 2)} to {number(high, 2)})"


def _range_of_time(draws: Values, unit: str | None) -> str:
    handy = handy_unit(float(np.median(draws)), unit)
    low, _, high = _spread(draws / units_in(handy, unit))
    return f"range {number(low, 2)} to {amount(high, handy)}"


def _speed(result: Result) -> Finding:
    settings, unit, draws = result.problem.settings, result.problem.cascades[0].unit, result.draws
    waits = 1 / np.maximum(draws["beta"] * mean_contacts(result), 1e-300)
    wait = float(np.median(waits))
    handy = handy_unit(wait, unit)
    text = (
        "That is the mean wait until a case with an average number of contacts, none yet infected, infects one of "
        f"them{', if all have average rates' * (settings.rates != 'equal')} ({_range_of_time(waits, unit)})."
    )
    if settings.pool:
        text += " It is for a typical cascade (the geometric mean), and each has its own rate."
    detail = f"The rate along one contact, β, is {_rate(draws['beta'], unit, handy)}."
    if "alpha" in draws:
        detail += f" The overall speed α, which allows for density, is {_rate(draws['alpha'], unit, handy)}."
    return Finding("How fast does it spread?", f"Passed on in about {duration(wait, unit)}", text, ("beta",), detail)


def _density(result: Result) -> Finding:
    question, problem = "How dense is the network?", result.problem
    low, median, high = _spread(mean_contacts(result))
    headline = f"About {number(median, 2)} contacts per person"
    if problem.settings.network_complete:
        return Finding(question, headline, "That is the mean of the network that was given. It is not an estimate.")
    digits = 3 if number(low, 2) == number(high, 2) else 2
    text = f"That is the mean over {problem.size:,} people (range {number(low, digits)} to {number(high, digits)})."
    if "mu" in result.draws and problem.settings.gamma == 0:
        text += " The model takes a few people to have many more, and most to have fewer."
    vague = "Many slow contacts look much like a few fast ones, so the speed is usually better known than this."
    return Finding(question, headline, text, ("mu", "p"), vague * (high > 1.5 * low))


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
        yield _fading(result)


def _peak_and_half(profile: Profile) -> tuple[float, float]:
    """When a broadcast's hazard is highest, and when it is down to half of that."""
    times = np.append(0.0, (profile.decay_time + profile.rise_time) * np.logspace(-8, 32, 4000))
    levels = log_hazards(times, profile)
    top = int(levels.argmax())
    return times[top], float(np.interp(np.log(2), levels[top] - levels[top:], times[top:]))


def _fading(result: Result) -> Finding:
    unit, names = result.problem.cascades[0].unit, tuple(name for name in Profile._fields if name in result.draws)
    rows = np.column_stack([result.draws[name].ravel() for name in names])
    peak, halving = np.transpose([_peak_and_half(Profile(*rows[row])) for row in evenly(len(rows), 1000)])
    highest = f"its peak, which came after about {duration(float(np.median(peak)), unit)}"
    text = (
        f"By then ({_range_of_time(halving, unit)}) the publisher's rate of infecting any one person has fallen to "
        f"half of {highest if np.median(peak) > 0 else 'what it was at the start'}. Each later halving takes longer."
    )
    headline = f"Halved in about {duration(float(np.median(halving)), unit)}"
    return Finding("How soon does the broadcast fade?", headline, text, names)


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

"""The parameters' draws: traces, the joint of rate and density, and prior against posterior."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from spreadnet.model.networks import mu_star
from spreadnet.model.priors import Prior
from spreadnet.posterior.result import Result, evenly
from spreadnet.posterior.tables import barely_moved
from spreadnet.report.figures.canvas import (
    BLUE,
    GREEN,
    GREY,
    INNER_BAND,
    LITERAL,
    ORANGE,
    grid,
    legend,
    log_axis,
    plain_axis,
    single,
)
from spreadnet.report.wording import number, per, symbol

Values = NDArray[np.float64]
_CHAIN_COLORS = (BLUE, ORANGE, GREEN, "#9b59b6")
_SHARES = ("gamma", "recorded", "word_of_mouth")
_TRACE_POINTS, _JOINT_POINTS, _BINS = 1200, 3000, 60
_TINY = 1e-300


def _density(values: Values, low: float, high: float) -> tuple[Values, Values]:
    """A smoothed histogram between the bounds, with its peak at 1."""
    counts, edges = np.histogram(values, _BINS, (low, high))
    bandwidth = values.std() * values.size**-0.2 / (edges[1] - edges[0])
    heights = gaussian_filter1d(counts.astype(float), max(bandwidth, 0.5))
    return (edges[1:] + edges[:-1]) / 2, heights / heights.max()


def _constant(values: Values) -> bool:
    return bool(np.ptp(values) <= 1e-9 * np.abs(values).max())


def _log(values: Values) -> Values:
    return np.log(np.maximum(values, _TINY))


def trace(result: Result) -> Figure:
    count = len(result.draws)
    figure, panels = grid(count, 2, 0.6 + (0.95 if count < 6 else 0.75) * count, width_ratios=[4, 1])
    for (line, side), (name, draws) in zip(panels, result.draws.items(), strict=True):
        shown = evenly(draws.shape[1], max(_TRACE_POINTS // len(draws), 50))
        logged = name not in _SHARES and draws.max() > 30 * draws.min() > 0
        scaled = _log(draws) if logged else draws
        for chain, values in enumerate(draws):
            color = _CHAIN_COLORS[chain % len(_CHAIN_COLORS)]
            line.plot(shown + 1, values[shown], color=color, lw=0.6, alpha=0.8, rasterized=len(draws) > 24)
            if not _constant(draws):
                places, heights = _density(scaled[chain], scaled.min(), scaled.max())
                side.plot(heights / heights.sum(), np.exp(places) if logged else places, color=color, lw=1)
        side.set_axis_off()
        side.sharey(line)
        if _constant(draws):
            line.set_yticks([draws.mean()], [number(draws.mean())])
            side.text(0, 0.5, "constant", va="center", fontsize=9, transform=side.transAxes)
        elif logged:
            log_axis(line, "y", 3)
        else:
            plain_axis(line.yaxis, 3)
        line.set_ylabel(symbol(name).replace(" ", "\n", 1), rotation=0, ha="right", va="center", fontsize=9)
        line.set_xlim(1, draws.shape[1])
        line.set_xticks([])
    plain_axis(panels[-1, 0].xaxis, 5, whole=True)
    panels[-1, 0].set_xlabel("Draw (a colour for each chain)")
    return figure


def joint(result: Result) -> Figure:
    figure, axes = single(3.6)
    beta = result.draws["beta"].ravel()
    if "mu" in result.draws:
        mu = result.draws["mu"].ravel()
        density, label, product = mu_star(mu), "μ* = μ + exp(−μ), contacts made by a newcomer", "α = β·μ*"
    else:
        density, label, product = result.draws["p"].ravel(), "p, chance that two people are in contact", "β·p"
    shown, middle = evenly(len(beta), _JOINT_POINTS), float(np.median(beta * density))
    opacity = float(np.clip(12 / len(shown) ** 0.5, 0.2, 0.9))
    axes.plot(density[shown], beta[shown], "o", color=BLUE, ms=3, mew=0, alpha=opacity, rasterized=True, label="Draws")
    if beta.max() > 30 * beta.min() > 0:
        log_axis(axes, "x")
        log_axis(axes, "y")
    else:
        plain_axis(axes.xaxis, 5)
        plain_axis(axes.yaxis)
    along = np.geomspace(max(density.min(), _TINY), density.max(), 100)
    axes.set_ylim(axes.get_ylim())
    axes.plot(along, middle / along, color=ORANGE, lw=1.6, label=f"{product} = {number(middle)}")
    axes.set_xlabel(label)
    axes.set_ylabel(f"β, rate along one contact\n({per(result.problem.cascades[0].unit)})", **LITERAL)
    legend(figure)
    return figure


def _prior_panel(axes: Axes, name: str, prior: Prior, draws: Values) -> None:
    """Positive parameters go on a log axis, with the density of their logarithm. Each curve's peak is 1."""
    logged, distribution = name not in _SHARES, prior.distribution()
    values = _log(draws) if logged else draws
    low, high = 0.0, 1.0
    if logged:
        ends = _log(distribution.ppf([0.03, 0.995])) if distribution else values.mean() + np.array([-2.0, 2.0])
        low, high = min(values.min(), max(ends[0], values.min() - 12)), max(values.max(), ends[1])
    places = np.linspace(low, high, 202)[1:-1]
    heights = np.zeros(len(places))
    if distribution:
        heights = distribution.logpdf(np.exp(places)) + places if logged else distribution.logpdf(places)
    back = np.exp if logged else np.asarray
    axes.plot(back(places), np.exp(heights - heights.max()), "--", color=GREY, lw=1.4, label="Prior: before the data")
    label = "Posterior: after the data"
    if _constant(draws):
        axes.axvline(draws.mean(), color=BLUE, label=label)
    else:
        reach = 0.7 * values.std()
        places, heights = _density(values, max(low, values.min() - reach), min(high, values.max() + reach))
        axes.fill_between(back(places), heights, facecolor=INNER_BAND, edgecolor=BLUE, lw=0.8, label=label)
    if logged:
        log_axis(axes, "x", 4)
    axes.set(ylim=(0, 1.08), yticks=[])
    axes.spines["left"].set_visible(False)


def priors(result: Result) -> Figure:
    given, unmoved = result.problem.priors, barely_moved(result)
    rows = (len(given) + 1) // 2
    figure, panels = grid(rows, 2, 0.9 + 1.25 * rows, gridspec_kw={"hspace": 0.1, "wspace": 0.06})
    for axes, (name, prior) in zip(panels.flat, given.items(), strict=False):
        _prior_panel(axes, name, prior, result.draws[name].ravel())
        axes.set_title(symbol(name) + " (barely moved)" * (name in unmoved), fontsize=9.5, y=1.0)
    if len(given) % 2:
        panels[-1, -1].remove()
    legend(figure)
    return figure

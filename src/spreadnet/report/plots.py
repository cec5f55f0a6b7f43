"""`fit.plot`: a method for each figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from spreadnet.data.cascade import UNKNOWN
from spreadnet.errors import InputError
from spreadnet.model.settings import LIKELIHOOD_LABELS, whole
from spreadnet.posterior.forecast import Forecast
from spreadnet.report.figures import counts, parameters, people, shapes, tree
from spreadnet.report.figures.canvas import LITERAL, RED
from spreadnet.report.wording import short

if TYPE_CHECKING:
    from spreadnet.posterior.fit import Fit

PUBLISHED_LABEL = LIKELIHOOD_LABELS["published"]
_MOST_ROWS = 200


class Plots:
    """The figures of a fit. Each method returns a new matplotlib `Figure`, which pyplot does not know of.

    A pooled fit shows its largest cascade, unless `cascade` names another. `log_time` stretches early times,
    and by default does so when most cases came early.
    """

    def __init__(self, fit: Fit) -> None:
        self._fit, self._result, self._problem = fit, fit._result, fit._result.problem

    def cumulative(self, *, cascade: str | None = None, log_time: bool | None = None) -> Figure:
        """The number of cases over time."""
        number = self._result.cascade_number(cascade)
        return self._labelled(counts.cumulative(self._problem, number, log_time), number)

    def tree(self, *, cascade: str | None = None, log_time: bool | None = None) -> Figure:
        """Who infected whom, and when. Where the infector is blank, the most probable one is drawn dashed."""
        number = self._result.cascade_number(cascade)
        return self._labelled(tree.tree(self._result, number, log_time), number)

    def trace(self) -> Figure:
        """Each parameter's draws and density, chain by chain."""
        return self._labelled(parameters.trace(self._result))

    def joint(self) -> Figure:
        """β against μ* = μ + exp(−μ) with the curve of constant α, or against p for the Bernoulli graph."""
        return self._labelled(parameters.joint(self._result))

    def priors(self) -> Figure:
        """Each parameter's prior against its posterior."""
        return self._labelled(parameters.priors(self._result))

    def predictive(self, *, cascade: str | None = None, log_time: bool | None = None) -> Figure:
        """The number of cases over time, within the model's pointwise and simultaneous 95% bands."""
        number, prediction = self._result.cascade_number(cascade), self._fit.predict(cascade=cascade)
        return self._labelled(counts.predictive(self._problem, number, prediction, log_time), number)

    def out_degrees(self, *, cascade: str | None = None) -> Figure:
        """How many people each case infected, against the model's prediction."""
        number = self._result.cascade_number(cascade)
        return self._labelled(shapes.out_degrees(self._fit.predict(cascade=cascade), self._inferred(number)), number)

    def depth(self, *, cascade: str | None = None) -> Figure:
        """The longest chain of infections, against the model's prediction."""
        number = self._result.cascade_number(cascade)
        return self._labelled(shapes.depth(self._fit.predict(cascade=cascade), self._inferred(number)), number)

    def degrees(self) -> Figure:
        """The predicted distribution of the number of contacts."""
        return self._labelled(shapes.degrees(self._fit.predict(), self._problem.size))

    def contacts(self, count: int = 15) -> Figure:
        """The `count` most probable contacts among those that the data do not give."""
        count = whole("count", count, 1, _MOST_ROWS)
        return self._labelled(people.contacts(self._fit.edges(unseen=True).head(count)))

    def spreaders(self, count: int = 15) -> Figure:
        """The `count` most infectious people, with 95% intervals. It needs `rates` "spreader" or "both"."""
        count = whole("count", count, 1, _MOST_ROWS)
        return self._labelled(people.spreaders(self._fit.spreaders().head(count)))

    def forecast(self, forecast: Forecast, *, log_time: bool | None = None) -> Figure:
        """The cases so far, then the bands and the target of what `fit.forecast` returned."""
        if not isinstance(forecast, Forecast):
            raise InputError("plot.forecast takes the result of fit.forecast(by, target)")
        number = self._result.cascade_number(forecast.cascade)
        return self._labelled(counts.forecast(self._problem, number, forecast, log_time), number)

    def _inferred(self, number: int) -> bool:
        return bool((self._problem.infector[self._problem.cascade == number] == UNKNOWN).any())

    def _labelled(self, figure: Figure, number: int | None = None) -> Figure:
        if self._problem.settings.likelihood == "published":
            figure.suptitle(PUBLISHED_LABEL, color=RED, fontsize=10, fontweight="bold")
        elif number is not None and self._problem.settings.pool:
            figure.suptitle(f"Cascade {short(self._problem.cascades[number].name, 36)}", fontsize=10, **LITERAL)
        return figure

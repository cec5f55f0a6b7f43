"""A figure that needs no pyplot, and the look that all figures share."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from spreadnet.report.wording import number

INK, GREY, BLUE, ORANGE, GREEN, RED = "#1c2530", "#8793a0", "#1f5fa0", "#d9730d", "#2a9d7c", "#b3261e"
INNER_BAND, OUTER_BAND = "#a3c3e3", "#dbe8f5"
# Narrow enough that the text can still be read on a phone.
WIDTH = 5.2
# Keywords for any text that may hold an id.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


@contextmanager
def _no_glyph_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        yield


class Sheet(Figure):
    """A figure that shows in a notebook by itself, and does not warn about each letter that its font lacks."""

    def draw(self, renderer: Any) -> None:
        with _no_glyph_warnings():
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **keywords: Any) -> Any:
        with _no_glyph_warnings():
            return super().get_tightbbox(*args, **keywords)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=120)
        return stream.getvalue()


def grid(rows: int, columns: int, height: float, **keywords: Any) -> tuple[Figure, Any]:
    """A figure, and its axes as a two-dimensional array."""
    figure = Sheet(figsize=(WIDTH, height), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False, **keywords)
    for axes in panels.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(GREY)
        axes.tick_params(color=GREY, labelsize=9)
    return figure, panels


def single(height: float = 3.4) -> tuple[Figure, Axes]:
    figure, panels = grid(1, 1, height)
    return figure, panels[0, 0]


def message(text: str) -> Figure:
    """A figure for when there is nothing to draw."""
    figure, axes = single(1.2)
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)
    return figure


def legend(figure: Figure, columns: int = 3) -> None:
    """The first panel's legend, below the panels, where it hides no data."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)


def name_rows(axes: Axes, labels: Sequence[str]) -> None:
    """Label rows 0, 1, ... from the top down."""
    axes.set_yticks(range(len(labels)), labels, **LITERAL)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)


class _FewLogTicks(LogLocator):
    """A handful of round values, over a tenth of a decade or over twenty."""

    def __init__(self, most: int) -> None:
        super().__init__()
        self.most = most

    def tick_values(self, vmin: float, vmax: float) -> Any:
        if vmax < 4 * vmin:
            return MaxNLocator(self.most - 1, steps=[1, 2, 5, 10]).tick_values(vmin, vmax)
        decades = 10.0 ** np.arange(np.floor(np.log10(vmin)), np.ceil(np.log10(vmax)) + 1)
        for steps in ([1, 2, 5], [1, 3], [1]):
            ticks = np.outer(decades, steps).ravel()
            ticks = ticks[(ticks >= vmin) & (ticks <= vmax)]
            if len(ticks) <= self.most:
                break
        return ticks[:: max(1, -(-len(ticks) // self.most))]


def _plain_labels(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6)))
    axis.set_minor_locator(NullLocator())


def log_axis(axes: Axes, which: str, most: int = 6) -> None:
    """Make the axis "x" or "y" logarithmic, with plain numbers on it."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(_FewLogTicks(most))
    _plain_labels(axis)


def plain_axis(axis: Axis, most: int = 6, *, whole: bool = False) -> None:
    """A few ticks, with no offset or multiplier in the corner."""
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2))
    _plain_labels(axis)

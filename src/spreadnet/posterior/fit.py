"""`Fit`, the result that users hold, and `load`."""

from __future__ import annotations

import os
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spreadnet.data.cascade import Cascade
from spreadnet.model.settings import whole
from spreadnet.posterior import graphs, tables
from spreadnet.posterior.checks import Check
from spreadnet.posterior.datatree import to_datatree
from spreadnet.posterior.folder import claim, write_files
from spreadnet.posterior.forecast import Forecast, forecast
from spreadnet.posterior.prediction import Prediction, predict
from spreadnet.posterior.result import Result
from spreadnet.posterior.storage import OPTIONAL_FILES, json_bytes, read_result, result_files, summary_data

if TYPE_CHECKING:
    import xarray as xr

    from spreadnet.report.plots import Plots

PathLike = str | os.PathLike[str]


class Fit:
    """A fitted model. Get one from `spreadnet.fit` or `spreadnet.load`."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self._predictions: dict[int, Prediction] = {}

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT CONVERGED"
        return f"<Fit of {len(self._result.problem.time):,} cases: {self._result.problem.settings.describe()}; {state}>"

    @property
    def converged(self) -> bool:
        """Whether every parameter has R-hat ≤ 1.01 and a bulk effective sample size of 400 or more."""
        return self._result.facts.converged

    @property
    def warnings(self) -> list[str]:
        return list(self._result.facts.warnings)

    @property
    def settings(self) -> dict[str, Any]:
        """The model's and the run's keywords, the seed among them."""
        return asdict(self._result.problem.settings)

    @property
    def cascade(self) -> Cascade:
        """The data. For a pooled fit, the largest cascade."""
        return self._result.problem.cascades[self._result.cascade_number(None)]

    @property
    def plot(self) -> Plots:
        """The figures, as methods that each return a matplotlib `Figure`."""
        from spreadnet.report.plots import Plots

        return Plots(self)

    def summary(self) -> pd.DataFrame:
        """A row for each parameter: `mean, sd, mcse, q2.5, q50, q97.5, ess_bulk, r_hat`."""
        return self._result.summary.copy()

    def edges(self, *, unseen: bool = False) -> pd.DataFrame:
        """`source, target, probability`, the likeliest first. With `unseen`, only those that the data do not give."""
        return tables.unseen_contacts(self._result) if unseen else self._result.edges.copy()

    def infectors(self) -> pd.DataFrame:
        """`id, infector, probability` for the cases with a blank infector. A missing one is the outside source."""
        return self._result.infectors.copy()

    def trees(self, count: int = 100) -> pd.DataFrame:
        """Posterior draws of the whole transmission tree, as `draw, id, infector`. A result keeps up to 400."""
        return tables.trees(self._result, whole("count", count, 1))

    def spreaders(self) -> pd.DataFrame:
        """Each case's factor on the rate at which they infect (1 is average), with its interval, highest first."""
        return tables.spreaders(self._result)

    def cascades(self) -> pd.DataFrame:
        """A row for each cascade, with its own β."""
        return tables.cascades(self._result)

    def predict(self, *, cascade: str | None = None, draws: int | None = None, seed: int | None = None) -> Prediction:
        """Simulate `draws` new cascades from the posterior. A pooled fit predicts its largest, unless one is named."""
        if draws is not None or seed is not None:
            return predict(self._result, cascade, None if draws is None else whole("draws", draws, 20), seed)
        number = self._result.cascade_number(cascade)
        if number not in self._predictions:
            self._predictions[number] = predict(self._result, cascade)
        return self._predictions[number]

    def checks(self) -> dict[str, Check]:
        """The model checks `curve`, `max_out_degree` and `depth`."""
        return dict(self.predict().checks)

    def forecast(
        self,
        by: Any,
        target: int | None = None,
        *,
        cascade: str | None = None,
        sensitivity: bool = True,
        seed: int | None = None,
    ) -> Forecast:
        """Continue an unfinished cascade to the time or date `by`.

        With `sensitivity`, short fits with half and with twice as many people left show how much rests on that.
        """
        return forecast(self._result, by, target, cascade, sensitivity, seed)

    def to_datatree(self) -> xr.DataTree:
        """Draws, data and settings in the layout that ArviZ reads."""
        return to_datatree(self._result)

    def to_networkx(self, threshold: float = 0.0) -> Any:
        """The people, and the edges of at least this `probability`."""
        return graphs.to_networkx(self._result, threshold)

    def save(self, folder: PathLike, *, report: bool = True) -> Path:
        """Write the result folder. An earlier result there is replaced, and any other folder is refused."""
        folder = Path(folder)
        claim(folder)
        write_files(folder, folder_files(self, report), stale=OPTIONAL_FILES)
        return folder


def folder_files(fit: Fit, report: bool) -> dict[str, bytes]:
    """The content of a result folder, with `summary.json` last."""
    if not report:
        return result_files(fit._result, None)
    from spreadnet.report.page import render

    return {"report.html": render(fit).encode()} | result_files(fit._result, fit.checks())


def write_report(fit: Fit, folder: Path) -> Path:
    """Add the page, and the checks in `summary.json`, to the folder that `fit` came from."""
    from spreadnet.report.page import render

    claim(folder)
    summary = json_bytes(summary_data(fit._result, fit.checks()))
    write_files(folder, {"report.html": render(fit).encode(), "summary.json": summary})
    return folder / "report.html"


def load(folder: PathLike) -> Fit:
    """Read back a result folder, or its `posterior.nc`."""
    return Fit(read_result(Path(folder)))

import io
import subprocess
import sys
import warnings

import matplotlib
import numpy as np
import pytest

import spreadnet as sn
from spreadnet.report.figures.tree import likeliest_tree, rows
from spreadnet.report.plots import PUBLISHED_LABEL

METHODS = [
    "cumulative",
    "tree",
    "trace",
    "joint",
    "priors",
    "predictive",
    "out_degrees",
    "depth",
    "degrees",
    "contacts",
]


def line(figure, label):
    (found,) = (each for each in figure.axes[0].lines if each.get_label().startswith(label))
    return found


def legend(figure):
    return {text.get_text() for text in figure.legends[0].texts}


def ticks(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


@pytest.mark.parametrize("method", METHODS)
def test_four_draws_of_the_published_likelihood_are_drawn_and_labelled(fits, method):
    plot = fits("published").plot
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        figure = getattr(plot, method)()
        assert figure._repr_png_().startswith(b"\x89PNG")
    assert figure.get_suptitle() == PUBLISHED_LABEL


def test_cumulative_counts_every_case(fits):
    fit = fits("plain")
    times, counts = line(fit.plot.cumulative(), "Observed").get_data()
    assert list(times[:-1]) == list(fit.cascade.times)
    assert list(counts[:-1]) == list(range(1, 29))


def test_joint_draws_the_curve_of_the_median_alpha(fits):
    fit = fits("plain")
    density, beta = line(fit.plot.joint(), "α").get_data()
    assert density * beta == pytest.approx(fit.summary().loc["alpha", "q50"])


def test_a_slow_tail_stretches_time_unless_told_not_to(fits):
    plot = fits("star").plot
    stretched = plot.cumulative().axes[0]
    assert dict(zip(ticks(stretched.xaxis), stretched.get_xticks(), strict=True))["1 min"] == 60
    assert plot.cumulative(log_time=False).axes[0].get_xlabel() == "Time (seconds)"
    assert fits("plain").plot.cumulative().axes[0].get_xscale() == "linear"


def test_dated_input_has_its_dates_in_the_right_places(fits):
    axes = fits("extended").plot.cumulative().axes[0]
    days = {label: place for label, place in zip(ticks(axes.xaxis), axes.get_xticks(), strict=True) if label.isdigit()}
    assert days
    assert all(place == int(label) - 1 for label, place in days.items())


def test_the_tree_tells_its_kinds_of_infector_apart(fits):
    assert legend(fits("plain").plot.tree()) == {"First case", "Recorded infector"}
    assert legend(fits("extended").plot.tree()) > {"From the publisher", "Most probable infector"}
    assert "Most probably from outside" in legend(fits("awkward").plot.tree())


def test_a_pooled_tree_uses_the_named_cascades_likeliest_infectors(fits):
    fit = fits("pooled")
    cascade, table = fit._result.problem.cascades[1], fit.infectors()
    parents, inferred = likeliest_tree(fit._result, 1)
    best = table[table["cascade"] == cascade.name].groupby("id")["infector"].first()
    assert inferred[1:].all()
    assert dict(zip(cascade.ids[1:], cascade.ids[parents[1:]], strict=False)) == best.to_dict()
    assert fit.plot.tree(cascade=cascade.name).get_suptitle() == f"Cascade {cascade.name}"


@pytest.mark.parametrize(
    "parents", [[-1, 2, 1, 2], [-1, -1, 0, 1], list(range(-1, 5000))], ids=["loop", "forest", "chain"]
)
def test_every_case_gets_a_row_of_its_own(parents):
    assert sorted(rows(np.array(parents))) == list(range(len(parents)))


def test_forecast_shows_its_median_and_target(fits):
    fit = fits("extended")
    forecast = fit.forecast("2024-04-01", 100, sensitivity=False)
    figure = fit.plot.forecast(forecast)
    assert list(line(figure, "Median").get_ydata()) == list(forecast.curve["q50"])
    assert set(line(figure, "Target 100").get_ydata()) == {100}
    assert figure.axes[0].get_xlim()[1] > forecast.by


@pytest.mark.parametrize("method", ["tree", "spreaders"])
def test_ids_stay_short_plain_text_and_raise_no_warnings(fits, method):
    figure = getattr(fits("awkward").plot, method)(*[16] * (method == "spreaders"))
    with warnings.catch_warnings(action="error"):
        figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")
    labels = ticks(figure.axes[0].yaxis)
    assert {"$\\frac{$a", "张伟a"} < set(labels)
    assert max(map(len, labels)) == 18


def test_bad_requests_name_their_cause(fits):
    plot = fits("plain").plot
    with pytest.raises(sn.InputError, match="--rates spreader"):
        plot.spreaders()
    with pytest.raises(sn.InputError, match="no cascade 'other'"):
        plot.tree(cascade="other")
    with pytest.raises(sn.InputError, match=r"fit\.forecast"):
        plot.forecast(14)


def test_a_fully_known_network_has_no_contacts_to_draw():
    cascade = sn.simulate(size=12, seed=1)
    options = {"draws": 8, "chains": 1, "limit": 0.2, "seed": 1, "quiet": True}
    fit = sn.fit(cascade, known_edges=cascade.edges(), network_complete=True, **options)
    assert "No likely contacts" in fit.plot.contacts().axes[0].texts[0].get_text()


def test_plotting_leaves_the_users_settings_alone(fits):
    before = dict.copy(matplotlib.rcParams)
    assert fits("plain").plot.trace()._repr_png_()
    assert dict.copy(matplotlib.rcParams) == before


def test_pyplot_is_never_imported():
    code = "import sys; from spreadnet.report.figures import canvas, timeline; canvas.message('x')._repr_png_()\n"
    code += "print('matplotlib.pyplot' in sys.modules)"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == "False"

from dataclasses import replace

import numpy as np
import pytest

from spreadnet.model.generate import Generator
from spreadnet.report import wording
from spreadnet.report.findings import findings, mean_contacts, top_share


def fixed(fit, **values):
    """The fit's result, with these parameters constant."""
    draws = fit._result.draws
    return replace(fit._result, draws=draws | {name: np.full_like(draws[name], values[name]) for name in values})


@pytest.mark.parametrize("mu", [0.3, 2.0, 40.0])
def test_mean_contacts_are_those_of_simulated_networks(fits, mu):
    generator = Generator(1)
    means = np.array([2 * len(generator.world(28, {"mu": mu}).edges) / 28 for _ in range(1000)])
    error = means.std() / len(means) ** 0.5
    assert mean_contacts(fixed(fits("plain"), mu=mu)) == pytest.approx(means.mean(), abs=4 * error + 1e-3)


def test_speed_and_density_of_a_bernoulli_graph(fits):
    speed, density = findings(fixed(fits("published"), beta=0.05, p=5 / 11))
    assert density.headline == "About 5 contacts per person"
    assert speed.headline == "Passed on in about 4 time units"


def test_slow_rates_are_given_in_a_handy_unit(fits):
    speed, _ = findings(fixed(fits("star"), beta=1 / 36000, mu=1e-9))
    assert speed.headline == "Passed on in about 18,000 seconds (5.1 hours)"
    assert "β, is 0.1 per hour" in speed.detail


def fading(fit, **values):
    return next(each for each in findings(fixed(fit, **values)) if "fade" in each.question)


def test_the_broadcast_halves_when_its_hazard_does(fits):
    sudden = fading(fits("extended"), decay_time=2.0, decay_power=0.5, rise_time=0.0)
    assert sudden.headline == "Halved in about 6 days"
    assert "at the start" in sudden.text

    grid = np.linspace(0, 100, 100_001)
    pace = 1 - 0.99 / (1 + grid / 10) ** 2
    hazard = pace / (1 + np.cumsum(pace) * grid[1] / 2)
    rising = fading(fits("extended"), decay_time=2.0, decay_power=1.0, rise_time=10.0)
    assert rising.headline == f"Halved in about {wording.duration(grid[hazard > hazard.max() / 2][-1], 'days')}"
    assert f"came after about {wording.duration(grid[hazard.argmax()], 'days')}" in rising.text


def test_top_share_of_exponential_and_of_equal_rates():
    assert top_share(np.array([1.0, 1e8])) == pytest.approx([0.2 * (1 + np.log(5)), 0.2], abs=1e-3)


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (100, "100"), (12345, "12,300"), (0.00012345, "0.000123"), (3e-9, "3e-09")]
)
def test_numbers(value, text):
    assert wording.number(value) == text


def test_only_certainty_is_written_as_certain():
    assert [wording.percent(share) for share in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]

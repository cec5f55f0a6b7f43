import base64
import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest

import spreadnet as sn
from spreadnet.posterior.fit import Fit
from spreadnet.report.page import render

ALL = ["plain", "extended", "pooled", "published", "star", "awkward"]


def words(page):
    """What a reader sees."""
    return " ".join(html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", "", page, flags=re.S)).split())


def images(page):
    return [base64.b64decode(data) for data in re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', page)]


def converged(fit):
    return Fit(replace(fit._result, facts=replace(fit._result.facts, converged=True, warnings=[])))


@pytest.mark.parametrize("name", ALL)
def test_the_page_is_whole_and_self_contained(pages, name):
    page = pages(name)
    assert len(page.encode()) < 1_500_000
    assert "<script" not in page
    assert len(images(page)) == page.count("<img") == len(re.findall(r'<img [^>]* alt="[^"]+"', page)) >= 8
    assert all(ElementTree.fromstring(image).tag.endswith("svg") for image in images(page))
    assert set(re.findall(r'href="(?!data:)([^"]*)"', page)) <= {f"#{id_}" for id_ in re.findall(r' id="(\w+)"', page)}
    assert not re.search(r"\b(nan|None)\b", words(page))


def test_a_sound_fit_carries_no_caution(fits):
    fit = converged(fits("plain"))
    assert all(check.passed for check in fit.checks().values())
    page = render(fit)
    assert "The chains converged" in page and "The model passes all 3 checks" in page
    assert 'id="caution"' not in page


def test_unsettled_chains_come_before_the_findings(pages):
    text = words(pages("plain"))
    assert text.index("Do not rely on these findings") < text.index("How fast does it spread?")
    assert "The chains converged" not in text


def test_failed_checks_temper_the_findings_and_say_what_to_try(fits):
    fit = converged(fits("star"))
    text, check = words(render(fit)), fit.checks()["max_out_degree"]
    assert text.index("Treat these findings with caution") < text.index("How fast does it spread?")
    assert f"Busiest infector: FAILED {check.message} {check.advice}" in text


def test_the_published_likelihood_is_named_on_the_page_and_in_every_figure(pages):
    page = pages("published")
    assert words(page).index("PUBLISHED likelihood (not exact)") < words(page).index("How fast")
    assert all(b"PUBLISHED" in image for image in images(page))
    assert "PUBLISHED" not in words(pages("plain"))


@pytest.mark.parametrize(
    "phrase",
    [
        "40 cases among 120 people, from 2024-03-01",
        "by word of mouth",
        "How soon does the broadcast fade?",
        "How unequal are spreaders?",
        "How unequal are recipients?",
        "The infector is unknown for 10 cases",
        "A repeated id: the first infection stands",
        "Rates are per day",
        "Times rounded to",
    ],
)
def test_options_show_only_when_used(pages, phrase):
    assert phrase in words(pages("extended"))
    assert phrase not in words(pages("plain"))


def test_pooled_cascades_are_listed(fits, pages):
    table = pages("pooled").split('aria-label="Pooled cascades"')[1].split("</table>")[0]
    assert sorted(re.findall("<bdi>(.*?)</bdi>", table)) == sorted(fits("pooled").cascades()["cascade"])


def test_a_prior_that_the_data_cannot_move_is_pointed_out():
    options = {"draws": 200, "chains": 1, "limit": 0.5, "seed": 1, "quiet": True}
    text = words(render(sn.fit(sn.simulate(size=10, seed=1), prior="mu=gamma(4000,2000)", **options)))
    assert re.search("barely moved the prior.*mu: contacts that each newcomer makes", text)
    assert "it leans on the prior" in text


def test_control_characters_are_written_as_escapes(pages):
    page = pages("awkward")
    assert "\\u202eright\\x1b" in page
    assert not {"\u202e", "\x1b"} & set(page)


def test_the_page_ignores_the_users_style_and_leaves_it_alone(fits, pages):
    expected = pages("published")
    with matplotlib.rc_context({"font.size": 30, "figure.facecolor": "black", "text.usetex": True}):
        before = dict.copy(matplotlib.rcParams)
        same = render(fits("published")) == expected
        assert dict.copy(matplotlib.rcParams) == before
    assert same

"""The enumeration and every sampler, against posteriors that were computed elsewhere."""

import exact
import pytest
from harness import SHARED, TOLERANCE, assert_matches, fit_tiny, needs_shared
from reference import CASES, PRIOR, expected, five

import spreadnet as sn


@pytest.mark.parametrize("name", CASES)
def test_the_enumeration_matches(name):
    infectors, model, _, _ = CASES[name]
    found = exact.posterior([five(infectors)], power=10, prior=PRIOR, **model)
    for key, (value, rounding) in expected(name).items():
        assert found[key][0] == pytest.approx(value, abs=2 * rounding + TOLERANCE * found[key][1]), key


@pytest.mark.parametrize(
    ("name", "sampler"),
    [(name, s) for name in CASES for s in ("plain", "paper" if name == "published formulas" else "fast")],
)
def test_the_samplers_match(name, sampler):
    infectors, model, _, _ = CASES[name]
    assert_matches(fit_tiny([five(infectors)], sampler=sampler, prior=PRIOR, **model), expected(name))


@needs_shared
@pytest.mark.parametrize("sampler", ["auto", "fast"])
@pytest.mark.parametrize(("ignore_tree", "beta", "p"), [(False, 0.4883, 0.0965), (True, 0.4801, 0.1037)])
def test_bernoulli_seventy(sampler, ignore_tree, beta, p):
    fit = sn.fit(
        SHARED / "bench" / "bernoulli70.csv",
        network="bernoulli",
        ignore_tree=ignore_tree,
        prior=["p=beta(1,9)", "beta=gamma(1,1)"],
        sampler=sampler,
        seed=1,
        quiet=True,
    )
    assert fit.converged
    assert_matches(fit, {"beta": (beta, 0.00005), "p": (p, 0.00005)})

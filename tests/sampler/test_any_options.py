"""Random mixes of options on small, awkward cascades give a sound result or a clear refusal."""

from dataclasses import replace

import numpy as np
import pytest
from harness import as_cascade

import spreadnet as sn
from studies.calibration import shown_pairs


def awkward(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    size, count = pick(3, 4, 6, 15), pick(1, 1, 3)
    made = sn.simulate_many(count, size, pick(0.2, 5.0), seed=seed, source=pick("none", "broadcast"))
    step, blank, scale = pick(1e-9, 1.0), pick(0, 0.5, 1), pick(1e-6, 1.0, 1e9)
    cascades = [
        replace(
            c,
            times=np.floor(c.times / step) * step * scale,
            infectors=np.where(rng.random(size) < blank, -1, c.infectors),
        )
        for c in made
    ]
    network, share = pick("pa", "bernoulli"), pick(0, 0, 0.5, 1)
    keywords = {
        "network": network,
        "gamma": pick(0, 1, "free") if network == "pa" else 0,
        "source": pick("none", "outside", "broadcast"),
        "rates": pick("equal", "spreader", "recipient", "both"),
        "resolution": pick(None, scale),
        "population": pick(None, None, size + 1, 5 * size),
        "observed_until": pick(None, 3 * scale),
        "known_edges": shown_pairs(made[0], share, rng),
        "network_complete": share == 1,
        "pool": count > 1,
        "shared_beta": count > 1 and pick(False, True),
    }
    return cascades, keywords


def awkward_among_many(seed):
    """The same, within what the cohort sampler covers."""
    cascades, keywords = awkward(seed)
    kept = {name: keywords[name] for name in ("source", "resolution", "observed_until")}
    return cascades[:1], kept | {"rates": ("equal", "spreader")[seed % 2], "population": 1000, "pool": False}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("draw", "block"), [*((awkward, block) for block in range(4)), (awkward_among_many, 0)])
def test_any_options(draw, block, tmp_path):
    fitted = 0
    for seed in range(40 * block, 40 * block + 40):
        cascades, keywords = draw(seed)
        try:
            fit = sn.fit(cascades, seed=seed, chains=2, draws=10, cores=1, quiet=True, **keywords)
        except sn.InputError as error:
            assert "\n" not in str(error)
            continue
        fitted += 1
        assert all(np.all(np.isfinite(draws) & (draws >= 0)) for draws in fit._result.draws.values()), seed
        assert fit.edges()["probability"].between(0, 1).all(), seed
        assert fit.infectors().groupby([*["cascade"] * keywords["pool"], "id"])[
            "probability"
        ].sum().to_numpy() == pytest.approx(1), seed
        assert len(fit.predict(draws=20).checks) == 3
        if seed % 8 == 0:
            assert sn.load(fit.save(tmp_path / str(seed), report=False)).summary().equals(fit.summary())
    assert fitted >= 15


def test_infections_with_no_delay_cannot_make_the_posterior_improper():
    """B's eight instant infections, with no exposure, make the likelihood grow without bound as the shape falls."""
    rows = [("A", 0, None), ("B", 1, "A"), *((f"C{i}", 1, "B") for i in range(8))]
    model = {"network": "bernoulli", "rates": "spreader", "seed": 1, "draws": 200, "quiet": True}
    tied, spread = sn.fit(as_cascade(rows), **model), sn.fit(as_cascade(rows), resolution=1, **model)
    assert tied.summary().loc["spreader_shape", "q2.5"] >= 0.001
    assert "spreader_shape has run to its lower bound" in " ".join(tied.warnings)
    assert "lower bound" not in " ".join(spread.warnings)

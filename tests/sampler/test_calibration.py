"""A quick simulation-based calibration. `python -m studies.calibration` is the long one."""

import pandas as pd
import pytest

from studies.calibration import LARGE_SCENARIOS, SCENARIOS, p_values, passes, replicate


def ranks(name, count):
    return pd.DataFrame([replicate(name, number) for number in range(count)])


@pytest.mark.parametrize("name", [n for n, s in SCENARIOS.items() if not s.divide_by_k and n not in LARGE_SCENARIOS])
def test_ranks_are_uniform(name):
    found = ranks(name, 150 if name == "default" else 40)
    assert passes(found), p_values(found)


def test_it_fails_with_the_papers_factor_put_back():
    found = ranks("1/k put back", 40)
    assert not passes(found)
    assert found["edges"].mean() > 12, "the factor thins the graph, so the true edge count ranks high"

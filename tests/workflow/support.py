"""What the tests of whole tasks share: tiny runs, and comparisons of results and folders."""

import json

import numpy as np
import pandas as pd

import spreadnet as sn

TINY = {"chains": 2, "draws": 20, "cores": 1, "quiet": True}


def simulated(size=12, seed=1, **model):
    """A cascade as a table, with every third infector blank."""
    frame = sn.simulate(size=size, mu=1.5, beta=0.4, seed=seed, **model).to_frame()
    frame.loc[2::3, "infector"] = None
    return frame


def labelled(labels, size=12):
    """One table with a different cascade for each label."""
    frames = [simulated(size + number, number).assign(cascade=label) for number, label in enumerate(labels)]
    return pd.concat(frames, ignore_index=True)


def assert_same_fit(one, other):
    """Everything but the time that it took."""
    one, other = one._result, other._result
    for part in "draws", "statistics", "samples", "networks":
        np.testing.assert_equal(getattr(one, part), getattr(other, part), err_msg=part)
    for part in "edges", "infectors":
        tables = [getattr(result, part) for result in (one, other)]
        assert list(tables[0]) == list(tables[1])
        assert tables[0].to_csv() == tables[1].to_csv()
    assert one.problem.settings == other.problem.settings
    assert vars(one.facts) | {"sampling_cpu_seconds": 0} == vars(other.facts) | {"sampling_cpu_seconds": 0}


def contents(folder):
    """Every file below `folder`, hidden ones included."""
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())

"""A result as an xarray `DataTree`, and back. `docs/format.md` describes the layout."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from spreadnet.data.cascade import Cascade, Repair
from spreadnet.data.contacts import Contacts
from spreadnet.model.known import decode, encode
from spreadnet.model.problem import Problem, pose
from spreadnet.model.settings import Settings
from spreadnet.posterior.result import Result, RunFacts

FORMAT_VERSION = 2

_SAMPLE_DIMENSIONS = {
    "sources": "blank_case",
    "times": "case",
    "spreader": "person",
    "recipient": "person",
    "unit_cohort": "unit",
    "unit_picks": "unit",
    "unit_weight": "unit",
    "beta": "cascade",
    "outside_rate": "cascade",
}


def _draws(draws: dict[str, np.ndarray], attributes: dict[str, Any]) -> xr.Dataset:
    chains, length = next(iter(draws.values())).shape
    variables = {name: (("chain", "draw"), values) for name, values in draws.items()}
    return xr.Dataset(variables, {"chain": np.arange(chains), "draw": np.arange(length)}, attributes)


def _text(values: Any) -> np.ndarray:
    """Ids are never empty, so the empty string stands for a missing one."""
    array = np.asarray(values, dtype=object)
    return np.where(pd.isna(array), "", array) if len(array) else np.zeros(0, dtype="U1")


def _table(columns: Any, dimension: str, **attributes: str) -> xr.Dataset:
    arrays = {name: np.asarray(columns[name]) for name in columns}
    return xr.Dataset(
        {name: (dimension, _text(a) if a.dtype == object else a) for name, a in arrays.items()},
        attrs=attributes,
    )


def _frame(dataset: xr.Dataset) -> pd.DataFrame:
    columns = {}
    for name, variable in dataset.data_vars.items():
        columns[name] = variable.values
        if variable.dtype.kind in "OUT":
            columns[name] = np.array([text or None for text in variable.values.tolist()], dtype=object)
    return pd.DataFrame(columns)


def to_datatree(result: Result) -> xr.DataTree:
    problem, cascades = result.problem, result.problem.cascades
    attributes = {
        "format_version": FORMAT_VERSION,
        "inference_library": "spreadnet",
        "inference_library_version": result.facts.spreadnet_version,
        "likelihood": problem.settings.likelihood,
        "seed": str(problem.settings.seed),
        "settings": json.dumps(asdict(problem.settings)),
        "run": json.dumps(asdict(result.facts)),
    }
    described = [
        {name: getattr(cascade, name) for name in ("name", "file", "unit", "origin", "notes")}
        | {"repairs": [asdict(repair) for repair in cascade.repairs]}
        for cascade in cascades
    ]
    rows = {
        "cascade": np.repeat(np.arange(len(cascades)), [len(cascade) for cascade in cascades]),
        "id": np.concatenate([cascade.ids for cascade in cascades]),
        "time": np.concatenate([cascade.times for cascade in cascades]),
        "infector": np.concatenate([cascade.infectors for cascade in cascades]),
    }
    samples = {
        f"at_{name}" if name in ("chain", "draw") else name: (
            ("sample", _SAMPLE_DIMENSIONS.get(name))[: values.ndim],
            values,
        )
        for name, values in result.samples.items()
    }
    if result.networks:
        samples["network_size"] = (("sample",), np.array([len(codes) for codes in result.networks]))
        samples["network"] = (
            ("network_edge", "end"),
            decode(np.concatenate(result.networks)).astype(np.int32),
        )
    groups = {
        "/": xr.Dataset(attrs=attributes),
        "posterior": _draws(result.draws, attributes),
        "observed_data": _table(rows, "row", cascades=json.dumps(described)),
        "latent": xr.Dataset(samples),
        "edges": _table(result.edges, "edge"),
        "infectors": _table(result.infectors, "candidate"),
    }
    if result.statistics:
        groups["sample_stats"] = _draws(result.statistics, {})
    if (contacts := problem.contacts) is not None:
        columns = {
            "source": contacts.sources,
            "target": contacts.targets,
            "present": contacts.present,
            "file_row": contacts.rows,
        }
        groups["constant_data"] = _table(
            columns, "pair", contacts=json.dumps({"file": contacts.file, "notes": contacts.notes})
        )
    return xr.DataTree.from_dict(groups)


def _problem(tree: xr.DataTree) -> Problem:
    data = tree["observed_data"].to_dataset()
    ids, times, infectors = data["id"].values.astype(object), data["time"].values, data["infector"].values
    described = json.loads(data.attrs["cascades"])
    bounds = np.searchsorted(data["cascade"].values, np.arange(len(described) + 1))
    cascades = []
    for about, first, stop in zip(described, bounds, bounds[1:], strict=False):
        about["repairs"] = tuple(Repair(r["kind"], r["rule"], tuple(r["rows"])) for r in about["repairs"])
        about["notes"] = tuple(about["notes"])
        cascades.append(Cascade(ids[first:stop], times[first:stop], infectors[first:stop], **about))
    contacts = None
    if "constant_data" in tree.children:
        pairs = tree["constant_data"].to_dataset()
        about = json.loads(pairs.attrs["contacts"])
        sources, targets = pairs["source"].values.astype(object), pairs["target"].values.astype(object)
        present, rows = pairs["present"].values.astype(bool), pairs["file_row"].values
        contacts = Contacts(sources, targets, present, rows, about["file"], tuple(about["notes"]))
    settings = Settings(**json.loads(tree.attrs["settings"]))
    if int(tree.attrs["format_version"]) == 1:
        settings.no_rise = settings.source == "broadcast"
    return pose(cascades, contacts, settings)


def from_datatree(tree: xr.DataTree) -> Result:
    def arrays(group: str) -> dict[str, np.ndarray]:
        variables = tree[group].to_dataset().data_vars if group in tree.children else {}
        return {str(name).removeprefix("at_"): variable.values for name, variable in variables.items()}

    samples, networks = arrays("latent"), []
    if "network" in samples:
        networks = np.split(encode(*samples.pop("network").T), np.cumsum(samples.pop("network_size"))[:-1])
    return Result(
        problem=_problem(tree),
        facts=RunFacts(**json.loads(tree.attrs["run"])),
        draws=arrays("posterior"),
        statistics=arrays("sample_stats"),
        samples=samples,
        networks=networks,
        edges=_frame(tree["edges"].to_dataset()),
        infectors=_frame(tree["infectors"].to_dataset()),
    )

"""The files of a result folder. `posterior.nc` holds the whole result, and the others are views of it."""

from __future__ import annotations

import io
import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import h5netcdf
import xarray as xr

from spreadnet.data.spreadsheet import csv_bytes
from spreadnet.errors import InputError
from spreadnet.posterior import tables
from spreadnet.posterior.checks import Check
from spreadnet.posterior.datatree import FORMAT_VERSION, from_datatree, to_datatree
from spreadnet.posterior.folder import CHECKPOINT
from spreadnet.posterior.result import Result
from spreadnet.text import printable

OPTIONAL_FILES = ("report.html", "spreaders.csv", "cascades.csv", "network.graphml")


def json_bytes(data: Any) -> bytes:
    """Strict JSON, with null for a number that is not finite."""

    def clean(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: clean(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [clean(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return (json.dumps(clean(data), indent=2, allow_nan=False) + "\n").encode()


def summary_data(result: Result, checks: Mapping[str, Check] | None) -> dict[str, Any]:
    problem, (chains, draws) = result.problem, result.draws["beta"].shape
    repairs: dict[str, int] = {}
    for repair in (repair for cascade in problem.cascades for repair in cascade.repairs):
        repairs[repair.kind] = repairs.get(repair.kind, 0) + len(repair.rows)
    data = {
        "format_version": FORMAT_VERSION,
        "model": problem.settings.describe(),
        "likelihood": problem.settings.likelihood,
        "cases": len(problem.time),
        "people": len(problem.ids),
        "cascades": len(problem.cascades),
        "time_unit": problem.cascades[0].unit,
        "chains": chains,
        "draws": draws,
        **asdict(result.facts),
        "parameters": result.summary.to_dict("index"),
        "barely_moved": tables.barely_moved(result),
        "repairs": repairs,
        "settings": asdict(problem.settings),
    }
    return data | {"checks": {name: asdict(check) for name, check in checks.items()}} if checks else data


def _netcdf_bytes(tree: xr.DataTree) -> bytes:
    """Not `tree.to_netcdf`: wherever a Dask client is active that takes a cluster-wide lock, which fails in memory."""
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        for node in tree.subtree:
            packed = {
                name: {"zlib": True, "complevel": 1}
                for name, values in node.data_vars.items()
                if values.dtype.kind in "if" and values.size > 1000
            }
            store = xr.backends.H5NetCDFStore(file if node is tree else file.create_group(node.name), mode="w")
            node.to_dataset().dump_to_store(store, encoding=packed)
    return content.getvalue()


def result_files(result: Result, checks: Mapping[str, Check] | None) -> dict[str, bytes]:
    """Every file but the page."""
    files = {
        "posterior.nc": _netcdf_bytes(to_datatree(result)),
        "edges.csv": csv_bytes(result.edges.round({"probability": 8})),
        "infectors.csv": csv_bytes(result.infectors.round({"probability": 8})),
    }
    if "spreader" in result.samples:
        files["spreaders.csv"] = csv_bytes(tables.spreaders(result))
    if result.problem.settings.pool:
        from spreadnet.posterior.graphs import graphml_bytes

        files |= {
            "cascades.csv": csv_bytes(tables.cascades(result)),
            "network.graphml": graphml_bytes(result),
        }
    return files | {"summary.json": json_bytes(summary_data(result, checks))}


def read_result(folder: Path) -> Result:
    path = folder if folder.is_file() else folder / "posterior.nc"
    if not path.is_file():
        if (folder / CHECKPOINT).is_file():
            raise InputError(f"{printable(folder)} holds an unfinished run; finish it with fit --resume")
        raise InputError(f"{printable(folder)} is not a spreadnet result: there is no posterior.nc")
    try:
        with xr.open_datatree(io.BytesIO(path.read_bytes()), engine="h5netcdf") as tree:
            version = int(tree.attrs["format_version"])
            if version <= FORMAT_VERSION:
                return from_datatree(tree.load())
    except Exception as error:  # HDF5 reports damage in many ways.
        raise InputError(
            f"{printable(path)} is damaged, cut short or not from spreadnet ({printable(error)[:120]})"
        ) from error
    raise InputError(f"{printable(path)} has format {version}, from a newer spreadnet; upgrade to open it")

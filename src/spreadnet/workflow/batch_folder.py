"""A batch's folder: its seed, which subfolder belongs to which label, and what is already done."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path

from spreadnet._version import __version__
from spreadnet.errors import InputError
from spreadnet.model.problem import Problem
from spreadnet.posterior.checkpoint import fingerprint
from spreadnet.posterior.datatree import FORMAT_VERSION
from spreadnet.posterior.fit import Fit, load
from spreadnet.posterior.folder import claim, own_json, write_files, writing
from spreadnet.posterior.storage import OPTIONAL_FILES, json_bytes
from spreadnet.text import printable

MANIFEST, TABLE, INDEX = "batch.json", "table.csv", "index.html"
_SAFE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]*")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_LONGEST = 48


def folder_name(label: str) -> str:
    """A name that every file system takes. It has no dot, so it is never that of the batch's own files."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c))
    name = re.sub(r"[^A-Za-z0-9_]+", "-", plain).strip("-_")[:_LONGEST].rstrip("-") or "cascade"
    return f"cascade-{name}" if _WINDOWS_DEVICE.fullmatch(name) else name


class BatchFolder:
    """Only subfolders that `batch.json` names are ever written."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.seed: int | None = None
        self.names: dict[str, str] = {}
        manifest = own_json(path / MANIFEST)
        damaged = InputError(f"{printable(path / MANIFEST)} is damaged or not from spreadnet; choose a new folder")
        if manifest is None:
            if (path / MANIFEST).is_file():
                raise damaged
        else:
            try:
                version, self.seed = int(manifest["format_version"]), int(manifest["seed"])
                self.names = dict(manifest["folders"])
                if not all(map(_SAFE.fullmatch, self.names.values())):
                    raise damaged
            except (KeyError, TypeError, ValueError):
                raise damaged from None
            if version > FORMAT_VERSION:
                raise InputError(f"{printable(path)} has format {version}, from a newer spreadnet; upgrade to use it")
        claim(path, MANIFEST)

    def begin(self, seed: int, labels: Iterable[str]) -> None:
        """Record the seed, and give each new label a name that differs from all others in more than case."""
        with writing(self.path):
            present = [entry.name for entry in self.path.iterdir()] if self.path.exists() else []
        taken = {name.casefold() for name in [*present, *self.names.values()]}
        # Labels that are fit to be names choose first.
        for label in sorted(set(labels) - set(self.names), key=lambda label: (folder_name(label) != label, label)):
            name = stem = folder_name(label)
            number = 1
            while name.casefold() in taken:
                number += 1
                name = f"{stem}-{number}"
            taken.add(name.casefold())
            self.names[label] = name
        manifest = {"format_version": FORMAT_VERSION, "spreadnet_version": __version__, "seed": seed}
        write_files(self.path, {MANIFEST: json_bytes(manifest | {"folders": self.names})})

    def of(self, label: str) -> Path:
        return self.path / self.names[label]

    def finished(self, label: str, problem: Problem) -> tuple[Fit, dict[str, bool] | None] | None:
        """The stored fit of this very problem, if it is whole, with its checks if it has its report."""
        folder = self.of(label)
        summary = own_json(folder / "summary.json")
        if summary is None or not all((folder / name).is_file() for name in ("edges.csv", "infectors.csv")):
            return None
        try:
            fitted = load(folder)
        except InputError:
            return None
        facts = fitted._result.facts
        # `summary.json` is replaced last, so one from another run shows that the writing was cut short.
        one_run = all(summary.get(name) == value for name, value in json.loads(json_bytes(vars(facts))).items())
        if facts.interrupted or not one_run or fingerprint(fitted._result.problem) != fingerprint(problem):
            return None
        if "checks" not in summary or not (folder / "report.html").is_file():
            return fitted, None
        return fitted, {name: check["passed"] for name, check in summary["checks"].items()}

    def store(self, label: str, files: Mapping[str, bytes]) -> None:
        claim(self.of(label))
        write_files(self.of(label), files, stale=OPTIONAL_FILES)

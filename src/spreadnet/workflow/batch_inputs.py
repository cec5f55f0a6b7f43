"""The cascades of a batch: read, labelled, seeded and checked against the settings."""

from __future__ import annotations

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spreadnet.data.cascade import Cascade
from spreadnet.data.contacts import read_contacts
from spreadnet.data.read import read_each
from spreadnet.errors import InputError
from spreadnet.model.priors import prior_texts
from spreadnet.model.problem import Problem
from spreadnet.model.request import Keywords, ends_by_name, request
from spreadnet.model.settings import Settings

Found = dict[str, Cascade | InputError]


def cascade_seed(seed: int, label: str) -> int:
    """The seed of one cascade, which depends on no other cascade."""
    digest = hashlib.sha256(f"{seed}:{label}".encode(errors="backslashreplace")).digest()
    return int.from_bytes(digest[:4]) >> 1


def checked(given: Keywords) -> Keywords:
    """Refuse the settings that no cascade could be fitted with, and read the known contacts once for all."""
    if given.get("pool") or given.get("shared_beta"):
        raise InputError("batch fits each cascade alone; to put them on one network use fit --pool")
    needs_data = ("prior", "known_edges", "observed_until", "resolution")
    Settings(**{name: value for name, value in given.items() if name not in needs_data})
    prior_texts(given.get("prior"))
    return given | {"known_edges": read_contacts(given["known_edges"])} if "known_edges" in given else given


@dataclass
class _Entry:
    label: str
    path: Path | None
    content: Cascade | InputError


def read_all(data: Any, reading: Keywords) -> Found:
    """Every cascade under a distinct label. A file that cannot be read stands as one error."""
    entries, seen = [], set()
    for source in data if isinstance(data, list | tuple) else [data]:
        path = Path(os.path.realpath(source)) if isinstance(source, str | os.PathLike) else None
        if path is not None and path in seen:
            continue
        seen.add(path)
        try:
            found = read_each(source, **reading)
        except InputError as error:
            found = [("table" if path is None else Path(source).stem or path.name, error)]
        # A file's name may hold bytes that are not text.
        entries += [_Entry(label.encode(errors="backslashreplace").decode(), path, each) for label, each in found]
    if not entries:
        raise InputError("there is no cascade to fit")
    _qualify(entries)
    labelled: Found = {}
    counts: Counter[str] = Counter()
    for entry in entries:
        label = entry.label
        while label in labelled:
            counts[entry.label] += 1
            label = f"{entry.label}-{counts[entry.label] + 1}"
        labelled[label] = entry.content
    return labelled


def _qualify(entries: Sequence[_Entry]) -> None:
    """Where files share a label, put before it as much of each one's path as tells them apart."""
    sharing = defaultdict(list)
    for entry in entries:
        if entry.path is not None:
            sharing[entry.label].append((entry, entry.path))
    for group in (group for group in sharing.values() if len(group) > 1):
        depth, deepest = 1, max(len(path.parts) for _, path in group)
        while depth < deepest and len({path.parts[-depth:] for _, path in group}) < len(group):
            depth += 1
        for entry, path in group:
            place = "/".join(path.parts[-depth:]).encode(errors="backslashreplace").decode()
            entry.label = place if entry.label == path.stem else f"{place}:{entry.label}"


def pose_all(found: Found, given: Keywords, seed: int) -> dict[str, Problem | InputError]:
    """Each cascade's problem, or the reason that it has none."""
    ends = ends_by_name(given.get("observed_until"), found)
    posed: dict[str, Problem | InputError] = {}
    for label, cascade in found.items():
        own = {"seed": cascade_seed(seed, label), "observed_until": ends.get(label, ends.get(None))}
        try:
            posed[label] = cascade if isinstance(cascade, InputError) else request(cascade, **given | own)
        except InputError as error:
            posed[label] = error
    return posed

"""A run's whole state on disk, from which it goes on as if it had never stopped.

A checkpoint is a NumPy archive without pickles. It serves only the release that wrote it, because another
release's moves would not continue the same chain.
"""

from __future__ import annotations

import hashlib
import io
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from spreadnet._version import __version__
from spreadnet.data.cascade import UNKNOWN
from spreadnet.errors import InputError
from spreadnet.model.problem import Problem
from spreadnet.model.settings import flag
from spreadnet.posterior.folder import CHECKPOINT, write_files
from spreadnet.sampler.run import Run, Schedule
from spreadnet.sampler.track import under
from spreadnet.text import listed, printable

_DATA = {
    "ids": "the data's ids",
    "times": "the data's times",
    "infectors": "the data's infectors",
    "scale": "the unit or origin of the data's times",
    "contacts": "--known-edges",
    "order": "the order of the people",
}


def fingerprint(problem: Problem) -> dict[str, Any]:
    """The settings, and digests of the data, as JSON would give them back. The names of files play no part.

    People are taken in the order of their ids, so that a change to one column shows in that column's digest alone.
    """
    parts: dict[str, list[Any]] = {name: [] for name in _DATA}
    for cascade in problem.cascades:
        by_id = np.argsort(cascade.ids)
        parts["ids"].append(cascade.ids[by_id].tolist())
        parts["times"].append(cascade.times[by_id].tolist())
        parts["infectors"].append(
            np.where(cascade.infectors == UNKNOWN, "", cascade.ids[cascade.infectors])[by_id].tolist()
        )
        parts["scale"].append([cascade.unit, cascade.origin])
        parts["order"].append(by_id.tolist())
    if (contacts := problem.contacts) is not None:
        pairs = zip(contacts.sources, contacts.targets, contacts.present.tolist(), strict=True)
        parts["contacts"].append(sorted((*sorted(ends), present) for *ends, present in pairs))
    digests = {name: hashlib.sha256(json.dumps(part).encode()).hexdigest() for name, part in parts.items()}
    ends = [problem.settings.observed_until.get(cascade.name) for cascade in problem.cascades]
    settings = asdict(problem.settings) | {"observed_until": ends if problem.settings.observed_until else None}
    return json.loads(json.dumps(settings | digests))


def differences(stored: dict[str, Any], current: dict[str, Any]) -> list[str]:
    """What changed between two fingerprints, by name."""
    changed = [name for name, value in current.items() if stored.get(name) != value]
    if {"ids", "times", "infectors"} & set(changed) and "order" in changed:
        changed.remove("order")
    return [_change(name, stored.get(name), current[name]) for name in changed]


def _change(name: str, before: Any, after: Any) -> str:
    if name in _DATA:
        return f"{_DATA[name]} changed"
    return f"{flag(name.replace('priors', 'prior'))} was {_shown(before)} and is now {_shown(after)}"


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        value = [f"{name}={item}" for name, item in value.items()] or None
    if value is None or isinstance(value, bool):
        return "given" if value else "not given"
    return listed(value, 3) if isinstance(value, list) else printable(value)


def write_checkpoint(folder: Path, identity: dict[str, Any], run: Run) -> None:
    header = {"version": __version__, "fingerprint": identity, "schedule": asdict(run.schedule)}
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)}
    for number, track in enumerate(run.tracks):
        arrays |= {f"{number}.{name}": array for name, array in track.arrays().items()}
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    write_files(folder, {CHECKPOINT: content.getbuffer()})  # type: ignore[dict-item]


class Checkpoint:
    """A checkpoint, read whole and verified."""

    def __init__(self, folder: Path) -> None:
        self.path = path = folder / CHECKPOINT
        try:
            with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                self.arrays = dict(archive)
            header = json.loads(self.arrays["header"].tobytes())
            version, self.fingerprint, self.schedule = header["version"], header["fingerprint"], header["schedule"]
        except PermissionError as error:
            raise InputError(f"{printable(path)}: cannot read ({error.strerror})") from None
        except Exception as error:  # A ZIP archive reports damage in many ways.
            raise self._unusable("is damaged or cut short", error) from None
        if version != __version__:
            raise InputError(
                f"{printable(path)} is from spreadnet {printable(version)}; "
                "resume with that release, or run without --resume"
            )

    def _unusable(self, why: str, error: Exception) -> InputError:
        return InputError(
            f"{printable(self.path)} {why} ({printable(error)[:80]}); run without --resume to start again"
        )

    def restore(self, run: Run) -> None:
        try:
            run.schedule = Schedule(**self.schedule)
            for number, track in enumerate(run.tracks):
                track.restore(under(f"{number}.", self.arrays))
        except (KeyError, IndexError, TypeError, ValueError) as error:
            raise self._unusable("does not hold this sampler's state", error) from None

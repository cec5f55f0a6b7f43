"""A run's whole state on disk, from which it goes on as if it had never stopped.

A checkpoint is a NumPy archive without pickles. It serves only the release that wrote it, because another
release's moves would not continue the same chain.
"""

from __future__ import annotations

import hashlib
import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from spreadnet._version import __version__
from spreadnet.errors import InputError
from spreadnet.model.problem import Problem
from spreadnet.model.settings import flag
from spreadnet.posterior.folder import CHECKPOINT, write_files
from spreadnet.sampler.run import Run, Schedule
from spreadnet.sampler.track import under
from spreadnet.text import printable

_DATA = {
    "ids": "the data's ids",
    "times": "the data's times",
    "infectors": "the data's infectors",
    "contacts": "--known-edges",
}


def fingerprint(problem: Problem) -> dict[str, Any]:
    """The settings, and digests of the data, as JSON would give them back."""
    contacts = problem.contacts
    parts = {
        "ids": [[cascade.ids.tolist() for cascade in problem.cascades]],
        "times": [cascade.times.tolist() for cascade in problem.cascades],
        "infectors": [cascade.infectors.tolist() for cascade in problem.cascades],
        "contacts": contacts and [problem.known.present.tolist(), problem.known.absent.tolist()],
    }
    digests = {name: hashlib.sha256(json.dumps(part).encode()).hexdigest() for name, part in parts.items()}
    return json.loads(json.dumps(asdict(problem.settings) | digests))


def differences(stored: dict[str, Any], current: dict[str, Any]) -> list[str]:
    """What changed between two fingerprints, by name."""
    return [
        f"{_DATA[name]} changed"
        if name in _DATA
        else f"{flag(name.replace('priors', 'prior'))} was {printable(stored.get(name))} and is now {printable(value)}"
        for name, value in current.items()
        if stored.get(name) != value
    ]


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
        path = folder / CHECKPOINT
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                self.arrays = dict(archive)
            header = json.loads(self.arrays["header"].tobytes())
            version, self.fingerprint, self.schedule = (
                header["version"],
                header["fingerprint"],
                header["schedule"],
            )
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
            raise InputError(
                f"{printable(path)} is damaged or cut short ({printable(error)[:80]}); "
                "run without --resume to start again"
            ) from None
        if version != __version__:
            raise InputError(
                f"{printable(path)} is from spreadnet {printable(version)}; "
                "resume with that release, or run without --resume"
            )

    def restore(self, run: Run) -> None:
        run.schedule = Schedule(**self.schedule)
        for number, track in enumerate(run.tracks):
            track.restore(under(f"{number}.", self.arrays))

"""Folders that spreadnet writes: which ones it may write into, and how a failed write harms nothing."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from spreadnet.errors import InputError
from spreadnet.text import printable

CHECKPOINT = "checkpoint.spreadnet"
_STAGING = ".spreadnet-staging-"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report a full disk, or any other refusal to write, in one line."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{printable(path)}: cannot write ({error.strerror or error})") from None


def is_own(folder: Path, marker: str) -> bool:
    """Whether `folder` holds spreadnet's JSON file of this name."""
    try:
        return "spreadnet_version" in json.loads((folder / marker).read_bytes())
    except (OSError, ValueError, TypeError):
        return False


def claim(folder: Path, marker: str = "summary.json") -> None:
    """Refuse a place that holds anything but earlier output of this kind, or that cannot be written."""
    with writing(folder):
        if folder.exists():
            if not folder.is_dir():
                raise InputError(f"{printable(folder)} is a file, and the results need a folder")
            names = [path.name for path in folder.iterdir() if not path.name.startswith(_STAGING)]
            if names and not (is_own(folder, marker) or (marker == "summary.json" and CHECKPOINT in names)):
                raise InputError(
                    f"{printable(folder)} holds files that are not this command's results; choose a new or empty folder"
                )
        nearest = next(place for place in [folder, *folder.absolute().parents] if place.exists())
        tempfile.TemporaryFile(dir=nearest).close()


def write_files(folder: Path, files: Mapping[str, bytes], stale: Iterable[str] = ()) -> None:
    """Write all the files or none, then remove any of `stale` that they did not replace.

    Everything is first written and flushed to a staging folder. A new folder then appears in one rename. In an
    existing one each file is replaced in one rename, in the given order, and other files are left alone.
    """
    with writing(folder):
        for leftover in folder.glob(f"{_STAGING}*"):
            shutil.rmtree(leftover, ignore_errors=True)
        _replace_files(folder, files)
        for name in stale:
            if name not in files:
                (folder / name).unlink(missing_ok=True)


def _replace_files(folder: Path, files: Mapping[str, bytes]) -> None:
    is_new = not folder.exists()
    home = folder.absolute().parent if is_new else folder
    home.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=_STAGING, dir=home) as temporary:
        staging = Path(temporary) / "files"
        staging.mkdir()
        for name, content in files.items():
            with (staging / name).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        if is_new:
            staging.rename(folder)
        for name in [] if is_new else files:
            (staging / name).replace(folder / name)


def write_file(path: Path, content: bytes) -> None:
    """Write one file whole or not at all. A device or a pipe is written directly."""
    with writing(path):
        if path.exists() and not path.is_file():
            path.write_bytes(content)
        else:
            path = path.resolve()
            path.parent.mkdir(parents=True, exist_ok=True)
            _replace_files(path.parent, {path.name: content})

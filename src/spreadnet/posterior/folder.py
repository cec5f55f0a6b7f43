"""Folders that spreadnet writes: which ones it may write into, and how a failed write harms nothing."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from spreadnet.errors import InputError
from spreadnet.text import printable

CHECKPOINT = "checkpoint.spreadnet"
_STAGING = ".spreadnet-staging-"
_SUMMARY_OPENING = b'{\n  "format_version": '
# File managers leave these in any folder that they show.
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report a full disk, or any other refusal to write, in one line."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{printable(path)}: cannot write ({error.strerror or error})") from None


def own_json(path: Path) -> dict[str, Any] | None:
    """The content of a JSON file that spreadnet wrote, and None for anything else."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    return content if isinstance(content, dict) and "spreadnet_version" in content else None


def is_own(folder: Path, marker: str) -> bool:
    """Whether `folder` holds spreadnet's JSON file of this name."""
    return own_json(folder / marker) is not None


def _is_unfinished_or_cut_short(folder: Path) -> bool:
    """Whether a folder without a readable `summary.json` is a fit's all the same."""
    if (folder / CHECKPOINT).is_file():
        return True
    try:
        opening = (folder / "summary.json").read_bytes()[: len(_SUMMARY_OPENING)]
        return _SUMMARY_OPENING.startswith(opening) and b"spreadnet_version" in (folder / "posterior.nc").read_bytes()
    except OSError:
        return False


def claim(folder: Path, marker: str = "summary.json") -> None:
    """Refuse a place that holds anything but earlier output of this kind, or that cannot be written."""
    with writing(folder):
        if folder.exists():
            if not folder.is_dir():
                raise InputError(f"{printable(folder)} is a file, and the results need a folder")
            names = [path.name for path in folder.iterdir() if not path.name.startswith((_STAGING, *_LITTER))]
            if names and not (
                is_own(folder, marker) or (marker == "summary.json" and _is_unfinished_or_cut_short(folder))
            ):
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
        # A killed write leaves its staging folder inside this one, or beside it if this one was new.
        prefix = _staging_prefix(folder)
        for leftover in [*folder.glob(f"{_STAGING}*"), *folder.absolute().parent.glob(f"{prefix}*")]:
            shutil.rmtree(leftover, ignore_errors=True)
        _replace_files(folder, files)
        for name in stale:
            if name not in files:
                (folder / name).unlink(missing_ok=True)


def _staging_prefix(folder: Path) -> str:
    return f"{_STAGING}{hashlib.sha256(os.fsencode(folder.absolute().name)).hexdigest()[:12]}-"


def _flush_names(folder: Path) -> None:
    """Make renames in `folder` outlast a power cut, on the systems that can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _replace_files(folder: Path, files: Mapping[str, bytes]) -> None:
    is_new = not folder.exists()
    home = folder.absolute().parent if is_new else folder
    home.mkdir(parents=True, exist_ok=True)
    prefix = _staging_prefix(folder) if is_new else f"{_STAGING}within-"
    with tempfile.TemporaryDirectory(prefix=prefix, dir=home) as temporary:
        staging = Path(temporary) / "files"
        staging.mkdir()
        for name, content in files.items():
            with (staging / name).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        if is_new:
            _flush_names(staging)
            staging.rename(folder)
        for name in [] if is_new else files:
            (staging / name).replace(folder / name)
    _flush_names(home)


def write_file(path: Path, content: bytes) -> None:
    """Write one file whole or not at all. A device or a pipe is written directly."""
    with writing(path):
        if path.exists() and not path.is_file():
            path.write_bytes(content)
        else:
            path = path.resolve()
            path.parent.mkdir(parents=True, exist_ok=True)
            _replace_files(path.parent, {path.name: content})

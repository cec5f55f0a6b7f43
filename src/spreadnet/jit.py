"""The one wrapper around Numba.

Four kinds of compiled function:

- `kernel`: called only from compiled code. It may not allocate, which spares it all reference counting.
- `phase`: like `kernel`, but not inlined.
- `entry`: called from Python, without the GIL and without allocation. It is cached on disk.
- `routine`: like `entry`, but it may allocate.

Numba's own cache misses a change to a helper in another file, so the cache folder is named after a hash of
every source file that holds compiled code.
"""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from spreadnet._unsigned import Compiler
from spreadnet._version import __version__

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _cache_folder() -> str | None:
    """A writable folder for this exact source, or None if there is none."""
    digest = hashlib.sha256(f"{__version__} {numba.__version__} {sys.version}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if path.name in ("jit.py", "_unsigned.py") or b"\nfrom spreadnet.jit import" in source:
            digest.update(source)
    try:
        base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(base) / "spreadnet" / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return str(folder)


def _compile(function: F, **options: bool) -> F:
    return cast(
        F,
        numba.njit(function, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=Compiler, **options),
    )


def _cached(function: F, **options: bool) -> F:
    config: Any = numba.config
    folder, usual = _cache_folder(), config.CACHE_DIR
    config.CACHE_DIR = folder or usual
    try:
        return _compile(function, nogil=True, cache=folder is not None, **options)
    finally:
        config.CACHE_DIR = usual


def kernel(function: F) -> F:
    """Compile a helper of compiled code, to be inlined in its callers."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def phase(function: F) -> F:
    """Compile a long-running helper of compiled code. It is not inlined, which shortens compilation."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def entry(function: F) -> F:
    """Compile a function that Python calls, and that does not allocate."""
    return _cached(function, _nrt=False)


def routine(function: F) -> F:
    """Compile a function that may allocate."""
    return _cached(function, _nrt=True)


class _Notice(event.Listener):
    def __init__(self, tell: Callable[[], None]) -> None:
        self.tell: Callable[[], None] | None = tell

    def on_start(self, event: Any) -> None:
        tell, self.tell = self.tell, None
        if tell is not None:
            tell()

    def on_end(self, event: Any) -> None:
        """Nothing is said at the end."""


@contextmanager
def on_compile(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` once if anything is compiled inside the block, rather than read from the cache."""
    with event.install_listener("numba:compile", _Notice(tell)):
        yield

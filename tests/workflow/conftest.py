import errno
import os
import signal

import pytest

from spreadnet.sampler.track import Track


@pytest.fixture
def ctrl_c(monkeypatch):
    """Press Ctrl-C once, when a chain first meets a condition. Chains move a few sweeps at a time until then."""
    advance = Track.advance

    def press_when(condition):
        def watched(track, until, stop):
            advance(track, min(until, track.sweeps + 3), stop)
            if Track.advance is watched and condition(track):
                monkeypatch.setattr(Track, "advance", wait_for_stop)
                signal.raise_signal(signal.SIGINT)
                pressed.append(stop)

        def wait_for_stop(track, until, stop):
            """The interrupted run makes no more headway, however late the signal is handled."""
            if not any(stop is flag for flag in pressed):
                advance(track, until, stop)

        pressed = []
        monkeypatch.setattr(Track, "advance", watched)

    return press_when


@pytest.fixture
def fill_disk(monkeypatch):
    """Make writes fail, as on a full disk, once a file of this name is being staged below a folder."""
    fsync = os.fsync

    def fill(home, name):
        def failing(descriptor):
            if any(home.rglob(f".spreadnet-staging-*/files/{name}")):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            fsync(descriptor)

        monkeypatch.setattr(os, "fsync", failing)

    return fill

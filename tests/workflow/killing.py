"""A fit that kills its own process at a chosen point, as a power cut or the kernel would."""

import os
import signal
from pathlib import Path

import spreadnet as sn
from spreadnet.posterior.folder import CHECKPOINT
from spreadnet.sampler.track import Track


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def fit_until_killed(point, file, keywords):
    """With short slices and a checkpoint after each, a tiny fit passes through all the states of a long one."""
    folder = keywords["output"]
    advance, fsync, replace = Track.advance, os.fsync, Path.replace
    seen = {"stage": "start"}

    def watched_advance(track, until, stop):
        advance(track, min(until, track.sweeps + 7), stop)
        if track.counts["thin"] and len(track.trace) >= keywords["draws"] // 2:
            seen["stage"] = "sampling"
        elif not track.counts["thin"] and track.sweeps > 30:
            seen["stage"] = "warm-up"
        if seen["stage"] == point:
            die()

    def watched_fsync(descriptor):
        """Cut the file that is being written in half, and die."""
        name = {"first checkpoint": CHECKPOINT, "checkpoint": CHECKPOINT, "result": "posterior.nc"}.get(point)
        due = point != "checkpoint" or seen["stage"] == "sampling"
        for path in folder.parent.rglob(f".spreadnet-staging-*/files/{name}") if name and due else ():
            os.truncate(path, path.stat().st_size // 2)
            die()
        fsync(descriptor)

    def watched_replace(path, target):
        if point == "renames" and path.name == "infectors.csv":
            die()
        return replace(path, target)

    Track.advance, os.fsync, Path.replace = watched_advance, watched_fsync, watched_replace
    sn.fit(file, checkpoint_every=1e-9, **keywords)

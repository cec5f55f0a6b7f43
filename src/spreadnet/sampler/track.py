"""One chain with what it has produced: its draws, and a bounded number of snapshots."""

from __future__ import annotations

import time

import numpy as np
from numpy.typing import NDArray

from spreadnet.sampler.chain import TRACE, Chain, Snapshot
from spreadnet.sampler.records import Records, new_record, record_type

COUNTS = record_type(
    sweeps="i8",  # since warm-up began, and then since sampling began
    thin="i8",  # sweeps to a draw, and 0 during warm-up
    snapshot_every="i8",  # draws to a snapshot
    cpu_seconds="f8",
)
# When a chain's snapshots outgrow this many numbers, every other one is dropped.
_SNAPSHOT_NUMBERS = 2_000_000
# Pooled fits are run for their edge probabilities, and the small ones need many snapshots to be told apart.
_POOLED_FACTOR = 5
_FEWEST_SNAPSHOTS, _MOST_SNAPSHOTS = 64, 8000


class Track:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.counts = new_record(COUNTS, snapshot_every=1)
        self.pieces: list[Records] = [np.zeros(0, dtype=TRACE)]
        self.snapshots: list[Snapshot] = []

    @property
    def sweeps(self) -> int:
        return int(self.counts["sweeps"])

    @property
    def trace(self) -> Records:
        """Every sweep of warm-up, and then every draw."""
        self.pieces = [np.concatenate(self.pieces)]
        return self.pieces[0]

    def begin_sampling(self, thin: int) -> None:
        self.chain.freeze()
        self.pieces = [np.zeros(0, dtype=TRACE)]
        self.counts["sweeps"], self.counts["thin"] = 0, thin

    def advance(self, until: int, stop: NDArray[np.bool_]) -> None:
        """Run to this count of sweeps, or until `stop`. Where the calls break makes no difference to the result."""
        began, thin = time.thread_time(), int(self.counts["thin"])
        while self.sweeps < until and not stop[0]:
            start, period = self.sweeps, thin * int(self.counts["snapshot_every"])
            goal = min(until, (start // period + 1) * period) if thin else until
            rows = np.zeros(goal - start, dtype=TRACE)
            rows = rows[: self.chain.advance(rows, stop)]
            self.counts["sweeps"] += len(rows)
            self.pieces.append(rows[(-start - 1) % thin :: thin].copy() if thin else rows)
            if thin and len(rows) and self.sweeps % period == 0:
                self._keep(self.chain.snapshot())
        self.counts["cpu_seconds"] += time.thread_time() - began

    def _keep(self, snapshot: Snapshot) -> None:
        self.snapshots.append(snapshot)
        size = 1 + sum(map(len, snapshot.values())) // (_POOLED_FACTOR if self.chain.problem.settings.pool else 1)
        if len(self.snapshots) >= min(max(_SNAPSHOT_NUMBERS // size, _FEWEST_SNAPSHOTS), _MOST_SNAPSHOTS):
            self.snapshots = self.snapshots[1::2]
            self.counts["snapshot_every"] *= 2

    def snapshot_draws(self) -> NDArray[np.int64]:
        """The draw at which each snapshot was taken."""
        return self.counts["snapshot_every"] * np.arange(1, len(self.snapshots) + 1) - 1

    def arrays(self) -> dict[str, Records]:
        arrays = {f"state.{name}": array for name, array in self.chain.arrays().items()}
        for name in self.snapshots[0] if self.snapshots else ():
            arrays[f"snapshot.{name}"] = np.concatenate([snapshot[name] for snapshot in self.snapshots])
            arrays[f"lengths.{name}"] = np.array([len(snapshot[name]) for snapshot in self.snapshots])
        counts = {"counts": np.array([self.counts]), "snapshots": np.array(len(self.snapshots))}
        return arrays | counts | {"trace": self.trace}

    def restore(self, arrays: dict[str, Records]) -> None:
        self.chain.restore(under("state.", arrays))
        self.counts, self.pieces = arrays["counts"].astype(COUNTS)[0], [arrays["trace"].astype(TRACE)]
        self.snapshots = [{} for _ in range(int(arrays["snapshots"]))]
        for name, joined in under("snapshot.", arrays).items():
            parts = np.split(joined, np.cumsum(arrays[f"lengths.{name}"])[:-1])
            for snapshot, part in zip(self.snapshots, parts, strict=True):
                snapshot[name] = part


def under(prefix: str, arrays: dict[str, Records]) -> dict[str, Records]:
    return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}

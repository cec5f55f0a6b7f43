"""One cascade, clean and in time order."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

UNKNOWN = -1


@dataclass(frozen=True)
class Repair:
    """One rule that the reader applied, and the rows of the file that it applied to."""

    kind: str
    rule: str
    rows: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Cascade:
    """Who was infected, when, and by whom. Make one with `spreadnet.read`.

    People stand in time order with the root first, an infector always before those it infected, and people
    who were never infected last. The order does not depend on the order of the file's rows.

    Attributes:
        ids: Each person's id, as text.
        times: Infection times, and infinity for people never infected.
        infectors: The position of each person's infector, or -1 where it is unknown.
        name: The cascade's label in a file of several, else the file's stem.
        file: The name of the file that it came from, without folders.
        unit: The unit of `times` as a plural noun, if known. Dates become "days".
        origin: For dated input, the ISO timestamp at which `times` is 0.
        repairs: What the reader changed.
        notes: What the reader chose or assumed, such as columns and encoding.
    """

    ids: NDArray[np.object_]
    times: NDArray[np.float64]
    infectors: NDArray[np.int64]
    name: str = "cascade"
    file: str = ""
    unit: str | None = None
    origin: str | None = None
    repairs: tuple[Repair, ...] = ()
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Cascade {self.name!r}: {self.cases} cases among {len(self)} people>"

    @property
    def cases(self) -> int:
        """The number of people who were infected."""
        return int(np.isfinite(self.times).sum())

    def to_frame(self) -> pd.DataFrame:
        """The table `id, time, infector`, with missing values for never infected and unknown."""
        return pd.DataFrame(
            {
                "id": self.ids,
                "time": np.where(np.isfinite(self.times), self.times, np.nan),
                "infector": np.where(self.infectors == UNKNOWN, None, self.ids[self.infectors]),  # type: ignore[call-overload]
            }
        )

    def without_tree(self) -> Cascade:
        """The same cascade with every infector unknown."""
        return replace(self, infectors=np.full(len(self), UNKNOWN, dtype=np.int64))

    def until(self, time: float) -> Cascade:
        """The cascade as it stood at `time`. Later cases stay listed, as not infected."""
        later = self.times > time
        return replace(
            self,
            times=np.where(later, np.inf, self.times),
            infectors=np.where(later, UNKNOWN, self.infectors),
        )

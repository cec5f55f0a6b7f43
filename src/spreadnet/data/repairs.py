"""The repair rules, and the log of where they were applied."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.cascade import Repair
from spreadnet.data.table import fault
from spreadnet.text import counted


class Rule(NamedTuple):
    """What is wrong with a row, what is done about it, and whether that takes the row out."""

    problem: str
    remedy: str
    sets_aside: bool = False


_UNKNOWN = "the infector becomes unknown"
RULES = {
    "missing_id": Rule("no id", "the row is set aside", True),
    "missing_time": Rule(
        "no time",
        "the row is set aside (for people never infected, pass --observed-until or --never blank)",
        True,
    ),
    "repeated_id": Rule("a repeated id", "the first infection stands and this row is set aside", True),
    "rival_infectors": Rule("several possible infectors for one infection", _UNKNOWN),
    "self_infector": Rule("a case that is its own infector", _UNKNOWN),
    "absent_infector": Rule("an infector who is not among the cases", _UNKNOWN),
    "before_infector": Rule("a case timed before its infector", _UNKNOWN),
    "never_with_infector": Rule("an infector for someone never infected", "the infector is dropped"),
    "before_root": Rule("a case timed before the declared root", "it moves to the root's time"),
    "late_root": Rule("a declared root timed after many of its descendants", "it moves to the earliest time"),
    "negative_time": Rule(
        "a negative time",
        "it is kept, since only differences matter (if it is a code for never infected, pass it to --never)",
    ),
}


class RepairLog:
    """Collects the repairs to one cascade, or refuses the first if `strict`."""

    def __init__(self, place: str, strict: bool) -> None:
        self.place, self.strict = place, strict
        self._rows: dict[str, list[int]] = {}

    def add(self, kind: str, rows: NDArray[np.int64]) -> None:
        """Record that the rule `kind` applies to these rows of the file."""
        if not len(rows):
            return
        if self.strict:
            message = f"{RULES[kind].problem} ({counted(len(rows), 'row')} in all), which --strict refuses"
            raise fault(self.place, message, int(np.min(rows)))
        self._rows.setdefault(kind, []).extend(rows.tolist())

    def repairs(self) -> tuple[Repair, ...]:
        """What was recorded, in the order of `RULES`."""
        return tuple(
            Repair(kind, f"{rule.problem.capitalize()}: {rule.remedy}.", tuple(sorted(self._rows[kind])))
            for kind, rule in RULES.items()
            if kind in self._rows
        )

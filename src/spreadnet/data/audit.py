"""What reading a source gives and changes, as plain data for `spreadnet check`."""

from __future__ import annotations

from collections import Counter
from typing import Any, Unpack

import numpy as np

from spreadnet.data.cascade import UNKNOWN, Cascade
from spreadnet.data.moments import format_moment
from spreadnet.data.options import ReadOptions
from spreadnet.data.read import build_each, too_small
from spreadnet.data.records import load_records
from spreadnet.data.repairs import RULES
from spreadnet.data.table import fault
from spreadnet.errors import InputError


def audit(source: Any, **options: Unpack[ReadOptions]) -> dict[str, Any]:
    """Account for every row: `rows` is `kept` plus the counts in `set_aside`, overall and for each cascade.

    A lone cascade that cannot be fitted is refused as `read` refuses it. Among several, it is only marked.
    """
    records = load_records(source, options)
    results = build_each(records, options, keep_small=True)
    if len(results) == 1:
        label, only = results[0]
        if isinstance(only, InputError):
            raise only
        if reason := too_small(only):
            raise fault(records.place(label), reason)
    entries = []
    set_aside: Counter[str] = Counter()
    for label, result in results:
        rows = len(records.groups[label])
        details: dict[str, Any]
        if isinstance(result, InputError):
            details = {"kept": 0, "set_aside": {"refused": rows}, "repairs": [], "error": str(result)}
        else:
            details = _describe(result, len(records.notes))
        entries.append({"name": label, "rows": rows, **details})
        set_aside.update(entries[-1]["set_aside"])
    return {
        "file": records.file,
        "rows": len(records.rows),
        "kept": sum(entry["kept"] for entry in entries),
        "set_aside": dict(set_aside),
        "unit": records.times.unit,
        "origin": records.times.origin,
        "notes": list(records.notes),
        "cascades": entries,
    }


def _describe(cascade: Cascade, shared_notes: int) -> dict[str, Any]:
    cases = cascade.cases
    return {
        "kept": len(cascade),
        "set_aside": {r.kind: len(r.rows) for r in cascade.repairs if RULES[r.kind].sets_aside},
        "cases": cases,
        "never_infected": len(cascade) - cases,
        "root": cascade.ids[0] if cases else None,
        "first": format_moment(float(cascade.times[0]), cascade) if cases else None,
        "last": format_moment(float(cascade.times[cases - 1]), cascade) if cases else None,
        "unknown_infectors": int((cascade.infectors[1:cases] == UNKNOWN).sum()),
        "ties": int((np.diff(cascade.times[:cases]) == 0).sum()),
        "repairs": [{"kind": r.kind, "rule": r.rule, "rows": list(r.rows)} for r in cascade.repairs],
        "notes": list(cascade.notes[shared_notes:]),
        "too_small": too_small(cascade),
        "error": None,
    }

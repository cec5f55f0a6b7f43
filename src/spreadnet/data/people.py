"""The id and infector columns as integer codes."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data.table import Table, Texts, texts
from spreadnet.text import listed, quoted

# Codes that stand for no person: an empty cell, a name that is not an id, and several names for one case.
BLANK, ABSENT, RIVALS = -1, -2, -3

NA_LIKE = frozenset(
    ("", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "(null)", "\\n", "none", "nil", "missing")
) | {"unknown", "unk", "(blank)", "-", "--", "–", "—", ".", "?"}
_NO_INFECTOR = NA_LIKE | {"0", "-1", "root", "seed", "index"}
_ROUNDED = re.compile(r"\d[.,]\d*[eE]\+\d\d")
_WHOLE = re.compile(r"(-?\d+)[.,]0+")


@dataclass(frozen=True)
class People:
    """The distinct ids in text order, and each row's position among them, or BLANK."""

    names: Texts
    codes: NDArray[np.int64]

    @classmethod
    def of(cls, ids: Texts) -> People:
        positions, distinct = pd.factorize(np.where(ids == "", None, ids))  # type: ignore[call-overload]
        found = distinct.tolist()
        order = np.array(sorted(range(len(found)), key=found.__getitem__), dtype=np.int64)
        return cls(distinct[order], np.append(np.argsort(order), BLANK)[positions])

    def find(self, cells: Texts) -> NDArray[np.int64]:
        """The code of the person that each cell names, else BLANK or ABSENT."""
        codes = pd.Index(self.names, dtype=object).get_indexer(pd.Index(cells, dtype=object))
        lost = [i for i in np.flatnonzero(codes < 0).tolist() if cells[i].casefold() not in NA_LIKE]
        respelled: dict[str, int] = {}
        for code, name in enumerate(self.names if lost else ()):
            key = spelling_key(name)
            respelled[key] = ABSENT if key in respelled else code
        for i in lost:
            key = spelling_key(cells[i])
            codes[i] = respelled.get(key, BLANK if key.casefold() in _NO_INFECTOR else ABSENT)
        return codes.astype(np.int64)


def spelling_key(name: str) -> str:
    """What two spellings of one id share: 12.0 is 12, and an accent is the same however it is encoded."""
    whole = _WHOLE.fullmatch(name) if name.endswith("0") else None
    return whole[1] if whole else unicodedata.normalize("NFC", name)


def refuse_rounded(table: Table, cells: Texts) -> None:
    """Refuse long numeric ids that have been through floating point, which may have merged people."""
    if "+" not in "".join(cells):
        return
    for position, cell in enumerate(cells):
        if _ROUNDED.fullmatch(cell):
            raise table.error(
                f"id {quoted(cell)} has lost digits as a floating-point number; load or export ids as text",
                position,
            )


def id_cells(table: Table, column: int) -> Texts:
    """A column of ids. If every one is like 12.0, the column has been through floats and is restored."""
    cells = table.columns[column]
    refuse_rounded(table, cells)
    if not any(cells) or not all(_WHOLE.fullmatch(cell) for cell in cells if cell):
        return cells
    table.notes.append(f"Ids such as 12.0 in column {quoted(table.names[column])} were read as 12.")
    return texts([spelling_key(cell) for cell in cells])


def without_missing_ids(ids: Texts, infectors: Texts) -> Texts:
    """Blank the ids that are the table's own mark for a missing value.

    "NA" may be someone's id. It is not if the infector column writes its blanks that way and no other.
    """
    marks = {cell for cell in infectors if cell.casefold() in NA_LIKE}
    return np.where(ids == marks.pop(), "", ids) if len(marks) == 1 else ids


def through_links(table: Table, ids: Texts, own: Texts, followed: Texts, groups: NDArray[np.int64]) -> Texts:
    """In a link log, the visitor whose link each row came through. A link that nobody owns is left."""
    owners: dict[tuple[int, str], str] = {}
    for position, (group, link, visitor) in enumerate(zip(groups.tolist(), own, ids, strict=True)):
        if link.casefold() not in NA_LIKE and owners.setdefault((group, link), visitor) != visitor:
            both = listed([quoted(owners[group, link]), quoted(visitor)])
            raise table.error(f"link {quoted(link)} belongs to two visitors, {both} (--url-column)", position)
    return texts([owners.get(key, key[1]) for key in zip(groups.tolist(), followed, strict=True)])

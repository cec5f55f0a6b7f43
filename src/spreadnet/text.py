"""Users' text, made fit for a terminal."""

import unicodedata
from collections.abc import Sequence

# Controls, invisible formatting (bidi overrides among it), line separators and lone surrogates.
_UNSAFE = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
# Persian, Indic scripts and emoji are spelled with these, and they move nothing.
_JOINERS = "\u200c\u200d"


def printable(text: object) -> str:
    """`text` on one line, with control and bidi characters written as escapes."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in _UNSAFE and c not in _JOINERS else c for c in text)


def quoted(text: object, width: int = 60) -> str:
    """A value for a message: printable, in quotes, and cut short if long."""
    text = str(text)
    return f"'{printable(text if len(text) <= width else text[: width - 3] + '...')}'"


def listed(items: Sequence[object], most: int = 8) -> str:
    """The first few items with commas between, and how many more there are."""
    shown = ", ".join(printable(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

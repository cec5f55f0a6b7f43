"""Names and lengths of units of time."""

SECONDS = {
    "milliseconds": 0.001,
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": 86400.0,
    "weeks": 7 * 86400.0,
    "months": 365.25 / 12 * 86400.0,
    "years": 365.25 * 86400.0,
}
# "m" is left out: it could be minutes or months.
_SHORT = {
    "milliseconds": "ms msec",
    "seconds": "s sec secs",
    "minutes": "min mins",
    "hours": "h hr hrs",
    "days": "d",
    "weeks": "w wk wks",
    "months": "mo",
    "years": "y yr yrs",
}
_NAMES = {name: unit for unit, short in _SHORT.items() for name in (unit, unit[:-1], *short.split())}


def unit_named(word: str) -> str | None:
    """The plural name of the unit that `word` spells or abbreviates."""
    return _NAMES.get(word.strip().casefold())

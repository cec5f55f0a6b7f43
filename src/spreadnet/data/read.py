"""Read cascades from files, data frames and graphs."""

from __future__ import annotations

from typing import Any, Unpack

from spreadnet.data.build import build_cascade
from spreadnet.data.cascade import Cascade
from spreadnet.data.contacts import read_contacts
from spreadnet.data.options import ReadOptions
from spreadnet.data.records import Records, load_records
from spreadnet.data.repairs import RULES
from spreadnet.data.table import fault
from spreadnet.errors import InputError
from spreadnet.text import counted, listed, quoted

__all__ = ["read", "read_contacts", "read_each", "read_many"]

MIN_CASES = 3


def read(source: Any, **options: Unpack[ReadOptions]) -> Cascade:
    """Read one cascade. What was assumed is in its `notes`, and what was changed in its `repairs`.

    Args:
        source: A path, "-" for standard input, an open file, a pandas or polars frame, or a NetworkX tree
            with a time on each node. A `Cascade` is returned as it is.
        options: Keywords that mirror the command's flags, such as `time_column`, `cascade`, `date_order`,
            `never` and `strict`. `ReadOptions` lists them all.

    Raises:
        InputError: If the source is unreadable or ambiguous, or holds several cascades.
    """
    if isinstance(source, Cascade):
        return source
    records = load_records(source, options)
    labels = list(records.groups)
    if len(labels) > 1:
        raise fault(
            records.file,
            f"there are {len(labels):,} cascades ({listed([quoted(label, 20) for label in labels], 3)}); "
            "pick one with --cascade LABEL, fit them together with fit --pool, or one by one with batch",
        )
    return _build(records, labels[0], options, keep_small=False)


def read_many(source: Any, *, keep_small: bool = False, **options: Unpack[ReadOptions]) -> list[Cascade]:
    """Read every cascade, in the order of their labels. Dated cascades share one origin.

    With `keep_small`, cascades that cannot be fitted alone (fewer than 3 cases, or all at one time) are kept
    instead of refused. The other arguments are those of `read`.
    """
    if isinstance(source, Cascade):
        return [source]
    records = load_records(source, options)
    return [_build(records, label, options, keep_small) for label in records.groups]


def read_each(
    source: Any, *, keep_small: bool = False, **options: Unpack[ReadOptions]
) -> list[tuple[str, Cascade | InputError]]:
    """Like `read_many`, but give each label with its cascade or error. Faults of the whole file raise."""
    if isinstance(source, Cascade):
        return [(source.name, source)]
    return build_each(load_records(source, options), options, keep_small)


def build_each(records: Records, options: ReadOptions, keep_small: bool) -> list[tuple[str, Cascade | InputError]]:
    """Each label of `records`, with its cascade or the reason that there is none."""
    results: list[tuple[str, Cascade | InputError]] = []
    for label in records.groups:
        try:
            results.append((label, _build(records, label, options, keep_small)))
        except InputError as error:
            results.append((label, error))
    return results


def too_small(cascade: Cascade) -> str | None:
    """Why the cascade cannot be fitted alone, if it cannot."""
    cases = cascade.cases
    if cases < MIN_CASES:
        aside = sum(len(repair.rows) for repair in cascade.repairs if RULES[repair.kind].sets_aside)
        after = f" after setting aside {counted(aside, 'row')}" if aside else ""
        return f"only {counted(cases, 'case')}{after}, and a fit needs at least {MIN_CASES}"
    if cascade.times[0] == cascade.times[cases - 1]:
        return f"all {cases:,} cases have the same time, so no rate can be estimated"
    return None


def _build(records: Records, label: str, options: ReadOptions, keep_small: bool) -> Cascade:
    cascade = build_cascade(records, label, strict=bool(options.get("strict")))
    if not keep_small and (reason := too_small(cascade)):
        raise fault(records.place(label), reason)
    return cascade

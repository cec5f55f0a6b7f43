"""From what a user passes to `fit`, to a `Problem`."""

from __future__ import annotations

import secrets
from collections.abc import Container, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from spreadnet.data.cascade import Cascade
from spreadnet.data.contacts import Contacts, read_contacts
from spreadnet.data.moments import parse_duration, parse_moment
from spreadnet.data.options import ReadOptions
from spreadnet.data.read import read, read_many, too_small
from spreadnet.errors import InputError
from spreadnet.model.priors import prior_texts
from spreadnet.model.problem import Problem, pose
from spreadnet.model.settings import Settings
from spreadnet.text import counted, printable, quoted

Keywords = dict[str, Any]


def new_seed() -> int:
    return secrets.randbelow(2**31)


def split_keywords(keywords: Keywords) -> tuple[Keywords, Keywords]:
    """The keywords that belong to the reader, and the rest. None counts as not given."""
    given = {name: value for name, value in keywords.items() if value is not None}
    reading = {name: given.pop(name) for name in list(given) if name in ReadOptions.__annotations__}
    if unknown := set(given) - {field.name for field in fields(Settings)} - {"prior", "known_edges"}:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if "observed_until" in given:
        reading.setdefault("blank_is_never", True)
    return reading, given


def read_cascades(data: Any, pool: bool, reading: Keywords) -> list[Cascade]:
    if isinstance(data, list | tuple):
        if not pool and len(data) != 1:
            raise InputError(f"{counted(len(data), 'cascade')} given; fit them with pool=True, or with batch")
        return [cascade for each in data for cascade in read_cascades(each, pool, reading)]
    return read_many(data, keep_small=True, **reading) if pool else [read(data, **reading)]


def request(data: Any, **keywords: Any) -> Problem:
    """Read `data` if need be, and check it against the keywords of `fit`."""
    reading, given = split_keywords(keywords)
    cascades = read_cascades(data, bool(given.get("pool")), reading)
    if not given.get("pool") and (reason := too_small(cascades[0])):
        raise InputError(f"{printable(cascades[0].file or cascades[0].name)}: {reason}")
    empty = sum(cascade.cases == 0 for cascade in cascades)
    cascades = _poolable([cascade for cascade in cascades if cascade.cases])

    contacts = given.pop("known_edges", None)
    if contacts is not None and not isinstance(contacts, Contacts):
        contacts = read_contacts(contacts)
    given["priors"] = prior_texts(given.pop("prior", None)) | prior_texts(given.get("priors"))
    given["observed_until"] = _ends(given.get("observed_until"), cascades)
    if "resolution" in given:
        given["resolution"] = parse_duration(given["resolution"], cascades[0], "--resolution")
    given.setdefault("seed", new_seed())
    problem = pose(cascades, contacts, Settings(**given))
    if empty:
        problem.warnings.append(f"Left out {counted(empty, 'cascade')} with no timed case.")
    return problem


def _poolable(cascades: list[Cascade]) -> list[Cascade]:
    """The cascades under distinct names."""
    if not cascades:
        raise InputError("there is no cascade with a timed case")
    if len(units := {cascade.unit for cascade in cascades} - {None}) > 1:
        raise InputError(f"the cascades count time in different units: {', '.join(sorted(map(str, units)))}")
    if len({cascade.name for cascade in cascades}) == len(cascades):
        return cascades
    return [replace(cascade, name=f"{cascade.name}-{number}") for number, cascade in enumerate(cascades, 1)]


def ends_by_name(given: Any, names: Container[str]) -> dict[str | None, Any]:
    """The end of observation by cascade, and under None for all the rest.

    `given` is one moment for all, a mapping from names, or a list of "TIME" and "NAME=TIME".
    """
    if isinstance(given, list | tuple):
        given = {name or None: time for name, _, time in (str(item).rpartition("=") for item in given)}
    elif not isinstance(given, Mapping):
        given = {None: given}
    ends = {name if name is None else str(name): time for name, time in given.items()}
    if strangers := [name for name in ends if name is not None and name not in names]:
        raise InputError(f"--observed-until names {quoted(strangers[0])}, which is not a cascade")
    return ends


def _ends(given: Any, cascades: Sequence[Cascade]) -> dict[str, float]:
    by_name = ends_by_name(given, {cascade.name for cascade in cascades})
    ends = {cascade: by_name.get(cascade.name, by_name.get(None)) for cascade in cascades}
    return {c.name: parse_moment(end, c, "--observed-until") for c, end in ends.items() if end is not None}

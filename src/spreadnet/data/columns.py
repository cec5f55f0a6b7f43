"""Which column is which."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from spreadnet.data.table import HeaderScore, Table
from spreadnet.data.units import unit_named
from spreadnet.text import listed, quoted

# Each role has tiers of names. An earlier tier wins, and two columns of one tier are ambiguous.
# A name also matches with "id" after it, and a time column with a unit after it.
Roles = Mapping[str, Sequence[str]]

_FROM = "from source src sender"
_TO = "to target dst recipient receiver"
CASE_ROLES: Roles = {
    "id": (
        "id",
        "case user person node patient individual participant respondent subject visitor customer member "
        "account adopter infectee child recruit uid caseno casenumber",
        f"name username screenname author {_TO}",
    ),
    "time": (
        "time",
        "etime infectiontime timeofinfection infectiondate dateofinfection dateinfection timeinfected "
        "dateinfected infectedat infectedon",
        "timestamp datetime date onset onsetdate dateonset dateofonset onsettime onsetday dtonset "
        "symptomonset createdat created createdutc adoptiontime adoptiondate adoptedat toa signupdate "
        "joinedat sharedat visitedat visittime clickedat clicktime eventtime when t ts",
        "day days hour hours minute minutes second seconds week weeks month months year years",
    ),
    "infector": (
        "infector",
        "parent infectedby referrer referer referredby recruiter recruitedby invitedby inviter sourcecase "
        "parentuser parentnode parenturl referrerurl refererurl referringurl sourceurl fromurl viaurl "
        "clickedurl parentlink retweetedfrom",
        f"via camefrom camethrough {_FROM}",
    ),
    "cascade": ("cascade", "campaign outbreak epidemic thread cascadename campaignname outbreakname"),
    "url": ("newurl ownurl createdurl generatedurl shareurl visitorurl newlink ownlink", "url link"),
}
LINK_ROLES: Roles = {
    "from": (f"{_FROM} infector parent infectedby referrer",),
    "to": (f"{_TO} infectee child", "id case user"),
    "cascade": CASE_ROLES["cascade"],
}
CONTACT_ROLES: Roles = {
    "source": (f"{_FROM} ego node1 id1 user1 person1 nodea persona u",),
    "target": (f"{_TO} alter node2 id2 user2 person2 nodeb personb v",),
    "present": ("present", "ispresent connected"),
}


@dataclass(frozen=True)
class Heading:
    """A column name without case, spaces or punctuation, and the unit that it ends in, if any."""

    key: str
    stem: str
    unit: str | None

    @classmethod
    def of(cls, name: str) -> Heading:
        name = unicodedata.normalize("NFKC", name[:200]).casefold()
        words = re.findall(r"[^\W_]+", name)
        unit = unit_named(words[-1]) if words else None
        stem = words[:-1] if unit else re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", name))
        return cls("".join(words), "".join(word for word in stem if word != "in"), unit)

    def tier(self, role: str, roles: Roles) -> int | None:
        """The first tier of `role` that lists this name."""
        forms = {self.key, self.key.removesuffix("id")}
        if role == "time" or not self.unit:
            forms.add(self.stem)
        return next((i for i, names in enumerate(roles[role]) if not forms.isdisjoint(names.split())), None)


def header_score(roles: Roles, given: Mapping[str, str | None]) -> HeaderScore:
    """A count of the roles that a row names, by a usual name or by the one that the user gave."""

    def score(row: Sequence[str]) -> int:
        headings = [Heading.of(cell) for cell in row[:500] if cell]
        named = {role: Heading.of(str(name)).key for role, name in given.items() if name is not None}
        return sum(any(h.key == named.get(role) or h.tier(role, roles) is not None for h in headings) for role in roles)

    return score


def choose_columns(table: Table, roles: Roles, given: Mapping[str, str | None]) -> dict[str, int]:
    """The position of the column for each role that has one. `given` has a key for each role with a flag."""
    headings = [Heading.of(name) for name in table.names]
    chosen: dict[str, int] = {}
    for role, name in given.items():
        if name is None:
            continue
        found = [i for i, own in enumerate(table.names) if own == str(name)]
        found = found or [i for i, own in enumerate(headings) if own.key == Heading.of(str(name)).key]
        if not found and str(name).casefold() == "none":
            continue
        if len(found) != 1:
            count = "several columns are" if found else "no column is"
            raise table.error(f"--{role}-column: {count} named {quoted(name)}; {list_columns(table)}")
        if found[0] in chosen.values():
            raise table.error(f"--{role}-column: column {quoted(name)} cannot serve twice")
        chosen[role] = found[0]
    for role in roles:
        if given.get(role) is not None:
            continue
        tiers = {i: h.tier(role, roles) for i, h in enumerate(headings) if i not in chosen.values()}
        ranked = {i: tier for i, tier in tiers.items() if tier is not None}
        best = [i for i, tier in ranked.items() if tier == min(ranked.values())]
        if len(best) > 1:
            names = [table.names[i] for i in best]
            fix = f"choose with --{role}-column" if role in given and len(set(names)) > 1 else "rename one"
            raise table.error(f"the {role} could be column {' or '.join(map(quoted, names))}; {fix}")
        if best:
            chosen[role] = best[0]
    return chosen


def list_columns(table: Table) -> str:
    """The columns that there are, for a message."""
    return f"the header has {listed([quoted(name, 30) for name in table.names], 12) or 'no columns'}"


def describe_choice(table: Table, chosen: Mapping[str, int], roles: Roles) -> str:
    """The note that says which columns were used and which were not."""
    used = ", ".join(f"{role} = {quoted(table.names[chosen[role]])}" for role in roles if role in chosen)
    rest = [quoted(name) for i, name in enumerate(table.names) if i not in chosen.values()]
    return f"Columns: {used}." + (f" Not used: {listed(rest)}." if rest else "")

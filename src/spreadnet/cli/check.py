"""`spreadnet check`: what would be read and repaired, without fitting."""

import json
import sys
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from spreadnet.cli.groups import with_flag_groups
from spreadnet.cli.reading import ReadFlags, repair_lines
from spreadnet.errors import InputError
from spreadnet.text import counted, listed, printable, quoted

_SHOWN = 20


@with_flag_groups
def check(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The table of cases, or - for standard input.")],
    reading: ReadFlags,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every row number.")] = False,
) -> None:
    """Show what is read from a file and what is repaired, without fitting."""
    from spreadnet.data.audit import audit

    found = audit(file, **reading.keywords())
    text = json.dumps(found) if as_json else "\n".join(map(printable, _lines(found)))
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="backslashreplace").decode(encoding))
    if errors := [entry["error"] for entry in found["cascades"] if entry["error"]]:
        raise InputError(f"{len(errors):,} of {len(found['cascades']):,} cascades refused; {errors[0]}")


def _lines(found: dict[str, Any]) -> Iterator[str]:
    entries = found["cascades"]
    causes = ", ".join(f"{count:,} {kind.replace('_', ' ')}" for kind, count in found["set_aside"].items())
    aside = f"{sum(found['set_aside'].values()):,} set aside" + (f" ({causes})" if causes else "")
    yield f"{found['file']}: {counted(found['rows'], 'row')} = {found['kept']:,} kept + {aside}"
    yield from found["notes"]
    yield ""
    yield from _one(entries[0]) if len(entries) == 1 else _several(entries)
    yield ""
    repairs = repair_lines(((r["rule"], r["rows"]) for entry in entries for r in entry["repairs"]), _SHOWN)
    yield "Repairs:" if repairs else "No repairs are needed."
    yield from (f"  {line}" for line in repairs)


def _one(entry: dict[str, Any]) -> Iterator[str]:
    yield f"Cases:             {entry['cases']:,}"
    if entry["never_infected"]:
        yield f"Never infected:    {entry['never_infected']:,}"
    yield f"Root:              {quoted(entry['root'])}"
    yield f"Times:             {entry['first']} to {entry['last']}"
    yield f"Tied times:        {entry['ties']:,}"
    yield f"Unknown infectors: {entry['unknown_infectors']:,} of {entry['cases'] - 1:,}"
    yield from entry["notes"]


def _several(entries: list[dict[str, Any]]) -> Iterator[str]:
    yield f"{len(entries):,} cascades. Pick one with --cascade LABEL, or use fit --pool or batch."
    width = max(7, *(len(quoted(entry["name"], 30)) for entry in entries[:_SHOWN]))
    yield f"  {'cascade':<{width}} {'rows':>9} {'cases':>9} {'never':>9} {'set aside':>9}  unknown infectors"
    for entry in entries[:_SHOWN]:
        counts = (
            entry["rows"],
            entry.get("cases", 0),
            entry.get("never_infected", 0),
            entry["rows"] - entry["kept"],
        )
        cells = " ".join(f"{count:>9,}" for count in counts)
        yield f"  {quoted(entry['name'], 30):<{width}} {cells}  {entry.get('unknown_infectors', 0):>17,}"
    if len(entries) > _SHOWN:
        yield f"  and {len(entries) - _SHOWN:,} more, which --json lists"
    notes = [f"Cascade {quoted(entry['name'])}: {note}" for entry in entries for note in entry.get("notes", ())]
    yield from notes[:5]
    if len(notes) > 5:
        yield f"({counted(len(notes) - 5, 'more note')}, which --json lists)"
    if small := [quoted(entry["name"]) for entry in entries if entry.get("too_small")]:
        yield f"Usable only with --pool (fewer than 3 cases, or all at one time): {listed(small, _SHOWN)}."
    yield from [f"Refused: {entry['error']}" for entry in entries if entry["error"]][:_SHOWN]

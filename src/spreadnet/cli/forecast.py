"""`spreadnet forecast`."""

import sys
from typing import TYPE_CHECKING, Annotated

from spreadnet.cli.fit import Folder
from spreadnet.cli.flags import Seed
from spreadnet.cli.groups import option
from spreadnet.cli.show import print_table, print_warnings
from spreadnet.text import printable

if TYPE_CHECKING:
    from spreadnet.data.cascade import Cascade
    from spreadnet.posterior.forecast import Forecast


def forecast(
    folder: Folder,
    by: Annotated[str, option("--by", "TIME", "The deadline: a time on the data's scale, or a date.")],
    target: Annotated[int | None, option("--target", "COUNT", "Give the chance of this many cases in all.")] = None,
    cascade: Annotated[str | None, option("--cascade", "LABEL", "Which cascade of a pooled fit.")] = None,
    no_sensitivity: Annotated[
        bool, option("--no-sensitivity", None, "Skip the short fits in other populations.")
    ] = False,
    as_json: Annotated[bool, option("--json", None, "Print JSON.")] = False,
    seed: Seed = None,
) -> None:
    """Forecast an unfinished cascade from its stored fit."""
    from spreadnet.posterior.fit import load
    from spreadnet.posterior.storage import json_bytes
    from spreadnet.sampler.progress import compile_notice

    fitted = load(folder)
    with compile_notice(quiet=False):
        found = fitted.forecast(by, target, cascade=cascade, sensitivity=not no_sensitivity, seed=seed)
    print_warnings(found.warnings)
    if as_json:
        sys.stdout.write(json_bytes(found.to_dict()).decode())
    else:
        _print_forecast(found, fitted._result.problem.cascades[fitted._result.cascade_number(cascade)])


def _chance(probability: float) -> str:
    """Simulation cannot tell a small chance from none."""
    return "under 1%" if probability < 0.005 else "over 99%" if probability > 0.995 else f"{probability:.0%}"


def _print_forecast(found: "Forecast", data: "Cascade") -> None:
    from spreadnet.data.moments import format_moment

    now, by = (printable(format_moment(time, data)) for time in (found.now, found.by))
    print(f"{found.cases:,} cases by {now}, among {found.population:,} people.\n")
    rows = [["time", "cases", "90% interval"]]
    for _, row in found.curve.iloc[10::10].iterrows():
        rows.append([format_moment(row["time"], data), f"{row['q50']:,.0f}", f"{row['q5']:,.0f} to {row['q95']:,.0f}"])
    print_table(rows)
    if found.probability is not None:
        print(f"\nThe chance of {found.target:,} cases or more by {by} is {_chance(found.probability)}.")
    if len(found.sensitivity) > 1:
        print("\nHow much this rests on the size of the population:\n")
        rows = [["population", "cases", "90% interval", "chance" if found.target else "", ""]]
        for row in found.sensitivity.itertuples():
            note = "as fitted" if row.population == found.population else "" if row.converged else "short run"
            chance = _chance(row.probability) if found.target else ""
            rows.append([f"{row.population:,}", f"{row.q50:,}", f"{row.q5:,} to {row.q95:,}", chance, note])
        print_table(rows, left=(4,))

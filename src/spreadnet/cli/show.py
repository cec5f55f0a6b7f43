"""Results in the terminal."""

import sys
import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from spreadnet.text import counted, printable

if TYPE_CHECKING:
    from spreadnet.posterior.fit import Fit


def print_table(rows: Iterable[Iterable[object]], left: tuple[int, ...] = (0,)) -> None:
    """Aligned columns. Those in `left` are aligned left, and the rest right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (c.ljust(w) if i in left else c.rjust(w) for i, (c, w) in enumerate(zip(row, widths, strict=True)))
        print("  ".join(padded).rstrip())


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def print_fit(fit: "Fit", checks: bool, truth: Mapping[str, float] | None = None) -> None:
    from spreadnet.posterior.tables import barely_moved
    from spreadnet.report.wording import MEANINGS

    problem = fit._result.problem
    among = f" among {len(problem.ids):,} people" if problem.unfinished else ""
    print(
        f"{counted(len(problem.time), 'case')}{among}: {problem.settings.describe()}. Seed {problem.settings.seed}.\n"
    )
    rows = [["", *["truth"] * bool(truth), "median", "95% interval", "ESS", "R-hat", ""]]
    for name, row in fit.summary().iterrows():
        true = [f"{truth[name]:.3g}"] if truth else []
        interval = f"{row['q2.5']:.3g} to {row['q97.5']:.3g}"
        rows.append(
            [
                name,
                *true,
                f"{row['q50']:.3g}",
                interval,
                f"{row['ess_bulk']:.0f}",
                f"{row['r_hat']:.3f}",
                MEANINGS[name],
            ]
        )
    print_table(rows, left=(0, len(rows[0]) - 1))
    unit = fit.cascade.unit
    print(f"\nRates are per {printable(unit.removesuffix('s')) if unit else 'unit of the time column'}.")
    if unmoved := barely_moved(fit._result):
        print(f"The data say little about {' and '.join(unmoved)}, where the posterior is mostly the prior.")
    print("The chains converged." if fit.converged else "THE CHAINS HAVE NOT CONVERGED: do not rely on these figures.")
    if checks:
        print(f"\nModel checks{f' (cascade {printable(fit.cascade.name)}, the largest)' * problem.settings.pool}:")
        for check in fit.checks().values():
            label = "  passed  " if check.passed else "  FAILED  "
            text = printable(f"{check.message} {check.advice}")
            print(textwrap.fill(text, 100, initial_indent=label, subsequent_indent=" " * 10, break_on_hyphens=False))

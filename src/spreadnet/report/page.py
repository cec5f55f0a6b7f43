"""`report.html`: one offline page about one fit."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from spreadnet.data.cascade import UNKNOWN
from spreadnet.data.moments import format_moment
from spreadnet.model.problem import Problem
from spreadnet.posterior.result import Result
from spreadnet.posterior.tables import barely_moved
from spreadnet.report import wording
from spreadnet.report.findings import findings
from spreadnet.report.html import embed_figure, page_style, render_template
from spreadnet.sampler.diagnostics import LEAST_ESS, MOST_R_HAT
from spreadnet.text import counted, listed

if TYPE_CHECKING:
    from spreadnet.posterior.fit import Fit

_FIGURES = ("predictive", "out_degrees", "depth", "tree", "degrees", "joint", "priors", "trace")
_ROWS, _CASCADES, _NOTES = 12, 30, 20


def render(fit: Fit) -> str:
    """The whole page. It runs the model checks, if they have not been run."""
    result, problem = fit._result, fit._result.problem
    settings, checks = problem.settings, fit.checks()
    contacts = fit.edges(unseen=True).head(_ROWS)
    with page_style():
        figures = {name: embed_figure(getattr(fit.plot, name)()) for name in _FIGURES}
        if len(contacts):
            figures["contacts"] = embed_figure(fit.plot.contacts(_ROWS))
        if settings.spreader_rates:
            figures["spreaders"] = embed_figure(fit.plot.spreaders(_ROWS))
    return render_template(
        "report.html",
        title=_title(problem),
        about=_about(problem),
        problem=problem,
        settings=settings,
        facts=result.facts,
        cascade=fit.cascade,
        findings=findings(result),
        checks=checks,
        failed=sum(not check.passed for check in checks.values()),
        unmoved=barely_moved(result),
        figures=figures,
        contacts=contacts.to_dict("records"),
        blank=int(np.sum(problem.infector == UNKNOWN)),
        infectors=_infectors(result),
        spreaders=fit.spreaders().head(_ROWS).to_dict("records") if settings.spreader_rates else [],
        cascades=_cascades(fit) if settings.pool else [],
        repairs=_repairs(problem),
        notes=_notes(problem),
        parameters=result.summary.to_dict("index"),
        setup=_setup(result),
        limits={"r_hat": MOST_R_HAT, "ess": LEAST_ESS},
        wording=wording,
    )


def _title(problem: Problem) -> str:
    if problem.settings.pool:
        return counted(len(problem.cascades), "pooled cascade")
    return problem.cascades[0].name


def _about(problem: Problem) -> str:
    text = counted(len(problem.time), "case")
    if problem.unfinished or problem.settings.pool:
        text += f" among {len(problem.ids):,} people"
    if not problem.settings.pool:
        data, (first, last) = problem.cascades[0], problem.time[[0, -1]]
        if data.origin:
            text += f", from {format_moment(first, data)} to {format_moment(last, data)}"
        else:
            text += f" over about {wording.duration(last - first, data.unit)}"
    files = list(dict.fromkeys(cascade.file for cascade in problem.cascades if cascade.file))
    return f"{text}, in {listed(files, 3)}." if files else f"{text}."


def _infectors(result: Result) -> list[dict[str, Any]]:
    """The likeliest infector of the cases where that is clearest."""
    best = result.infectors.drop_duplicates(["cascade", "id"] if result.problem.settings.pool else "id")
    best = best.sort_values("probability", ascending=False, kind="stable").head(_ROWS)
    return best.assign(outside=best["infector"].isna()).to_dict("records")


def _cascades(fit: Fit) -> list[dict[str, Any]]:
    largest = fit.cascades().sort_values("cases", ascending=False, kind="stable").head(_CASCADES)
    data = fit._result.problem.cascades
    ends = [format_moment(end, data[number]) for number, end in largest["observed_until"].items()]
    return largest.assign(observed_until=ends).to_dict("records")


def _repairs(problem: Problem) -> list[tuple[str, int, str]]:
    """Each rule, how many rows it applied to, and the first of them."""
    rows: dict[str, list[int]] = {}
    for repair in (repair for cascade in problem.cascades for repair in cascade.repairs):
        rows.setdefault(repair.rule, []).extend(repair.rows)
    return [(rule, len(numbers), listed(sorted(numbers))) for rule, numbers in rows.items()]


def _notes(problem: Problem) -> list[str]:
    seen, total = Counter(note for cascade in problem.cascades for note in cascade.notes), len(problem.cascades)
    notes = [note + f" ({counted(count, 'cascade')})" * (count < total) for note, count in seen.most_common(_NOTES)]
    return notes + [f"And {len(seen) - _NOTES:,} more, which spreadnet check lists."] * (len(seen) > _NOTES)


def _setup(result: Result) -> dict[str, str]:
    """The settings as rows of a table. Those not in use are left out."""
    problem, settings, facts = result.problem, result.problem.settings, result.facts
    data, (chains, draws) = problem.cascades[0], result.draws["beta"].shape
    end = "Each cascade's own" if settings.pool else format_moment(problem.ends[0] - (settings.resolution or 0), data)
    known = f"{counted(len(problem.known.present), 'contact')}, with those of the recorded tree; "
    known += "no others exist" if settings.network_complete else counted(len(problem.known.absent), "non-contact")
    rows = {
        "Model": settings.describe(),
        "Recorded infectors": settings.ignore_tree and "Ignored",
        "Known network": problem.contacts is not None and known,
        "Population": settings.population and f"{settings.population:,}",
        "Observed until": problem.unfinished and end,
        "Times rounded to": settings.resolution and wording.amount(settings.resolution, data.unit, 4),
        "Cascades' rates": settings.pool and ("Drawn from one distribution" if settings.shared_beta else "Separate"),
        "Time unit": data.unit or "That of the time column (name it with --time-unit)",
        "Priors": "; ".join(f"{name} ~ {prior}" for name, prior in facts.priors.items()),
        "Draws": f"{counted(chains, 'chain')} of {draws:,}, a draw every {counted(facts.sweeps_per_draw, 'sweep')} "
        f"after {facts.warm_up_sweeps:,} of warm-up",
        "Sampler": f"{facts.sampler}, {wording.number(facts.sampling_cpu_seconds, 2)} CPU seconds",
        "Seed": str(settings.seed),
        "Fitted by": f"spreadnet {facts.spreadnet_version}",
    }
    return {label: value for label, value in rows.items() if isinstance(value, str)}

"""Lay out a problem and a starting point as the fast sampler's arrays."""

from __future__ import annotations

import numpy as np

from spreadnet.data.cascade import UNKNOWN
from spreadnet.model.fenwick import new_sums
from spreadnet.model.known import decode
from spreadnet.model.problem import ROOT, Problem
from spreadnet.sampler import graph, transmission
from spreadnet.sampler.graph import Graph
from spreadnet.sampler.records import new_record
from spreadnet.sampler.start import Start, Tree
from spreadnet.sampler.transmission import NEVER, PUBLISHER, Spread


def build_graph(problem: Problem, start: Start, rng: np.random.Generator) -> Graph:
    """The graph with its lists packed tight, and one draw on every edge."""
    size, settings = problem.size, problem.settings
    rank_of = np.argsort(start.order).astype(np.int32)
    pairs = rank_of[decode(start.edges)]
    owners, neighbours = pairs.ravel(), pairs[:, ::-1].ravel()
    by_owner = np.lexsort([neighbours, owners])
    link = np.zeros(len(owners), dtype=graph.LINK)
    link["rank"], link["degree_draws"] = neighbours[by_owner], 1
    link["fixed"] = np.repeat(np.isin(start.edges, problem.known.present), 2)[by_owner]

    node = np.zeros(size, dtype=graph.NODE)
    node["person"], node["degree"] = start.order, np.bincount(owners, minlength=size)
    node["start"] = np.cumsum(node["degree"]) - node["degree"]
    node["picks"] = node["degree_draws"] = node["singles"] = np.bincount(pairs.max(axis=1), minlength=size)

    density = problem.priors["mu" if settings.network == "pa" else "p"]
    unseen = 0 if settings.network_complete else size - problem.listed
    totals = new_record(
        graph.TOTALS,
        attachment=settings.network == "pa",
        edges=len(pairs),
        listed=problem.listed,
        pairs=(size * (size - 1) - unseen * (unseen - 1)) / 2,
        mu=max(len(pairs) / size - np.exp(1 - len(pairs) / size) / 2, 0.2),
        density_a=density.a,
        density_b=density.b,
    )
    if settings.gamma == "free":
        totals["free_gamma"], totals["gamma"] = True, rng.uniform(0.05, 0.95)
        _, totals["gamma_a"], totals["gamma_b"] = problem.priors["gamma"]
    else:
        totals["gamma"] = settings.gamma
    ends = np.zeros((0, 2), dtype=np.int32)
    return Graph(node, link, rank_of, ends, new_sums(size), problem.known.absent, totals)


def build_spread(problem: Problem, tree: Tree, rng: np.random.Generator) -> Spread:
    settings, size, roots = problem.settings, problem.size, problem.first_case[:-1]
    blank = problem.infector == UNKNOWN
    case = np.zeros(len(blank), dtype=transmission.CASE)
    case["person"], case["cascade"] = problem.person, problem.cascade
    case["infector"], case["source"], case["open"] = (
        problem.infector,
        tree.sources,
        blank & (tree.sources >= 0),
    )
    case["time"] = case["recorded"] = problem.time
    case["tiebreak"] = np.where(problem.infector == ROOT, -1.0, tree.sequence)
    tied = np.bincount(problem.moment)[problem.moment]
    if settings.resolution:
        interval = np.cumsum((problem.infector == ROOT) | (problem.time != np.roll(problem.time, 1)))
        place = np.argsort(np.argsort(tree.sequence)) - np.searchsorted(interval, interval)
        case["time"] += settings.resolution * (place + 0.5) / np.bincount(interval)[interval]
        case["movable"] = True
    else:
        case["movable"] = (tied > 1) & (np.bincount(problem.moment, blank)[problem.moment] > 0)

    in_network = (problem.infector != ROOT) | (settings.source != "broadcast")
    members = np.flatnonzero(in_network)
    own_cases = members[np.argsort(problem.person[members], kind="stable")].astype(np.int32)
    person = np.zeros(size, dtype=transmission.PERSON)
    person["spreader"] = person["recipient"] = 1.0
    counts = np.bincount(problem.person[members], minlength=size)
    person["stop"] = np.cumsum(counts)
    person["first"] = person["stop"] - counts
    case_of = np.full((size, len(roots)), NEVER, dtype=np.int32)
    inside = np.flatnonzero(problem.person < size)
    case_of[problem.person[inside], problem.cascade[inside]] = np.where(in_network[inside], inside, PUBLISHER)

    typical = problem.typical_time
    cascade = np.zeros(len(roots), dtype=transmission.CASCADE)
    cascade["first"], cascade["stop"], cascade["end"] = roots, problem.first_case[1:], problem.ends
    cascade["transmissions"] = np.bincount(problem.cascade[tree.sources >= 0], minlength=len(roots))
    cascade["beta"] = 1 / typical
    if settings.source != "none":
        cascade["outside_rate"] = np.diff(problem.first_case) / (size * typical)

    priors = problem.priors
    totals = new_record(
        transmission.TOTALS,
        people=size,
        has_unknown=blank.any(),
        has_outside=settings.source != "none",
        broadcast=settings.source == "broadcast",
        resolution=settings.resolution or 0.0,
        spreader_shape=rng.lognormal() if settings.spreader_rates else np.inf,
        recipient_shape=rng.lognormal() if settings.recipient_rates else np.inf,
        decay_time=typical * rng.lognormal(),
        decay_power=rng.uniform(0.3, 1.5) if settings.source == "broadcast" else 0.0,
        rise_time=typical * rng.lognormal(-2.0, 2.0) if "rise_time" in priors else 0.0,
        beta_shape=1.0 if settings.shared_beta else priors["beta"].a,
        beta_rate=typical if settings.shared_beta else priors["beta"].b,
    )
    for name in set(transmission.PRIORS) & set(priors):
        _, totals[f"{name}_a"], totals[f"{name}_b"] = priors[name]
    return Spread(person, case, cascade, case_of, own_cases, totals)

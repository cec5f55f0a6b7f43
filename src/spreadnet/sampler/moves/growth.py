"""Update the network's parameters μ, γ and p, given the graph."""

import math

from spreadnet.jit import kernel, phase
from spreadnet.model.networks import log_censored_ratio
from spreadnet.model.stream import Stream, beta, poisson_from
from spreadnet.sampler.attachment import recency_total
from spreadnet.sampler.graph import Graph
from spreadnet.sampler.walk import Walk, draw_step, takes_step

_STEPS = 3


@kernel
def _log_mu_density(graph: Graph, mu: float, last_censored: int) -> float:
    """The density of log μ."""
    totals = graph.totals
    value = (totals.edges - 1 - totals.single_pickers + totals.density_a) * math.log(mu)
    value += totals.single_pickers * math.log1p(mu) - (len(graph.node) - 2 + totals.density_b) * mu
    for rank in range(2, last_censored + 1):
        if graph.node[rank].picks == rank:
            value += log_censored_ratio(rank, mu)
    return value


@phase
def update_mu(graph: Graph, walk: Walk, stream: Stream) -> None:
    """Metropolis steps with the censored counts summed out, then a fresh draw of each one's surplus."""
    totals, last_censored = graph.totals, 0
    totals.single_pickers, totals.surplus = 0, 0
    for rank in range(len(graph.node)):
        node = graph.node[rank]
        node.surplus = 0
        totals.single_pickers += rank > 1 and node.picks == 1
        last_censored = rank if node.picks == rank else last_censored
    current = _log_mu_density(graph, totals.mu, last_censored)
    for _ in range(_STEPS):
        draw_step(walk, stream)
        mu = totals.mu * math.exp(walk.step[0])
        proposed = _log_mu_density(graph, mu, last_censored)
        if takes_step(walk, stream, proposed - current):
            totals.mu, current = mu, proposed
    for rank in range(2, last_censored + 1):
        if graph.node[rank].picks == rank:
            graph.node[rank].surplus = poisson_from(stream, totals.mu, rank) - rank
            totals.surplus += graph.node[rank].surplus


@kernel
def _log_gamma_ratio(graph: Graph, gamma: float, old: float) -> float:
    log_ratio, product, picks_before = 0.0, 1.0, 0.0
    for rank in range(len(graph.node)):
        node = graph.node[rank]
        node.seen = node.picks
        per_degree, per_rank = 1.0 / max(2.0 * picks_before, 1.0), 1.0 / recency_total(max(rank, 1))
        for slot in range(node.start, node.start + node.picks):
            link = graph.link[slot]
            target = graph.node[link.rank]
            by_degree = per_degree * max(target.seen, 1)
            difference = per_rank * (link.rank + 1) - by_degree
            for _ in range(link.degree_draws + link.recency_draws):
                product *= (by_degree + gamma * difference) / (by_degree + old * difference)
                if not 1e-100 < product < 1e100:
                    log_ratio, product = log_ratio + math.log(product), 1.0
            target.seen += 1
        picks_before += node.picks
    return log_ratio + math.log(product)


@phase
def update_gamma(graph: Graph, walk: Walk, stream: Stream) -> None:
    """Metropolis steps on logit γ, with the kind of each draw summed out. `redraw_repeats` must follow."""
    totals = graph.totals
    for _ in range(_STEPS):
        draw_step(walk, stream)
        old = totals.gamma
        gamma = old / (old + (1.0 - old) * math.exp(-walk.step[0]))
        log_prior = totals.gamma_a * math.log(gamma / old) + totals.gamma_b * math.log((1 - gamma) / (1 - old))
        if takes_step(walk, stream, log_prior + _log_gamma_ratio(graph, gamma, old)):
            totals.gamma = gamma


@kernel
def draw_p(graph: Graph, stream: Stream) -> None:
    totals = graph.totals
    totals.p = beta(stream, totals.density_a + totals.edges, totals.density_b + totals.pairs - totals.edges)

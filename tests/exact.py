"""The exact posterior of a cascade of up to five people, sharing no code with the samplers.

Every graph, arrival order and order of picks is enumerated. μ, γ and p are integrated by quadrature. The
transmission side's parameters are integrated by scrambled Sobol points, whose spread gives the standard error.
"""

import itertools
import math
import re
from collections import defaultdict
from functools import cache

import numpy as np
from scipy import special, stats

SCRAMBLES = 8


def distribution(text):
    family, a, b = re.fullmatch(r"(\w+)\((.*),(.*)\)", text).groups()
    return stats.gamma(float(a), scale=1 / float(b)) if family == "gamma" else stats.beta(float(a), float(b))


def quadrature(text, points):
    family, a, b = re.fullmatch(r"(\w+)\((.*),(.*)\)", text).groups()
    a, b = float(a), float(b)
    if family == "gamma":
        nodes, weights = special.roots_genlaguerre(points, a - 1)
        return nodes / b, weights / weights.sum()
    nodes, weights = special.roots_sh_jacobi(points, a + b - 1, a)
    return nodes, weights / weights.sum()


def count_probability(picks, rank, mu):
    if picks == 1:
        return stats.poisson.cdf(1, mu)
    return stats.poisson.sf(picks - 1, mu) if picks == rank else stats.poisson.pmf(picks, mu)


def pick_probability(targets, degrees, gamma, published):
    ranks = np.arange(1, len(degrees) + 1)[:, None]
    weights = (1 - gamma) * degrees[:, None] / degrees.sum() + gamma * ranks / ranks.sum()
    if published:
        return math.factorial(len(targets)) * np.prod([weights[j] / (1 - weights[:j].sum(0)) for j in targets], axis=0)
    total = 0
    for order in itertools.permutations(targets):
        chosen = weights[list(order)]
        total = total + np.prod(chosen / (1 - chosen.cumsum(0) + chosen), axis=0)
    return total


def grown_graphs(size, mus, gammas, published=False):
    """Each graph on arrival ranks, with its probability on the grid of μ and γ."""
    graphs = [([(0, 1)], np.ones((len(mus), len(gammas))))]
    for rank in range(2, size):
        counts = {picks: count_probability(picks, rank, mus) for picks in range(1, rank + 1)}
        graphs = [
            (
                edges + [(target, rank) for target in targets],
                chance
                * np.outer(counts[picks], pick_probability(targets, np.bincount(np.ravel(edges)), gammas, published)),
            )
            for edges, chance in graphs
            for picks in counts
            for targets in itertools.combinations(range(rank), picks)
        ]
    return graphs


@cache
def graph_prior(size, network, density_prior, gamma, published):
    """Every labelled graph as a row of pair indicators, its prior mass, and that mass times each parameter."""
    pairs = list(itertools.combinations(range(size), 2))
    graphs = (np.arange(2 ** len(pairs))[:, None] >> np.arange(len(pairs))) & 1
    nodes, weights = quadrature(density_prior, 60)
    if network == "bernoulli":
        edges = graphs.sum(1)[:, None]
        table = nodes**edges * (1 - nodes) ** (len(pairs) - edges) * weights
        return graphs, table.sum(1), {"p": table @ nodes}
    gammas, gamma_weights = quadrature(gamma, 10) if isinstance(gamma, str) else (np.array([gamma]), np.ones(1))
    bit = np.zeros((size, size), dtype=int)
    bit[np.triu_indices(size, 1)] = 1 << np.arange(len(pairs))
    orders = np.array(list(itertools.permutations(range(size))))
    table = np.zeros((len(graphs), 4))
    for edges, chance in grown_graphs(size, nodes, gammas, published):
        chance = chance * np.outer(weights, gamma_weights)
        by_mu = chance.sum(1)
        moments = [by_mu.sum(), by_mu @ nodes, by_mu @ (nodes + np.exp(-nodes)), chance.sum(0) @ gammas]
        np.add.at(table, sum((bit + bit.T)[orders[:, i], orders[:, j]] for i, j in edges), moments)
    return graphs, table[:, 0], {"mu": table[:, 1], "mu_star": table[:, 2], "gamma": table[:, 3]}


class Points:
    """Hands out one quasi-random dimension at a time."""

    def __init__(self, power, scramble):
        self.columns = iter(stats.qmc.Sobol(40, rng=scramble).random_base2(power).T)
        self.count = 2**power

    def uniform(self):
        return next(self.columns)

    def draw(self, text):
        return distribution(text).ppf(self.uniform())

    def unit_mean(self, shape):
        return special.gammaincinv(shape, self.uniform()) / shape


def transmission_draws(points, people, cascades, model):
    priors, source, rates = model["prior"], model.get("source", "none"), model.get("rates", "equal")
    values, factors = {}, {}
    if model.get("shared_beta"):
        mean, values["beta_shape"] = points.draw(priors["beta"]), points.draw(priors["beta_shape"])
        betas = [mean * points.unit_mean(values["beta_shape"]) for _ in cascades]
    else:
        betas = [points.draw(priors["beta"]) for _ in cascades]
    outside = [points.draw(priors["outside_rate"]) if source != "none" else 0.0 for _ in cascades]
    values["beta"] = np.exp(np.mean(np.log(betas), axis=0))
    if source != "none":
        values["outside_rate"] = np.mean(outside, axis=0)
    for name in ("decay_time", "decay_power", "rise_time", "recorded", "spreader_shape", "recipient_shape"):
        if name in priors:
            values[name] = points.draw(priors[name])
    for side in ("spreader", "recipient"):
        unequal = rates in (side, "both")
        factors[side] = {who: points.unit_mean(values[f"{side}_shape"]) if unequal else 1.0 for who in people}
    return values, betas, outside, factors["spreader"], factors["recipient"]


def cascade_terms(points, rows, people, pairs, model, values, beta, outside, spreader, recipient):
    """A weight for each point, each pair's exposure, and each case's (hazard along each pair, outside hazard)."""
    step, root, ones = model.get("resolution", 0), rows[0][0], np.ones(points.count)
    recorded = {who: time for who, time, _ in rows if time is not None}
    end = model.get("observed_until", max(recorded.values())) + step
    tied = len(set(recorded.values())) < len(recorded)
    jitter = step or 1e-9 * tied
    times = {
        who: time + jitter * points.uniform() * bool(step or who != root) if jitter else time * ones
        for who, time in recorded.items()
    }
    scale, power = values.get("decay_time", 1.0), values.get("decay_power", 0.0)
    elapsed = {who: np.maximum(times.get(who, end) - times[root], 0) for who in people}
    rise = values.get("rise_time", 1e-300)
    clock = {who: t - 0.99 * rise * t / (t + rise) for who, t in elapsed.items()}
    weight = np.prod([times[who] >= times[root] for who in times], axis=0).astype(float)
    for who in people:
        weight *= np.exp(-outside * scale * ((1 + clock[who] / scale) ** (1 - power) - 1) / (1 - power))

    def rate(giver, taker):
        return beta * spreader[giver] * recipient[taker] * (giver in times and times[giver] < times.get(taker, np.inf))

    lags = [abs(times.get(i, end) - times.get(j, end)) for i, j in pairs]
    exposure = np.array([(rate(i, j) + rate(j, i)) * lag for (i, j), lag in zip(pairs, lags, strict=True)])
    hazards = {}
    for who, time, infector in rows[1:]:
        if time is not None:
            named = values.get("recorded", 0.0 if infector is None else 1.0)
            givers = [i if j == who else j if i == who else None for i, j in pairs]
            along = np.array(
                [rate(giver, who) if giver and infector in (None, giver) else 0 * ones for giver in givers]
            )
            pace = 1 - 0.99 * (rise / (elapsed[who] + rise)) ** 2 if "rise_time" in values else 1
            from_outside = outside * pace * (1 + clock[who] / scale) ** -power
            hazards[who] = (
                along * (1 - named if infector is None else named),
                from_outside * (infector is None or infector not in people),
                givers,
                np.array([giver is not None and rate(giver, who)[0] > 0 for giver in givers]),
                infector is None,
            )
    return weight, exposure, hazards


def posterior(cascades, power=12, known=None, **model):
    """Posterior means by name, each as (value, standard error). Cascades are lists of (id, time, infector).

    Besides the parameters, the names are "edges", ("edge", id, id) and ("infector", cascade, id, infector).
    """
    skip = model.get("source") == "broadcast"
    people = list(dict.fromkeys(row[0] for rows in cascades for row in rows[skip:]))
    listed = len(people)
    people += [f"unlisted {i}" for i in range(model.get("population", listed + skip) - listed - skip)]
    pairs = list(itertools.combinations(people, 2))
    network, published, gamma = (
        model.get("network", "pa"),
        model.get("likelihood") == "published",
        model.get("gamma", 0),
    )
    density = model["prior"]["mu" if network == "pa" else "p"]
    gamma = model["prior"].get("gamma", "beta(1,1)") if gamma == "free" else float(gamma)
    graphs, mass, moments = graph_prior(len(people), network, density, gamma, published)
    certain = {frozenset((who, by)): 1 for rows in cascades for who, _, by in rows if by in people}
    certain |= {frozenset(pair): present for pair, present in (known or {}).items()}
    allowed = mass > 0
    for column, pair in enumerate(pairs):
        if frozenset(pair) in certain or model.get("network_complete"):
            allowed &= graphs[:, column] == certain.get(frozenset(pair), 0)
    graphs, means = graphs[allowed].astype(float), {name: v[allowed] / mass[allowed] for name, v in moments.items()}
    modelled = [network == "pa" or people.index(i) < listed for i, _ in pairs]

    estimates = defaultdict(list)
    for scramble in range(SCRAMBLES):
        points = Points(power, scramble)
        values, betas, outside, spreader, recipient = transmission_draws(points, people, cascades, model)
        joint, blanks = np.outer(mass[allowed], np.ones(points.count)), []
        for number, rows in enumerate(cascades):
            weight, exposure, hazards = cascade_terms(
                points, rows, people, pairs, model, values, betas[number], outside[number], spreader, recipient
            )
            joint *= weight * np.exp(-graphs @ exposure)
            for who, (along, from_outside, givers, earlier, blank) in hazards.items():
                hazard = graphs @ along + from_outside
                joint *= hazard / np.maximum(graphs @ earlier, 1)[:, None] if published else hazard
                if blank:
                    blanks.append((number, who, givers, along, hazard))
        joint /= joint.sum()
        by_graph, by_point = joint.sum(1), joint.sum(0)
        found = {name: by_point @ draws for name, draws in values.items()}
        found |= {name: by_graph @ mean for name, mean in means.items() if name != "mu_star"}
        if network == "pa":
            found["alpha"] = means["mu_star"] @ joint @ values["beta"]
        found["edges"] = by_graph @ graphs @ modelled
        found |= {
            ("edge", *pair): p
            for pair, p in zip(pairs, by_graph @ graphs, strict=True)
            if people.index(pair[1]) < listed
        }
        for number, who, givers, along, hazard in blanks:
            shares = ((graphs.T @ (joint / np.maximum(hazard, 1e-300))) * along).sum(1)
            found |= {
                ("infector", number, who, by): p for by, p in zip(givers, shares, strict=True) if by in people[:listed]
            }
        for name, value in found.items():
            estimates[name].append(value)
    return {name: (np.mean(v), np.std(v, ddof=1) / math.sqrt(SCRAMBLES)) for name, v in estimates.items()}

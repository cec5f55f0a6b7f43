"""A chain of the fast sampler: its set-up, its tuning and its snapshots."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.model.known import encode
from spreadnet.model.problem import Problem
from spreadnet.model.stream import new_stream
from spreadnet.sampler.build import build_graph, build_spread
from spreadnet.sampler.chain import STATISTICS, Chain, Snapshot
from spreadnet.sampler.graph import link_slots, with_room
from spreadnet.sampler.moves.order import new_workspace
from spreadnet.sampler.moves.outside import new_profile_walk
from spreadnet.sampler.moves.ridge import TRY
from spreadnet.sampler.records import Records, flatten, new_record
from spreadnet.sampler.start import draw_start
from spreadnet.sampler.sweep import PLAN, State, Walks, run_sweeps
from spreadnet.sampler.walk import freeze, new_walk

# More tries lengthen the runs along the ridge. Under attachment the runs are soon cut short anyway, by a degree
# structure that suits the old μ, and then the cheapest turnover of edges does best.
TRIES, POOLED_TRIES = {"pa": 3, "bernoulli": 8}, 2
TRAVELS_PER_EDGE = 1.3
EXCHANGES_PER_PERSON = 0.15
EXCHANGE_ACCEPTANCE = 0.3


class FastChain(Chain):
    state: State

    def __init__(self, problem: Problem, number: int) -> None:
        super().__init__(problem, number)
        settings = problem.settings
        self.statistics = STATISTICS if settings.network == "pa" else STATISTICS[:2]
        start = draw_start(problem, number, self.rng)
        graph, spread = build_graph(problem, start, self.rng), build_spread(problem, start.tree, self.rng)
        step = 2 / np.sqrt(len(problem.time))
        walks = Walks(
            mu=new_walk([2 / np.sqrt(problem.size)]),
            gamma=new_walk([0.5]),
            shared_beta=new_walk([0.3, 0.3]),
            spreaders=new_walk([step, step]),
            recipients=new_walk([step, step]),
            decay=new_profile_walk(problem),
        )
        infectors = problem.person[problem.infector[problem.infector >= 0]]
        plan = new_record(
            PLAN,
            reach=0.5,
            moves_times=spread.case["movable"].any(),
            watched=np.bincount(infectors, minlength=1).argmax(),
        )
        tries = np.zeros(POOLED_TRIES if len(problem.ends) > 1 else TRIES[settings.network], dtype=TRY)
        self.state = State(graph, spread, walks, new_workspace(problem.size), tries, plan, new_stream(self.rng))
        self.retune([self])

    def retune(self, chains: Sequence[Self]) -> None:
        """Size the sweep to the chains' graphs, and steer the reach of exchanges towards their target acceptance."""
        problem, plan = self.problem, self.state.plan
        edges = np.mean([chain.state.graph.totals["edges"] for chain in chains])
        loose = edges - len(problem.known.present) + 0.1 * problem.listed + 4
        blanks = int(np.sum(problem.infector == UNKNOWN))
        if not problem.settings.network_complete:
            plan["travels"] = TRAVELS_PER_EDGE * loose
            plan["rewires"] = 1 + 0.02 * loose + min(loose, blanks) / 4
            plan["toggles"] = blanks if len(problem.ends) > 1 else 0
        if problem.settings.network == "pa":
            plan["exchanges"] = 2 + EXCHANGES_PER_PERSON * problem.size
        if plan["exchanges_made"] > 100:
            acceptance = plan["exchanges_accepted"] / plan["exchanges_made"]
            plan["reach"] = np.clip(plan["reach"] * np.exp(3 * (acceptance - EXCHANGE_ACCEPTANCE)), 0.1, 4.0)
            plan["exchanges_made"] = plan["exchanges_accepted"] = 0

    def freeze(self) -> None:
        for walk in self.state.walks:
            freeze(walk)

    def cost(self) -> float:
        problem, plan = self.problem, self.state.plan
        cascades_each = max(1.0, len(problem.time) / problem.size / 2)
        moves = (plan["travels"] + 2 * plan["rewires"] + plan["toggles"]) * cascades_each + 2 * plan["exchanges"]
        return float(moves + (1.0 if problem.extended else 0.3) * (problem.size + len(problem.time)))

    def advance(self, trace: Records, stop: NDArray[np.bool_]) -> int:
        done = run_sweeps(self.state, trace, stop)
        while done < len(trace) and not stop[0]:
            births = int(self.state.plan["travels"] + self.state.plan["toggles"]) + 1
            self.state = self.state._replace(graph=with_room(self.state.graph, births))
            done += run_sweeps(self.state, trace[done:], stop)
        return done

    def snapshot(self) -> Snapshot:
        settings, (graph, spread, *_) = self.problem.settings, self.state
        people, picks = graph.node["person"], graph.node["picks"]
        targets = graph.link["rank"][link_slots(graph.node["start"], picks)]
        snapshot = {"edges": encode(np.repeat(people, picks), people[targets])}
        if spread.totals["has_unknown"]:
            snapshot["sources"] = spread.case["source"][self.problem.infector == UNKNOWN]
        if settings.resolution:
            snapshot["times"] = spread.case["time"].copy()
        for side, wanted in ("spreader", settings.spreader_rates), ("recipient", settings.recipient_rates):
            if wanted:
                snapshot[side] = spread.person[side].astype(np.float32)
        if settings.pool:
            snapshot["beta"] = spread.cascade["beta"].copy()
            if settings.source != "none":
                snapshot["outside_rate"] = spread.cascade["outside_rate"].copy()
        return snapshot

    def arrays(self) -> dict[str, Records]:
        """The state without its spare room, which `advance` makes again."""
        graph = self.state.graph
        used = max(graph.totals["links_used"], 2 * graph.totals["edges"])
        return dict(flatten(self.state._replace(graph=graph._replace(link=graph.link[:used], ends=graph.ends[:0]))))

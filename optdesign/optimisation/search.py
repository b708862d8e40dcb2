"""The search: one queue of nodes, taken lowest bound first, and the result that it proves.

study → shortlist → one MILP → candidate → evaluator → result
                        ↑________ cut ________|
"""

import heapq
import logging
import math
import time
from dataclasses import replace
from functools import partial
from itertools import count

from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.rule import Enforcement
from optdesign.evaluation.zones import evaluated
from optdesign.optimisation.incumbent import Incumbent
from optdesign.optimisation.leaf import Leaf
from optdesign.optimisation.nodes import Branching, Node
from optdesign.optimisation.points import Points
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.space import Space
from optdesign.runtime.clock import Clock, Stopped
from optdesign.runtime.progress import OnProgress, Progress
from optdesign.study.study import Study

_log = logging.getLogger(__name__)
_TELL_EVERY_S = 0.2
_PLUNGE_GAP = 0.02
_ROUND_PENALTY = 0.003
"""A node waits as if its bound were this much higher for each round that it has had, since each takes longer."""


class Search:
    def __init__(
        self,
        study: Study,
        scope: Scope,
        gap: float,
        clock: Clock,
        progress: OnProgress | None = None,
        ceiling: float = math.inf,
        points: Points | None = None,
    ) -> None:
        """For a plant of one pressure. It looks only for designs that cost less than `ceiling`."""
        self._study, self._clock, self._progress, self._incumbent = study, clock, progress, Incumbent(gap, ceiling)
        self._space = Space(study, scope, self._incumbent, clock, points)
        self._queue: list[tuple[tuple[int, float], int, Node | Leaf]] = []
        self._numbers = count()
        self._current_bound, self._plunge_gap = 0.0, _PLUNGE_GAP
        self._hurry_below_s = clock.remaining_s * 0.9
        self._best_leaf: Leaf | None = None
        self._told_at = -math.inf

    def run(self, start: Evaluated | None = None) -> Result:
        self._clock.on_check, stopped_by = self._tell, None
        if start:
            self._incumbent.offer(start)
        for rule in RULES.values():
            if rule.enforcement is Enforcement.CONSTRAINT and not rule.is_monotone:
                self._incumbent.doubt(f'The search may skip options that meet the criterion "{rule.id}".', None)
        try:
            for ratings, points in self._space.classes():
                self._push(Node.root(self._space, ratings, points))
            node = self._pop()
            while node:
                self._current_bound = node.bound
                self._clock.check()
                branching = self._solve(node) if isinstance(node, Leaf) else node.branch()
                for child in branching.queued:
                    self._push(child)
                node = self._next(branching.plunge)
            self._current_bound = math.inf
        except Stopped:
            stopped_by = self._clock.stopped_by
        finally:
            self._clock.on_check = lambda: None
        return self._result(stopped_by)

    @property
    def bound(self) -> float:
        """No design costs less."""
        open_bounds = (node.bound for *_, node in self._queue)
        return float(min(self._current_bound, self._incumbent.closed_bound, self._incumbent.cost, *open_bounds))

    def _solve(self, leaf: Leaf) -> Branching:
        had_design = self._incumbent.evaluation is not None
        try:
            has_more_to_do = leaf.solve()
        finally:
            self._current_bound = leaf.bound
            self._best_leaf = leaf if leaf.has_incumbent else self._best_leaf
        if leaf.has_incumbent and not had_design:
            self._queue = sorted((self._priority(node), number, node) for _, number, node in self._queue)
        if has_more_to_do:
            return Branching(queued=[leaf])
        self._incumbent.close(leaf.bound)
        return Branching()

    def _next(self, plunge: Node | Leaf | None) -> Node | Leaf | None:
        """A plunge is broken off where another node is far more promising, but ever more seldom.

        Once time is short, it gives way only to a node that has no bound yet.
        """
        best = self._queue[0][-1].bound if self._queue else math.inf
        is_early = self._clock.remaining_s >= self._hurry_below_s
        if plunge and plunge.bound > best * (1 + self._plunge_gap) and (is_early or not best):
            self._push(plunge)
            self._plunge_gap, plunge = self._plunge_gap + _PLUNGE_GAP, None
        return plunge or self._pop()

    def _priority(self, node: Node | Leaf) -> tuple[int, float]:
        """Until there is a design, every node has its turn before any has a longer one."""
        if self._incumbent.evaluation is None:
            return node.rounds, node.bound
        return 0, node.bound * (1 + _ROUND_PENALTY * node.rounds)

    def _push(self, node: Node | Leaf) -> None:
        heapq.heappush(self._queue, (self._priority(node), next(self._numbers), node))

    def _pop(self) -> Node | Leaf | None:
        return heapq.heappop(self._queue)[-1] if self._queue else None

    def _tell(self) -> None:
        if self._progress and time.monotonic() > self._told_at + _TELL_EVERY_S:
            self._told_at, incumbent = time.monotonic(), self._incumbent
            best_cost, bound = incumbent.cost if incumbent.evaluation else None, self.bound
            self._progress(Progress("Searching", best_cost=best_cost, lower_bound=bound if bound < math.inf else None))

    def _result(self, stopped_by: str | None) -> Result:
        incumbent, leaf, existing_cost = self._incumbent, self._best_leaf, self._offer_existing()
        best, bound = incumbent.evaluation, self.bound
        _log.info("Search ended (%s): best %.2f, lower bound %.2f", stopped_by or "complete", incumbent.cost, bound)
        result = incumbent.result(self._study, bound, stopped_by)
        result = replace(result, model=partial(leaf.model_text, existing_cost) if leaf else None)
        if best is None or not incumbent.has_true_bounds:
            return result
        slack = min(incumbent.cost - bound, leaf.pipe_slack() if leaf and leaf.has_incumbent else math.inf)
        cost = float(best.main.pipe_prices.sum())
        return replace(result, pipework_gap=min(max(slack, 0.0) / cost, 1.0) if cost else None)

    def _offer_existing(self) -> float | None:
        """To change nothing is always a candidate, whatever its pressure. Gives its cost, if it passes."""
        space, existing = self._space, self._study.existing
        if space.scope.is_given or not (existing and existing.compressors) or not all(space.plant.existing_sizes):
            return None
        if existing.zones or self._study.is_fed:
            return None  # the search of zones offers the plant whole
        self._incumbent.offer(evaluation := evaluated(self._study, existing))
        return evaluation.cost.total if evaluation.ok else None

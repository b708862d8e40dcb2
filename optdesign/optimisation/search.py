"""The search: one queue of nodes, taken lowest bound first, and the result that it proves.

study → shortlist → one MILP → candidate → evaluator → result
                        ↑________ cut ________|
"""

import heapq
import logging
import math
import threading
import time
from dataclasses import replace
from itertools import count
from numbers import Real

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.result import Result
from optdesign.optimisation.clock import Clock, Stopped
from optdesign.optimisation.diagnosis import conflicts
from optdesign.optimisation.incumbent import Incumbent
from optdesign.optimisation.leaf import Leaf
from optdesign.optimisation.model.export import model_text
from optdesign.optimisation.nodes import Branching, Node
from optdesign.optimisation.progress import OnProgress, Progress
from optdesign.optimisation.scope import Scope, searched
from optdesign.optimisation.space import Space
from optdesign.study.errors import InputError
from optdesign.study.study import Study

_log = logging.getLogger(__name__)
_TELL_EVERY_S = 0.2
_ROUND_PENALTY = 0.003
"""A node waits as if its bound were this much higher for each round that it has had, since each takes longer."""
_ANY_DESIGN_GAP = 0.9
_TRIAL_SHARE = 1 / 6
"""Of the time that is left, so that no one trial of a diagnosis uses up what the others need."""


def optimise(
    study: Study,
    gap: float = 0.001,
    time_limit: float = 60,
    *,
    scope: Scope | None = None,
    diagnose: bool = True,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """The design of least life-cycle cost within `scope`. If there is none, `diagnose` asks for the reasons."""
    if not (isinstance(gap, Real) and 0 <= gap < 1):
        raise InputError(f"The gap is {gap}. Give a share from 0 to under 1, such as 0.001 for 0.1 %.")
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
    clock, within = Clock(time_limit, cancel), scope or Scope()

    def any_design(relaxed: Study) -> Result:
        return Search(relaxed, within, _ANY_DESIGN_GAP, clock.share(_TRIAL_SHARE)).run()

    with clock.heeding_ctrl_c():
        result = Search(study, within, gap, clock, progress).run()
        if diagnose and result.status == "infeasible":
            result = replace(result, conflicts=conflicts(study, any_design), stopped_by=clock.stopped_by)
    return result


class Search:
    def __init__(
        self, study: Study, scope: Scope, gap: float, clock: Clock, progress: OnProgress | None = None
    ) -> None:
        self._study, self._clock, self._progress, self._incumbent = study, clock, progress, Incumbent(gap)
        self._space = Space(study, scope, self._incumbent, clock)
        self._queue: list[tuple[tuple[int, float], int, Node | Leaf]] = []
        self._numbers = count()
        self._current_bound = 0.0
        self._best_leaf: Leaf | None = None
        self._told_at = -math.inf

    def run(self) -> Result:
        self._clock.on_check, stopped_by = self._tell, None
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
                node = branching.plunge or self._pop()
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
        study, incumbent, leaf = self._study, self._incumbent, self._best_leaf
        existing_cost = self._offer_existing()
        bound, best = self.bound, incumbent.evaluation
        _log.info(
            "Search ended%s: best %.2f, lower bound %.2f",
            f" by the {stopped_by}" * bool(stopped_by),
            incumbent.cost,
            bound,
        )
        if best is None and math.isinf(bound):
            return Result(study=study, status="infeasible")
        result = Result(
            study=study,
            status="timeout"
            if best is None
            else "optimal"
            if incumbent.has_true_bounds and bound >= incumbent.cost * (1 - incumbent.gap)
            else "feasible",
            evaluation=best,
            lower_bound=bound if incumbent.has_true_bounds else None,
            stopped_by=stopped_by,
            searched=tuple(searched(study)),
            doubts=tuple(incumbent.doubts),
            model=(lambda suffix: model_text(*leaf.whole_model(existing_cost), suffix)) if leaf else None,
        )
        if best is None or not incumbent.has_true_bounds or not (pipe_cost := float(best.pipe_prices.sum())):
            return result
        slack = min(incumbent.cost - bound, leaf.pipe_slack() if leaf and leaf.has_incumbent else math.inf)
        return replace(result, pipework_gap=min(max(slack, 0.0) / pipe_cost, 1.0))

    def _offer_existing(self) -> float | None:
        """To change nothing is always a candidate, whatever its pressure. Gives its cost, if it passes."""
        space, existing = self._space, self._study.existing
        if space.scope != Scope() or not existing or not all(space.plant.existing_sizes):
            return None
        self._incumbent.offer(evaluation := Evaluation(self._study, existing))
        return evaluation.cost.total if evaluation.ok else None

"""Branch and bound over the ways to divide a plant into pressure zones.

Once a zone's inlet pressure and its draw on the main are fixed, the zone and the main are separate problems of one
pressure each, and their bounds add up. So a node fixes a layout and each zone's inlet, and may cap what a zone draws
or spends. A bound on the main holds at every higher inlet and draw too, which closes most nodes unsearched.
"""

import heapq
import logging
from dataclasses import dataclass, replace
from itertools import count

from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.evaluation.zones import evaluated
from optdesign.optimisation.incumbent import Incumbent
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.zones.division import Division, Subproblems, Terms
from optdesign.optimisation.zones.layouts import layouts
from optdesign.runtime.clock import Clock, Stopped
from optdesign.runtime.progress import OnProgress, Progress
from optdesign.study.design import Design
from optdesign.study.study import Study
from optdesign.study.zones import MAIN

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Node:
    """Every design of a layout that meets some terms; with none, every design of it."""

    division: Division
    terms: tuple[Terms, ...] | None = None

    @property
    def bound(self) -> float:
        return self.division.bound(self.terms)


class ZoneSearch:
    def __init__(
        self, study: Study, scope: Scope, gap: float, clock: Clock, progress: OnProgress | None = None
    ) -> None:
        self._study, self._scope, self._clock, self._progress = study, scope, clock, progress
        self._incumbent = Incumbent(gap)
        self._subproblems = Subproblems(self._incumbent, clock, self._tell)
        self._queue: list[tuple[float, int, _Node]] = []
        self._later: list[_Node] = []
        """Layouts with more zones than those in the queue."""
        self._numbers, self._seen = count(), set[_Node]()
        self._current: _Node | None = None
        self._is_listed = False
        self._undivided: Result | None = None

    def run(self, start: Evaluated | None = None) -> Result:
        study, scope, incumbent = self._study, self._scope, self._incumbent
        if start:
            incumbent.offer(start)
        try:
            for layout in layouts(study) if scope.zones is None else [scope.zones]:
                self._clock.check()
                if layout:
                    self._later.append(_Node(Division(study, layout, scope, self._subproblems)))
                else:
                    self._search_undivided()
            self._is_listed = True
            while self._queue or self._admit_layouts():
                *_, self._current = heapq.heappop(self._queue)
                self._explore(self._current)
            self._current = None
        except Stopped:
            pass
        if not scope.is_given and study.existing and _may_stay(study, study.existing):
            incumbent.offer(evaluated(study, study.existing))
        return self._result()

    @property
    def bound(self) -> float:
        """No design costs less."""
        nodes = [*filter(None, [self._current]), *(node for *_, node in self._queue), *self._later]
        least = min(self._incumbent.closed_bound, self._incumbent.cost, *(node.bound for node in nodes))
        return least if self._is_listed else 0.0

    def _search_undivided(self) -> None:
        """First, and just as without zones, so that allowing them never raises the cost."""
        self._undivided, bound = self._subproblems.search(self._study, self._scope, self._incumbent.cost)
        if self._undivided.evaluation:
            self._incumbent.offer(self._undivided.evaluation)
        self._incumbent.close(bound)

    def _admit_layouts(self) -> bool:
        """Those with the fewest zones of any that are left, so that time is not lost to more zones before fewer have
        been tried. Any that add to the incumbent's zones go first. Gives whether there were any."""
        fewest = min((len(node.division.layout) for node in self._later), default=0)
        zones = self._incumbent.evaluation.design.zones.values() if self._incumbent.evaluation else ()
        held = {(zone.supply, frozenset(zone.consumers)) for zone in zones}
        for node in (node for node in self._later if len(node.division.layout) == fewest):
            own = {(zone.supply, zone.consumers) for zone in node.division.layout.values()}
            self._push(node, 0.0 if held and held < own else node.bound)
        self._later = [node for node in self._later if len(node.division.layout) > fewest]
        return bool(self._queue)

    def _explore(self, node: _Node) -> None:
        self._clock.check()
        division, terms = node.division, node.terms
        if self._closes(node.bound):
            return
        if terms is None:
            self._branch_on_inlets(division)
            return
        zones = []
        for name, own in zip(division.layout, terms, strict=True):
            if self._closes_by_the_main(node):
                return
            if (zone := division.search_zone(name, own, others=node.bound - division.zone_bound(name, own))) is None:
                self._incumbent.close(node.bound)
                return
            zones.append(zone)
        if self._closes_by_the_main(node):
            return
        self._incumbent.close(division.complete(terms, zones))

        # What is left are the zones' designs that cost more, but leave the main less to do or more to spend.
        if self._study.economics.budget is not None and node.bound < self._incumbent.cutoff:
            division.bound_main(terms)
        children = [_Node(division, each) for each in division.tightened(terms, zones)]
        if children and not self._closes(node.bound):
            for child in children:
                self._push(child, child.bound)

    def _branch_on_inlets(self, division: Division) -> None:
        if division.is_fed:
            division.bound_main(None)
            if self._closes(division.bound(None)):
                return
        nodes = [_Node(division, terms) for terms in division.all_terms()]
        estimates = {node: division.bound(None) + division.likely_rise(node.terms) for node in nodes}
        first = min(estimates, key=estimates.__getitem__)
        for node, estimate in estimates.items():
            self._push(node, 0.0 if node is first else estimate)

    def _closes_by_the_main(self, node: _Node) -> bool:
        """Where a higher inlet is likely to cost the main too much, that is proven first, for all higher ones too."""
        if node.bound < self._incumbent.cutoff <= node.bound + node.division.likely_rise(node.terms):
            node.division.bound_main(node.terms)
        return self._closes(node.bound)

    def _closes(self, bound: float) -> bool:
        if is_beaten := bound >= self._incumbent.cutoff:
            self._incumbent.close(bound)
        return is_beaten

    def _push(self, node: _Node, priority: float) -> None:
        if node not in self._seen:
            self._seen.add(node)
            heapq.heappush(self._queue, (priority, next(self._numbers), node))

    def _tell(self, _of_a_part: Progress) -> None:
        if self._progress:
            best_cost = self._incumbent.cost if self._incumbent.evaluation else None
            self._progress(Progress("Searching", best_cost=best_cost, lower_bound=self.bound or None))

    def _result(self) -> Result:
        incumbent, bound = self._incumbent, self.bound
        stopped_by = self._subproblems.stopped_by or (
            self._clock.stopped_by if self._current or not self._is_listed else None
        )
        _log.info("Search of zones ended (%s): best %.2f, bound %.2f", stopped_by or "complete", incumbent.cost, bound)
        result = incumbent.result(self._study, bound, stopped_by)
        result = replace(result, undivided_cost=self._undivided.cost.get("total") if self._undivided else None)
        if self._undivided and result.evaluation and result.evaluation is self._undivided.evaluation:
            return replace(result, model=self._undivided.model, pipework_gap=self._undivided.pipework_gap)
        return result


def _may_stay(study: Study, existing: Design) -> bool:
    """Whether it has every pipe, and zones that the study allows."""
    supplies = {name: zone.supply for name, zone in existing.zones.items()}
    is_allowed = all(supplies.get(name, MAIN) in keys.supplies for name, keys in study.zones.items())
    is_built = all(study.size_in(existing, pipe) for pipe in study.pipes)
    return is_built and is_allowed and len(supplies) < study.rules.max_pressure_zones

"""A leaf of the search: one MILP chooses from a shortlist, and the evaluator judges each choice."""

import logging
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optdesign.optimisation.judge import Judge
from optdesign.optimisation.model import build_model
from optdesign.optimisation.model.export import model_text
from optdesign.optimisation.model.presolve import presolved
from optdesign.optimisation.model.variables import Choice, Milp, NoGood, Shortlist
from optdesign.optimisation.network.blocks import Sizings
from optdesign.optimisation.network.meshes.spatial import SpatialBranchAndBound
from optdesign.optimisation.network.planner import work_in
from optdesign.optimisation.space import PressureClass, Space
from optdesign.optimisation.stations.bounds import StationBounds
from optdesign.optimisation.stations.columns import ColumnPool, Columns
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

_log = logging.getLogger(__name__)
_FIRST_PROOF_ROUND, _LAST_SURE_ROUND = 2, 3
_PROGRESS = 0.25
"""After the last sure round, work on a mesh goes on only while each round closes this share of the gap."""
_MOST_LOOPS = 4
"""Spatial branching is of no use on more."""
_WORTH_A_SEARCH = 0.02
"""How much a longer search may be hoped to take off the cost of a mesh."""
_PRECISION = 0.05
"""Of the gap: how near to exact the promising columns are made."""
_EXPORTED = 1.02


class Leaf:
    """Stations priced exactly at a few operating points. With a large network, those share one header pressure."""

    def __init__(self, space: Space, ratings: PressureClass, bounds: StationBounds, stations: Array, at: Array) -> None:
        """`at` holds each station's place in `bounds.points`."""
        self._space, self._ratings, self._bounds, self._pairs = space, ratings, bounds, (stations, at)
        buffering, headers_pag = bounds.buffering, bounds.points.header_pag
        self._planners = [space.planner(buffering, ratings, each, each) for each in headers_pag]
        self._pipes = space.planner(buffering, ratings, headers_pag.min(), headers_pag.max()).distribution
        self._pipe_cuts, self._is_large = space.pipe_cuts[buffering], self._pipes.piping.is_large
        self._pool = ColumnPool(bounds, stations, at, space.incumbent.cost, space.clock)
        self._judge = Judge(space, self._pool)
        self.bound, self.rounds = min(self._pool.bound, space.incumbent.cost), 0

    @property
    def has_incumbent(self) -> bool:
        return self._judge.best is not None and self._judge.best[0] is self._space.incumbent.evaluation

    @property
    def cutoff(self) -> float:
        """The pipes are held to a gap of their own cost, which the station's would otherwise hide."""
        incumbent = self._space.incumbent
        if self._is_large and not self.has_incumbent:
            return incumbent.cutoff
        return max(incumbent.cutoff, incumbent.cost - self._pipe_gap)

    def solve(self) -> bool:
        """Find its best design, and prove it. Gives whether a further call could do better."""
        if self._is_large or self._space.incumbent.evaluation is None:
            self._try_planned_sizings(0)
        self._cut_and_solve(self._pipes.relaxed_rows, is_relaxation=True)
        return False

    def pipe_slack(self) -> float:
        """The most that other pipes could save on its best design."""
        assert self._judge.best
        evaluation, choice = self._judge.best
        paid, ledger = evaluation.cash_by_part, evaluation.plant.ledger
        cost = sum(ledger.price(paid[part]).present_value for part in ("pipes", "local_receivers") if part in paid)
        return min(evaluation.cost.total - self.bound, cost - self._planners[choice.point].distribution.cost_bound)

    def model_text(self, existing_cost: float | None, suffix: str) -> str:
        """The model that gave its best design, with every size of pipe and with that design's near rivals."""
        assert self._judge.best
        (evaluation, choice), piping, clock = self._judge.best, self._pipes.piping, Clock(math.inf)
        pool = ColumnPool(self._bounds, *self._pairs, evaluation.cost.total * _EXPORTED, clock)
        pool.refine(choice.column, evaluation.storage_m3 - evaluation.tanks_m3)
        pool.front(math.inf, 1e-5)
        pool.front(math.inf, 9e-4, promising=evaluation.cost.total)
        for block in piping.meshes:
            piping.add(block, np.array([choice.sizings[block]]), clock)
        shortlist = self._shortlist(pool.columns, self._pipes.listed_rows(), self._judge.failed)
        return model_text(build_model(replace(shortlist, existing_cost=existing_cost), clock), pool, suffix)

    def _try_planned_sizings(self, round_: int) -> None:
        """A primal heuristic: the model with just the rows that the planner's sizings take, which is quick."""
        if self.bound < self.cutoff:
            columns = self._pool.columns
            planner = self._planners[columns.point[self._pool.lower_bounds(columns).argmin()]]
            planner.search(round_)
            self._cut_and_solve(lambda: self._pipes.listed_rows(planner.sizings), is_relaxation=False)

    def _cut_and_solve(self, rows: Callable[[], dict[int, Sizings]], is_relaxation: bool) -> None:
        """Solve the model and judge its choice, until it offers nothing below the cutoff.

        A relaxation has rows that stand for every sizing, so its optimum is a bound.
        """
        incumbent, judge = self._space.incumbent, self._judge
        while self.bound < (cutoff := self.cutoff):
            columns = self._pool.front(incumbent.cost, _PRECISION * min(incumbent.gap, 0.01))
            self._raise_bound(self._pool.bound)
            shortlist = self._shortlist(columns, rows(), judge.failed + judge.passed)
            reduced = presolved(shortlist, cutoff) if self.bound < cutoff else None
            gap = 0.5 * min(self._pipe_gap, incumbent.gap * self.bound)
            least, choice = self._minimise(build_model(reduced, self._space.clock), gap) if reduced else (cutoff, None)
            _log.info("MILP %s: %.2f", "as a bound" if is_relaxation else "as a heuristic", least)
            if is_relaxation:
                self._raise_bound(least)
            if choice is None or not self._learn(shortlist, choice):
                self._space.clock.check()
                return
            if not is_relaxation and least >= incumbent.cost * (1 - 2 * _PRECISION * incumbent.gap) - gap:
                return

    def _minimise(self, milp: Milp, gap: float) -> tuple[float, Choice | None]:
        outcome = milp.program.minimise(gap, self.cutoff, self._space.clock)
        return outcome.bound, None if outcome.values is None else milp.choice(outcome.values)

    def _learn(self, shortlist: Shortlist, choice: Choice) -> bool:
        """Change the model so that it cannot make this choice again. False if that must wait."""
        self._judge.judge(shortlist, choice, self.bound)
        return True

    def _shortlist(self, columns: Columns, rows: dict[int, Sizings], no_goods: list[NoGood]) -> Shortlist:
        points, needed_m3_s, receivers = self._bounds.points, self._bounds.needed_by_year_m3_s, self._ratings.receivers
        return Shortlist(points, needed_m3_s[:, -1], columns, receivers, self._pipes, rows, self._pipe_cuts + no_goods)

    def _raise_bound(self, bound: float) -> None:
        """What has been judged, or dropped as no better than the incumbent, is not in the model any more."""
        self.bound = max(self.bound, min(bound, self._space.incumbent.cost))

    @property
    def _pipe_gap(self) -> float:
        return self._space.incumbent.gap * self._pipes.cost_bound * (4 if self._is_large else 0.5)


class MeshLeaf(Leaf):
    """With a mesh the model is not linear, so it gets rounds of ever more work for as long as they pay."""

    _spatial: SpatialBranchAndBound | None = None
    _is_proving = True

    def solve(self) -> bool:
        pipes, planner, round_, before = self._pipes, self._planners[0], self.rounds, self.bound
        self.rounds += 1
        loops = sum(len(mesh.sizer.topology.chords) for mesh in pipes.open_meshes.values())
        is_one_ring = loops == 1 and not pipes.partial_lists  # for which spatial branching is sure to end soon
        if self.bound < self.cutoff:
            planner.bound(min(round_, 1) if is_one_ring else round_)
            self._pool.stores = [self._space.storage_bound(self._ratings, planner)] * len(self._planners)
            self._raise_bound(self._pool.bound)
        hope = self._pool.bound + min(planner.sizings.values(), default=0) - (1 + _WORTH_A_SEARCH) * pipes.cost_bound
        is_hopeful = round_ <= _LAST_SURE_ROUND and hope < self._space.incumbent.cost
        if round_ < _FIRST_PROOF_ROUND or is_hopeful or math.isinf(self.cutoff):
            self._try_planned_sizings(round_)
        if round_ >= _FIRST_PROOF_ROUND and ((self._is_proving and loops <= _MOST_LOOPS) or math.isinf(self.cutoff)):
            self._spatial = self._spatial or SpatialBranchAndBound(pipes.open_meshes)
            self._spatial.work_left = work_in(round_)
            for partial in pipes.partial_lists.values():
                partial.work_left = work_in(round_)
            self._cut_and_solve(pipes.relaxed_rows, is_relaxation=True)
        if round_ < _FIRST_PROOF_ROUND or is_one_ring or math.isinf(self.cutoff):
            return self.bound < self.cutoff
        is_slow = self.bound - before <= _PROGRESS * (self.cutoff - before)
        self._is_proving &= not is_slow or bool(pipes.partial_lists)
        return self.bound < self.cutoff and not (is_slow and round_ >= _LAST_SURE_ROUND)

    def _minimise(self, milp: Milp, gap: float) -> tuple[float, Choice | None]:
        if not (self._spatial and milp.mesh_size):
            return super()._minimise(milp, gap)
        values = self._spatial.next_solution(milp.program, milp.mesh_columns, self.cutoff, gap, self._space.clock)
        return self._spatial.bound, None if values is None else milp.choice(values)

    def _learn(self, shortlist: Shortlist, choice: Choice) -> bool:
        if unlisted := [block for block, options in choice.sizings.items() if options[0] < 0]:
            return all(self._pipes.partial_lists[block].extend(self._space.clock) for block in unlisted)
        if not self._judge.judge(shortlist, choice, self.bound) and self._spatial:
            self._spatial.narrow()
        return True

"""A leaf of the search: one MILP chooses from a shortlist, and the evaluator judges each choice."""

import logging
import math
from dataclasses import replace

import numpy as np

from optdesign.optimisation.clock import Clock
from optdesign.optimisation.judge import Judge
from optdesign.optimisation.model import build_model
from optdesign.optimisation.model.presolve import presolved
from optdesign.optimisation.model.variables import Milp, Shortlist
from optdesign.optimisation.network.blocks import Sizings
from optdesign.optimisation.network.listing import Buffering
from optdesign.optimisation.network.meshes.spatial import SpatialBranchAndBound
from optdesign.optimisation.network.planner import work_in
from optdesign.optimisation.space import PressureClass, Space
from optdesign.optimisation.stations.bounds import StationBounds
from optdesign.optimisation.stations.columns import ColumnPool, Columns
from optdesign.physics.air import Array

_log = logging.getLogger(__name__)
_FIRST_PROOF_ROUND, _LAST_SURE_ROUND = 2, 3
_PROGRESS = 0.25
"""After the last sure round, work on a mesh goes on only while each round closes this share of the gap."""
_MOST_LOOPS = 4
"""Spatial branching is of no use on more."""
_WORTH_A_SEARCH = 0.02
"""How much a longer search may be hoped to take off the cost of a mesh."""
_EXPORTED = 1.02


class Leaf:
    """Stations priced exactly at a few operating points. With a mesh, those all have one header pressure."""

    def __init__(
        self,
        space: Space,
        ratings: PressureClass,
        buffering: Buffering,
        bounds: StationBounds,
        pairs: tuple[Array, Array],
    ) -> None:
        """`pairs` holds stations, and beside each its place in `bounds.points`."""
        self._space, self._ratings, self._bounds, self._pairs = space, ratings, bounds, pairs
        headers_pag = bounds.points.header_pag
        self._planners = [space.planner(buffering, ratings, each, each) for each in headers_pag]
        self._network = space.planner(buffering, ratings, headers_pag.min(), headers_pag.max())
        self._distribution, self._pipe_cuts = self._network.distribution, space.pipe_cuts[buffering]
        self.pool = ColumnPool(bounds, *pairs, space.incumbent.cost, space.clock)
        self.judge = Judge(space, self.pool)
        self.bound, self.rounds = min(self.pool.bound, space.incumbent.cost), 0
        self._spatial: SpatialBranchAndBound | None = None
        self._is_proving = True

    @property
    def has_incumbent(self) -> bool:
        return self.judge.best is not None and self.judge.best[0] is self._space.incumbent.evaluation

    @property
    def cutoff(self) -> float:
        """The pipes are held to a gap of their own cost, which the station's would otherwise hide."""
        incumbent = self._space.incumbent
        if self._network.is_large and not self.has_incumbent:
            return incumbent.cutoff
        return max(incumbent.cutoff, incumbent.cost - self._pipe_gap)

    def solve(self) -> bool:
        """Do one round's work. Gives whether another could do better, which takes a mesh."""
        if self.bound >= self.cutoff:
            return False
        round_, before, known_cuts = self.rounds, self.bound, len(self._pipe_cuts)
        self.rounds += 1
        self._raise_floors(round_)
        if self._is_worth_a_heuristic(round_):
            self._cut_and_solve(self._found_rows(round_), is_relaxation=False)
        if not self._distribution.meshes:
            self._cut_and_solve(None, is_relaxation=True)
            self._heed_pipe_cuts({cut.header_pag for cut in self._pipe_cuts[known_cuts:]})
            return False
        if round_ >= _FIRST_PROOF_ROUND:
            self._prove_mesh(round_)
        if round_ < _FIRST_PROOF_ROUND or self._is_one_ring or math.isinf(self.cutoff):
            return self.bound < self.cutoff
        is_slow = self.bound - before <= _PROGRESS * (self.cutoff - before)
        self._is_proving &= not is_slow or bool(self._distribution.partial_lists)
        return self.bound < self.cutoff and not (is_slow and round_ >= _LAST_SURE_ROUND)

    def pipe_slack(self) -> float:
        """The most that other pipes could save on its best design."""
        assert self.judge.best
        evaluation, choice = self.judge.best
        paid, ledger = evaluation.cash_by_part, evaluation.plant.ledger
        cost = sum(ledger.price(paid[part]).present_value for part in ("pipes", "local_receivers") if part in paid)
        floor = self._planners[choice.point or 0].distribution.cost_floor
        return min(evaluation.cost.total - self.bound, cost - floor)

    def whole_model(self, existing_cost: float | None) -> tuple[Milp, ColumnPool]:
        """The model that gave its best design, with every size of pipe and with that design's near rivals."""
        assert self.judge.best
        (evaluation, choice), piping, clock = self.judge.best, self._distribution.piping, Clock(math.inf)
        pool = ColumnPool(self._bounds, *self._pairs, evaluation.cost.total * _EXPORTED, clock)
        assert choice.column is not None
        pool.refine(choice.column, evaluation.storage_m3)
        for block in piping.meshes:
            piping.add(block, np.array([choice.sizings[block]]), clock)
        rows = {block: self._distribution.sizings(block) for block in range(len(piping.sizers))}
        shortlist = self._shortlist(pool.front(math.inf, 1e-5, with_dominated=True), rows)
        no_goods = [*self._pipe_cuts, *self.judge.failed]
        return build_model(replace(shortlist, no_goods=no_goods, existing_cost=existing_cost), clock), pool

    def _cut_and_solve(self, rows: dict[int, Sizings] | None, is_relaxation: bool) -> None:
        """Solve the model and judge its choice, until it offers nothing below the cutoff.

        A relaxation has rows that stand for every sizing, so its optimum is a bound.
        """
        distribution, incumbent, clock = self._distribution, self._space.incumbent, self._space.clock
        spatial = self._spatial if is_relaxation else None
        while self.bound < (cutoff := self.cutoff):
            columns = self.pool.front(incumbent.cost, 0.05 * min(incumbent.gap, 0.01))
            self._raise_bound(self.pool.bound)
            shortlist = self._shortlist(columns, distribution.relaxed_rows() if rows is None else rows)
            if self.bound >= cutoff or not (reduced := presolved(shortlist, cutoff)):
                self._raise_bound(cutoff if is_relaxation and self.bound < cutoff else 0.0)
                return
            milp, gap = build_model(reduced, clock), 0.5 * min(self._pipe_gap, incumbent.gap * self.bound)
            if spatial:
                values = spatial.next_solution(milp.program, milp.mesh_columns, cutoff, gap, clock)
                least = spatial.bound
            else:
                outcome = milp.program.minimise(gap, cutoff, clock)
                least, values = outcome.bound, outcome.values
            kind = "relaxation" if is_relaxation else "heuristic"
            _log.info(
                "MILP (%s) of %d columns and %d variables: %.2f", kind, len(columns), len(milp.program.cost), least
            )
            self._raise_bound(least if is_relaxation else 0.0)
            if values is None:
                clock.check()
                return
            choice = milp.choice(values)
            if unlisted := {block: sizes[0] for block, sizes in choice.sizings.items() if sizes[0] < 0}:
                if not all(distribution.list_more(block, mark, clock) for block, mark in unlisted.items()):
                    return
            elif not self.judge.judge(reduced, choice, self.bound) and spatial:
                spatial.narrow()
            elif not is_relaxation and least >= incumbent.cost * (1 - 0.1 * incumbent.gap) - gap:
                return

    def _shortlist(self, columns: Columns, rows: dict[int, Sizings]) -> Shortlist:
        points, needed_m3_s = self._bounds.points, self._bounds.needed_by_year_m3_s[:, -1]
        no_goods = [*self._pipe_cuts, *self.judge.failed, *self.judge.passed]
        return Shortlist(points, needed_m3_s, columns, self._ratings.receivers, self._distribution, rows, no_goods)

    def _raise_bound(self, bound: float) -> None:
        """What has been judged, or dropped as no better than the incumbent, is not in the model any more."""
        self.bound = max(self.bound, min(bound, self._space.incumbent.cost))

    @property
    def _pipe_gap(self) -> float:
        return self._space.incumbent.gap * self._distribution.cost_floor * (4 if self._network.is_large else 0.5)

    def _raise_floors(self, round_: int) -> None:
        for planner in self._planners:
            planner.bound(min(round_, 1) if self._is_one_ring else round_)
        self.pool.floors = [self._space.floor(self._ratings, planner) for planner in self._planners]
        self._raise_bound(self.pool.bound)

    def _is_worth_a_heuristic(self, round_: int) -> bool:
        """Whether to solve the model on just the sizings that the planner finds, which is quick."""
        network, incumbent = self._network, self._space.incumbent
        if self.bound >= self.cutoff or incumbent.evaluation is None:
            return self.bound < self.cutoff
        if round_ < _FIRST_PROOF_ROUND:
            return network.is_large
        floor = self._distribution.cost_floor
        estimate = self.pool.bound + min(network.sizings.values(), default=floor) - floor
        return round_ <= _LAST_SURE_ROUND and estimate < incumbent.cost + _WORTH_A_SEARCH * floor

    def _found_rows(self, round_: int) -> dict[int, Sizings]:
        """The rows that the planners' sizings take. For a small network, one header's are enough to start from."""
        distribution, columns = self._distribution, self.pool.columns
        best = self._planners[columns.point[self.pool.lower_bounds(columns).argmin()]]
        planners = self._planners if self._network.is_large else [best]
        for planner in planners:
            planner.search(round_)
        found = [sizing for planner in planners for sizing in planner.sizings]
        rows = {block: distribution.sizings(block) for block in range(len(distribution.piping.sizers))}
        taken = {block: {sizing[block] for sizing in found} for block in rows if block not in distribution.meshes}
        return rows | {
            b: rows[b][[tuple(row) in each for row in rows[b].choices.tolist()]] for b, each in taken.items()
        }

    @property
    def _open_loops(self) -> int:
        return sum(len(mesh.sizer.topology.chords) for mesh in self._distribution.open_meshes.values())

    @property
    def _is_one_ring(self) -> bool:
        """If so, spatial branching is sure to end soon."""
        return self._open_loops == 1 and not self._distribution.partial_lists

    def _prove_mesh(self, round_: int) -> None:
        distribution = self._distribution
        if (self._is_proving and self._open_loops <= _MOST_LOOPS) or math.isinf(self.cutoff):
            if distribution.open_meshes:
                self._spatial = self._spatial or SpatialBranchAndBound(distribution.open_meshes)
                self._spatial.grant(work_in(round_))
            for partial in distribution.partial_lists.values():
                partial.grant(work_in(round_))
            self._cut_and_solve(None, is_relaxation=True)

    def _heed_pipe_cuts(self, headers_pag: set[float | None]) -> None:
        """Raise the floors past pipes that have been refused, or those would make every station look hopeful."""
        points, judged = self._bounds.points, self.judge.failed
        for header_pag in headers_pag:
            point = int(np.argmax(points.header_pag == header_pag))
            distribution, column = self._planners[point].distribution, next(c.column for c in judged if c.column)
            free = Shortlist(
                replace(points[[point]], cost=np.zeros(1), investment=np.zeros(1)),
                np.zeros(1),
                Columns(*map(np.zeros_like, vars(column).values())),
                replace(self._ratings.receivers[:1], cost=np.zeros(1), investment=np.zeros(1)),
                distribution,
                distribution.relaxed_rows(),
                self._pipe_cuts,
            )
            outcome = build_model(free, self._space.clock).program.minimise(self._pipe_gap, math.inf, self._space.clock)
            distribution.floors[0] = max(distribution.cost_floor, outcome.bound)

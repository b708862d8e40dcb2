"""Settling one operating point: designs are proposed, the evaluator judges them, and the bound is raised.

The planner's candidates are paired with stations first. The model is solved only for what that leaves unproven.
"""

import math
from collections.abc import Callable
from itertools import chain
from typing import Any, cast

import numpy as np

from optdesign.evaluation.evaluator import Evaluation
from optdesign.optimisation.columns import ColumnPool, Columns
from optdesign.optimisation.effort import LEEWAY, Effort
from optdesign.optimisation.model import Choice, DesignModel, StationSide
from optdesign.optimisation.piping.groups import design_sizes
from optdesign.optimisation.piping.planner import Planner, work_in
from optdesign.optimisation.proof import Proof, find_any_pipes
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.stations import StationSearch
from optdesign.optimisation.storage import ReceiverSets, StorageFloor
from optdesign.physics.storage import pressure_fall_pa
from optdesign.study.design import Design

_WORTH_A_TRY = 0.003
"""Stations wait until one promises to save this share, since a better one may follow."""
_MOST_WAITING = 20_000
_MOST_PAIRINGS = 6
_WORTH_A_SEARCH = 0.02
"""How much a longer search may be hoped to take off the cost of a mesh."""
_ROUNDS = 2
"""After these, work on a mesh goes on only while each round closes the share `_PROGRESS` of the gap."""
_PROGRESS = 0.25
_MOST_LOOPS = 4
_STATION_SPAN = 0.02
_PRESSURE_RULES = ("consumer_pressure", "pressure_drop", "ring_outage")


class _Span:
    """An effort as the search for stations sees it. Under a loose floor on the pipes every station would look
    hopeful, so those that are `_STATION_SPAN` dearer than the most promising are left out."""

    def __init__(self, effort: Effort) -> None:
        self._effort, self.cap = effort, math.inf

    def __getattr__(self, name: str) -> Any:
        return getattr(self._effort, name)

    @property
    def best_cost(self) -> float:
        return min(self._effort.best_cost, self.cap)


class Point:
    def __init__(
        self,
        stations: Callable[[], StationSearch],
        planner: Planner,
        receivers: ReceiverSets,
        scope: Scope,
        tolerance: float,
        effort: Effort,
    ) -> None:
        self._stations, self._planner, self._receivers, self._effort = stations, planner, receivers, effort
        self._distribution, self._scope, self._tolerance = planner.distribution, scope, tolerance
        self._earlier_bound, self._cuts_heeded = 0.0, 0
        self._is_proving = self._is_best_pooled = True
        self.is_settled = False
        self._start(_STATION_SPAN)

    def _start(self, span: float) -> None:
        self._search, self._span, self._view = self._stations(), span, _Span(self._effort)
        view = cast(Effort, self._view)
        leads = self._search.leads(self._scope, view) if self._planner.is_large else ()
        self._batches = chain(leads, self._search.survivors(self._scope, view, self._tolerance))
        self._pool = ColumnPool(self._search, self._scope, self._effort)
        self._settled_bound = math.inf
        self._pool_bound = 0.0
        self._refused: list[Choice] = []
        self._proof: Proof | None = None
        if self.has_best and (best := self._effort.best):
            # Its pipes are to be proven, though the search might pass over its station as unable to gain enough.
            numbers = {unit.id: number for number, unit in enumerate(self._search.lineup.models)}
            self._is_best_pooled = all(unit.id in numbers for unit in best.units)
            if self._is_best_pooled:
                self._pool.add(np.array([sorted(numbers[unit.id] for unit in best.units)]))

    @property
    def bound(self) -> float:
        if not self._distribution.feasible:
            return math.inf
        return max(min(self._search.bound, self._view.cap, self._pools_bound), self._earlier_bound)

    @property
    def estimate(self) -> float:
        """Roughly the least cost of a design with the candidates found so far."""
        return self._pool.estimate + self._planner.least_cost - self._distribution.cost_floor

    @property
    def has_best(self) -> bool:
        """Whether the best design so far is at this point."""
        if self._effort.best is None or not self._is_best_pooled:
            return False
        design, conditions = self._effort.best.design, self._search.conditions
        (treatment,) = conditions.region.options
        own = conditions.lowest_set_pag, None, treatment.dryers, treatment.filters, conditions.region.buffered
        return own == (
            design.set_pressure_pag,
            design.control_band_pa,
            design.dryers,
            design.filters,
            set(design.local_receivers),
        )

    @property
    def pipe_slack(self) -> float:
        """If it is: the most that other pipes could save on it."""
        assert self._effort.best is not None
        paid, ledger = self._effort.best.cash_by_part, self._search.plant.ledger
        pipe_cost = sum(ledger.price(paid[part]).present_value for part in ("pipes", "local_receivers") if part in paid)
        return min(self._effort.best_cost - self._pools_bound, pipe_cost - self._distribution.cost_floor)

    def sketch(self) -> None:
        """Pair the candidates that there are with the first stations, so that a time limit finds some design."""
        if self._planner.candidates and (nodes := next(self._batches, None)) is not None:
            self._pool.add(nodes.stations)
            self._pair()

    def scout(self) -> None:
        """Try the stations of a local search with the planner's candidates. This proves nothing."""
        for nodes in self._search.leads(self._scope, self._effort):
            self._pool.add(nodes.stations)
            if self._pool.estimate < self._effort.best_cost:
                self._planner.search(0)
                self._pair()

    def advance(self, round_: int, is_lowest: bool = False) -> None:
        """Do one round's work. In the first, a large network gets only its candidates and its floors."""
        effort, distribution, before = self._effort, self._distribution, self.bound
        if round_ and is_lowest and not self._is_one_ring:
            self._planner.bound(round_)
            self._search.storage = StorageFloor(self._receivers, distribution)
        if not self._gather(round_):
            self.is_settled = not distribution.feasible
            return
        self._pair()
        if round_ or not self._planner.is_large:
            self._prove(round_)
            self.is_settled = not distribution.meshes
        if self._is_proven() and self._view.cap < self._cutoff:
            self._earlier_bound = self.bound
            self._start(3 * self._span)
        elif self._is_proven():
            self.is_settled = True
        elif round_ and effort.best and not self._is_one_ring:
            is_slow = self.bound - before <= _PROGRESS * (self._cutoff - before)
            self._is_proving &= not is_slow or bool(distribution.partial_lists)
            self.is_settled |= is_slow and round_ >= _ROUNDS

    def _gather(self, round_: int) -> bool:
        """Pool the hopeful stations. False if that must wait until some design is known to bound them by."""
        pool, effort, meshes = self._pool, self._effort, self._distribution.meshes
        while True:
            if pool.columns:
                if not self._prepare(round_):
                    return False
                if self.estimate < effort.best_cost * (1 - _WORTH_A_TRY):
                    self._pair()
                has_new_cuts = not meshes and len(self._distribution.cuts) > self._cuts_heeded
                if effort.best is None or has_new_cuts or len(pool.columns or ()) > _MOST_WAITING:
                    self._prove(round_)
                    if effort.best is None and not self._is_proven():
                        return False
                    if not meshes or self._is_proven() or len(pool.columns or ()) > _MOST_WAITING:
                        self._settled_bound = self._pools_bound
                        pool.columns, self._refused = None, []
                    if has_new_cuts and not self._heed_cuts():
                        return False
                elif meshes and self._span < 1:
                    self._view.cap = min(self._view.cap, pool.estimate * (1 + self._span))
            if (nodes := next(self._batches, None)) is None:
                return True
            self._proof, self._pool_bound = None, 0.0
            pool.add(nodes.stations)

    def _heed_cuts(self) -> bool:
        """Raise the floor past the pipes that have been refused, or they make every station look hopeful."""
        distribution = self._distribution
        least, _ = DesignModel(distribution, None, True, self._effort).solve(math.inf, self._gap)
        distribution.floors[0], self._cuts_heeded = max(distribution.cost_floor, least), len(distribution.cuts)
        self._search.storage = StorageFloor(self._receivers, distribution)
        return distribution.feasible

    @property
    def _is_one_ring(self) -> bool:
        """If so, the proof is sure to end soon."""
        return self._open_loops == 1 and not self._distribution.partial_lists

    @property
    def _open_loops(self) -> int:
        return sum(len(mesh.sizer.topology.chords) for mesh in self._distribution.open_meshes.values())

    @property
    def _pool_floor(self) -> float:
        return max(self._pool.bound, self._pool_bound, self._proof.bound if self._proof else 0.0)

    @property
    def _pools_bound(self) -> float:
        return min(self._settled_bound, self._pool_floor)

    @property
    def _gap(self) -> float:
        """A share of the pipes' cost, which the station's would otherwise hide."""
        return self._effort.gap * self._distribution.cost_floor * (4 if self._planner.is_large else 0.5)

    @property
    def _cutoff(self) -> float:
        """A bound at this height leaves nothing worth finding."""
        best_cost = self._effort.best_cost
        if not self._planner.is_large or math.isinf(best_cost):
            return best_cost
        return best_cost - min(self._tolerance * best_cost, self._gap if self.has_best else math.inf)

    def _is_proven(self) -> bool:
        return self._pool_floor >= self._cutoff - (0.0 if self._planner.is_large else self._gap)

    def _is_hopeful(self) -> bool:
        hope = _WORTH_A_SEARCH * self._distribution.cost_floor
        return not self._planner.candidates or self.estimate < self._effort.best_cost + hope

    def _has_sizings(self) -> bool:
        return all(self._distribution.sizings(block) for block in self._distribution.meshes)

    def _prepare(self, round_: int) -> bool:
        """Look for pipes. False if there are none to go on with, and no design to bound the stations by."""
        planner, distribution, effort = self._planner, self._distribution, self._effort
        if self._is_hopeful() and (round_ <= _ROUNDS or effort.best is None):
            planner.search(round_)
        if not planner.candidates and effort.best is None and (round_ or not distribution.meshes):
            find_any_pipes(planner, round_, effort)
        return distribution.feasible and (effort.best is not None or self._has_sizings() or round_ > _ROUNDS)

    def _pair(self) -> None:
        """Judge the cheapest pairings of a candidate with a station and its receivers."""
        effort, receivers, study = self._effort, self._receivers, self._search.plant.study
        judged: list[Design] = []
        while len(judged) < _MOST_PAIRINGS and self._planner.candidates and (columns := self._pool.front()):
            side, pairings = self._side(columns), []
            for candidate in self._planner.candidates:
                volume_m3 = candidate.volume_m3 + receivers.volume_m3[:, None]
                fits = volume_m3 >= columns.low_m3
                if side.budget is not None:
                    fits &= candidate.investment + receivers.investment[:, None] + columns.investment <= side.budget
                if study.rules.ride_through:
                    dip_pa = pressure_fall_pa(columns.dip_m3, np.maximum(volume_m3, 1e-12), study.site.pressure_paa)
                    fits &= dip_pa <= candidate.most_dip_pa
                cost = np.where(fits, candidate.cost + receivers.cost[:, None] + columns.cost, np.inf)
                pairings.append((cost.min(), candidate, *divmod(int(cost.argmin()), len(columns))))
            least, candidate, tanks, column = min(pairings, key=lambda each: each[0])
            if least >= effort.best_cost * LEEWAY:
                return
            choice = Choice(candidate.options, candidate.locals, columns[[column]], tanks)
            if (design := self._design(choice)) in judged:
                return
            judged.append(design)
            if not self._judge(choice):
                self._planner.candidates.remove(candidate)

    def _prove(self, round_: int) -> None:
        """Solve the model for the pool's stations, and with meshes, for as long as the round's work allows."""
        distribution = self._distribution
        if distribution.meshes and self._is_hopeful() and self._has_sizings():
            self._solve(as_bounds=False)
        if (self._is_proving and self._open_loops <= _MOST_LOOPS) or self._effort.best is None:
            if distribution.open_meshes:
                self._proof = self._proof or Proof(distribution.open_meshes)
                self._proof.grant(work_in(round_))
            for partial in distribution.partial_lists.values():
                partial.grant(work_in(round_))
            self._solve(as_bounds=True)

    def _solve(self, as_bounds: bool) -> None:
        effort, distribution, proof = self._effort, self._distribution, self._proof if as_bounds else None
        while (columns := self._pool.front()) and not self._is_proven():
            if not all(distribution.rows(block, as_bounds) for block in distribution.partial_lists):
                self._pool_bound = math.inf  # a mesh has been listed to its end in vain
                return
            model = DesignModel(distribution, self._side(columns), as_bounds, effort)
            gap = min(self._gap, 0.5 * self._tolerance * (columns.cost.min() + distribution.cost_floor))
            if proof:
                choice = proof.next_choice(model, self._cutoff, gap, effort)
                least = proof.bound
            else:
                least, choice = model.solve(self._cutoff, gap)
                self._pool_bound = max(self._pool_bound, least if as_bounds else 0.0)
            if choice and not choice.tiers and not self._judge(choice) and proof:
                proof.narrow()
            effort.check_time()
            is_near = not self._planner.is_large and least >= effort.best_cost * (1 - 0.1 * effort.gap) - gap
            if choice is None or is_near or least >= self._cutoff:
                return
            if not all(distribution.show(*each, effort) for each in choice.tiers):
                return

    def _side(self, columns: Columns) -> StationSide:
        conditions, budget = self._search.conditions, self._search.plant.study.economics.budget
        left = None if budget is None else budget / LEEWAY - conditions.investment
        needed_m3_s = float(conditions.needed_by_year_m3_s[-1])
        return StationSide(columns, self._pool.dip_pa(columns), self._receivers, needed_m3_s, left, self._refused)

    def _design(self, choice: Choice) -> Design:
        assert choice.station is not None
        piping, conditions = self._distribution.piping, self._search.conditions
        options = [0] * len(piping.groups)
        for sizer, chosen in zip(piping.sizers, choice.options, strict=True):
            for group, option in zip(sizer.group_numbers, chosen, strict=True):
                options[group] = option
        now, later = self._pool.compressors(choice.station)
        locals_ = zip(self._distribution.locals, choice.locals, strict=True)
        (treatment,) = conditions.region.options
        return Design(
            set_pressure_pag=conditions.lowest_set_pag,
            compressors=now,
            later_compressors=later,
            dryers=treatment.dryers,
            filters=treatment.filters or {},
            receivers=self._receivers.table(choice.receivers),
            local_receivers={local.consumer: local.receivers[option] for local, option in locals_},
            pipes=design_sizes(piping.plant, piping.groups, options),
        )

    def _judge(self, choice: Choice) -> bool:
        """Offer a design, then shut it out, with all that must share its fault. False if its pipes fail."""
        assert choice.station is not None
        distribution, plant = self._distribution, self._search.plant
        evaluation = Evaluation(plant.study, self._design(choice))
        self._effort.offer(evaluation)
        self._refused.append(choice)
        self._pool.sharpen(choice.station, evaluation.storage_m3)
        broken = [check for check in evaluation.checks if not check.ok]
        cuts = len(distribution.cuts)
        for check in broken:
            # A node's pressure depends only on the blocks between it and the header.
            if check.rule in _PRESSURE_RULES:
                blocks = distribution.piping.upstream_blocks(int(plant.layout.consumer_nodes[check.index]))
                locals_ = dict(enumerate(choice.locals))
            elif check.rule in ("velocity", "choked_flow"):
                ends = plant.layout.starts[check.index], plant.layout.ends[check.index]
                blocks, locals_ = [block for node in ends for block in distribution.piping.upstream_blocks(node)], {}
            else:
                continue
            if blocks or locals_:
                distribution.cuts.append(({block: choice.options[block] for block in blocks}, locals_))
        return len(distribution.cuts) == cuts and all(check.rule != "ride_through" for check in broken)

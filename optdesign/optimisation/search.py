"""Branch and bound over operating points, and the result that it proves."""

import logging
import math
import threading
import time
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, count
from numbers import Real

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.result import Result
from optdesign.optimisation.effort import LEEWAY, Effort, Stopped
from optdesign.optimisation.lineup import Lineup, allowed_models
from optdesign.optimisation.piping.distribution import Distribution
from optdesign.optimisation.piping.listing import Piping
from optdesign.optimisation.piping.planner import Planner
from optdesign.optimisation.point import Point
from optdesign.optimisation.progress import OnProgress, Progress
from optdesign.optimisation.regions import Conditions, Region, pressure_steps
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.stations import StationSearch
from optdesign.optimisation.storage import ReceiverSets, StorageFloor, receiver_sets
from optdesign.optimisation.treatments import treatment_options
from optdesign.study.errors import InputError
from optdesign.study.study import Study

_NEAR_LOWEST = 0.002
"""Points whose bound is within this share of the lowest are worth a better one."""
_LARGE_CATALOG, _MANY_UNITS = 300, 8
_ROUGH_TOLERANCES = (0.03, 0.01, 0.003)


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
    effort = Effort(gap, time_limit, cancel)
    with effort.stopping_on_interrupt():
        result = Search(study, scope or Scope(), effort, progress).run()
        if diagnose and result.status == "infeasible":
            from optdesign.optimisation.diagnosis import conflicts

            found = conflicts(study, scope or Scope(), effort)
            result = replace(result, conflicts=found, stopped_by=effort.stopped_by)
    logging.getLogger(__name__).info("The search ended as %s", result.status)
    return result


class Search:
    """Regions of operating points are taken depth first: dropped on a bound, halved, scouted, and at last solved."""

    def __init__(self, study: Study, scope: Scope, effort: Effort, progress: OnProgress | None = None) -> None:
        self._study, self._scope, self._effort, self._progress = study, scope, effort, progress
        self._plant = plant_of(study)
        self._pipings: dict[frozenset[str], Piping] = {}
        self._planners: dict[tuple[object, ...], Planner] = {}
        self._lineups: dict[tuple[str, ...], Lineup] = {}
        self._receivers: dict[tuple[str, ...], ReceiverSets] = {}
        self._storage_floor = lru_cache(maxsize=8)(lambda sets, pipes, _floors: StorageFloor(sets, pipes))
        self._open: list[tuple[float, Region]] = []
        self._current: Point | StationSearch | None = None
        self._closed_bound = math.inf
        self._earlier_bound = 0.0
        self._waiting: list[tuple[float, Point]] = []
        self._put_off: set[Region] = set()
        self._best_point: Point | None = None
        self._has_failed = False
        self._told_at = time.monotonic()

    @property
    def bound(self) -> float:
        """No design costs less."""
        bounds = [bound for bound, _ in self._open]
        if self._current and bounds:
            bounds[-1] = max(bounds[-1], self._current.bound)
        bounds += [max(bound, point.bound) for bound, point in self._waiting]
        return min(max(min([self._closed_bound, *bounds]), self._earlier_bound), self._effort.best_cost)

    def run(self) -> Result:
        effort, study = self._effort, self._study
        if self._scope == Scope() and study.existing and all(self._plant.existing_sizes):
            effort.offer(Evaluation(study, study.existing))  # to change nothing is always a candidate
        # A large choice of stations is searched to ever finer tolerances, so that a time limit leaves a good bound.
        is_large = len(study.catalogs.compressors) > _LARGE_CATALOG or study.rules.max_compressors > _MANY_UNITS
        rough = _ROUGH_TOLERANCES if is_large else ()
        tolerances = [each for each in rough if each > 2 * effort.gap] + [0.99 * effort.gap]
        effort.on_tick = self._tell
        try:
            for tolerance in tolerances:
                self._sweep(tolerance)
            self._deepen()
        except Stopped:
            pass
        finally:
            effort.on_tick = None
        return self._result()

    def _sweep(self, tolerance: float) -> None:
        plant = self._plant
        options = treatment_options(plant, self._scope)
        steps = pressure_steps(plant, options)
        intermittent = [user.name for user in self._study.demand.consumers if user.event_s]
        subsets = [frozenset(each) for n in range(len(intermittent) + 1) for each in combinations(intermittent, n)]
        self._open = [(self._earlier_bound, Region(steps, tuple(options), buffered)) for buffered in subsets]
        self._closed_bound, self._waiting = math.inf, []
        while self._open:
            self._effort.check_time()
            inherited, region = self._open[-1]
            bound = inherited
            parts: list[Region] = []
            if inherited < self._effort.best_cost * (1 - tolerance):
                bound, parts = self._explore(region, tolerance)
            bound = max(bound, inherited)
            self._open[-1:], self._current = [(bound, part) for part in reversed(parts)], None
            if parts and parts[0].is_scouted:
                # Its proof waits until the other points have been scouted, one of which may be far better.
                first = next(place for place, (_, each) in enumerate(self._open) if each.buffered == region.buffered)
                self._open.insert(first, self._open.pop())
            if not parts:
                self._closed_bound = min(self._closed_bound, bound)
        self._earlier_bound = self.bound

    def _deepen(self) -> None:
        """Give the points that large networks have left unsettled ever more work, the most promising first."""
        for round_ in count():
            if not self._waiting:
                return
            lowest = min(point.bound for _, point in self._waiting) * (1 + _NEAR_LOWEST)
            for _, point in sorted(self._waiting, key=lambda each: each[1].estimate):
                self._effort.check_time()
                self._advance(point, round_, point.bound <= lowest)
            settled = [max(bound, point.bound) for bound, point in self._waiting if point.is_settled]
            self._closed_bound = min([self._closed_bound, *settled])
            self._waiting = [(bound, point) for bound, point in self._waiting if not point.is_settled]

    def _advance(self, point: Point, round_: int, is_lowest: bool = False) -> None:
        try:
            point.advance(round_, is_lowest)
        finally:
            self._best_point = point if point.has_best else self._best_point

    def _explore(self, region: Region, tolerance: float) -> tuple[float, list[Region]]:
        """A bound on a region, and the parts that it must still be searched in."""
        plant, effort, scope = self._plant, self._effort, self._scope
        if not (region.steps and region.options):
            return math.inf, []
        conditions = Conditions(plant, region)
        region = conditions.region
        if not region.options:
            return math.inf, []
        if conditions.is_loose:
            return 0.0, [region]
        models = allowed_models(self._study, scope, conditions.cut_out_pag, conditions.highest_set_pag)
        receivers = self._receiver_sets(conditions.cut_out_pag)
        if not models or not len(receivers.cost):
            return math.inf, []
        planner = self._planner(conditions)
        if not (distribution := planner.distribution).feasible:
            return math.inf, []
        if not region.is_point and effort.best is None and not self._has_failed and self._open[-1][0]:
            return 0.0, region.parts(plant)  # with nothing to beat, go straight down to a first design

        key = tuple(unit.id for unit in models)
        if key not in self._lineups:
            self._lineups[key] = Lineup(plant, models, conditions)

        def stations() -> StationSearch:
            storage = self._storage_floor(receivers, distribution, tuple(distribution.floors))
            return StationSearch(plant, conditions, self._lineups[key], storage, distribution.most_dip_pa)

        if not region.is_point:
            self._current = search = stations()
            hopeful = next(search.survivors(scope, effort, tolerance), None) is not None
            return search.bound, region.parts(plant) if hopeful else []

        if effort.best is None and distribution.meshes and region not in self._put_off:
            planner.sketch()
            Point(stations, planner, receivers, scope, tolerance, effort).sketch()
            if not planner.candidates:  # a higher pressure will give a design sooner
                self._put_off.add(region)
                self._open.insert(0, self._open[-1])
                self._has_failed = True
                return math.inf, []
        planner.bound(0)
        if not distribution.feasible:
            return math.inf, []
        self._current = point = Point(stations, planner, receivers, scope, tolerance, effort)
        if not (region.is_scouted or planner.is_large):
            point.scout()
            self._best_point = point if point.has_best else self._best_point
            if effort.best:
                return point.bound, [replace(region, is_scouted=True)]
        self._advance(point, 0)
        self._has_failed = effort.best is None
        if point.is_settled:
            return point.bound, []
        self._waiting.append((self._open[-1][0], point))
        return math.inf, []

    def _planner(self, conditions: Conditions) -> Planner:
        buffered, effort = conditions.region.buffered, self._effort
        if buffered not in self._pipings:
            self._planners.clear()
            self._pipings = {buffered: Piping(self._plant, buffered, effort)}
        key = conditions.lowest_header_pag, conditions.header_pag, conditions.cut_out_pag
        if key not in self._planners:
            self._planners[key] = Planner(Distribution(self._pipings[buffered], *key, effort), effort)
        return self._planners[key]

    def _receiver_sets(self, cut_out_pag: float) -> ReceiverSets:
        models = [
            item for item in self._study.catalogs.receivers.values() if item.max_pressure_pag >= cut_out_pag * LEEWAY
        ]
        key = tuple(item.id for item in models)
        if key not in self._receivers:
            self._receivers[key] = receiver_sets(self._plant, models, self._scope.receivers)
        return self._receivers[key]

    def _tell(self) -> None:
        if self._progress and time.monotonic() > self._told_at + 0.2:
            self._told_at = time.monotonic()
            best_cost = self._effort.best_cost if self._effort.best else None
            self._progress(Progress("Searching", best_cost=best_cost, lower_bound=self.bound))

    def _result(self) -> Result:
        effort, bound = self._effort, float(self.bound)
        if effort.best is None:
            if math.isinf(bound):
                return Result(study=self._study, status="infeasible")
            return Result(study=self._study, status="timeout", lower_bound=bound, stopped_by=effort.stopped_by)
        pipe_cost, pipe_slack = float(effort.best.pipe_prices.sum()), effort.best_cost - bound
        if self._best_point and self._best_point.has_best:
            pipe_slack = min(pipe_slack, self._best_point.pipe_slack)
        return Result(
            study=self._study,
            status="optimal" if bound >= effort.best_cost * (1 - effort.gap) else "feasible",
            evaluation=effort.best,
            lower_bound=bound,
            pipework_gap=min(max(pipe_slack, 0.0) / pipe_cost, 1.0) if pipe_cost else None,
            stopped_by=effort.stopped_by,
        )

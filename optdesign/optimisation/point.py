"""Settling one operating point: the model proposes, the evaluator judges, and the model is tightened."""

import math

from optdesign.evaluation.evaluator import Evaluation
from optdesign.optimisation.blocks import Sizings
from optdesign.optimisation.columns import ColumnPool, Columns
from optdesign.optimisation.distribution import Distribution
from optdesign.optimisation.effort import LEEWAY, Effort
from optdesign.optimisation.groups import design_sizes
from optdesign.optimisation.model import Choice, DesignModel, StationSide
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.stations import StationSearch
from optdesign.optimisation.storage import ReceiverSets
from optdesign.study.design import Design

_WORTH_A_SOLVE = 0.003
"""Stations wait for the model until one promises to save this share, since a better one may follow."""
_MOST_WAITING = 20_000
_PRESSURE_RULES = ("consumer_pressure", "pressure_drop", "ring_outage")


def solve_pipes(distribution: Distribution, effort: Effort) -> None:
    """Raise the floor on the pipes' cost to what the model proves for them alone."""
    while distribution.sizings and not distribution.floor_is_solved:
        rows = _rows(distribution, unlisted=True)
        bound, choice = DesignModel(distribution, rows).solve(_pipe_gap(distribution, effort), effort)
        distribution.cost_floor = max(distribution.cost_floor, bound)
        effort.check_time()
        distribution.floor_is_solved = choice is None or not _show_more(distribution, choice)


class Point:
    def __init__(
        self, search: StationSearch, distribution: Distribution, receivers: ReceiverSets, scope: Scope, effort: Effort
    ) -> None:
        self._search, self._distribution, self._receivers = search, distribution, receivers
        self._scope, self._effort = scope, effort
        self._pool = ColumnPool(search, scope, effort)
        self._settled_bound = math.inf
        self._pool_bound = 0.0
        self._refused: list[tuple[Choice, Columns]] = []
        self.best_pipe_slack: float | None = None
        """If this point gave the best design: the most that other pipes could save on it."""

    @property
    def bound(self) -> float:
        return min(self._search.bound, self._settled_bound, max(self._pool.bound, self._pool_bound))

    def solve(self, tolerance: float) -> None:
        pool, effort = self._pool, self._effort
        for nodes in self._search.survivors(self._scope, effort, tolerance):
            pool.add(nodes.stations)
            if pool.estimate < effort.best_cost * (1 - _WORTH_A_SOLVE) or len(pool.columns or ()) > _MOST_WAITING:
                self._settle()
        self._settle()

    def _settle(self) -> None:
        """Find the best design with the pool's stations, and empty the pool."""
        effort, distribution, unlisted = self._effort, self._distribution, True
        bound = math.inf
        while columns := self._pool.front():
            rows = _rows(distribution, unlisted)
            if not all(rows):
                break
            model = DesignModel(distribution, rows, self._side(columns))
            for choice_refused, station in self._refused:
                model.refuse(choice_refused, columns.same_station(station))
            least, choice = model.solve(_pipe_gap(distribution, effort), effort)
            if unlisted:
                self._pool_bound = bound = least
            if choice is None or least >= effort.best_cost:
                break
            if _show_more(distribution, choice):
                continue
            if any(each.choices[row, 0] < 0 for each, row in zip(rows, choice.rows, strict=True)):
                unlisted = False  # the bound stands, and a design must come from the sizings that are listed
                continue
            chosen = columns[[choice.column]]
            evaluation = Evaluation(self._search.plant.study, self._design(rows, choice, chosen))
            if effort.offer(evaluation):
                pipe_cost = sum(each.cost[row] for each, row in zip(rows, choice.rows, strict=True))
                pipe_cost += sum(each.cost[row] for each, row in zip(distribution.locals, choice.locals, strict=True))
                self.best_pipe_slack = min(effort.best_cost - bound, pipe_cost - distribution.cost_floor)
            if effort.best_cost * (1 - 0.1 * effort.gap) - _pipe_gap(distribution, effort) <= least:
                break
            self._tighten(evaluation, choice, chosen)
        else:
            bound = math.inf if unlisted else bound
        if effort.stopped_by:
            effort.check_time()
        self._settled_bound = min(self._settled_bound, max(bound, self._pool.bound))
        self._pool.columns, self._pool_bound, self._refused = None, 0.0, []

    def _side(self, columns: Columns) -> StationSide:
        conditions, budget = self._search.conditions, self._search.plant.study.economics.budget
        left = None if budget is None else budget / LEEWAY - conditions.investment
        needed_m3_s = float(conditions.needed_by_year_m3_s[-1])
        return StationSide(columns, self._pool.dip_pa(columns), self._receivers, needed_m3_s, left)

    def _design(self, rows: list[Sizings], choice: Choice, chosen: Columns) -> Design:
        piping, conditions = self._distribution.piping, self._search.conditions
        options = [0] * len(piping.groups)
        for sizer, each, row in zip(piping.sizers, rows, choice.rows, strict=True):
            for group, option in zip(sizer.group_numbers, each.choices[row].tolist(), strict=True):
                options[group] = option
        now, later = self._pool.compressors(chosen)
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

    def _tighten(self, evaluation: Evaluation, choice: Choice, chosen: Columns) -> None:
        """Shut out a design that has been judged, and with it all that must share its fault."""
        self._refused.append((choice, chosen))
        self._pool.sharpen(chosen, evaluation.storage_m3)
        piping = self._distribution.piping
        layout = piping.plant.layout
        for check in (check for check in evaluation.checks if not check.ok):
            # A node's pressure depends only on the blocks between it and the header.
            if check.rule in _PRESSURE_RULES:
                blocks = piping.upstream_blocks(int(layout.consumer_nodes[check.index]))
                locals_ = dict(enumerate(choice.locals))
            elif check.rule in ("velocity", "choked_flow"):
                ends = layout.starts[check.index], layout.ends[check.index]
                blocks, locals_ = [block for node in ends for block in piping.upstream_blocks(node)], {}
            else:
                continue
            if blocks or locals_:
                self._distribution.cuts.append(({block: choice.rows[block] for block in blocks}, locals_))


def _rows(distribution: Distribution, unlisted: bool) -> list[Sizings]:
    return [distribution.rows(block, unlisted) for block in range(len(distribution.sizings))]


def _pipe_gap(distribution: Distribution, effort: Effort) -> float:
    """The solver's tolerance is a share of the pipes' cost, which the station's would otherwise hide."""
    return 0.5 * effort.gap * distribution.cost_floor


def _show_more(distribution: Distribution, choice: Choice) -> bool:
    """List one by one the sizings of each tier that was chosen."""
    grew = False
    for block, row in enumerate(choice.rows):
        shown = distribution.shown[block]
        if row >= shown and shown * 2 ** (row - shown) < len(distribution.sizings[block]):
            distribution.shown[block] = shown * 2 ** (row - shown + 1)
            grew = True
    return grew

"""The other designs that explain a chosen one: its rivals, the price of its rules, and the hand design."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from optdesign.evaluation.comparison import Comparison, PriceRange, Rival
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.zones import evaluated
from optdesign.exploration.conventional import RECEIVER_S, conventional_design
from optdesign.exploration.price_ranges import price_ranges
from optdesign.exploration.variants import with_electricity_times
from optdesign.exploration.wording import cost_difference, station_text
from optdesign.inputs.text.sizes import size_text
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.solve import optimise
from optdesign.runtime.progress import OnProgress, Progress
from optdesign.study.edits import edited
from optdesign.study.errors import InputError
from optdesign.study.phrases import joined
from optdesign.study.repricing import factors_in_use
from optdesign.study.study import Study

MOST_ALTERNATIVES = 50
_ENERGY_WEIGHTS = (0.02, 0.3, 0.6, 2.0, 6.0)
"""The least finds the least investment. It is not nothing, so that ties go to the design that runs cheaper."""
_CURVE_GAP = 0.01
"""The eye cannot read a curve more finely."""
_SAME_COST = 1e-9

_Found = tuple[Evaluated, bool]
"""A design, and whether its search reached the gap."""


def compare(
    result: Result,
    alternatives: int = 0,
    explain: bool = False,
    gap: float = 0.001,
    time_limit: float = 60,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """`result` with its `comparison`, and a warning if `time_limit` or Ctrl-C left that incomplete.

    `progress` is told how many searches are done, and of how many. A search may come upon a design that beats
    the chosen one by less than the gap. That design then takes its place, so that no rival is the cheaper.
    """
    if not 0 <= alternatives <= MOST_ALTERNATIVES:
        raise InputError(f"{alternatives} alternatives cannot be listed. Ask for 0 to {MOST_ALTERNATIVES}.")
    if result.evaluation is None or not (alternatives or explain):
        return result
    rivals = _Rivals(result.evaluation, gap, time_limit, progress, cancel)
    try:
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        rivals.find(alternatives, explain, result.lower_bound)
    except KeyboardInterrupt:
        rivals.stopped_by = "interrupt"

    chosen = rivals.best
    if chosen is not result.evaluation:
        bound = result.lower_bound and min(result.lower_bound, chosen.cost.total)
        status = "optimal" if (bound or 0) >= chosen.cost.total * (1 - gap) else result.status
        result = replace(result, status=status, evaluation=chosen, lower_bound=bound, pipework_gap=None)
    if rivals.stopped_by:
        warning = f"The comparison with other designs was cut short by the {rivals.stopped_by}, and is incomplete."
        study = replace(result.study, warnings=(*result.study.warnings, warning))
        result = replace(result, study=study, stopped_by=result.stopped_by or rivals.stopped_by)
    return replace(result, comparison=rivals.comparison(alternatives))


def near_best(
    chosen: Evaluated,
    alternatives: int,
    time_limit: float,
    progress: OnProgress | None,
    cancel: threading.Event | None,
) -> Iterator[Evaluated]:
    """The designs of a chart of investment against running cost, each as soon as it is found."""
    rivals = _Rivals(chosen, _CURVE_GAP, time_limit, progress, cancel)
    return (evaluation for evaluation in rivals.near_best(alternatives) if evaluation.ok)


class _Rivals:
    """Runs the searches against one clock, and keeps what they find."""

    def __init__(
        self,
        chosen: Evaluated,
        gap: float,
        time_limit: float,
        progress: OnProgress | None,
        cancel: threading.Event | None,
    ) -> None:
        self._cancel = cancel
        self.best, self._study, self._gap, self._progress = chosen, chosen.study, gap, progress
        self._deadline = time.monotonic() + time_limit
        self.stopped_by: str | None = None
        self._done = self._planned = 0
        self._stations: dict[tuple[str, ...], _Found] = {_station(chosen): (chosen, True)}
        self._relaxed: dict[str, _Found] = {}
        self._curve: list[_Found] = []
        self._conventional: Evaluated | None = None
        self._price_ranges: list[PriceRange] = []

    def find(self, alternatives: int, explain: bool, lower_bound: float | None) -> None:
        study = self._study
        relaxed = dict(_relaxations(study)) if explain else {}
        self._planned = alternatives + len(relaxed) + explain * (len(_ENERGY_WEIGHTS) + 2 * len(factors_in_use(study)))
        list(self._next_stations(alternatives))
        if not explain:
            return
        self._done = alternatives
        self._conventional = None if self.best.design.zones else conventional_design(self.best.main)
        if self._conventional:
            self._offer(self._conventional)
        for rule, freed in relaxed.items():
            if found := self._search(freed):
                self._relaxed[rule] = found
        list(self._along_the_curve())
        known = [found[0].design for found in (*self._stations.values(), *self._curve)]
        self._price_ranges.extend(price_ranges(self.best, lower_bound, known, self._improve))

    def near_best(self, alternatives: int) -> Iterator[Evaluated]:
        self._planned = alternatives + len(_ENERGY_WEIGHTS)
        yield from self._along_the_curve()
        yield from self._next_stations(alternatives)

    def _next_stations(self, count: int) -> Iterator[Evaluated]:
        for _ in range(count):
            if not (found := self._search(self._study, Scope(excluded_stations=frozenset(self._stations)))):
                break
            self._stations[_station(found[0])] = found
            yield found[0]

    def _along_the_curve(self) -> Iterator[Evaluated]:
        for weight in _ENERGY_WEIGHTS:
            if found := self._search(_with_energy_weight(self._study, weight), least_gap=_CURVE_GAP):
                self._curve.append((evaluated(self._study, found[0].design), found[1]))
                yield self._curve[-1][0]

    def comparison(self, alternatives: int) -> Comparison:
        others = [found for station, found in self._stations.items() if station != _station(self.best)]
        others.sort(key=lambda found: found[0].cost.total)
        return Comparison(
            alternatives=tuple(self._rival(station_text(each[0].design), *each) for each in others[:alternatives]),
            rule_prices=tuple(self._rule_price(rule, *found) for rule, found in self._relaxed.items()),
            conventional=self._hand_design(self._conventional) if self._conventional else None,
            capital_curve=tuple(self._rival(station_text(each[0].design), *each) for each in self._frontier()),
            price_ranges=tuple(self._price_ranges),
        )

    def _search(self, study: Study, scope: Scope | None = None, least_gap: float = 0.0) -> _Found | None:
        result = self._run(partial(optimise, study, max(self._gap, least_gap), scope=scope, cancel=self._cancel))
        if result is None or result.evaluation is None:
            return None
        self._offer(evaluated(self._study, result.evaluation.design))
        return result.evaluation, result.status == "optimal"

    def _improve(self, start: Evaluated, gap: float) -> Result | None:
        return self._run(partial(optimise, start.study, gap, start=start, cancel=self._cancel))

    def _run(self, search: Callable[[float], Result]) -> Result | None:
        """A search, given its share of the time."""
        self._planned = max(self._planned, self._done + 1)
        if self._progress:
            self._progress(Progress("Comparing with other designs", self._done, self._planned))
        # A hard search may take more than its share of the time, but must leave some for the rest.
        time_limit = (self._deadline - time.monotonic()) / min(max(self._planned - self._done, 1), 3)
        self._done += 1
        if time_limit <= 0:
            self.stopped_by = "time limit"
            return None
        result = search(time_limit)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        self.stopped_by = self.stopped_by or result.stopped_by
        return result

    def _offer(self, evaluation: Evaluated) -> None:
        if evaluation.ok and evaluation.cost.total < self.best.cost.total * (1 - _SAME_COST):
            self._stations[_station(self.best)] = self.best, self._stations.get(_station(self.best), (None, True))[1]
            self.best = evaluation

    def _frontier(self) -> list[_Found]:
        """The designs that nothing found beats on both investment and all later costs."""
        if not self._curve:
            return []
        known = [(self.best, True), *self._curve, *self._stations.values()]
        frontier: list[_Found] = []
        for found in sorted(known, key=lambda found: (round(found[0].cost.investment, 2), _later_cost(found[0]))):
            if not frontier or _later_cost(found[0]) < _later_cost(frontier[-1][0]) * (1 - _SAME_COST):
                frontier.append(found)
        return frontier

    def _rival(self, name: str, evaluation: Evaluated, proven: bool = True, lead: str = "") -> Rival:
        why = "This is the chosen design." if evaluation is self.best else cost_difference(evaluation, self.best)
        units = self._study.shown_units
        if failed := [f"{RULES[check.rule].title.lower()}: {check.text(units)}" for check in evaluation.failures]:
            why += f" It fails on {'; '.join(failed)}."
        return Rival(name, evaluation, evaluation.cost.total - self.best.cost.total, lead + why, proven)

    def _rule_price(self, rule: str, evaluation: Evaluated, proven: bool) -> Rival:
        if evaluation.cost.total >= self.best.cost.total * (1 - _SAME_COST):
            why = "Nothing cheaper was found without it." if proven else "The search for a cheaper design was stopped."
            return Rival(rule, self.best, 0.0, why, proven)
        lead = f"The station would be {station_text(evaluation.design)}. "
        for check in evaluated(self._study, evaluation.design).checks if RULES[rule].table != "compressors" else ():
            if check.rule == rule and not check.ok:
                lead = f"The best design would have {check.text(self._study.shown_units)}. " * bool(check.value)
        return self._rival(rule, evaluation, proven, lead)

    def _hand_design(self, evaluation: Evaluated) -> Rival:
        pipes = zip(evaluation.main.pipework.sizes, evaluation.main.pipes_kept, self._study.pipes, strict=True)
        style = self._study.pipe_sizes
        sizes = dict.fromkeys(size_text(size, style) for size, kept, pipe in pipes if not kept and not pipe.size)
        parts = [station_text(evaluation.design), f"receivers for {RECEIVER_S:g} s of delivery"]
        parts += [f"new pipes of {' or '.join(sizes)}"] if sizes else []
        return self._rival("conventional", evaluation, lead=f"It has {joined(parts)}. ")


def _station(evaluation: Evaluated) -> tuple[str, ...]:
    return tuple(sorted(unit.id for unit in evaluation.main.units))


def _later_cost(evaluation: Evaluated) -> float:
    return evaluation.cost.total - evaluation.cost.investment


def _relaxations(study: Study) -> Iterator[tuple[str, Study]]:
    """The study without each of its rules that has a price."""
    for rule in RULES.values():
        if rule.priced_as and ((waived := rule.waive(study, {})).rules != study.rules):
            yield rule.id, waived


def _with_energy_weight(study: Study, weight: float) -> Study:
    """Every price that is paid or earned on power is multiplied. The curve goes on past any budget."""
    names = "demand_charge_per_w_year", "heat_price_per_j", "carbon_price_per_kg"
    prices = {name: weight * getattr(study.economics, name) for name in names}
    return edited(with_electricity_times(study, weight), "economics", budget=None, **prices)

"""One layout of zones as its subproblems, with what has been learnt about each."""

import logging
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.result import Result
from optdesign.evaluation.zones import evaluated
from optdesign.evaluation.zones.parts import Parts, offtake_with
from optdesign.evaluation.zones.zoned import inlet_pag_of, whole_design
from optdesign.optimisation.incumbent import Incumbent
from optdesign.optimisation.points import Points, operating_points
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.search import Search
from optdesign.optimisation.zones.bounds import quick_bound
from optdesign.optimisation.zones.layouts import ZoneLayout, inlets_pag
from optdesign.physics.compressor import pressure_factor
from optdesign.runtime.clock import Clock
from optdesign.runtime.progress import OnProgress
from optdesign.study.edits import edited, with_items
from optdesign.study.regulator import BAND_PA
from optdesign.study.study import Study
from optdesign.study.zones import BOOSTER, FED_BY_MAIN, REGULATOR, Feed, Offtake

_log = logging.getLogger(__name__)
_TIME_SHARE = 0.5
"""Of the time that is left, so that one hard subproblem leaves some for the rest."""
_JUST_BELOW = 1 - 1e-7


class Terms(NamedTuple):
    """What a zone is given, and the most that it may take."""

    inlet_pag: float | None
    most_air_m3: float = math.inf
    most_purge_m3_s: float = math.inf
    budget: float = math.inf


class _Duty(NamedTuple):
    """What is asked of the main."""

    offtakes: tuple[Offtake, ...]
    budget: float

    def is_no_harder_than(self, other: "_Duty") -> bool:
        return self.budget >= other.budget and all(
            (own.feed.inlet_pag or 0.0) <= (theirs.feed.inlet_pag or 0.0)
            and own.orifice_factor <= theirs.orifice_factor
            and (not own.peak_purge_m3_s or own == replace(theirs, feed=own.feed, orifice_factor=own.orifice_factor))
            for own, theirs in zip(self.offtakes, other.offtakes, strict=True)
        )


class _Solved(NamedTuple):
    bound: float
    best: Evaluation | None
    ceiling: float
    """No design was looked for at this cost or above."""


class Subproblems:
    """Runs searches of one pressure against one clock, and passes their doubts on."""

    def __init__(self, incumbent: Incumbent, clock: Clock, progress: OnProgress) -> None:
        self.incumbent, self.clock, self._progress = incumbent, clock, progress
        self.stopped_by: str | None = None
        self.zones: dict[Hashable, _Solved] = {}
        """Many layouts share a zone."""

    def search(self, study: Study, scope: Scope, ceiling: float, points: Points | None = None) -> tuple[Result, float]:
        """With its bound."""
        self.clock.check()
        clock = self.clock.share(_TIME_SHARE)
        result = Search(study, scope, self.incumbent.gap, clock, self._progress, ceiling, points).run()
        self.stopped_by = result.stopped_by or self.stopped_by
        is_bounded = result.status == "infeasible" or result.lower_bound is not None
        for doubt in result.doubts:
            self.incumbent.doubt(doubt, math.inf if is_bounded else None)
        bound = math.inf if result.status == "infeasible" else result.lower_bound or 0.0
        _log.info("%s, below %.2f: bound %.2f", study.feed or study.demand.offtakes or "Main", ceiling, bound)
        return result, bound

    def solve(self, study: Study, scope: Scope, budget: float, ceiling: float, points: Points | None = None) -> _Solved:
        if budget < 0 or ceiling <= 0:
            return _Solved(math.inf if budget < 0 else 0.0, None, ceiling)
        result, bound = self.search(
            study if math.isinf(budget) else edited(study, "economics", budget=budget), scope, ceiling, points
        )
        return _Solved(bound, result.evaluation.main if result.evaluation else None, ceiling)


class Division:
    """Terms are in the order of the layout. `None` stands for any terms."""

    def __init__(self, study: Study, layout: ZoneLayout, scope: Scope, subproblems: Subproblems) -> None:
        self.layout, self._study, self._parts = layout, study, Parts(study, layout)
        self._scope, self._subproblems, self._incumbent = replace(scope, zones=None), subproblems, subproblems.incumbent
        self._budget = math.inf if study.economics.budget is None else study.economics.budget
        self._inlets_pag = {name: inlets_pag(self._parts, name) for name in layout}
        self._mains: dict[_Duty, _Solved] = {}
        self._zone_study = cache(self._study_of)
        self._booster_points = cache(self._points_of)
        self._least_offtake = cache(self._offtake_at)
        self.is_fed = any(zone.supply in FED_BY_MAIN for zone in layout.values())

    def all_terms(self) -> Iterator[tuple[Terms, ...]]:
        """At the same cost to the main, a booster does best on a high inlet, and a regulator on a low setting."""
        ways = (each[:: -1 if self.layout[name].supply == BOOSTER else 1] for name, each in self._inlets_pag.items())
        return product(*([Terms(inlet_pag, budget=self._budget) for inlet_pag in inlets] for inlets in ways))

    def bound(self, terms: Sequence[Terms] | None) -> float:
        if not all(self._inlets_pag.values()):
            return math.inf
        return self._main_bound(self._least_duty(terms)) + self._zones_bound(terms)

    def zone_bound(self, name: str, terms: Terms | None) -> float:
        """A cap only raises the cost, so a bound without it still holds."""
        if terms is None:
            return self._quick_bounds[name]
        looser = product(
            [terms.inlet_pag],
            [math.inf, terms.most_air_m3],
            [math.inf, terms.most_purge_m3_s],
            [self._budget, terms.budget],
        )
        known = (self._subproblems.zones.get(self._key(name, Terms(*each))) for each in looser)
        return max([self._quick_bounds[name], *(each.bound for each in known if each)])

    def likely_rise(self, terms: Sequence[Terms] | None) -> float:
        """A guess at how far the main's cost is above its bound, for the pressure that these inlets take."""
        duty = self._least_duty(terms)
        main = next((each.best for each in self._mains.values() if each.best), None)
        if main is None or not duty.offtakes:
            return 0.0
        lift_pa = max((each.feed.inlet_pag or 0.0) - inlet_pag_of(main, each.feed.zone) for each in duty.offtakes)
        set_pag, power = main.design.set_pressure_pag, main.plant.ledger.price(main.cash_by_part["power"]).present_value
        factor = pressure_factor(set_pag + max(round(lift_pa), 0), set_pag, self._study.site.pressure_paa)
        return max(main.cost.total + power * (factor - 1) - self._main_bound(duty), 0.0) * (factor > 1)

    def bound_main(self, terms: Sequence[Terms] | None) -> None:
        """For the least that the zones could take, and far enough to close every node with higher inlets too."""
        self._search_main(self._least_duty(terms), self._incumbent.cost - self._zones_bound(None))

    def search_zone(self, name: str, terms: Terms, others: float) -> Evaluation | None:
        """Its best design, if that could beat the incumbent when the rest of the plant costs `others`."""
        known, key, ceiling = self._subproblems.zones, self._key(name, terms), self._incumbent.cost - others
        if key not in known or (known[key].best is None and known[key].ceiling < ceiling):
            scope = replace(self.layout[name], most_air_m3=terms.most_air_m3, most_purge_m3_s=terms.most_purge_m3_s)
            points = (
                self._booster_points(name, terms.most_air_m3, terms.most_purge_m3_s)
                if scope.supply == BOOSTER
                else None
            )
            study = self._zone_study(name, terms.inlet_pag)
            known[key] = self._subproblems.solve(study, scope, terms.budget, ceiling, points)
        return known[key].best

    def complete(self, terms: Sequence[Terms], zones: list[Evaluation]) -> float:
        """Find a main for these zones' designs. Gives a bound for all that draw and spend no less than they do."""
        offtakes = tuple(offtake_with(zone.study, zone.design) for zone in zones if zone.study.is_fed)
        duty = _Duty(offtakes, self._budget - sum(zone.cost.investment for zone in zones))
        zones_bound = self._zones_bound(terms)
        for solved in self._mains.values():
            if solved.best and solved.best.cost.total + zones_bound < self._incumbent.cost:
                self._offer(solved.best, zones)
        if self._main_bound(duty) + zones_bound < self._incumbent.cutoff and (
            main := self._search_main(duty, self._incumbent.cost - zones_bound)
        ):
            self._offer(main, zones)
        return self._main_bound(duty) + zones_bound

    def tightened(self, terms: Sequence[Terms], zones: list[Evaluation]) -> Iterator[tuple[Terms, ...]]:
        """Between them: every design in which some zone draws less air, in all or at its peak, or spends less."""
        for place, (own, zone) in enumerate(zip(terms, zones, strict=True)):
            if zone.study.is_fed and offtake_with(zone.study, zone.design) != self._least_offtake(
                zone.zone, own.inlet_pag
            ):
                air_m3 = zone.yearly(zone.operation.flow_m3_s + zone.operation.purge_m3_s).sum()
                yield *terms[:place], own._replace(most_air_m3=air_m3 * _JUST_BELOW), *terms[place + 1 :]
            if zone.study.is_fed and zone.purge_m3_s:
                yield *terms[:place], own._replace(most_purge_m3_s=zone.purge_m3_s * _JUST_BELOW), *terms[place + 1 :]
            if math.isfinite(self._budget) and zone.cost.investment:
                yield *terms[:place], own._replace(budget=zone.cost.investment * _JUST_BELOW), *terms[place + 1 :]

    def _study_of(self, name: str, inlet_pag: float | None) -> Study:
        """A regulator is set as high as its inlet allows, since a lower setting belongs to a lower inlet."""
        study = self._parts.zone_study(name, inlet_pag)
        if self.layout[name].supply != REGULATOR:
            return study
        units = study.catalogs.compressors
        return with_items(
            study, "compressors", units, lambda u: replace(u, min_pressure_pag=u.pressure_pag - 2 * BAND_PA)
        )

    def _key(self, name: str, terms: Terms) -> Hashable:
        """The rest of the layout bears only on which regulators may be used."""
        zone = self.layout[name]
        return name, zone.supply, zone.consumers, terms, tuple(each.id for each in self._parts.regulators(name))

    def _zones_bound(self, terms: Sequence[Terms] | None) -> float:
        return sum(self.zone_bound(name, terms[place] if terms else None) for place, name in enumerate(self.layout))

    @cached_property
    def _at_best(self) -> dict[str, Study]:
        """Each zone's study at its highest inlet, with every booster that any inlet allows."""
        every = self._study.catalogs.compressors
        return {
            name: self._parts.zone_study(name, inlets[-1], every if self.layout[name].supply == BOOSTER else ())
            for name, inlets in self._inlets_pag.items()
        }

    @cached_property
    def _quick_bounds(self) -> dict[str, float]:
        return {name: quick_bound(study, self.layout[name]) for name, study in self._at_best.items()}

    def _points_of(self, name: str, most_air_m3: float, most_purge_m3_s: float) -> Points:
        """A booster zone's set pressures and treatments are the same at every inlet, and slow to list."""
        scope = replace(self.layout[name], most_air_m3=most_air_m3, most_purge_m3_s=most_purge_m3_s)
        return operating_points(plant_of(self._at_best[name]), scope, self._subproblems.clock)

    def _offtake_at(self, name: str, inlet_pag: float) -> Offtake:
        """With no purge, and at the lowest pressure that could serve."""
        zone = self.layout[name]
        study = self._zone_study(name, self._inlets_pag[name][0])
        header_pag = plant_of(study).least_headers_pag.max()
        if zone.supply == REGULATOR:
            header_pag = max(header_pag, inlet_pag - max(each.drop_pa for each in self._parts.regulators(name)))
        factor = plant_of(study).flows.orifice_factor(header_pag + study.rules.control_band_pa / 2)
        return Offtake(
            Feed(name, zone.supply, inlet_pag), zone.consumers, float(factor), plant_of(study).flows.reference_pag
        )

    def _least_duty(self, terms: Sequence[Terms] | None) -> _Duty:
        offtakes = (
            self._least_offtake(name, terms[place].inlet_pag if terms else self._inlets_pag[name][0])
            for place, (name, zone) in enumerate(self.layout.items())
            if zone.supply in FED_BY_MAIN
        )
        return _Duty(tuple(offtakes), self._budget)

    @cached_property
    def _quick_main_bound(self) -> float:
        return quick_bound(self._parts.main_study(self._least_duty(None).offtakes), self._scope)

    def _main_bound(self, duty: _Duty) -> float:
        return max(
            [self._quick_main_bound, *(each.bound for own, each in self._mains.items() if own.is_no_harder_than(duty))]
        )

    def _search_main(self, duty: _Duty, ceiling: float) -> Evaluation | None:
        known = self._mains.get(duty)
        if known is None or (known.best is None and known.ceiling < ceiling):
            study = self._parts.main_study(duty.offtakes)
            self._mains[duty] = self._subproblems.solve(study, self._scope, duty.budget, ceiling)
        return self._mains[duty].best

    def _offer(self, main: Evaluation, zones: list[Evaluation]) -> None:
        design = whole_design([main, *zones])
        if all(zone.set_pressure_pag <= design.set_pressure_pag for zone in design.zones.values() if zone.regulators):
            self._incumbent.offer(evaluated(self._study, design))

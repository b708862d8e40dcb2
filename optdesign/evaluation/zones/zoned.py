"""The physics, rules and cost of a design with pressure zones."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from optdesign.evaluation.checks import Check, is_within, worst_of
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.rule import Topic
from optdesign.evaluation.zones.parts import Parts, as_zone, offtake_with
from optdesign.study.design import Design, Zone
from optdesign.study.errors import InputError
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text
from optdesign.study.zones import BOOSTER, FED_BY_MAIN, REGULATOR

_OF_A_REGULATED_ZONE = Topic.PIPEWORK, Topic.CAPACITY, Topic.PRESSURE


def evaluated(study: Study, design: Design) -> Evaluated:
    if design.zones:
        return ZonedEvaluation(study, design)
    if any(keys.source for keys in study.zones.values()):
        Parts(study, {})  # which refuses consumers that the main's pipes do not reach
    return Evaluation(study, design)


class ZonedEvaluation(Evaluated):
    def __init__(self, study: Study, design: Design) -> None:
        """Raises `InputError` if a zone cannot be fed as the design says."""
        self.study, self.design, self.studies = study, design, Parts(study, design.zones)
        self._inlets_pag = {name: self._stated_inlet_pag(zone) for name, zone in design.zones.items()}
        for name, zone in design.zones.items():
            if zone.takes_any_inlet:
                self._inlets_pag[name] = self._assured_inlet_pag(name)
            self._check_feed(name, zone)
        self._parts = [self._main(), *(Evaluation(*self._zone(name)) for name in design.zones)]

    @property
    def parts(self) -> list[Evaluation]:
        return self._parts

    @cached_property
    def checks(self) -> list[Check]:
        """The main's, each zone's, and then the whole plant's."""
        found = []
        for part in self.parts:
            own = (check for check in part.checks if not RULES[check.rule].is_plant_wide)
            found += [check.in_zone(part.zone) for check in (self._of_regulators(part) if part.is_regulated else own)]
        return found + [check for rule in RULES.values() if rule.is_plant_wide and (check := rule.check(self))]  # type: ignore[arg-type]

    @cached_property
    def main_as_needed(self) -> Evaluation:
        """A booster with no stated inlet takes all that the main keeps, but may need less."""
        boosted = (name for name, zone in self.design.zones.items() if zone.takes_any_inlet)
        needed = {name: replace(self.design.zones[name], inlet_pag=self._least_inlet_pag(name)) for name in boosted}
        design = replace(self.design, zones={**self.design.zones, **needed})
        return ZonedEvaluation(self.study, design).main if needed else self.main

    def _least_inlet_pag(self, name: str) -> float:
        """The lowest step of pressure, within its boosters' range, at which the zone fails nothing further."""
        part, zone, step_pa = self.part(name), self.design.zones[name], self.study.rules.pressure_step_pa
        models, inlet_pag = (*zone.compressors, *zone.later_compressors), part.study.inlet_pag
        ranges = (
            self.study.catalogs.compressors[each].inlet_range_pag(self.study.site.pressure_paa) for each in models
        )
        lowest_pag, failing = max(step_pa, *(low for low, _ in ranges)), {check.rule for check in part.failures}
        while (lower_pag := round(inlet_pag - step_pa, 6)) >= lowest_pag:
            leaner = Evaluation(self.studies.zone_study(name, lower_pag, models), part.design)
            if not {check.rule for check in leaner.failures} <= failing:
                break
            inlet_pag = lower_pag
        return inlet_pag

    def _of_regulators(self, part: Evaluation) -> list[Check]:
        """Few rules bear on such a zone, and what its regulators must withstand is the main's pressure."""
        ratings_pag = [self.study.catalogs.regulators[unit.id].max_pressure_pag for unit in part.units]
        ids = [unit.id for unit in part.units]
        rating = worst_of("max_pressure", ids, self.main.cut_out_pag, ratings_pag, Kind.GAUGE_PRESSURE, is_ceiling=True)
        return [
            rating if check.rule == rating.rule and check.ok else check
            for check in part.checks
            if not RULES[check.rule].is_plant_wide and (RULES[check.rule].topic in _OF_A_REGULATED_ZONE or not check.ok)
        ]

    def _stated_inlet_pag(self, zone: Zone) -> float | None:
        if zone.supply == REGULATOR and zone.inlet_pag is None:
            return zone.set_pressure_pag + max(self.study.catalogs.regulators[name].drop_pa for name in zone.regulators)
        return zone.inlet_pag

    def _zone(self, name: str) -> tuple[Study, Design]:
        zone = self.design.zones[name]
        named = *zone.compressors, *zone.later_compressors, *zone.regulators
        return self.studies.zone_study(name, self._inlets_pag[name], named), zone.alone(self.design.pipes)

    def _main(self) -> Evaluation:
        fed = (name for name, zone in self.design.zones.items() if zone.supply in FED_BY_MAIN)
        study = self.studies.main_study(offtake_with(*self._zone(name)) for name in fed)
        return Evaluation(study, replace(self.design, zones={}))

    def _assured_inlet_pag(self, name: str) -> float:
        """The highest step of pressure that the main keeps at a booster, under every criterion of the study."""
        step_pa, self._inlets_pag[name] = self.study.rules.pressure_step_pa, None
        main = self._main()
        failing, steps = {check.rule for check in main.failures}, math.floor(inlet_pag_of(main, name) / step_pa + 1e-9)
        for fewer in range(steps, steps // 2, -1):
            self._inlets_pag[name] = round(fewer * step_pa, 6)
            if {check.rule for check in self._main().failures} <= failing:
                return round(fewer * step_pa, 6)
        return max(steps * step_pa, 1.0)

    def _check_feed(self, name: str, zone: Zone) -> None:
        def text(pressure_pag: float) -> str:
            return quantity_text(pressure_pag, Kind.GAUGE_PRESSURE, self.study.shown_units)

        inlet_pag, outlet_pag = self._inlets_pag[name] or 0.0, zone.set_pressure_pag
        if zone.supply == BOOSTER:
            models = (self.study.catalogs.compressors[each] for each in (*zone.compressors, *zone.later_compressors))
            if is_within(outlet_pag := min(outlet_pag, *(unit.pressure_pag for unit in models)), inlet_pag):
                raise InputError(
                    f'the boosters of zone "{name}" would take in air at {text(inlet_pag)} and deliver it at '
                    f"{text(outlet_pag)}, but a booster only raises the pressure. Feed the zone from the main, or "
                    "through a regulator."
                )
        highest_pag = min(self.design.set_pressure_pag, inlet_pag)
        if zone.supply == REGULATOR and not is_within(outlet_pag, highest_pag):
            raise InputError(
                f'the regulator of zone "{name}" is set to {text(outlet_pag)}, but it is fed at {text(highest_pag)}, '
                "and a regulator cannot raise the pressure. Lower its setting, or give the zone a booster or a station."
            )


def whole_design(parts: Sequence[Evaluation]) -> Design:
    """From the main and then each zone."""
    zones = {zone.zone: as_zone(zone.study, zone.design) for zone in parts[1:]}
    return replace(parts[0].design, pipes=_pipes(parts), zones=zones)


def _pipes(parts: Sequence[Evaluation]) -> dict[str, str]:
    """One table for all. A group that is in several parts has a size in each, so its pipes are named one by one."""
    spread = Counter(group for part in parts for group in {pipe.group for pipe in part.study.pipes})
    sizes = {}
    for part in parts:
        for pipe, size in zip(part.study.pipes, part.pipework.sizes, strict=True):
            is_grouped = (
                pipe.group in part.design.pipes
                and spread[pipe.group] == 1
                and part.design.pipes[pipe.group or ""] == size.size
            )
            sizes[pipe.group if is_grouped and pipe.group else pipe.id] = size.size
    return sizes


def inlet_pag_of(main: Evaluation, zone: str) -> float:
    """At cut-in, with the pipes at their fullest."""
    demand, pipework = main.study.demand, main.pipework
    first = next(i for i, u in enumerate(demand.consumers) if (each := demand.offtake_of(u)) and each.feed.zone == zone)
    return float(pipework.at_consumers_pag(pipework.lowest_pressure_paa)[first])

"""Storage covers the tool that draws most above its mean, while it runs flat out and the rest draw their mean.

It starts from a full receiver, at cut-out, and the duty compressors deliver all that they can.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check, at_least
from optdesign.evaluation.plant import Plant, plant_of
from optdesign.evaluation.rules.rule import DipRule, Recommendation, Relaxation, StorageRule
from optdesign.evaluation.station import Stations
from optdesign.physics.air import Array
from optdesign.physics.storage import usable_air_m3
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

_RECOMMENDED_S = 60.0


class ToolRunTime(DipRule):
    id, title, priced_as = "tool_run_time", "Run time of the largest tool", "Run time of the largest tool"
    switch = "rules.tool_run_time"
    case, starts_at_cut_out = "peak", True

    def consumers(self, plant: Plant) -> list[int]:
        surges_m3_s = plant.flows.surges_m3_s()
        return [int(surges_m3_s.argmax())] if plant.study.rules.tool_run_time_s and surges_m3_s.any() else []

    def drawn_m3(self, stations: Stations) -> Array:
        return _shortfall_m3_s(stations) * (stations.study.rules.tool_run_time_s or 0.0)

    def check(self, evaluation: "Evaluation") -> Check | None:
        study, pipework, station = evaluation.study, evaluation.pipework, evaluation.station
        if not (tools := self.consumers(evaluation.plant)):
            return None
        fall_pa = max(evaluation.band_pa + pipework.spare_header_pa(tools[0]), 0.0)
        usable_m3 = usable_air_m3(evaluation.counted_storage_m3, fall_pa, study.site.pressure_paa)
        run_s = usable_m3 / shortfall_m3_s if (shortfall_m3_s := float(_shortfall_m3_s(station))) else math.inf
        where = evaluation.plant.consumer_places[tools[0]]
        return at_least(self.id, where, run_s, study.rules.tool_run_time_s or 0.0, Kind.TIME)

    def recommended(self, study: Study) -> Recommendation | None:
        if study.rules.tool_run_time_s:
            return None
        return Recommendation('rules.tool_run_time = "60 s"', edited(study, "rules", tool_run_time_s=_RECOMMENDED_S))

    def finding(self, evaluation: "Evaluation", check: Check) -> str:
        user = evaluation.study.demand.consumers[self.consumers(evaluation.plant)[0]]
        flow = quantity_text(user.flow_m3_s, Kind.FLOW, evaluation.study.shown_units)
        return (
            f'The station is sized for the mean flow of "{user.name}". At its full flow of {flow}, '
            f"its pressure is too low after {quantity_text(check.value, Kind.TIME, digits=2)}, from a full receiver."
        )

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "Add storage or compressor capacity."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        if study.rules.tool_run_time_s:
            yield Relaxation.of_key(study, "rules.tool_run_time", 0, StorageRule.MORE_STORAGE)


def _shortfall_m3_s(stations: Stations) -> Array:
    flows = plant_of(stations.study).flows
    drawn_m3_s = flows.highest_mean_m3_s + flows.surges_m3_s().max() + stations.purge_m3_s
    return stations.shortfall_m3_s(drawn_m3_s, flows.hot_day_factor)

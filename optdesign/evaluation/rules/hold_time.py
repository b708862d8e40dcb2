"""Storage covers a flow for a time, within a fall of pressure."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from optdesign.evaluation.checks import Check, at_least
from optdesign.evaluation.rules.rule import Banks, Relaxation, StorageRule
from optdesign.evaluation.station import Stations
from optdesign.physics.air import Array
from optdesign.physics.storage import storage_for_event
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class HoldTime(StorageRule):
    id, title, priced_as = "hold_time", "Storage hold time", "Storage hold time"
    switch = "rules.hold_time"

    def least_storage_m3(self, stations: Stations) -> Array:
        return _storage_m3_per_s(stations) * stations.study.rules.hold_time_s

    def check(self, evaluation: "Evaluation") -> Check:
        m3_per_s = _storage_m3_per_s(evaluation.station)
        held_s = evaluation.counted_storage_m3 / m3_per_s if m3_per_s else math.inf
        return at_least(self.id, "storage", held_s, evaluation.study.rules.hold_time_s, Kind.TIME)

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        yield Relaxation.of_key(study, "rules.hold_time", 0, self.MORE_STORAGE)

    def waive(self, study: Study, given: Banks) -> Study:
        rules = study.rules
        return edited(study, "rules", hold_time_s=0.0, start_delay_s=rules.trip_delay_s) if rules.hold_time_s else study


def hold_flow_m3_s(stations: Stations) -> Array:
    flow, largest_m3_s = stations.study.rules.hold_flow, stations.largest_m3_s
    return largest_m3_s if isinstance(flow, str) else np.zeros_like(largest_m3_s) + flow.of(stations.design_m3_s)


def _storage_m3_per_s(stations: Stations) -> Array:
    fall_pa = stations.study.hold_fall_pa(stations.band_pa, stations.cut_in_pag, stations.header_pag)
    return storage_for_event(hold_flow_m3_s(stations), 1.0, fall_pa, stations.study.site.pressure_paa)

"""Consumers keep their pressure through the hold event, and through a trip, starting from cut-in."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from optdesign.evaluation.checks import Check
from optdesign.evaluation.plant import Plant
from optdesign.evaluation.rules.hold_time import hold_flow_m3_s
from optdesign.evaluation.rules.rule import DipRule, Relaxation, StorageRule
from optdesign.evaluation.station import Stations
from optdesign.physics.air import Array
from optdesign.study.study import Study

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class RideThrough(DipRule):
    id, title = "ride_through", "Ride-through"
    switch = "rules.ride_through"

    def drawn_m3(self, stations: Stations) -> Array:
        rules = stations.study.rules
        tripped_m3 = np.minimum(stations.largest_m3_s, stations.load_m3_s) * rules.trip_delay_s
        return np.maximum(hold_flow_m3_s(stations) * rules.hold_time_s, tripped_m3) * rules.ride_through

    def consumers(self, plant: Plant) -> list[int]:
        return super().consumers(plant) if plant.study.rules.ride_through else []

    def check(self, evaluation: "Evaluation") -> Check | None:
        return self.dipped_check(evaluation) if evaluation.study.rules.ride_through else None

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        otherwise = f"{StorageRule.MORE_STORAGE}, or compressors of higher pressure"
        yield Relaxation.of_key(study, "rules.ride_through", False, otherwise)

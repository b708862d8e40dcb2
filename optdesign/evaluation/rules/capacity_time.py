"""Storage is at least some seconds of the duty compressors' delivery."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check, at_least
from optdesign.evaluation.rules.rule import Relaxation, StorageRule
from optdesign.evaluation.station import Stations
from optdesign.physics.air import Array
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class CapacityTime(StorageRule):
    id, title = "capacity_time", "Storage per capacity"

    def least_storage_m3(self, stations: Stations) -> Array:
        return stations.duty_m3_s * stations.study.rules.capacity_time_s

    def check(self, evaluation: "Evaluation") -> Check:
        held_s = evaluation.counted_storage_m3 / evaluation.station.duty_m3_s
        return at_least(self.id, "storage", held_s, evaluation.study.rules.capacity_time_s, Kind.TIME)

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        yield Relaxation.of_key(study, "rules.capacity_time", 0, self.MORE_STORAGE)

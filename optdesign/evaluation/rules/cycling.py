"""No compressor loads too often at its worst load. Any unit may be left to trim."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Relaxation, StorageRule
from optdesign.evaluation.station import Stations
from optdesign.physics.air import Array
from optdesign.physics.storage import fastest_cycle_rate_hz, usable_air_m3
from optdesign.study.study import Study
from optdesign.study.units import HOUR_S, Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class Cycling(StorageRule):
    id, title = "cycling", "Load cycles"

    def least_storage_m3(self, stations: Stations) -> Array:
        return _rate_in_one_m3_hz(stations).max(axis=-1) * HOUR_S / stations.study.rules.max_cycles_per_hour

    def check(self, evaluation: "Evaluation") -> Check:
        rates_hz, volume_m3 = _rate_in_one_m3_hz(evaluation.station), evaluation.counted_storage_m3
        rates_hz = rates_hz / volume_m3 if volume_m3 else np.where(rates_hz, np.inf, 0)
        names, limit_hz = [unit.id for unit in evaluation.units], evaluation.study.rules.max_cycles_per_hour / HOUR_S
        return worst_of(self.id, names, rates_hz, limit_hz, Kind.RATE, is_ceiling=True)

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        yield Relaxation.of_key(study, "rules.max_cycles_per_hour", 1e9, self.MORE_STORAGE, per_value=HOUR_S)


def _rate_in_one_m3_hz(stations: Stations) -> Array:
    usable_m3 = usable_air_m3(1.0, stations.band_pa, stations.study.site.pressure_paa)
    cycles, load_m3_s = stations.cycling_m3_s > 0, np.expand_dims(stations.load_m3_s, -1)
    return fastest_cycle_rate_hz(np.where(cycles, stations.cycling_m3_s, 1.0), usable_m3, load_m3_s) * cycles

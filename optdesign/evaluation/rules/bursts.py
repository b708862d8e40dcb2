"""The station's storage covers the intermittent consumers that stand at the station without a receiver.

They draw together, for as long as the longest of them, starting from cut-in. The compressors then need only their mean.
"""

from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check
from optdesign.evaluation.plant import Plant, plant_of
from optdesign.evaluation.rules.rule import DipRule
from optdesign.evaluation.station import Stations
from optdesign.physics.air import Array

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class Bursts(DipRule):
    id, title = "bursts", "Pressure in a burst"

    def consumers(self, plant: Plant) -> list[int]:
        return super().consumers(plant) if plant.station_bursts_s else []

    def drawn_m3(self, stations: Stations) -> Array:
        plant = plant_of(stations.study)
        longest_s = max((s for name, s in plant.station_bursts_s.items() if name not in stations.buffered), default=0.0)
        return stations.shortfall_m3_s(stations.load_m3_s, plant.flows.hot_day_factor) * longest_s

    def check(self, evaluation: "Evaluation") -> Check | None:
        return self.dipped_check(evaluation) if self.drawn_m3(evaluation.station) else None

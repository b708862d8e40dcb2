"""Nothing is bought that is not for sale. It is listed only when it fails."""

from typing import TYPE_CHECKING, Any

import numpy as np

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Enforcement, Rule, Topic
from optdesign.evaluation.station import Stations
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class ForSale(Rule):
    id, title, is_yes_or_no = "for_sale", "Not for sale", True
    topic, enforcement = Topic.PLANT_ROOM, Enforcement.FILTER

    def check(self, evaluation: "Evaluation") -> Check | None:
        names = [item.equipment.id for item in evaluation.items if not (item.owned or item.equipment.for_sale)]
        pipes = zip(evaluation.pipework.sizes, evaluation.pipes_kept, strict=True)
        names += [f"{size.material} {size.size}" for size, is_kept in pipes if not (is_kept or size.for_sale)]
        return worst_of(self.id, names, np.ones(len(names)), 0, Kind.COUNT, is_ceiling=True) if names else None

    def admits_stations(self, stations: Stations) -> Any:
        return ~(stations.is_bought & ~stations.is_for_sale).any(axis=-1)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "The design has more of it than the plant owns. Choose another, or give it a price and mark it for sale."

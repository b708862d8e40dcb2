"""Few different models are bought, so that they share their spare parts and their service."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from optdesign.evaluation.checks import Check, at_most
from optdesign.evaluation.rules.rule import Banks, Enforcement, Recommendation, Relaxation, Rule, Topic
from optdesign.evaluation.station import Stations
from optdesign.physics.air import Array
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

_RECOMMENDED = 2


class CompressorModels(Rule):
    id, title, priced_as = "compressor_models", "Number of compressor models", "Number of compressor models"
    switch = "rules.max_compressor_models"
    topic, enforcement, table = Topic.PLANT_ROOM, Enforcement.FILTER, "compressors"

    def check(self, evaluation: "Evaluation") -> Check | None:
        if (limit := evaluation.study.rules.max_compressor_models) is None:
            return None
        return at_most(self.id, "station", _bought_models(evaluation.station), limit, Kind.COUNT)

    def admits_stations(self, stations: Stations) -> Any:
        limit = stations.study.rules.max_compressor_models
        return limit is None or _bought_models(stations) <= limit

    def recommended(self, study: Study) -> Recommendation | None:
        if study.rules.max_compressor_models is not None:
            return None
        advised = edited(study, "rules", max_compressor_models=_RECOMMENDED)
        return Recommendation(f"rules.max_compressor_models = {_RECOMMENDED}", advised)

    def finding(self, evaluation: "Evaluation", check: Check) -> str:
        return f"It buys {check.value:.0f} different compressor models, each with its own spare parts and service."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        if (limit := study.rules.max_compressor_models) is not None:
            loosest, otherwise = max(limit, study.rules.max_compressors), "add larger compressors to the catalog"
            yield Relaxation.of_key(study, "rules.max_compressor_models", loosest, otherwise)

    def waive(self, study: Study, given: Banks) -> Study:
        return edited(study, "rules", max_compressor_models=None)


def _bought_models(stations: Stations) -> Array:
    models = np.sort(np.where(stations.is_bought, stations.models, -1), axis=-1)
    return np.count_nonzero(np.diff(models, prepend=-1), axis=-1)

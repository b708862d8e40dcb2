"""The cut-out is within the rating of every item and pipe."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from optdesign.evaluation.checks import Check, is_within, worst_of
from optdesign.evaluation.rules.rule import Banks, Enforcement, Relaxation, Rule, Topic
from optdesign.evaluation.treatment import Treatment
from optdesign.study.compressor import Compressor
from optdesign.study.edits import with_items
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA, Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

HIGHER_RATINGS = "add equipment rated for a higher cut-out to the catalogs"
_PLANT_AIR_PAG = 10 * BAR_PA
_NARROW_BAND_PA = 0.2 * BAR_PA


class MaxPressure(Rule):
    id, title = "max_pressure", "Pressure rating"
    topic, enforcement = Topic.PRESSURE, Enforcement.FILTER

    def check(self, evaluation: "Evaluation") -> Check:
        ratings = [(unit.id, unit.highest_cut_out_pag) for unit in evaluation.units]
        items = (item.equipment for item in evaluation.items if item.table != "compressors")
        ratings += [(item.id, getattr(item, "max_pressure_pag", None) or math.inf) for item in items]
        pipes = zip(evaluation.study.pipes, evaluation.pipework.sizes, strict=True)
        ratings += [(pipe.id, size.max_pressure_pag) for pipe, size in pipes]
        places, limits_pag = zip(*(rating for rating in ratings if math.isfinite(rating[1])), strict=True)
        cut_outs_pag = [each.cut_out_pag or evaluation.cut_out_pag for each in evaluation.controls]
        cut_outs_pag += [evaluation.cut_out_pag] * (len(places) - len(cut_outs_pag))
        return worst_of(self.id, places, cut_outs_pag, limits_pag, Kind.GAUGE_PRESSURE, is_ceiling=True)

    def admits_model(self, study: Study, unit: Compressor, cut_in_pag: Any) -> Any:
        return is_within(cut_in_pag + study.rules.control_band_pa, unit.highest_cut_out_pag)

    def most_flow_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> Any:
        ratings_pag = [item.max_pressure_pag for bank in (treatment.dryers, treatment.filters) for item, _ in bank]
        is_rated = is_within(cut_in_pag + study.rules.control_band_pa, min(ratings_pag, default=math.inf))
        return np.where(is_rated, math.inf, 0.0)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "Lower the cut-out, or choose a higher rating."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        narrowest_pa = min(study.rules.control_band_pa, _NARROW_BAND_PA)
        yield Relaxation.of_key(study, "rules.control_band", narrowest_pa, HIGHER_RATINGS, per_value=None)
        if (
            study.rules.max_pressure_zones == 1
            and max(user.pressure_pag for user in study.demand.consumers) > _PLANT_AIR_PAG
        ):
            yield Relaxation.of_key(study, "rules.max_pressure_zones", 2, per_value=None)

    def waive(self, study: Study, given: Banks) -> Study:
        def uprated(unit: Compressor) -> Compressor:
            return replace(unit, max_pressure_pag=max(unit.highest_cut_out_pag, ample_pag(study)))

        for table in ("dryers", "filters", "receivers"):
            study = with_items(study, table, given.get(table, ()), lambda i: replace(i, max_pressure_pag=math.inf))
        return with_items(study, "compressors", given.get("compressors", ()), uprated)


def ample_pag(study: Study) -> float:
    """A cut-out that any reasonable design stays below."""
    return 1.25 * max(user.pressure_pag for user in study.demand.consumers) + study.rules.control_band_pa + 2 * BAR_PA

"""Desiccant releases dust, so the filter after it must itself give the particle class."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Banks, Enforcement, Relaxation, Rule, Topic
from optdesign.evaluation.treatment import Treatment
from optdesign.study.edits import edited, with_items
from optdesign.study.equipment import Dryer, Filter, Receiver
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class ParticleClass(Rule):
    id, title = "particle_class", "Particle class"
    topic, enforcement, table = Topic.AIR_QUALITY, Enforcement.FILTER, "filters"

    def check(self, evaluation: "Evaluation") -> Check | None:
        treatment, purity = evaluation.treatment, evaluation.study.air.quality
        graded = {item.id: item.particle_class for item, _ in treatment.filters if item.kind == "dust"}
        graded = {name: grade for name, grade in graded.items() if grade}
        if not (treatment.has_desiccant and graded and purity and purity.particles):
            return None
        return worst_of(self.id, list(graded), [*graded.values()], purity.particles, Kind.COUNT, is_ceiling=True)

    def most_flow_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> Any:
        is_clean = not treatment.has_desiccant or all(self.admits_item(study, item) for item, _ in treatment.filters)
        return math.inf if is_clean else 0.0

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "Desiccant releases dust, so fit a finer filter after the dryer."

    def admits_item(self, study: Study, item: Dryer | Filter | Receiver) -> bool:
        """A filter of unknown grade is let pass, with a warning."""
        needed = study.air.quality and study.air.quality.particles
        return not (isinstance(item, Filter) and item.kind == "dust" and needed and (item.particle_class or 0) > needed)

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        if study.air.quality and (stated := study.air.quality.particles):
            grades = [item.particle_class or 0 for item in study.catalogs.filters.values() if item.kind == "dust"]
            otherwise, subject = "add a finer dust filter to the catalog", "the particle class of air.quality"
            yield Relaxation(None, Kind.COUNT, stated, max(stated, *grades, 0), _with_class, otherwise, subject)

    def waive(self, study: Study, given: Banks) -> Study:
        return with_items(study, "filters", study.catalogs.filters, lambda item: replace(item, particle_class=None))


def _with_class(study: Study, particles: float) -> Study:
    return edited(study, "air", quality=study.air.quality and replace(study.air.quality, particles=round(particles)))

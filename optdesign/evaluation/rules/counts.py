"""The plant room takes only so many compressors, dryers and receivers."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.checks import Check, at_most
from optdesign.evaluation.rules.rule import Banks, Enforcement, Relaxation, Rule, Topic
from optdesign.evaluation.treatment import Treatment
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class _Count(Rule):
    topic, enforcement, is_local = Topic.PLANT_ROOM, Enforcement.FILTER, True
    table: str
    many: int
    """The most that is worth trying."""

    def count(self, evaluation: "Evaluation") -> int:
        return sum(getattr(evaluation.design, self.table).values())

    def spares(self, study: Study) -> int:
        """Those that come on top of the stated limit."""
        return 0

    def limit(self, study: Study) -> int:
        return getattr(study.rules, f"max_{self.table}") + self.spares(study)

    def check(self, evaluation: "Evaluation") -> Check | None:
        return at_most(self.id, "station", self.count(evaluation), self.limit(evaluation.study), Kind.COUNT)

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        loosest, otherwise = (
            max(self.limit(study) - self.spares(study), self.many),
            f"add larger {self.table} to the catalog",
        )
        per_value = None if self.spares(study) else 1.0
        yield Relaxation.of_key(study, f"rules.max_{self.table}", loosest, otherwise, per_value)

    def waive(self, study: Study, given: Banks) -> Study:
        count = sum(given.get(self.table, {}).values())
        return edited(study, "rules", **{f"max_{self.table}": max(self.limit(study) - self.spares(study), count)})


class CompressorCount(_Count):
    id, title, table, many = "compressor_count", "Number of compressors", "compressors", 12

    def count(self, evaluation: "Evaluation") -> int:
        return len(evaluation.units)


class ReceiverCount(_Count):
    id, title, table, many = "receiver_count", "Number of receivers", "receivers", 10


class DryerCount(_Count):
    id, title, table, many = "dryer_count", "Number of dryers", "dryers", 12

    def spares(self, study: Study) -> int:
        return study.rules.spare_dryers

    def check(self, evaluation: "Evaluation") -> Check | None:
        return super().check(evaluation) if evaluation.design.dryers else None

    def most_flow_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> Any:
        return math.inf if sum(count for _, count in treatment.dryers) <= self.limit(study) else 0.0

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        if study.air.required_dew_point_k is not None:
            yield from super().relaxations(study)

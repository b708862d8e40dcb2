"""No compressor is loaded for more of the time than it is rated for, at any load."""

from dataclasses import replace
from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Banks, Enforcement, Rule, Topic
from optdesign.physics.compressor import FLOW_TOLERANCE
from optdesign.study.edits import with_items
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class Duty(Rule):
    """The search keeps it by counting only what each unit can sustain, in its dispatch and in its firm capacity."""

    id, title = "duty", "Duty cycle"
    topic, enforcement, table = Topic.CAPACITY, Enforcement.FILTER, "compressors"

    def check(self, evaluation: "Evaluation") -> Check | None:
        limited = [place for place, unit in enumerate(evaluation.units) if unit.duty < 1]
        if not limited:
            return None
        units, most_m3_s = (
            [evaluation.units[place] for place in limited],
            evaluation.operation.unit_flow_m3_s.max(axis=0),
        )
        shares = most_m3_s[limited] / [unit.capacity_m3_s for unit in units] / (1 + 3 * FLOW_TOLERANCE)
        names, limits = [unit.id for unit in units], [unit.duty for unit in units]
        return worst_of(self.id, names, shares, limits, Kind.RATIO, is_ceiling=True)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "It would overheat. Choose a larger unit, or one that is rated for continuous duty."

    def waive(self, study: Study, given: Banks) -> Study:
        return with_items(study, "compressors", given.get("compressors", ()), lambda unit: replace(unit, max_duty=1.0))

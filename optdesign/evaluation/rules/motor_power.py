"""No motor is larger than the site's supply can start."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.checks import Check, is_within, worst_of
from optdesign.evaluation.rules.rule import Enforcement, Relaxation, Rule, Topic
from optdesign.study.compressor import Compressor
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class MotorPower(Rule):
    id, title = "motor_power", "Motor power"
    topic, enforcement, table, is_local = Topic.PLANT_ROOM, Enforcement.FILTER, "compressors", True

    def check(self, evaluation: "Evaluation") -> Check | None:
        if (limit_w := evaluation.study.rules.max_motor_power_w) is None:
            return None
        names, motors_w = zip(*((unit.id, unit.nameplate_w) for unit in evaluation.units), strict=True)
        return worst_of(self.id, names, motors_w, limit_w, Kind.POWER, is_ceiling=True)

    def admits_model(self, study: Study, unit: Compressor, cut_in_pag: Any) -> bool:
        return is_within(unit.nameplate_w, study.rules.max_motor_power_w or math.inf)

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        if study.rules.max_motor_power_w is not None:
            yield Relaxation.of_key(study, "rules.max_motor_power", 1e9)

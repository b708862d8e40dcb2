"""The air's speed at the low-pressure end of every pipe."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Banks, Enforcement, Relaxation, Rule, Topic
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

_FAST_M_S = 100.0
NO_LIMIT_M_S = 1e4
_WIDER = "allow larger pipes there"


class Velocity(Rule):
    id, title, priced_as = "velocity", "Air velocity", "Air velocity"
    topic, enforcement, table = Topic.PIPEWORK, Enforcement.CONSTRAINT, "pipes"
    is_monotone, fails_at = True, "pipe"

    def check(self, evaluation: "Evaluation") -> Check | None:
        if not (ids := [pipe.id for pipe in evaluation.study.pipes]):
            return None
        speeds_m_s, limits_m_s = evaluation.pipework.highest_velocity_m_s, evaluation.plant.layout.max_velocity_m_s
        return worst_of(self.id, ids, speeds_m_s, limits_m_s, Kind.VELOCITY, is_ceiling=True)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return f"Use a larger pipe: {bore_needed(evaluation, check.index)}."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        if any(pipe.max_velocity_m_s is None for pipe in study.pipes):
            yield Relaxation.of_key(study, "rules.max_velocity", max(_FAST_M_S, study.rules.max_velocity_m_s), _WIDER)
        if own_m_s := [pipe.max_velocity_m_s for pipe in study.pipes if pipe.max_velocity_m_s]:
            subject = 'the lowest "max velocity" in the pipes table'
            yield Relaxation(None, Kind.VELOCITY, min(own_m_s), max(_FAST_M_S, *own_m_s), _raised, _WIDER, subject)

    def waive(self, study: Study, given: Banks) -> Study:
        return edited(_raised(study, NO_LIMIT_M_S), "rules", max_velocity_m_s=NO_LIMIT_M_S) if study.pipes else study


def bore_needed(evaluation: "Evaluation", pipe: int) -> str:
    """Such as '"feed" needs a bore of 124 mm to keep 6 m/s'."""
    study = evaluation.study
    bore = quantity_text(evaluation.pipework.least_bore_m(pipe), Kind.DIAMETER, study.units)
    limit = quantity_text(evaluation.plant.layout.max_velocity_m_s[pipe], Kind.VELOCITY, study.units)
    return f'"{study.pipes[pipe].id}" needs a bore of about {bore} to stay within {limit}'


def _raised(study: Study, least_m_s: float) -> Study:
    """With no pipe's own limit below this."""
    pipes = (
        replace(pipe, max_velocity_m_s=pipe.max_velocity_m_s and max(pipe.max_velocity_m_s, least_m_s))
        for pipe in study.pipes
    )
    return edited(study, "network", pipes=tuple(pipes))

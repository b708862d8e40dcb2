"""The rest of a design: water, oil, desiccant beds, the pressure budget, receivers, intakes and relief.

It follows from an evaluation, and changes neither its cost nor its verdict.
"""

from dataclasses import dataclass
from typing import Any

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.schedule.beds import Beds
from optdesign.evaluation.schedule.line import Line, Part
from optdesign.evaluation.schedule.pressure import PressureBudget
from optdesign.evaluation.schedule.relief import ReliefValve
from optdesign.evaluation.schedule.sizes import IntakePipes, Receivers
from optdesign.evaluation.schedule.water import Aftercooler, DewPoint, Drains, Oil
from optdesign.study.zones import BOOSTER, REGULATOR

__all__ = ["Line", "Schedule", "schedule"]
_OF_INTAKE_AIR = "intake_pipes", "aftercooler", "drains", "oil"
_LEFT_OUT = {
    BOOSTER: _OF_INTAKE_AIR,
    REGULATOR: (*_OF_INTAKE_AIR, "pressure_budget", "dew_point", "desiccant_beds", "receivers", "relief_valve"),
}


@dataclass(frozen=True)
class Schedule:
    """Each field is a key of the JSON. `units` sets how notes and warnings are worded."""

    pressure_budget: PressureBudget
    intake_pipes: IntakePipes
    aftercooler: Aftercooler
    drains: Drains
    dew_point: DewPoint
    oil: Oil
    desiccant_beds: Beds
    receivers: Receivers
    relief_valve: ReliefValve
    units: str
    left_out: tuple[str, ...] = ()
    """The fields that do not bear on a zone which takes in the main's air."""

    @property
    def lines(self) -> list[Line]:
        """Every figure, in the order to show it. The lines of a section are together."""
        return [line for part in self._parts.values() for line in part.lines(self.units)]

    @property
    def warnings(self) -> list[str]:
        return [warning for part in self._parts.values() for warning in part.warnings(self.units)]

    def to_dict(self) -> dict[str, Any]:
        return {name: part.to_json() for name, part in self._parts.items()} | dict.fromkeys(self.left_out)

    @property
    def _parts(self) -> dict[str, Part]:
        return {name: part for name, part in vars(self).items() if isinstance(part, Part) and name not in self.left_out}


def schedule(evaluation: Evaluation) -> Schedule:
    return Schedule(
        PressureBudget.of(evaluation),
        IntakePipes.of(evaluation),
        Aftercooler.of(evaluation),
        Drains.of(evaluation),
        DewPoint.of(evaluation),
        Oil.of(evaluation),
        Beds.of(evaluation),
        Receivers.of(evaluation),
        ReliefValve.of(evaluation),
        evaluation.study.units,
        _LEFT_OUT.get(evaluation.study.feed.supply, ()) if evaluation.study.feed else (),
    )

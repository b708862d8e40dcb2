"""The best design of equipment that cannot keep every rule.

Only the rules that it cannot keep are waived, either in the study or by a stand-in for the equipment. The design
that this gives is then judged, with the real equipment, by the real rules.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.rule import Topic, Waiver
from optdesign.evaluation.station import firm_capacity_m3_s
from optdesign.exploration.bids.searches import ANY_DESIGN_GAP, Banks, Searches, broken_rules
from optdesign.study.design import Design
from optdesign.study.edits import edited
from optdesign.study.study import Study

_RESTORED_IN_TURN = (
    Topic.PIPEWORK,
    Topic.PRESSURE,
    Topic.PLANT_ROOM,
    Topic.AIR_QUALITY,
    Topic.CAPACITY,
    Topic.STORAGE,
    Topic.TREATMENT,
    Topic.BUDGET,
)
"""Where either of two rules could give way, the later one does. The pipes are no part of a bid, so they come first."""
_ALL_OR_NONE = Topic.PIPEWORK, Topic.STORAGE
"""Pipes enlarged to keep one of these topics' rules while another is broken would be money wasted."""


class _Step(NamedTuple):
    rules: set[str]
    waivers: list[Waiver]


def waived_design(searches: Searches, study: Study, banks: Banks) -> Design | None:
    """With every rule waived at first, each is restored if some design can then still be found."""
    waived = list(_steps())
    if (design := searches.best(_waived(study, banks, waived), banks, ANY_DESIGN_GAP)) is None:
        return None
    for step in tuple(waived):
        others = [other for other in waived if other is not step]
        if not broken_rules(Evaluation(study, design)) & step.rules:
            waived = others
        elif stricter := searches.best(_waived(study, banks, others), banks, ANY_DESIGN_GAP):
            waived, design = others, stricter
    return searches.best(_waived(study, banks, waived), banks) or design


def _steps() -> Iterator[_Step]:
    for topic in _RESTORED_IN_TURN:
        rules = [rule for rule in RULES.values() if rule.topic is topic]
        if topic in _ALL_OR_NONE:
            yield _Step({rule.id for rule in rules}, [waiver for rule in rules for waiver in rule.waivers()])
        else:
            yield from (_Step({rule.id}, [waiver]) for rule in rules for waiver in rule.waivers())


def _waived(study: Study, banks: Banks, steps: Collection[_Step]) -> Study:
    waived = study
    for waiver in (waiver for step in steps for waiver in step.waivers):
        waived = waiver(waived, banks)
    if "compressors" not in banks:
        return waived
    # A stand-in for the station must not change the storage that it is asked to have.
    (duty, largest), (new_duty, new_largest) = _sizes_m3_s(study, banks), _sizes_m3_s(waived, banks)
    rules, growth = waived.rules, new_largest / largest
    return edited(
        waived,
        "rules",
        capacity_time_s=rules.capacity_time_s * duty / new_duty,
        hold_time_s=rules.hold_time_s / (growth if isinstance(rules.hold_flow, str) else 1),
        start_delay_s=rules.trip_delay_s / growth,
        max_cycles_per_hour=rules.max_cycles_per_hour * growth,
    )


def _capacities_m3_s(study: Study, banks: Banks) -> list[float]:
    catalog = study.catalogs.compressors
    return [catalog[name].capacity_m3_s for name, count in banks.get("compressors", {}).items() for _ in range(count)]


def _sizes_m3_s(study: Study, banks: Banks) -> tuple[float, float]:
    """The duty compressors' delivery, and the largest unit's."""
    each = _capacities_m3_s(study, banks)
    return max(float(firm_capacity_m3_s(np.array(each), study.rules.spare_compressors)), *each), max(each)

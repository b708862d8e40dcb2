"""Why a design is as it is, found by making it a step leaner and seeing what fails."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from optdesign.evaluation.checks import Check
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.rule import DipRule, Topic
from optdesign.evaluation.size_groups import SizeGroup, size_groups
from optdesign.study.equipment import PipeSize
from optdesign.study.units import BAR_PA, Kind, quantity_text

NOTABLE_LIFT_PA = 0.5 * BAR_PA
_MOST_TRIED = 40
"""Each pipe that is explained takes an evaluation of the whole network."""
_TWINS = 0.02
_FORBID_STORAGE = "To prevent this, set rules.count_pipe_storage = false."
_SLOW_M_S = 0.5


@dataclass(frozen=True)
class PressureReason:
    """What sets the pressure."""

    rule: str | None
    """The rule that a lower one would fail; `None` if none would."""
    where: str
    text: str
    lift_pa: float = 0.0
    """How far this one consumer or pipe lifts the plant above what the rest need."""
    index: int = 0
    cost: float | None = None
    """What that adds to the life-cycle cost, where it has been worked out."""

    def to_dict(self) -> dict[str, Any]:
        keys = {name: value for name, value in asdict(self).items() if name not in ("lift_pa", "index")}
        return keys | {"lift_bar": self.lift_pa / BAR_PA}


def pressure_reason(evaluation: Evaluation) -> PressureReason | None:
    """For a design that meets every rule."""
    study, design, pipework = evaluation.study, evaluation.design, evaluation.pipework
    lower_pag = design.set_pressure_pag - study.rules.pressure_step_pa
    if not evaluation.ok or lower_pag <= 0:
        return None
    failures = {check.rule: check for check in Evaluation(study, design.lowered(study.rules.pressure_step_pa)).failures}
    spare_pa = pipework.at_consumers_pag(pipework.lowest_pressure_paa) - pipework.needed_pag
    if check := failures.get("consumer_pressure"):
        user, others_pag = study.demand.consumers[check.index], [each.pressure_pag for each in study.demand.consumers]
        lift_pa = max(others_pag.pop(check.index) - max(others_pag, default=np.inf), 0.0)
        need = quantity_text(user.pressure_pag, Kind.GAUGE_PRESSURE, study.units)
        if offtake := study.demand.offtake_of(user):
            text = f'The pressure is set by the inlet of zone "{offtake.feed.zone}", which is kept at {need}.'
            return PressureReason(check.rule, offtake.feed.zone, text)
        text = f'The pressure is set by "{user.name}", which needs {need}'
        text += " plus the pressure drop of its local receiver." if user.name in design.local_receivers else "."
        return PressureReason(check.rule, user.name, text, lift_pa, check.index)
    if not failures:
        return PressureReason(None, "", "A lower set pressure would also meet all design criteria.")
    check, lift_pa = _hardest_to_fix(evaluation, failures), max(float(spare_pa.min()), 0.0)
    above = f"{quantity_text(lift_pa, Kind.PRESSURE_DIFFERENCE, study.units, 2)} above what the consumers need"
    if check.rule == "velocity":
        limit = quantity_text(check.limit, Kind.VELOCITY, study.units)
        text = f'The pressure is {above}, so that denser air keeps pipe "{check.where}" within {limit}.'
    else:
        causes = [RULES[rule].title.lower() for rule in failures if RULES[rule].topic is not Topic.PIPEWORK]
        causes = causes or [f"{RULES[check.rule].title.lower()} ({check.where})"]
        text = f"The pressure is {above}, since a lower one would fail on {' and '.join(causes)}."
    return PressureReason(check.rule, check.where, text, lift_pa, check.index)


def _hardest_to_fix(evaluation: Evaluation, failures: dict[str, Check]) -> Check:
    """Pipes are sized to the pressure, so some always fail below it. They are its cause only if nothing else is,
    or if one can be no wider."""
    if velocity := failures.get("velocity"):
        sizes = evaluation.pipework.sizes
        for group in size_groups(evaluation.plant):
            if tuple(sizes[pipe] for pipe in group.pipes) == group.options[-1]:
                for pipe in sorted({*group.pipes} & {*velocity.indices}):
                    return replace(velocity, where=evaluation.study.pipes[pipe].id, indices=(pipe,))
    return min(failures.values(), key=lambda check: RULES[check.rule].topic is Topic.PIPEWORK)


@lru_cache(maxsize=2)
def pipe_reasons(evaluation: Evaluation) -> dict[int, str]:
    """Why each new pipe is wider than its own flow needs, or than a twin that carries the same. By position."""
    study, pipework, tries = evaluation.study, evaluation.pipework, _MOST_TRIED
    reasons: dict[int, str] = {}
    bores_m = np.array([size.inner_diameter_m for size in pipework.sizes])
    needed_m = bores_m * np.sqrt(pipework.highest_velocity_m_s / evaluation.plant.layout.max_velocity_m_s)
    twins = dict(_twins(evaluation))
    groups = size_groups(evaluation.plant) if evaluation.ok else []
    for group in sorted(groups, key=lambda group: (needed_m / bores_m)[[*group.pipes]].max()):
        sizes = tuple(pipework.sizes[pipe] for pipe in group.pipes)
        if all(evaluation.pipes_kept[pipe] for pipe in group.pipes) or sizes not in group.options[1:]:
            continue
        narrower = group.options[group.options.index(sizes) - 1]
        has_room = [size.inner_diameter_m >= needed_m[pipe] for pipe, size in zip(group.pipes, narrower, strict=True)]
        if all(has_room) and (tries := tries - 1) >= 0:
            reasons |= dict.fromkeys(group.pipes, _against(evaluation, group, narrower))
        elif any(has_room) and not all(has_room):
            busiest = study.pipes[group.pipes[int(needed_m[[*group.pipes]].argmax())]].id
            roomy = (pipe for pipe, room in zip(group.pipes, has_room, strict=True) if room)
            reasons |= dict.fromkeys(
                roomy, f'It has the size of its {"group" if group.name else "ring"}, which "{busiest}" sets.'
            )
        elif len(group.pipes) == 1 and group.pipes[0] in twins:
            reasons[group.pipes[0]] = "One size smaller would be just over the velocity limit at its pressure."
    for pipe in reasons.keys() & twins.keys():
        reasons[pipe] += f' That is why it differs from "{study.pipes[twins[pipe]].id}", which carries the same flow.'
    return dict(sorted(reasons.items()))


def pipe_storage_warnings(evaluation: Evaluation) -> Iterator[str]:
    """A pipe in which the air hardly moves is a receiver in all but name."""
    pipework = evaluation.pipework
    for pipe, reason in pipe_reasons(evaluation).items():
        if reason.endswith(_FORBID_STORAGE) and pipework.highest_velocity_m_s[pipe] < _SLOW_M_S:
            name = evaluation.study.pipes[pipe].id
            yield f'Pipe "{name}" is oversized only to serve as a receiver. {_FORBID_STORAGE}'


def _against(evaluation: Evaluation, group: SizeGroup, narrower: tuple[PipeSize, ...]) -> str:
    study, design = evaluation.study, evaluation.design
    sizes = {study.pipes[pipe].id: size.size for pipe, size in zip(group.pipes, narrower, strict=True)}
    leaner = Evaluation(study, replace(design, pipes={**design.pipes, **sizes}))
    if leaner.ok:
        if leaner.cost.total > evaluation.cost.total:
            return "Its volume is storage, which saves more energy than the larger pipe costs."
        return "No criterion needs it: one size smaller is enough."
    check = leaner.failures[0]
    if (
        (rule := RULES[check.rule]).topic is Topic.STORAGE
        and study.rules.count_pipe_storage
        and not isinstance(rule, DipRule)
    ):
        return f"Its volume is storage for the {rule.title.lower()}. {_FORBID_STORAGE}"
    return f"One size smaller would fail on {rule.title.lower()} ({check.where})."


def _twins(evaluation: Evaluation) -> Iterator[tuple[int, int]]:
    """Each branch that ends the line and is wider than another of its material and flow, beside that other."""
    layout, pipework = evaluation.plant.layout, evaluation.pipework
    joints = np.bincount([*layout.starts, *layout.ends], minlength=1)
    flows_kg_s = np.abs(pipework.design_state.flow_kg_s)
    alike: dict[tuple[str, int], list[int]] = defaultdict(list)
    for pipe, size in enumerate(pipework.sizes):
        if flows_kg_s[pipe] > 0 and min(joints[layout.starts[pipe]], joints[layout.ends[pipe]]) == 1:
            alike[size.material, round(np.log(flows_kg_s[pipe]) / _TWINS)].append(pipe)
    for pipes in alike.values():
        narrowest = min(pipes, key=lambda pipe: pipework.sizes[pipe].inner_diameter_m)
        yield from ((pipe, narrowest) for pipe in pipes if pipework.sizes[pipe] != pipework.sizes[narrowest])

"""The design that the usual rules of thumb give, as a yardstick for the optimum."""

import math
from collections.abc import Iterator
from dataclasses import replace

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES, may_run
from optdesign.evaluation.rules.redundancy import with_margin
from optdesign.evaluation.rules.rule import Topic
from optdesign.optimisation.offer import compressors_on_offer
from optdesign.study.design import Design
from optdesign.study.study import Study

RECEIVER_S = 20.0
"""The handbook's receiver for a fluctuating load holds this much of the duty units' delivery."""
_FIXED_SPEED = ("load/unload", "start/stop")
_MOST_DUTY_UNITS = 6
_HEADROOM_PA = 1.5e5
_MOST_PRESSURES = 60


def conventional_design(chosen: Evaluation) -> Evaluation | None:
    """Two like fixed-speed duty units and the study's spares, one pipe size and a rule-of-thumb receiver.

    The pressure is the lowest that passes, or else that breaks the fewest rules. Dryers, filters and local
    receivers are those of `chosen`, so that they earn it nothing. `None` if no fixed-speed unit will do.
    """
    study = chosen.study
    pressures_pag = _pressures_pag(chosen)
    piped = replace(chosen.design, controls=None, pipes=_narrowest_pipes(chosen, pressures_pag[0]))
    best, fewest = None, math.inf
    for set_pressure_pag in pressures_pag:
        if design := _with_station(Evaluation(study, replace(piped, set_pressure_pag=set_pressure_pag))):
            evaluation = Evaluation(study, design)
            if (broken := sum(not check.ok for check in evaluation.checks)) < fewest:
                best, fewest = evaluation, broken
            if not broken:
                break
    return best


def _pressures_pag(chosen: Evaluation) -> list[float]:
    step_pa = chosen.study.rules.pressure_step_pa
    needed = math.floor((chosen.pipework.needed_pag.max() + chosen.treatment.drop_pa) / step_pa)
    own = round(chosen.design.set_pressure_pag / step_pa)
    steps = range(max(min(needed, own), 1), own + math.ceil(_HEADROOM_PA / step_pa) + 1)
    return [round(step * step_pa, 6) for step in steps[:: math.ceil(len(steps) / _MOST_PRESSURES) or 1]]


def _narrowest_pipes(chosen: Evaluation, working_pag: float) -> dict[str, str]:
    """The first sizing that keeps the rules on pipework at the working pressure, or else the widest."""
    pipes: dict[str, str] = {}
    for pipes in _sizings(chosen):
        checks = Evaluation(
            chosen.study, replace(chosen.design, pipes=pipes, set_pressure_pag=working_pag, controls=None)
        ).checks
        if all(check.ok for check in checks if RULES[check.rule].topic is Topic.PIPEWORK):
            break
    return pipes


def _sizings(chosen: Evaluation) -> Iterator[dict[str, str]]:
    """One size throughout, narrowest first. A pipe that is built stays, unless it is narrower than that.

    Where materials are mixed, each takes its narrowest size of at least that bore.
    """
    study = chosen.study
    free = [(pipe, old) for pipe, old in zip(study.pipes, chosen.plant.existing_sizes, strict=True) if not pipe.size]
    catalogs = {pipe.material: list(study.catalogs.pipes[pipe.material].values()) for pipe, _ in free}
    for bore_m in sorted({size.inner_diameter_m for sizes in catalogs.values() for size in sizes}):
        new = {
            material: next((size for size in sizes if size.inner_diameter_m >= bore_m), sizes[-1])
            for material, sizes in catalogs.items()
        }
        yield {
            pipe.id: (old if old and old.inner_diameter_m >= bore_m else new[pipe.material]).size for pipe, old in free
        }


def _with_station(draft: Evaluation) -> Design | None:
    """The draft with the cheapest pair that meets its design flow; more units only if no pair does."""
    study, design = draft.study, draft.design
    models = [unit for unit in compressors_on_offer(study, None) if unit.control in _FIXED_SPEED and unit.for_sale]
    models = [unit for unit in models if may_run(study, unit, design.set_pressure_pag)]
    for duty in range(2, _MOST_DUTY_UNITS + 1):
        if enough := [unit for unit in models if duty * unit.sustained_m3_s >= with_margin(study, draft.intake_m3_s)]:
            unit = min(enough, key=lambda unit: (unit.price, unit.id))
            return replace(
                design,
                compressors={unit.id: duty + study.rules.spare_compressors},
                later_compressors=(),
                receivers=_receivers(study, RECEIVER_S * duty * unit.capacity_m3_s, draft.cut_out_pag),
            )
    return None


def _receivers(study: Study, volume_m3: float, cut_out_pag: float) -> dict[str, int]:
    """The fewest like vessels that hold the volume, and of those the cheapest."""
    sets = [
        (math.ceil(volume_m3 / item.volume_m3), item.price, item.id)
        for item in study.catalogs.receivers.values()
        if item.max_pressure_pag >= cut_out_pag and item.for_sale
    ]
    return {name: count for count, _, name in sorted(sets)[:1]}

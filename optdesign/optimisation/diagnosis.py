"""Why a study has no feasible design, and the smallest change that would give it one.

Limits are eased and the search is run again, so every change that is offered has a verified design behind it.
"""

import math
from collections.abc import Iterator
from typing import Any

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.result import Conflict
from optdesign.evaluation.treatment import needed_filters
from optdesign.optimisation.easings import Easing, easings
from optdesign.optimisation.effort import Effort
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.search import Search
from optdesign.study.design import Design
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA, UNITS, Kind, in_unit, quantity_text, shown_unit

_PRECISION = 0.01
_TEMPERATURE_PRECISION_K = 0.2
_ALONE, _TOGETHER = "It is enough to ", "Together with the other changes, "
_WHOLE = (Kind.COUNT, Kind.FLAG)


def conflicts(study: Study, scope: Scope, effort: Effort) -> tuple[Conflict, ...]:
    """Each limit that would do alone, if any would. Otherwise a set of limits that must all give."""
    doctor = _Doctor(study, scope, effort)
    limits = [easing for easing in easings(study) if easing.stated != easing.loosest]
    cures = [(easing, design) for easing in limits if (design := doctor.design_for(_eased(study, [easing])))]
    if cures:
        return tuple(doctor.smallest(study, easing, design, _ALONE)[1] for easing, design in cures)

    # Ease one more limit at a time until there is a design, then restore each that it can do without.
    for count in range(2, len(limits) + 1):
        if design := doctor.design_for(_eased(study, limits[:count])):
            break
    else:
        return (_beyond_the_rules(study, doctor.is_sure),)
    limits = limits[:count]
    for easing in reversed(limits[:-1]):
        others = [other for other in limits if other is not easing]
        if found := doctor.design_for(_eased(study, others)):
            limits, design = others, found
    return tuple(doctor.together(limits, design))


class _Doctor:
    def __init__(self, study: Study, scope: Scope, effort: Effort) -> None:
        self._study, self._scope, self._effort = study, scope, effort
        self.is_sure = True
        """Whether the last trial ended in a design or in a proof that there is none."""

    def design_for(self, study: Study) -> Design | None:
        """Any feasible design. No one trial may use up the time that the others need."""
        effort = self._effort
        result = Search(study, self._scope, effort.trial(effort.remaining_s / 6)).run()
        self.is_sure = result.status != "timeout"
        return result.design

    def together(self, limits: list[Easing], design: Design) -> Iterator[Conflict]:
        study, lead = self._study, _TOGETHER if len(limits) > 1 else _ALONE
        for place, easing in enumerate(limits):
            value, conflict, design = self.smallest(_eased(study, limits[place + 1 :]), easing, design, lead)
            study = easing.apply(study, value)
            yield conflict

    def smallest(self, study: Study, easing: Easing, design: Design, lead: str) -> tuple[float, Conflict, Design]:
        """Bisect between the stated limit and one that `design` meets."""
        failing, working = easing.stated, _met_by(study, easing, design, easing.loosest)
        while not _close(easing.kind, failing, working):
            middle = math.sqrt(failing * working) if working > 4 * failing > 0 else (failing + working) / 2
            middle = round(middle) if easing.kind in _WHOLE else middle
            if found := self.design_for(easing.apply(study, middle)):
                working, design = _met_by(study, easing, found, middle), found
            else:
                failing = middle
        value, written = _rounded(easing, working, study.units)
        broken = [check for check in Evaluation(study, design).checks if check.rule == easing.rule and not check.ok]
        text = f"The nearest design comes to {broken[0].text(study.units)}. " if broken else ""
        shown = f'"{written}"' if isinstance(written, str) else str(written).lower()
        text += lead + (f"set {easing.key} = {shown}" if easing.key else f"change {easing.subject} to {written}")
        text += f", or {easing.otherwise}." if easing.otherwise else "."
        change = {easing.key: written} if easing.key else {}
        return value, Conflict(easing.rule, broken[0].where if broken else "study", text, change), design


def _eased(study: Study, limits: list[Easing]) -> Study:
    for easing in limits:
        study = easing.apply(study, easing.loosest)
    return study


def _met_by(study: Study, easing: Easing, design: Design, known: float) -> float:
    """The tightest limit that a design is seen to meet, where that is tighter than `known`."""
    checks = [check for check in Evaluation(study, design).checks if check.rule == easing.rule]
    if not checks or easing.from_check is None:
        return known
    value = checks[0].value * easing.from_check
    between = min(easing.stated, known) <= value <= max(easing.stated, known)
    return value if between and Evaluation(easing.apply(study, value), design).ok else known


def _close(kind: Kind, failing: float, working: float) -> bool:
    if kind in _WHOLE:
        return abs(failing - working) <= 1
    if kind is Kind.TEMPERATURE:
        return abs(failing - working) <= _TEMPERATURE_PRECISION_K
    return abs(failing - working) <= _PRECISION * max(abs(working), 1e-3)


def _rounded(easing: Easing, value: float, units: str) -> tuple[float, Any]:
    """A limit to three figures, rounded toward the looser side: in SI, and as a study would state it."""
    if easing.kind in _WHOLE:
        return value, bool(value) if easing.kind is Kind.FLAG else round(value)
    unit = shown_unit(easing.kind, units)
    number = in_unit(value, easing.kind, unit)
    step = 10 ** (math.floor(math.log10(max(abs(number), 1e-3))) - 2)
    steps = round(number / step, 7)
    number = float(f"{step * (math.ceil(steps) if easing.loosest > easing.stated else math.floor(steps)):.3g}")
    if not unit:
        return number, int(number) if number.is_integer() else number
    return UNITS[easing.kind][unit].to_si(number), f"{number:.15g} {unit}"


def _beyond_the_rules(study: Study, is_sure: bool) -> Conflict:
    """What is wrong when no easing of the rules helps."""
    catalogs, units = study.catalogs, study.units
    kinds = {item.kind for item in catalogs.filters.values()}
    if missing := [kind for kind in needed_filters(study, desiccant=False) if kind not in kinds]:
        return Conflict(
            "filtration", "catalog", f"air.quality calls for a {missing[0]} filter. Add one to the catalog."
        )
    design_m3_s = plant_of(study).flows.design_by_year_m3_s((), 0.0)[-1]
    largest_m3_s = max((unit.capacity_m3_s for unit in catalogs.compressors.values()), default=0.0)
    if max(study.rules.max_compressors, 12) * largest_m3_s < design_m3_s:
        needed, largest = (quantity_text(flow, Kind.FLOW, units) for flow in (design_m3_s, largest_m3_s))
        text = (
            f"The design flow is {needed}, and the largest compressor gives {largest}. Add larger ones to the catalog."
        )
        return Conflict("redundancy", "station", text)
    if not is_sure:
        return Conflict("unknown", "study", "No design keeps every rule. Allow more time to find out why.")
    if (step_pa := study.rules.pressure_step_pa) > BAR_PA:
        step = quantity_text(step_pa, Kind.PRESSURE_DIFFERENCE, units)
        return Conflict("max_pressure", "station", f"No multiple of {step} serves. Make rules.pressure_step smaller.")
    if study.pipes:
        return Conflict(
            "choked_flow",
            "network",
            "No easing of the rules helps: the pipes cannot pass the flow at any pressure that they and the "
            "compressors are rated for. Allow wider pipes, and check their fixed sizes and pressure ratings.",
        )
    text = "No easing of the rules helps. Check the pressure ratings and the min pressures in the catalogs."
    return Conflict("max_pressure", "station", text)

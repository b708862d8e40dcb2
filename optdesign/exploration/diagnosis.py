"""Why a study has no feasible design, and the smallest change that would give it one.

Limits are relaxed and the search is run again, so every change that is offered has a verified design behind it.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from optdesign.evaluation.checks import Check
from optdesign.evaluation.demand import Flows
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.result import Conflict, Result
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.rule import Relaxation, Rule
from optdesign.evaluation.treatment import needed_filters
from optdesign.evaluation.zones import evaluated
from optdesign.exploration.wording import money_text
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.solve import optimise, search_for
from optdesign.runtime.clock import Clock
from optdesign.runtime.progress import OnProgress
from optdesign.study.design import Design
from optdesign.study.phrases import joined
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA, UNITS, Kind, in_unit, quantity_text, shown_unit
from optdesign.study.zones import BOOSTER, REGULATOR

_ANY_DESIGN_GAP, _PRICING_GAP = 0.9, 0.01
_TRIAL_SHARE = 1 / 6
"""Of the time that is left, so that no one trial uses up what the others need."""
_PRECISION = 0.01
_TEMPERATURE_PRECISION_K = 0.2
_ALONE, _TOGETHER = "To get a design, ", "Together with the other changes, "
_CUT_SHORT = " The time limit was reached. With more time, a smaller or cheaper change may be found."
_WHOLE = (Kind.COUNT, Kind.FLAG)

Trial = Callable[[Study, float], Result]
"""A search to a gap."""


class _Limit(NamedTuple):
    rule: Rule
    relaxation: Relaxation


class _Change(NamedTuple):
    """The least that one limit must give, and a design that then passes."""

    limit: _Limit
    value: float
    written: Any
    design: Design


def optimise_or_diagnose(
    study: Study,
    gap: float,
    time_limit: float,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """The best design, or the reasons that there is none, both within the one time limit."""
    started = time.monotonic()
    result = optimise(study, gap, time_limit, progress=progress, cancel=cancel)
    if result.status != "infeasible":
        return result
    clock, statuses = Clock(time_limit - (time.monotonic() - started), cancel), set()

    def trial(relaxed: Study, gap: float) -> Result:
        statuses.add((found := search_for(relaxed, Scope(), gap, clock.share(_TRIAL_SHARE)).run()).status)
        return found

    with clock.heeding_ctrl_c():
        found = _conflicts(study, trial)
    # A lower need always gives a design, but it is seldom the fix for a pipe that cannot stand the pressure.
    if any(each.rule == "consumer_pressure" for each in found) and (pipe := _underrated_pipe(study)):
        found = pipe, *found
    if "timeout" in statuses:  # such a trial has counted as infeasible
        found = tuple(replace(each, text=each.text + _CUT_SHORT * bool(each.cost)) for each in found)
    return replace(result, conflicts=found, stopped_by=clock.stopped_by)


def _conflicts(study: Study, trial: Trial) -> tuple[Conflict, ...]:
    """Each limit that would do alone, cheapest first. If none would, a set of limits that must all give."""
    rules = sorted(RULES.values(), key=lambda rule: rule.topic)
    limits = [_Limit(rule, each) for rule in rules for each in rule.relaxations(study) if each.stated != each.loosest]
    enough = [(each, design) for each in limits if (design := trial(_relaxed(study, [each]), _ANY_DESIGN_GAP).design)]
    if enough:
        remedies = [_remedy(study, [_smallest(study, limit, design, trial)], trial) for limit, design in enough]
        return tuple(sorted((each for remedy in remedies for each in remedy), key=lambda each: each.cost or 0.0))

    # Relax one more limit at a time until there is a design, then restore each that it can do without.
    is_sure = True
    for count in range(2, len(limits) + 1):
        result = trial(_relaxed(study, limits[:count]), _ANY_DESIGN_GAP)
        if result.design:
            break
        is_sure = result.status == "infeasible"
    else:
        return (_beyond_the_rules(study, is_sure),)
    limits, design = limits[:count], result.design
    for limit in reversed(limits[:-1]):
        others = [other for other in limits if other is not limit]
        if found := trial(_relaxed(study, others), _ANY_DESIGN_GAP).design:
            limits, design = others, found
    changes: list[_Change] = []
    for place, limit in enumerate(limits):
        changes.append(_smallest(_relaxed(_changed(study, changes), limits[place + 1 :]), limit, design, trial))
        design = changes[-1].design
    return tuple(_remedy(study, changes, trial))


def _smallest(study: Study, limit: _Limit, design: Design, trial: Trial) -> _Change:
    """Bisect between the stated limit and one that `design` meets."""
    relaxation = limit.relaxation
    failing, working = relaxation.stated, _met_by(study, limit, design, relaxation.loosest)
    while not _close(relaxation.kind, failing, working):
        middle = math.sqrt(failing * working) if working > 4 * failing > 0 else (failing + working) / 2
        middle = round(middle) if relaxation.kind in _WHOLE else middle
        if found := trial(relaxation.apply(study, middle), _ANY_DESIGN_GAP).design:
            working, design = _met_by(study, limit, found, middle), found
        else:
            failing = middle
    return _Change(limit, *_rounded(relaxation, working, study.units), design)


def _remedy(study: Study, changes: list[_Change], trial: Trial) -> Iterator[Conflict]:
    """Changes that are enough between them. Each names them all, and the cost of the best design that they allow."""
    changed, units = _changed(study, changes), study.shown_units
    cost = min(
        evaluated(changed, changes[-1].design).cost.total, trial(changed, _PRICING_GAP).cost.get("total", math.inf)
    )
    keys = {key: change.written for change in changes if (key := change.limit.relaxation.key)}
    for (rule, relaxation), _, written, design in changes:
        broken = [check for check in evaluated(study, design).failures if check.rule == rule.id]
        text = _TOGETHER if len(changes) > 1 else _ALONE
        shown = f'"{written}"' if isinstance(written, str) else str(written).lower()
        text += f"set {relaxation.key} = {shown}" if relaxation.key else f"change {relaxation.subject} to {written}"
        text += f", for a life-cycle cost of about {money_text(cost, study)}."
        text += f" In the closest design found, {rule.title.lower()} is {broken[0].text(units)}." if broken else ""
        text += f" Or {relaxation.otherwise}." * bool(relaxation.otherwise)
        yield Conflict(rule.id, broken[0].where if broken else "study", text, keys, cost)


def _changed(study: Study, changes: list[_Change]) -> Study:
    for change in changes:
        study = change.limit.relaxation.apply(study, change.value)
    return study


def _relaxed(study: Study, limits: list[_Limit]) -> Study:
    for _, relaxation in limits:
        study = relaxation.apply(study, relaxation.loosest)
    return study


def _met_by(study: Study, limit: _Limit, design: Design, known: float) -> float:
    """The tightest limit that a design is seen to meet, where that is tighter than `known`."""
    rule, relaxation = limit
    if relaxation.per_value is None or not (check := _worst(evaluated(study, design), rule)):
        return known
    value = check.value * relaxation.per_value
    between = min(relaxation.stated, known) <= value <= max(relaxation.stated, known)
    return value if between and evaluated(relaxation.apply(study, value), design).ok else known


def _worst(evaluation: Evaluated, rule: Rule) -> Check | None:
    """Of all its zones."""
    return min((check for check in evaluation.checks if check.rule == rule.id), key=lambda c: c.margin, default=None)


def _close(kind: Kind, failing: float, working: float) -> bool:
    if kind in _WHOLE:
        return abs(failing - working) <= 1
    if kind is Kind.TEMPERATURE:
        return abs(failing - working) <= _TEMPERATURE_PRECISION_K
    return abs(failing - working) <= _PRECISION * max(abs(working), 1e-3)


def _rounded(relaxation: Relaxation, value: float, units: str) -> tuple[float, Any]:
    """A limit to three figures, rounded toward the looser side: in SI, and as a study would state it."""
    if relaxation.kind in _WHOLE:
        return value, bool(value) if relaxation.kind is Kind.FLAG else round(value)
    unit = shown_unit(relaxation.kind, units)
    number = in_unit(value, relaxation.kind, unit)
    step = 10 ** (math.floor(math.log10(max(abs(number), 1e-3))) - 2)
    steps = round(number / step, 7)
    number = float(f"{step * (math.ceil(steps) if relaxation.loosest > relaxation.stated else math.floor(steps)):.3g}")
    if not unit:
        return number, int(number) if number.is_integer() else number
    return UNITS[relaxation.kind][unit].to_si(number), f"{number:.15g} {unit}"


def _beyond_the_rules(study: Study, is_sure: bool) -> Conflict:
    """What is wrong when relaxing the rules does not help."""
    catalogs, units = study.catalogs, study.shown_units
    kinds = {item.kind for item in catalogs.filters.values()}
    if missing := [kind for kind in needed_filters(study, desiccant=False) if kind not in kinds]:
        return Conflict("filtration", "catalog", f"air.quality needs a {missing[0]} filter. Add one to the catalog.")
    if conflict := _unsupplied(study) or _underrated_pipe(study):
        return conflict
    design_m3_s = Flows(study, None).design_by_year_m3_s((), 0.0)[-1]
    largest_m3_s = max((unit.capacity_m3_s for unit in catalogs.compressors.values()), default=0.0)
    if max(study.rules.max_compressors, 12) * largest_m3_s < design_m3_s:
        needed, largest = (quantity_text(flow, Kind.FLOW, units) for flow in (design_m3_s, largest_m3_s))
        text = (
            f"The design flow is {needed}, and the largest compressor gives {largest}. Add larger ones to the catalog."
        )
        return Conflict("redundancy", "station", text)
    if not (catalogs.receivers or study.pipes):
        return Conflict("hold_time", "storage", "The catalog has no receivers, and there are no pipes. Add receivers.")
    if not is_sure:
        return Conflict("unknown", "study", "No design is feasible, and the search for the cause ran out of time.")
    if (step_pa := study.rules.pressure_step_pa) > BAR_PA:
        step = quantity_text(step_pa, Kind.PRESSURE_DIFFERENCE, units)
        return Conflict("max_pressure", "station", f"No multiple of {step} fits. Make rules.pressure_step smaller.")
    if conflict := _too_narrow(study):
        return conflict
    text = (
        "Relaxing the design criteria does not help. Check the pressure ratings and the min pressures in the catalogs."
    )
    return Conflict("max_pressure", "station", text)


def _unsupplied(study: Study) -> Conflict | None:
    """A consumer whose pressure nothing in the catalogs reaches, in any way that it may be fed."""
    user, units = max(study.demand.consumers, key=lambda user: user.pressure_pag), study.catalogs.compressors.values()
    need = quantity_text(user.pressure_pag, Kind.GAUGE_PRESSURE, study.shown_units)
    reaching = [unit for unit in units if unit.highest_cut_out_pag > user.pressure_pag]
    if all(unit.inlet_pag for unit in units):
        text = (
            'Every compressor in the catalog is a booster, and nothing feeds it. Add "builtin" to catalogs.compressors'
        )
        return Conflict(
            "max_pressure",
            "catalog",
            text + ", and set rules.max_pressure_zones = 2" * (study.rules.max_pressure_zones == 1) + ".",
        )
    if not reaching:
        return Conflict(
            "max_pressure",
            user.name,
            f'"{user.name}" needs {need}, which no compressor in the catalog reaches. Add one that does.',
        )
    for name, keys in study.zones.items():
        has_booster = any(
            u.inlet_pag and u.highest_cut_out_pag > study.demand.need_pag(study.named_zones[name]) for u in units
        )
        if (keys.supplies == (BOOSTER,) and not has_booster) or (
            keys.supplies == (REGULATOR,) and not study.catalogs.regulators
        ):
            text = f'The catalog has no {keys.supplies[0]} for the pressure of zone "{name}". Add one.'
            return Conflict("max_pressure", name, text)
    return None


def _underrated_pipe(study: Study) -> Conflict | None:
    """One that leads straight to a consumer who needs more than any size of it can stand."""
    for user in study.demand.consumers:
        for pipe in (pipe for pipe in study.pipes if user.node in (pipe.from_node, pipe.to_node)):
            ratings_pag = {
                name: max(s.max_pressure_pag for s in sizes.values()) for name, sizes in study.catalogs.pipes.items()
            }
            if ratings_pag[pipe.material] < (cut_out_pag := user.pressure_pag + study.rules.control_band_pa):
                rating, need = (
                    quantity_text(p, Kind.GAUGE_PRESSURE, study.shown_units)
                    for p in (ratings_pag[pipe.material], user.pressure_pag)
                )
                fit = [name for name, each in ratings_pag.items() if each > cut_out_pag]
                fix = (
                    f"Give it another material, such as {joined(fit[:3], 'or')}."
                    if fit
                    else "Add a material for that pressure to the catalog."
                )
                return Conflict(
                    "max_pressure",
                    pipe.id,
                    f'Pipe "{pipe.id}" is rated for {rating}, and "{user.name}" needs {need}. {fix}',
                )
    return None


def _too_narrow(study: Study) -> Conflict | None:
    """The pipe that fails worst at its widest size, at the pressure that the consumers need."""
    if study.zones or not (study.pipes and (units := study.catalogs.compressors)):
        return None
    widest = {pipe.id: pipe.size or [*study.catalogs.pipes[pipe.material]][-1] for pipe in study.pipes}
    needed_pag = max(user.pressure_pag for user in study.demand.consumers) + study.air.filter_drop_pa
    evaluation = Evaluation(
        study, Design(set_pressure_pag=needed_pag, compressors={next(iter(units)): 1}, pipes=widest)
    )
    for rule in (RULES["choked_flow"], RULES["velocity"]):
        if (check := rule.check(evaluation)) and not check.ok:
            pipe, size = study.pipes[check.index], evaluation.pipework.sizes[check.index]
            bore = quantity_text(size.inner_diameter_m, Kind.DIAMETER, study.shown_units)
            fix = f"Its size is fixed at a bore of {bore}: change it." if pipe.size else ""
            fix = fix or f"The largest {pipe.material} pipe has a bore of {bore}: add larger sizes to the catalog."
            return Conflict("choked_flow", check.where, f"{rule.remedy(evaluation, check)} {fix}")
    return None

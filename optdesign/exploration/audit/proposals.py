"""The usual measures that fit a plant. Their costs are assumed, or come from the catalogs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from optdesign.evaluation.checks import worst_of
from optdesign.evaluation.rules import RULES, may_run
from optdesign.exploration.audit.appraisal import Appraisal
from optdesign.exploration.audit.idle_hours import often_reached, work_m3_s
from optdesign.exploration.audit.plant_year import PlantYear
from optdesign.exploration.wording import days_text
from optdesign.study.design import EQUIPMENT_TABLES
from optdesign.study.fields import Amount
from optdesign.study.measures import Measure, Period, weekday
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA, CFM_M3_S, DAY_S, HOUR_S, Kind, quantity_text

_LEAKS_REPAIRED, _USD_PER_CFM, _LEAK_UPKEEP = 0.5, 45.0, 0.25
_USD_TO_RESET, _USD_FOR_A_CLOCK, _USD_FOR_A_TIMER, _USD_FOR_A_SEQUENCER = 500.0, 1500.0, 500.0, 8000.0
_RESERVE_PA, _RESERVE_WITHOUT_PIPES_PA = 0.15 * BAR_PA, 0.5 * BAR_PA
_TIMER_S, _SHORTEST_OFF_H = 600.0, 3
_IDLE_SHARE = 0.03
"""An hour that draws less of the plant's usual work than this is idle."""
_WORTH_LISTING = 0.002
"""Of the baseline's energy."""
_SIZES_TRIED = 4
_STORAGE_S = 40.0
"""Of capacity: 5 gal for each cfm."""


def proposed(baseline: PlantYear, on_step: Callable[[], None]) -> list[Measure]:
    """Of each kind, the one of the best NPV among those that save anything."""
    found = []
    for kind in (_leaks, _pressure, _off_hours, _timers, _sequencer, _storage, _trim):
        trial = Appraisal(baseline, [*kind(baseline)], on_step)
        savings = {place: trial.saving((place,)) for place in range(len(trial.measures)) if not trial.harm((place,))}
        npv = {place: each.npv for place, each in savings.items() if each.energy_j > _WORTH_LISTING * baseline.energy_j}
        found += [trial.measures[max(npv, key=npv.__getitem__)]] if npv else []
    return found


def priced(measure: Measure, study: Study) -> Measure:
    """A sequencer is never free, and equipment may have generic prices."""
    if measure.cost is not None:
        return measure
    added = [(table, name) for (table, name), count in measure.equipment.items() if count > 0]
    plant = (study.existing, *study.existing.zones.values()) if study.existing else ()
    if measure.strategy and not (measure.equipment or measure.zones) and (count := sum(d.is_cascade for d in plant)):
        return replace(measure, cost=count * sequencer_price(study), is_indicative=not study.economics.controller_price)
    for zone in measure.zones.values():
        added += [(table, name) for table in (*EQUIPMENT_TABLES, "regulators") for name in getattr(zone, table)]
    return replace(measure, is_indicative=any(getattr(study.catalogs, table)[name].indicative for table, name in added))


def sequencer_price(study: Study) -> float:
    return study.economics.controller_price or _money(study, _USD_FOR_A_SEQUENCER)


def _money(study: Study, usd: float) -> float:
    return usd * study.economics.exchange_rates.get("USD", 1.0)


def _leaks(year: PlantYear) -> Iterator[Measure]:
    flow_m3_s, study = _LEAKS_REPAIRED * year.leak_m3_s, year.study
    cost = _money(study, _USD_PER_CFM * flow_m3_s / CFM_M3_S)
    name = f"Repair half the leaks ({quantity_text(flow_m3_s, Kind.FLOW, study.shown_units, 2)})"
    share = Amount(_LEAKS_REPAIRED, Kind.RATIO)
    yield Measure(name=name, leak_reduction=share, cost=cost, yearly_cost=_LEAK_UPKEEP * cost, is_indicative=True)


def _pressure(year: PlantYear) -> Iterator[Measure]:
    """A booster makes up for a lower inlet, so it sets no limit."""
    study, pipework, own = year.study, year.main.pipework, np.flatnonzero(~year.is_boosted)
    if not len(own):
        return
    at_pag, needed_pag = pipework.at_consumers_pag(pipework.lowest_pressure_paa)[own], pipework.needed_pag[own]
    critical = worst_of("consumer_pressure", [""] * len(own), at_pag, needed_pag, Kind.GAUGE_PRESSURE, is_ceiling=False)
    checks = critical, RULES["min_pressure"].check(year.main)
    spare_pa = min(check.value - check.limit for check in checks if check)
    spare_pa -= _RESERVE_PA if study.network else _RESERVE_WITHOUT_PIPES_PA
    if (by_pa := math.floor(spare_pa / study.rules.pressure_step_pa) * study.rules.pressure_step_pa) > 0:
        whose = "main's " * bool(year.evaluation.design.zones)
        name = f"Lower the {whose}pressure by {quantity_text(by_pa, Kind.PRESSURE_DIFFERENCE, study.units, 2)}"
        yield Measure(name=name, pressure_reduction_pa=by_pa, cost=_money(study, _USD_TO_RESET), is_indicative=True)


def _off_hours(year: PlantYear) -> Iterator[Measure]:
    demand, work = year.study.demand, work_m3_s(year)
    idle_m3_s = _IDLE_SHARE * often_reached(work, year.hours * (year.flows_m3_s > 0))
    times: dict[Period | str, str] = {}
    if demand.series is None:
        rows = zip(demand.profile, work, strict=True)
        times = {load.name: f"in {load.name}" for load, drawn in rows if load.name and drawn <= idle_m3_s}
    elif demand.series.is_dated:
        middles_s = demand.series.starts_s + demand.series.durations_s / 2
        hour, of_hour = np.unique(middles_s // HOUR_S, return_inverse=True)
        is_working = np.bincount(of_hour, work * year.hours) / np.bincount(of_hour, year.hours) > idle_m3_s
        of_week = (weekday(hour * HOUR_S) * 24 + hour % 24).astype(int)
        is_logged, is_worked = (np.bincount(of_week, each, 168).reshape(7, 24) > 0 for each in (None, is_working))
        times = dict(_idle_periods(is_logged, is_worked))
    if times:
        cost, name = _money(year.study, _USD_FOR_A_CLOCK), f"Switch off {' and '.join(times.values())}"
        yield Measure(name=name, shut_off=tuple(times), cost=cost, is_indicative=True)


def _idle_periods(is_logged: np.ndarray, is_worked: np.ndarray) -> Iterator[tuple[Period, str]]:
    """Whole days, and the longest stretch that is idle on every day that was logged."""
    if days := tuple(np.flatnonzero((is_logged & ~is_worked).all(axis=1)).tolist()):
        yield Period(days), days_text(days)
    daily = np.tile(is_logged.any(axis=0) & ~is_worked.any(axis=0), 2)
    lengths = [int(np.argmin(daily[start:])) for start in range(24)]
    if (hours := max(lengths)) >= _SHORTEST_OFF_H:
        start = lengths.index(hours)
        yield (
            Period(start_s=start * HOUR_S, duration_s=min(hours * HOUR_S, DAY_S)),
            f"{start:02}:00–{(start + hours) % 24:02}:00",
        )


def _timers(year: PlantYear) -> Iterator[Measure]:
    curves = (machine.curve for part in year.stations for machine in part.room().machines)
    if count := sum(curve.idle_w > 0 and curve.shutdown_s > _TIMER_S for curve in curves):
        name, cost = (
            f"Stop idling compressors after {_TIMER_S / 60:g} min",
            _money(year.study, count * _USD_FOR_A_TIMER),
        )
        yield Measure(name=name, shutdown_s=_TIMER_S, cost=cost, is_indicative=True)


def _sequencer(year: PlantYear) -> Iterator[Measure]:
    if any(part.design.is_cascade and len(part.units) > 1 for part in year.stations):
        yield priced(Measure(name="Fit a master sequencer", strategy="sequencer"), year.study)


def _storage(year: PlantYear) -> Iterator[Measure]:
    """Up to about 5 gal for each cfm of the largest unit that unloads."""
    evaluation, study = year.main, year.study
    unloading_m3_s = max((unit.capacity_m3_s for unit in evaluation.units if unit.curve.blowdown_s), default=0.0)
    lacking_m3 = _STORAGE_S * unloading_m3_s - evaluation.storage_m3
    tanks = [each for each in study.catalogs.receivers.values() if each.max_pressure_pag >= evaluation.cut_out_pag]
    tanks = [each for each in tanks if each.for_sale and lacking_m3 / 3 <= each.volume_m3 <= 2 * lacking_m3]
    for tank in sorted(tanks, key=lambda each: each.price / each.volume_m3)[:_SIZES_TRIED]:
        name = f"Add {quantity_text(tank.volume_m3, Kind.VOLUME, study.units)} of storage ({tank.id})"
        yield priced(Measure(name=name, equipment={("receivers", tank.id): 1}), study)


def _trim(year: PlantYear) -> Iterator[Measure]:
    """Its range should span a step of the fixed-speed units."""
    evaluation, study = year.main, year.study
    if any(unit.control == "vsd" for unit in evaluation.units):
        return
    is_oil_free = all(unit.is_oil_free for unit in evaluation.units)
    units = [unit for unit in study.catalogs.compressors.values() if unit.control == "vsd" and unit.for_sale]
    units = [unit for unit in units if not unit.inlet_pag]
    units = [unit for unit in units if unit.highest_cut_out_pag >= evaluation.cut_out_pag]
    units = [u for u in units if u.is_oil_free >= is_oil_free and may_run(study, u, evaluation.design.set_pressure_pag)]
    size_m3_s = min(evaluation.units[0].capacity_m3_s, float(year.flows_m3_s.max()))
    for unit in sorted(units, key=lambda u: (u.pressure_pag, abs(math.log(u.capacity_m3_s / size_m3_s))))[
        :_SIZES_TRIED
    ]:
        yield priced(
            Measure(name=f"Add a variable-speed trim ({unit.id})", equipment={("compressors", unit.id): 1}), study
        )

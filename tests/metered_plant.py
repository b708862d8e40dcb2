"""Made-up plants on cascaded switches, stepped through a week by code that shares nothing with the product.

Units are cfm, psig, kW, ft³ and seconds.
"""

import math
import random
from dataclasses import dataclass, replace

import numpy as np
import pandas

AMBIENT, RATED, REFERENCE, VOLTS = 14.7, 110.0, 108.0, 460
_DECAY_S, _START_S = 40 / 4.4, 15


@dataclass(frozen=True)
class Unit:
    name: str
    control: str
    cfm: float
    cut_in: float
    cut_out: float
    timer_s: float = math.inf

    @property
    def kw(self):
        return 0.2 * self.cfm

    @property
    def idle_kw(self):
        return 0.3 * self.kw * (self.control == "load/unload")

    def loaded(self, psig):
        """Its flow, and its power at the rated pressure."""
        share = 1.0
        if self.control == "modulating":
            share = min(max((self.cut_out - psig) / (self.cut_out - self.cut_in), 0), 1)
            return share * self.cfm, (0.65 + 0.35 * share) * self.kw
        if self.control == "vsd":  # a controller with a proportional band of 1 psi
            share = min(max(1 - 0.7 * (psig - self.cut_in), 0.3), 1)
            return share * self.cfm, (0.04 + 0.96 * share) * self.kw
        return self.cfm, self.kw


@dataclass(frozen=True)
class Plant:
    units: tuple
    storage_ft3: float
    leak_cfm: float
    use_cfm: float
    seed: int = 0
    works_weekends: bool = True
    """Whether it is under pressure then. Nobody works."""

    def with_units(self, change):
        return replace(self, units=tuple(map(change, self.units)))


def random_plant(seed, count=None):
    rng = random.Random(seed)
    lead, units = rng.choice(["modulating", "load/unload", "load/unload", "vsd"]), []
    for place in range(count or rng.randint(2, 4)):
        timer_s = rng.choice([math.inf, 900, 1800]) if place else math.inf
        cut_in, control = 108 - rng.choice([4, 5]) * place * 0.9, "load/unload" if place else lead
        cut_in = min(round(cut_in), units[-1].cut_in - 3) if units else cut_in
        units.append(Unit(f"C{place + 1}", control, rng.choice([220, 330, 440, 600]), cut_in, cut_in + 10, timer_s))
    capacity = sum(unit.cfm for unit in units)
    storage_ft3 = max(unit.cfm for unit in units) * rng.uniform(2, 5) / 7.48
    return Plant(tuple(units), storage_ft3, capacity * rng.uniform(0.1, 0.17), capacity * rng.uniform(0.5, 0.62), seed)


def _bracket(psig):
    return (1 + max(psig, 1) / AMBIENT) ** (0.4 / 1.4) - 1


def _amps(unit, kw):
    """The reactive power that gives a power factor of 0.85 at full load and 0.55 unloaded, and goes with the square."""
    if unit.control == "vsd" or not kw:
        return kw / 0.85 * 1e3 / (math.sqrt(3) * VOLTS)
    idle_kvar, full_kvar = 0.3 * math.tan(math.acos(0.55)), math.tan(math.acos(0.85))
    kvar = unit.kw * (idle_kvar + (full_kvar - idle_kvar) * ((kw / unit.kw) ** 2 - 0.09) / 0.91)
    return math.hypot(kw, kvar) * 1e3 / (math.sqrt(3) * VOLTS)


def use_by_minute(plant, days):
    """Two shifts on weekdays, with slow swings and quick noise."""
    rng, swing, uses = random.Random(plant.seed), 0.0, []
    for minute in range(1440 * days):
        day, hour = divmod(minute // 60, 24)
        swing = 0.98 * swing + rng.gauss(0, 0.016)
        level = 0.0 if day % 7 > 4 else 1.0 if 6 <= hour < 14 else 0.65 if 14 <= hour < 22 else 0.08
        uses.append(max(plant.use_cfm * level * (1 + swing + rng.gauss(0, 0.04)), 0))
    return uses


def logged(plant, days=7, step_s=3):
    """One-minute means from a Monday: the true flow, the pressure, and each unit's kW and amps."""
    units, psig, now_s, rows = plant.units, plant.units[0].cut_in, 0.0, []
    is_on, unloaded_s, sump_kw, ready_s = ([start] * len(units) for start in (False, -1e9, 0.0, None))
    for minute, use in enumerate(use_by_minute(plant, days)):
        row = [0.0] * (2 + 2 * len(units))
        for _ in range(60 // step_s) if plant.works_weekends or minute // 1440 % 7 < 5 else ():
            made, factor = 0.0, _bracket(psig) / _bracket(RATED)
            for at, unit in enumerate(units):
                is_stopped = now_s - unloaded_s[at] > unit.timer_s
                if is_on[at] and psig >= unit.cut_out and unit.control != "modulating":
                    is_on[at], unloaded_s[at], is_stopped = False, now_s, False
                    sump_kw[at] = (unit.kw * factor - unit.idle_kw) * bool(unit.idle_kw)
                elif not is_on[at] and (psig <= unit.cut_in or ready_s[at] or unit.control == "modulating"):
                    ready_s[at] = ready_s[at] or now_s + _START_S * is_stopped + 1e-9
                    if now_s + 1e-9 >= ready_s[at]:
                        is_on[at], ready_s[at] = True, None
                if is_on[at]:
                    cfm, kw = unit.loaded(psig)
                    made, kw = made + cfm, kw * factor
                else:
                    venting = math.exp(-(now_s + step_s / 2 - unloaded_s[at]) / _DECAY_S)
                    kw = 0.0 if is_stopped and not ready_s[at] else unit.idle_kw + sump_kw[at] * venting
                row[2 + at] += kw
                row[2 + len(units) + at] += _amps(unit, kw)
            drawn = use + plant.leak_cfm * (psig + AMBIENT) / (REFERENCE + AMBIENT)
            row[0], row[1] = row[0] + drawn, row[1] + psig
            psig, now_s = psig + (made - drawn) * step_s / 60 * AMBIENT / plant.storage_ft3, now_s + step_s
        rows.append(row)
    names = [f"{unit.name} ({kind})" for kind in ("kW", "A") for unit in units]
    log = pandas.DataFrame(np.array(rows) * step_s / 60, columns=["Flow (cfm)", "Header (psig)", *names]).round(1)
    log.insert(0, "Time", pandas.date_range("2026-03-16", periods=len(log), freq="min").strftime("%Y-%m-%d %H:%M"))
    return log


def yearly_kwh(log):
    return log.filter(like="(kW)").sum(axis=1).mean() * 8760


def study_keys(plant, profile, with_settings=True):
    def settings(unit):
        timer = {"shutdown_timer": f"{unit.timer_s} s"} if math.isfinite(unit.timer_s) else {}
        return {"cut_in": f"{unit.cut_in} psig", "cut_out": f"{unit.cut_out} psig"} | timer

    existing = {
        "set_pressure": f"{min(unit.cut_in for unit in plant.units)} psig",
        "control_band": "10 psi",
        "compressors": {unit.name: 1 for unit in plant.units},
        "receivers": {"tank": 1},
    }
    if with_settings:
        existing["controls"] = {"strategy": "cascade", "units": {unit.name: settings(unit) for unit in plant.units}}
    rated = {"pressure": f"{RATED} psig", "max pressure": "130 psig", "price": 0}
    owned = [
        {"id": unit.name, "control": unit.control, "capacity (cfm)": unit.cfm, "power (kW)": unit.kw, **rated}
        | ({"unloaded power (kW)": unit.idle_kw} if unit.idle_kw else {})
        for unit in plant.units
    ]
    return {
        "units": "us",
        "existing": existing,
        "site.pressure": f"{AMBIENT} psia",
        "economics.electricity_price": "0.1 /kWh",
        "air.filter_drop": "0 psi",
        "rules.start_delay": f"{_START_S} s",
        "demand.consumers": [{"name": "Production", "flow (cfm)": plant.use_cfm, "pressure (psig)": 70}],
        "demand.profile": profile,
        "demand.leakage": f"{plant.leak_cfm} cfm",
        "demand.reference_pressure": f"{REFERENCE} psig",
        "logger.voltage": f"{VOLTS} V",
        "catalogs.compressors": owned,
        "catalogs.receivers": [{"id": "tank", "volume (ft3)": plant.storage_ft3, "price": 0}],
    }


MEASURES = {
    "leaks": ({"leak_reduction": "60 %"}, lambda plant: replace(plant, leak_cfm=0.4 * plant.leak_cfm)),
    "pressure": (
        {"pressure_reduction": "8 psi"},
        lambda plant: plant.with_units(lambda unit: replace(unit, cut_in=unit.cut_in - 8, cut_out=unit.cut_out - 8)),
    ),
    "weekends": ({"shut_off": "Sat-Sun"}, lambda plant: replace(plant, works_weekends=False)),
    "timers": (
        {"shutdown_timer": "5 min"},
        lambda plant: plant.with_units(lambda unit: replace(unit, timer_s=300)),
    ),
}
"""Each as a study states it, and as it changes the plant."""

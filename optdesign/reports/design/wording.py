"""Names and phrases that several sections share."""

import math
from collections import Counter
from collections.abc import Iterable

from optdesign.evaluation.checks import Check
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.reports.display import Display
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Dryer, Equipment, Filter, Receiver
from optdesign.study.phrases import abridged
from optdesign.study.regulator import RegulatedSource, Regulator
from optdesign.study.units import Kind, figure

_CONTROLS = {"vsd": "variable-speed"}
_FILTERS = {"general": "general-purpose", "carbon": "activated carbon"}


def rule_title(rule: str) -> str:
    """Bids and simulations have some checks of their own."""
    return RULES[rule].title if rule in RULES else title_of(rule)


def criteria_of(checks: Iterable[Check]) -> list[str]:
    """Their names, for the middle of a sentence."""
    return list(dict.fromkeys(rule_title(check.rule).lower() for check in checks))


def title_of(key: str) -> str:
    return key.replace("_", " ").capitalize()


def span(first: str, last: str) -> str:
    """
    >>> span("6 m/s", "9 m/s"), span("none", "3 °C")
    ('6 to 9 m/s', 'none to 3 °C')
    """
    number, _, unit = first.partition(" ")
    return f"{number if number[-1:].isdigit() and unit == last.partition(' ')[2] else first} to {last}"


def more_or_less(amount: float, display: Display) -> str:
    return f"{display.about(abs(amount), Kind.MONEY)} {'more' if amount >= 0 else 'less'}"


def in_zone(name: str, zone: str) -> str:
    return f"{name} ({zone})" if zone else name


def compressors_of(whole: Evaluated) -> str:
    zones = (f'; for zone "{part.zone}", {units_of(part)}' for part in whole.parts[1:])
    return units_of(whole.main) + "".join(zones)


def units_of(evaluation: Evaluation) -> str:
    """Largest first, and those that are bought later last."""
    counts = Counter(zip(evaluation.unit_years > 0, (unit.id for unit in evaluation.units), strict=True))
    ordered = sorted(counts, key=lambda bought: bought[0])
    return abridged([f"{counts[later, name]} × {name}{' later' if later else ''}" for later, name in ordered], 12)


def sizes_of(whole: Evaluated, display: Display) -> str:
    """Every compressor by its power and control, for a reader who does not know the catalog."""
    units = (unit for part in whole.parts if not part.is_regulated for unit in part.units)
    counts = Counter(f"{_control(u)}{' booster' * bool(u.inlet_pag)} ({_power(u, display)})" for u in units)
    return abridged([f"{count} × {size}" for size, count in counts.items()], 12)


def motor_unit(display: Display) -> str:
    return "hp" if display.units == "us" else "kW"


def _power(unit: Compressor, display: Display) -> str:
    """The motor's rating, by which the trade names a size; or else what the package draws."""
    if unit.motor_power_w is None:
        return f"{display.text(unit.power_w, Kind.POWER)} input"
    name = motor_unit(display)
    return display.text(unit.motor_power_w, Kind.POWER, 2 if name == "hp" else 3, name)


def _control(unit: Compressor) -> str:
    return _CONTROLS.get(unit.control, unit.control)


def description(equipment: Equipment, display: Display) -> str:
    if isinstance(equipment, Receiver):
        return f"Receiver, {display.text(equipment.volume_m3, Kind.VOLUME)}"
    assert isinstance(equipment, Compressor | Dryer | Filter | Regulator)
    flow = display.text(equipment.capacity_m3_s, Kind.FLOW)
    if isinstance(equipment, RegulatedSource | Regulator):
        return f"{equipment.kind.capitalize()}, {flow}"
    if isinstance(equipment, Compressor):
        control, power = _control(equipment), _power(equipment, display)
        tank = f", on a tank of {display.text(equipment.tank_m3, Kind.VOLUME)}" * bool(equipment.tank_m3)
        if equipment.inlet_pag:
            inlet = display.text(equipment.inlet_pag, Kind.GAUGE_PRESSURE)
            return f"{control.capitalize()} {equipment.kind} booster, {power}, {flow} at an inlet of {inlet}{tank}"
        return f"{control.capitalize()} {equipment.kind} compressor, {power}, {flow}{tank}"
    if isinstance(equipment, Dryer):
        return f"{equipment.kind.capitalize()} {'desiccant ' * equipment.is_desiccant}dryer, rated {flow}"
    return f"{_FILTERS.get(equipment.kind, equipment.kind).capitalize()} filter, rated {flow}"


def gap_text(gap: float) -> str:
    """Rounded up, since it is a promise.

    >>> gap_text(0.000312), gap_text(0.1234), gap_text(1e-13)
    ('0.04 %', '12.4 %', '0 %')
    """
    scale = 100 if gap < 0.01 else 10
    return f"{figure(math.ceil(gap * 100 * scale - 1e-6) / scale, 4)} %"

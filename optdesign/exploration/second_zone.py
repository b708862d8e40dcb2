"""What a second pressure zone would save, in a study that allows only one."""

import threading
import time
from dataclasses import replace

from optdesign.evaluation.advisories import Advisory
from optdesign.evaluation.checks import at_most
from optdesign.evaluation.demand import flow_share
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.reasons import NOTABLE_LIFT_PA
from optdesign.evaluation.result import Result
from optdesign.evaluation.zones.parts import Parts
from optdesign.exploration.wording import money_text
from optdesign.optimisation.scope import Scope, ZoneScope
from optdesign.optimisation.solve import optimise
from optdesign.optimisation.zones.bounds import quick_bound
from optdesign.physics.compressor import pressure_factor
from optdesign.study.errors import InputError
from optdesign.study.phrases import joined
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text
from optdesign.study.zones import BOOSTER, STATION, ZoneKeys

_ROUGH_GAP = 0.02
_NOTABLE_SAVING = 0.01
_MOST_NAMED = 3
_SUPPLIED = {BOOSTER: "a booster", STATION: "a station of its own"}


def with_zone_advised(result: Result, time_limit: float, cancel: threading.Event | None) -> Result:
    """By a rough search. The saving is that of a verified design, so it is never overstated."""
    study, chosen = result.study, result.evaluation
    if chosen is None or study.rules.max_pressure_zones > 1 or result.stopped_by or time_limit <= 0:
        return result
    users = study.demand.consumers
    # The fewest consumers come first. That is the usual answer, and then the others have only to be beaten.
    bands = [
        frozenset(user.name for user in users if study.demand.need_pag([user.name]) > level_pag)
        for level_pag in sorted({user.pressure_pag for user in users}, reverse=True)
        if level_pag + NOTABLE_LIFT_PA * 1.001 < max(user.pressure_pag for user in users)
    ]
    best, least_saving, deadline = chosen, _NOTABLE_SAVING * chosen.cost.total, time.monotonic() + time_limit
    for names, supply in [(band, way) for band in bands for way in _supplies(study, band)]:
        to_beat, share_s = max(chosen.cost.total - best.cost.total, least_saving), (deadline - time.monotonic()) / 2
        if share_s > 0 and _hoped_saving(chosen.main, names, supply) >= to_beat:
            scope = Scope(zones={_name(study, names): ZoneScope(supply=supply, consumers=names)})
            best = optimise(study, _ROUGH_GAP, share_s, scope=scope, start=best, cancel=cancel).evaluation or best
    if (saving := chosen.cost.total - best.cost.total) < least_saving:
        return result

    (zone,) = best.design.zones.values()
    names = frozenset(zone.consumers)
    highest = sorted(names, key=lambda name: (-study.demand.need_pag([name]), name))
    who = [f'"{name}"' for name in highest[:_MOST_NAMED]] + [f"{len(names) - _MOST_NAMED} more"] * (
        len(names) > _MOST_NAMED
    )
    needs_pag = study.demand.need_pag(names), study.demand.need_pag({user.name for user in users} - names)
    high, low = (quantity_text(each, Kind.GAUGE_PRESSURE, study.shown_units) for each in needs_pag)
    text = (
        f'"{highest[0]}" needs {high} and so sets the pressure of the whole plant. With a second pressure zone for '
        f"{joined(who) if len(names) > 1 else 'it'}, fed by {_SUPPLIED[zone.supply]}, the rest "
        f"could run at {low}. That would save about {money_text(saving, study)} over the life, or "
        f"{saving / chosen.cost.total * 100:.0f} %. For the best such design, set rules.max_pressure_zones = 2."
    )
    check = at_most("pressure_zones", highest[0], *needs_pag, Kind.GAUGE_PRESSURE)
    return replace(result, zone_advisory=Advisory(check, text))


def _hoped_saving(chosen: Evaluation, names: frozenset[str], supply: str) -> float:
    """The energy that the main would save, less the least that a supply for these consumers could add."""
    study, users = chosen.study, chosen.study.demand.consumers
    set_pag, rest_pag = chosen.design.set_pressure_pag, study.demand.need_pag({user.name for user in users} - names)
    lower_pag = set_pag - (study.demand.need_pag(names) - rest_pag)
    power = chosen.plant.ledger.price(chosen.cash_by_part["power"]).present_value
    saved, share = power * (1 - pressure_factor(lower_pag, set_pag, study.site.pressure_paa)), flow_share(users, names)
    try:
        parts = Parts(study, {_name(study, names): ZoneScope(supply=supply, consumers=names)})
    except InputError:  # they share pipes with the rest
        return 0.0
    least = quick_bound(parts.zone_study(_name(study, names), rest_pag if supply == BOOSTER else None), Scope())
    return saved - least if supply == BOOSTER else saved * (1 - share) - least + share * chosen.cost.total


def _name(study: Study, names: frozenset[str]) -> str:
    return next((name for name, members in study.named_zones.items() if members == names), "high pressure")


def _supplies(study: Study, names: frozenset[str]) -> list[str]:
    """Those that a search with two zones would try."""
    name = _name(study, names)
    if name not in study.named_zones and any(user.zone and user.name in names for user in study.demand.consumers):
        return []
    return [supply for supply in _SUPPLIED if supply in study.zones.get(name, ZoneKeys()).supplies]

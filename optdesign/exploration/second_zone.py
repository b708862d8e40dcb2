"""What a second pressure zone would save, in a study that allows only one."""

import threading
from dataclasses import replace

from optdesign.evaluation.advisories import Advisory
from optdesign.evaluation.checks import at_most
from optdesign.evaluation.demand import flow_share
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.reasons import NOTABLE_LIFT_PA
from optdesign.evaluation.result import Result
from optdesign.evaluation.zones.parts import Parts
from optdesign.exploration.wording import joined, money_text
from optdesign.optimisation.scope import Scope, ZoneScope
from optdesign.optimisation.solve import optimise
from optdesign.optimisation.zones.bounds import quick_bound
from optdesign.optimisation.zones.layouts import need_pag
from optdesign.physics.compressor import pressure_factor
from optdesign.study.errors import InputError
from optdesign.study.units import Kind, quantity_text
from optdesign.study.zones import BOOSTER, STATION

_ROUGH_GAP = 0.02
_NOTABLE_SAVING = 0.01
_NAME, _MOST_NAMED = "high pressure", 3
_SUPPLIED = {STATION: "a station of its own", BOOSTER: "a booster"}


def with_zone_advised(result: Result, time_limit: float, cancel: threading.Event | None) -> Result:
    """By a rough search. The saving is that of a verified design, so it is never overstated."""
    study, chosen = result.study, result.evaluation
    if chosen is None or study.rules.max_pressure_zones > 1 or result.stopped_by or time_limit <= 0:
        return result
    users = study.demand.consumers
    bands = [
        frozenset(user.name for user in users if need_pag(study, [user.name]) > level_pag)
        for level_pag in sorted({user.pressure_pag for user in users})
        if level_pag + NOTABLE_LIFT_PA * 1.001 < max(user.pressure_pag for user in users)
    ]
    hopes = {names: _hoped_saving(chosen.main, names) for names in bands}
    if max(hopes.values(), default=0) < _NOTABLE_SAVING * chosen.cost.total:
        return result
    names, best = max(hopes, key=hopes.__getitem__), chosen
    for supply in _SUPPLIED:
        scope = Scope(zones={_NAME: ZoneScope(supply=supply, consumers=names)})
        best = optimise(study, _ROUGH_GAP, time_limit / 2, scope=scope, start=best, cancel=cancel).evaluation or best
    if (saving := chosen.cost.total - best.cost.total) < _NOTABLE_SAVING * chosen.cost.total:
        return result

    highest = sorted(names, key=lambda name: (-need_pag(study, [name]), name))
    who = [f'"{name}"' for name in highest[:_MOST_NAMED]] + [f"{len(names) - _MOST_NAMED} more"] * (
        len(names) > _MOST_NAMED
    )
    needs_pag = need_pag(study, names), need_pag(study, {user.name for user in users} - names)
    high, low = (quantity_text(each, Kind.GAUGE_PRESSURE, study.shown_units) for each in needs_pag)
    text = (
        f'"{highest[0]}" needs {high} and so sets the pressure of the whole plant. With a second pressure zone for '
        f"{joined(who) if len(names) > 1 else 'it'}, fed by {_SUPPLIED[best.design.zones[_NAME].supply]}, the rest "
        f"could run at {low}. That would save about {money_text(saving, study)} over the life, or "
        f"{saving / chosen.cost.total * 100:.0f} %. To allow it, set rules.max_pressure_zones = 2."
    )
    check = at_most("pressure_zones", highest[0], *needs_pag, Kind.GAUGE_PRESSURE)
    return replace(result, zone_advisory=Advisory(check, text))


def _hoped_saving(chosen: Evaluation, names: frozenset[str]) -> float:
    """The energy that the rest would save, less the least that a supply for these consumers could add."""
    study, users = chosen.study, chosen.study.demand.consumers
    try:
        zone = Parts(study, {_NAME: ZoneScope(supply=STATION, consumers=names)}).zone_study(_NAME)
    except InputError:  # they share pipes with the rest
        return 0.0
    set_pag, share = chosen.design.set_pressure_pag, flow_share(users, names)
    lift_pa = need_pag(study, names) - need_pag(study, {user.name for user in users} - names)
    power = chosen.plant.ledger.price(chosen.cash_by_part["power"]).present_value
    saved = power * (1 - share) * (1 - pressure_factor(set_pag - lift_pa, set_pag, study.site.pressure_paa))
    return saved - (quick_bound(zone, Scope()) - share * chosen.cost.total)

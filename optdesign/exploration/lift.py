"""What it costs when one consumer, or one pipe, lifts the pressure of the whole plant."""

import threading
from dataclasses import replace

from optdesign.evaluation.reasons import NOTABLE_LIFT_PA, PressureReason
from optdesign.evaluation.result import Result
from optdesign.evaluation.rules.velocity import NO_LIMIT_M_S
from optdesign.exploration.wording import money_text
from optdesign.optimisation.solve import optimise
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text

_ROUGH_GAP = 0.005


def with_lift_priced(result: Result, gap: float, time_limit: float, cancel: threading.Event | None) -> Result:
    """By a second search without that one need. The saving is that of a verified design, so it is never overstated."""
    reason, study = result.pressure, result.study
    if not reason or reason.rule not in ("consumer_pressure", "velocity") or reason.lift_pa <= NOTABLE_LIFT_PA * 1.001:
        return result
    if study.rules.max_pressure_zones > 1:  # the search has weighed a supply of its own already
        return result
    total, cost = result.cost["total"], None
    if time_limit > 0 and not result.stopped_by:
        freed = optimise(_freed(study, reason), max(gap, _ROUGH_GAP), time_limit, cancel=cancel)
        cost = max(total - freed.cost["total"], 0.0) if freed.ok else None
    lift = quantity_text(reason.lift_pa, Kind.PRESSURE_DIFFERENCE, study.units, 2)
    costs = (
        "" if not cost else f"about {money_text(cost, study)} over its life ({cost / total * 100:.2g} % of the total)"
    )
    if reason.rule == "velocity":
        text = f"That costs {costs}. " * bool(costs)
        text += 'Allow a larger pipe there, add a parallel pipe, or give it a "max velocity" of its own.'
    else:
        text = f"This one consumer raises the plant's pressure by {lift}{f', which costs {costs}' * bool(costs)}. "
        text += "Check that it needs this pressure, or supply it separately."
    return replace(result, priced_pressure=replace(reason, text=f"{reason.text} {text}", cost=cost))


def _freed(study: Study, reason: PressureReason) -> Study:
    if reason.rule == "velocity":
        pipes = list(study.pipes)
        pipes[reason.index] = replace(pipes[reason.index], max_velocity_m_s=NO_LIMIT_M_S)
        return edited(study, "network", pipes=tuple(pipes))
    users = list(study.demand.consumers)
    users[reason.index] = replace(users[reason.index], pressure_pag=users[reason.index].pressure_pag - reason.lift_pa)
    return edited(study, "demand", consumers=tuple(users))

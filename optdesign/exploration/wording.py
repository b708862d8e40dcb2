"""Designs and their differences, in words."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from optdesign.evaluation.evaluator import Evaluated
from optdesign.inputs.text.sizes import size_text
from optdesign.study.design import Design, Zone
from optdesign.study.measures import DAYS
from optdesign.study.phrases import counted, joined
from optdesign.study.study import Study
from optdesign.study.units import Kind, ShownUnits, figure, quantity_text

_PARTS = {
    "compressors": "compressors",
    "regulators": "regulators",
    "controller": "the controller",
    "dryers": "treatment",
    "filters": "treatment",
    "receivers": "receivers",
    "local_receivers": "receivers",
    "pipes": "pipes",
    "power": "energy",
    "other": "other costs",
}
_WORTH_A_MENTION = 0.05


def station_text(design: Design) -> str:
    """
    >>> station_text(Design(set_pressure_pag=7e5, compressors={"a": 2, "b": 1}, later_compressors=("b",)))
    '2 × a + b + b later'
    """
    zones = (f"{name}: {counted(_equipment(zone)[0])}" for name, zone in design.zones.items())
    return "; ".join([counted(_equipment(design)[0]), *zones])


def design_changes(old: Design, new: Design, studies: tuple[Study, Study]) -> list[str]:
    """What differs, part by part, between two designs, each of its own study."""
    found, units = _equipment_changes(old, new), studies[0].shown_units
    built, sizes = _pipe_sizes(studies[0], old), _pipe_sizes(studies[1], new)
    resized = {name: (built.get(name, "none"), size) for name, size in sizes.items() if built.get(name) != size}
    if len(resized) > 2:
        moves = set(resized.values())
        found.append(f"{len(resized)} pipes " + ("{} → {}".format(*moves.pop()) if len(moves) == 1 else "resized"))
    else:
        found += [f'pipe "{name}" {was} → {size}' for name, (was, size) in resized.items()]
    found += _pressure_changes(old, new, units)
    for name in {**old.zones, **new.zones}:
        was, now = old.zones.get(name), new.zones.get(name)
        if was and now and (was.supply, was.consumers) == (now.supply, now.consumers):
            found += [f"{name}: {each}" for each in _equipment_changes(was, now) + _pressure_changes(was, now, units)]
        elif now:
            who = f"{len(now.consumers)} consumers" if len(now.consumers) > 2 else joined([*now.consumers])
            found.append(f'zone "{name}" for {who}, on a {now.supply}: {station_text(now)}')
        else:
            found.append(f'no zone "{name}"')
    return found


def _equipment_changes(old: Design, new: Design) -> list[str]:
    found = []
    for before, after in zip(_equipment(old), _equipment(new), strict=True):
        if before != after:
            gone, come = counted(before - after), counted(after - before)
            found.append(f"{gone} → {come}" if gone and come else f"add {come}" if come else f"remove {gone}")
    return found


def _pressure_changes(old: Design, new: Design, units: ShownUnits) -> list[str]:
    was, now = (quantity_text(design.set_pressure_pag, Kind.GAUGE_PRESSURE, units) for design in (old, new))
    return [f"{was} → {now}"] * (old.set_pressure_pag != new.set_pressure_pag)


def cost_difference(rival: Evaluated, chosen: Evaluated) -> str:
    """Such as "Over its life it costs 9,100 USD more for energy and 4,200 USD less for compressors."."""
    extra: dict[str, float] = dict.fromkeys(_PARTS.values(), 0.0)
    for sign, evaluation in ((1, rival), (-1, chosen)):
        for part, cash in evaluation.cash_by_part.items():
            extra[_PARTS[part]] += sign * float(cash.sum(axis=0) @ evaluation.cost.discount)
    least = max(_WORTH_A_MENTION * max(map(abs, extra.values())), 0.5)
    phrases = [
        f"{money_text(abs(amount), chosen.study)} {'more' if amount > 0 else 'less'} for {part}"
        for part, amount in sorted(extra.items(), key=lambda each: -abs(each[1]))
        if abs(amount) >= least
    ]
    return f"Over its life it costs {joined(phrases)}." if phrases else "It costs the same."


def money_text(amount: float, study: Study) -> str:
    """To three figures."""
    return f"{figure(float(f'{amount:.3g}'))} {study.economics.currency}"


def _equipment(design: Design) -> list[Counter[str]]:
    compressors = Counter(design.compressors) + Counter(f"{name} later" for name in design.later_compressors)
    compressors.update(design.regulators if isinstance(design, Zone) else {})
    local = Counter(f"{receiver} at {user}" for user, receiver in design.local_receivers.items())
    return [compressors, Counter(design.dryers), Counter(design.filters), Counter(design.receivers), local]


def _pipe_sizes(study: Study, design: Design) -> dict[str, str]:
    return {pipe.id: size_text(size, study.pipe_sizes) for pipe in study.pipes if (size := study.size_in(design, pipe))}


def days_text(days: Sequence[int]) -> str:
    """
    >>> days_text([0, 1, 2, 4]), days_text([5, 6])
    ('Mon–Wed, Fri', 'Sat–Sun')
    """
    runs = ([day for _, day in run] for _, run in groupby(enumerate(days), key=lambda each: each[1] - each[0]))
    return ", ".join(DAYS[run[0]] + f"–{DAYS[run[-1]]}" * (len(run) > 1) for run in runs)

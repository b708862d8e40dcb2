"""The ways to divide a plant into pressure zones, and the inlet pressures worth trying for each zone."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement, product

from optdesign.evaluation.demand import flow_share
from optdesign.evaluation.references import reference_pressure_pag
from optdesign.evaluation.zones.parts import Membership, Parts
from optdesign.evaluation.zones.pipes import routes_of
from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.scope import ZoneScope
from optdesign.study.errors import InputError
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA, Kind
from optdesign.study.zones import BOOSTER, MAIN, REGULATOR, STATION, ZoneKeys

ZoneLayout = Mapping[str, ZoneScope]
"""The zones that are served apart, by name."""
_APART_PA = BAR_PA * LEEWAY
"""A second station is not tried for less."""
_ORDINARY_REACH_PAG = 13 * BAR_PA
"""Nor are boosters for all the air, if ordinary compressors could serve anyone."""


@dataclass(frozen=True)
class _Candidate:
    consumers: frozenset[str]
    supplies: tuple[str, ...]
    name: str = ""
    """Empty unless the user has named it."""


def layouts(study: Study) -> Iterator[ZoneLayout]:
    """Fewest zones first, beginning with none if that is allowed."""
    named = [
        _Candidate(users, study.zones.get(name, ZoneKeys()).supplies, name) for name, users in study.named_zones.items()
    ]
    needed = [each for each in named if MAIN not in each.supplies]
    room = study.rules.max_pressure_zones - 1 - len(needed)
    optional = [each for each in named if each not in needed] + (_by_pressure(study, room) if room > 0 else [])
    for count in range(room + 1):
        for extra in _disjoint(optional, count, frozenset().union(*(each.consumers for each in needed))):
            chosen = [*needed, *extra]
            for supplies in product(*([way for way in each.supplies if way != MAIN] for each in chosen)):
                if (layout := _layout(study, list(zip(chosen, supplies, strict=True)))) is not None:
                    yield layout


def inlets_pag(parts: Parts, name: str) -> list[float | None]:
    """Rising. A station has just the one, which is none."""
    study, zone, step_pa = parts.study, parts.zones[name], parts.study.rules.pressure_step_pa
    needed_pag, drop = study.demand.need_pag(zone.consumers), study.rules.max_pressure_drop
    if zone.supply == STATION:
        return [None]
    if zone.supply == REGULATOR:
        highest_pag = needed_pag
        if parts.has_pipes(name):
            highest_pag = needed_pag / max(1 - drop.value, 0.5) if drop.kind is Kind.RATIO else needed_pag + drop.value
        steps = range(math.ceil(needed_pag * LEEWAY / step_pa), math.ceil(highest_pag * LEEWAY / step_pa) + 1)
        return [*sorted({round(step * step_pa + each.drop_pa, 6) for step in steps for each in parts.regulators(name)})]
    ranges = [u.inlet_range_pag(study.site.pressure_paa) for u in study.catalogs.compressors.values() if u.inlet_pag]
    if not ranges:
        return []
    # The main keeps about this much for its own consumers anyway.
    kept_pag = study.demand.need_pag(_on_main(study, parts.zones.values()))
    if study.network and parts.source(name) != study.network.source:
        kept_pag -= drop.of(kept_pag)
    last = min(
        math.floor(max(high for _, high in ranges) / LEEWAY / step_pa), math.ceil(needed_pag * LEEWAY / step_pa) - 1
    )
    first = max(
        math.ceil(min(low for low, _ in ranges) * LEEWAY / step_pa),
        min(math.floor(kept_pag / LEEWAY / step_pa), last),
        1,
    )
    return [round(step * step_pa, 6) for step in range(first, last + 1)]


def _on_main(study: Study, zones: Iterable[Membership]) -> set[str]:
    """The consumers whose pressure the main's compressors make."""
    apart = {name for zone in zones if zone.supply != REGULATOR for name in zone.consumers}
    return {user.name for user in study.demand.consumers} - apart


def _by_pressure(study: Study, room: int) -> list[_Candidate]:
    """The consumers within each range of pressures, in the largest groups that can each be fed at one node.

    A regulator saves nothing unless some flow follows the pressure.
    """
    needs_pag = {u.name: study.demand.need_pag([u.name]) for u in study.demand.consumers if not u.zone}
    levels_pag = sorted({*needs_pag.values()})
    supplies = (STATION, BOOSTER, *[REGULATOR] * (reference_pressure_pag(study) is not None))
    found: dict[frozenset[str], None] = {}
    for low_pag, high_pag in combinations_with_replacement(levels_pag, 2):
        if room > 1 or low_pag == levels_pag[0] or high_pag == levels_pag[-1]:
            names = frozenset(name for name, each in needs_pag.items() if low_pag <= each <= high_pag)
            groups = routes_of(study).groups(names) if study.network else [names]
            found |= dict.fromkeys(sorted(groups, key=lambda group: -flow_share(study.demand.consumers, group))[:room])
    return [_Candidate(names, supplies) for names in found if names not in study.named_zones.values()]


def _disjoint(candidates: list[_Candidate], count: int, taken: frozenset[str]) -> Iterator[tuple[_Candidate, ...]]:
    if not count:
        yield ()
    for place, first in enumerate(candidates if count else ()):
        if taken.isdisjoint(first.consumers):
            yield from (
                (first, *rest) for rest in _disjoint(candidates[place + 1 :], count - 1, taken | first.consumers)
            )


def _layout(study: Study, chosen: list[tuple[_Candidate, str]]) -> ZoneLayout | None:
    """None if a zone could not be fed so, or would be served apart to no purpose."""
    zones = [(each.name, ZoneScope(supply=supply, consumers=each.consumers)) for each, supply in chosen]
    on_main, layout = _on_main(study, (zone for _, zone in zones)), {}
    main_pag, counts = study.demand.need_pag(on_main), Counter(study.named_zones.keys())
    # With nothing to tell them apart, a second station at the lower pressure is the same plant as one at the higher.
    is_symmetric = len(zones) == 1 and not (study.network or study.existing)
    least_pag = min(user.pressure_pag for user in study.demand.consumers)
    for name, zone in zones:
        own_pag = study.demand.need_pag(zone.consumers)
        has_purpose = {
            BOOSTER: own_pag > main_pag and (bool(name or main_pag) or least_pag > _ORDINARY_REACH_PAG),
            REGULATOR: bool(name) or own_pag < main_pag or on_main == zone.consumers,
            STATION: bool(name) or (abs(own_pag - main_pag) >= _APART_PA and (own_pag > main_pag or not is_symmetric)),
        }
        if not has_purpose[zone.supply]:
            return None
        usual = "high pressure" if own_pag > main_pag else "low pressure" if own_pag < main_pag else "plant"
        counts[usual] += not name
        layout[name or usual + f" {counts[usual]}" * (counts[usual] > 1)] = zone
    try:
        Parts(study, layout)
    except InputError:
        return None
    return layout

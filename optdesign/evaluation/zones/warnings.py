"""What a reader should know about a design's pressure zones."""

import math
from collections import defaultdict
from collections.abc import Iterator

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.savings import changes
from optdesign.evaluation.zones.pipes import Branch, routes_of
from optdesign.evaluation.zones.zoned import inlet_pag_of
from optdesign.study.units import BAR_PA, Kind, quantity_text
from optdesign.study.zones import BOOSTER, MAIN, REGULATOR, STATION

_NOTABLE_EXCESS_PA = 0.25 * BAR_PA
_NOTABLE_SURGE, _NOTABLE_LEAKS = 1.25, 1.5


def zone_warnings(whole: Evaluated) -> Iterator[str]:
    study, zones = whole.study, whole.design.zones
    for name, keys in study.zones.items():
        if (supply := zones[name].supply if name in zones else MAIN) not in keys.supplies:
            allowed = " or ".join(f'"{way}"' for way in keys.supplies)
            yield f'The study allows zone "{name}" only the supply {allowed}, but this design gives it "{supply}".'
    yield from shared_profile_warnings(whole)
    yield from _across_zones(whole)
    branches = _inferred_branches(whole)
    yield from _joining_pipes(whole, branches)
    for part in whole.parts[1:]:
        supply, flows = zones[part.zone].supply, part.plant.flows
        if supply == STATION and study.network and part.zone in branches:
            node = branches[part.zone].source
            if node != study.network.source:
                yield (
                    f'The compressors of zone "{part.zone}" stand at "{node}", not in the compressor room. Check that '
                    "there is space, power and cooling for them. No building is in the price."
                )
        if supply == BOOSTER:
            yield from _booster_warnings(whole, part)
        if supply == REGULATOR:
            limits_pag = (size.max_pressure_pag for size in part.pipework.sizes)
            if min(limits_pag, default=math.inf) < whole.main.cut_out_pag:
                yield f'The pipes of zone "{part.zone}" could not stand the main\'s pressure. Fit a relief valve.'
        if supply == REGULATOR and not part.study.demand.reference_pressure_pag:
            yield (
                f'Nothing says at what pressure the flows of zone "{part.zone}" were stated, so its regulator is '
                "credited with little or no saving. Give demand.reference_pressure."
            )
        is_open = flows.leak_m3_s or not all(user.regulated for user in part.study.demand.consumers)
        if is_open and (factor := flows.orifice_factor(part.mean_header_pag)) > _NOTABLE_LEAKS:
            yield (
                f'Zone "{part.zone}" works far above demand.reference_pressure, so its leaks and unregulated users are '
                f"taken to draw {factor:.1f} times what is stated. Give the zone a reference pressure of its own."
            )


def shared_profile_warnings(whole: Evaluated) -> Iterator[str]:
    if whole.design.zones and any(load.share is None for load in whole.study.demand.profile):
        yield (
            "The profile gives only the whole plant's flow, so each zone is taken to have the same share of it at all "
            "times: that of its consumers' mean flows."
        )


def _inferred_branches(whole: Evaluated) -> dict[str, Branch]:
    """Of the zones whose source the study leaves to the pipes."""
    study = whole.study
    return {
        name: routes_of(study).branch(name, zone.consumers)
        for name, zone in whole.design.zones.items()
        if study.network and not (name in study.zones and study.zones[name].source)
    }


def _joining_pipes(whole: Evaluated, branches: dict[str, Branch]) -> Iterator[str]:
    """A zone on a loop has no pipes of its own. A pipe with such a zone at each end is the likely mistake."""
    study, zones = whole.study, whole.design.zones
    ends: dict[str, list[str]] = defaultdict(list)
    feeds, pipes = {}, {}
    for name, branch in branches.items():
        feeds[name] = f'{zones[name].supply} at "{branch.source}"'
        pipes[name] = routes_of(study).passing(branch, zones[name].consumers)
        for pipe in pipes[name]:
            ends[pipe].append(name)
    between = {pipe: names for pipe, names in ends.items() if len(names) > 1}
    for pipe, (one, other, *_) in between.items():
        yield (
            f'Pipe "{pipe}" would join two zones, "{one}" and "{other}". It is taken as part of a loop of the main, '
            f"with the {feeds[one]} and the {feeds[other]}. If it is not there, delete it or mark it closed."
        )
    for name, passing in pipes.items():
        if passing and between.keys().isdisjoint(passing):
            named = " and ".join(f'"{pipe}"' for pipe in passing)
            yield (
                f'The pipes {named} would join two zones, "{name}" and the main. They are taken as the main\'s, with '
                f"the zone's {feeds[name]}, beside its consumers."
            )


def _across_zones(whole: Evaluated) -> Iterator[str]:
    """Each part is designed alone, so what they could share is only pointed out."""
    sizes: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for part in whole.parts if whole.design.zones else ():
        for pipe, size in zip(part.study.pipes, part.pipework.sizes, strict=True):
            sizes[pipe.group or ""].add((part.zone, size.size))
    for group, found in sizes.items():
        if group and all(len({*each}) > 1 for each in zip(*found, strict=True)):
            yield f'The pipes of group "{group}" are in more than one zone, and share a size only within each.'
    moves = changes(whole) if whole.study.existing and (whole.design.zones or whole.study.existing.zones) else []
    retired = {(each.table, each.id) for each in moves if each.action == "retire"}
    for name in dict.fromkeys(each.id for each in moves if each.action == "add" and (each.table, each.id) in retired):
        yield f'"{name}" is retired in one zone and bought new for another. Moving it would save its price.'


def _booster_warnings(whole: Evaluated, part: Evaluation) -> Iterator[str]:
    study, inlet_pag = whole.study, part.study.inlet_pag
    for unit in (study.catalogs.compressors[name] for name in dict.fromkeys(each.id for each in part.units)):
        lowest_pag, highest_pag = unit.inlet_range_pag(study.site.pressure_paa)
        if not lowest_pag <= inlet_pag <= highest_pag:
            rated, used = (
                quantity_text(each, Kind.GAUGE_PRESSURE, study.shown_units) for each in (unit.inlet_pag, inlet_pag)
            )
            yield f'"{unit.id}" is rated at an inlet of {rated}, but is fed at {used}. Ask the maker about that.'
    if (there_pag := inlet_pag_of(whole.main, part.zone)) > inlet_pag + _NOTABLE_EXCESS_PA:
        there, used = (quantity_text(each, Kind.GAUGE_PRESSURE, study.shown_units) for each in (there_pag, inlet_pag))
        yield (
            f'The boosters of zone "{part.zone}" are sized for an inlet of {used}, but the main gives {there}. Fit a '
            "regulator before them, or have the maker confirm the motor and the receiver for the higher flow."
        )
    loaded_m3_s, sized_m3_s = float(part.fleet.loaded_m3_s.max()), float(part.station.load_m3_s)
    if loaded_m3_s > _NOTABLE_SURGE * sized_m3_s and loaded_m3_s - sized_m3_s > 0.1 * whole.main.design_m3_s:
        loaded, sized = (quantity_text(each, Kind.FLOW, study.shown_units) for each in (loaded_m3_s, sized_m3_s))
        yield (
            f'A booster of zone "{part.zone}" takes in {loaded} while it is loaded, but the main and its pipes are '
            f"sized for the zone's design flow, {sized}. With little storage on the main that costs more than is "
            "shown here. Simulate it, and plan a receiver at the booster's inlet."
        )

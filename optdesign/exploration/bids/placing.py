"""Which pressure zone each line of a bid is for."""

from dataclasses import replace

from optdesign.evaluation.checks import is_within
from optdesign.exploration.bids.layout import Layout
from optdesign.inputs.findings import quoted
from optdesign.inputs.text.names import folded
from optdesign.study.bid import Bid, Offer, Tender, Unreadable
from optdesign.study.compressor import Compressor
from optdesign.study.errors import InputError
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text
from optdesign.study.zones import BOOSTER, MAIN, REGULATOR, STATION

_TAKES = {
    STATION: ("compressors", "dryers", "filters", "receivers"),
    BOOSTER: ("boosters", "dryers", "filters", "receivers"),
    REGULATOR: ("regulators",),
}


def placed(tender: Tender, study: Study, layout: Layout) -> Tender:
    """With a zone for every item. A bid that leaves one in doubt is set aside, since a guess could decide the award."""
    bids, unreadable, warnings = [], list(tender.unreadable), list(tender.warnings)
    for bid in tender.bids:
        if study.rules.max_pressure_zones == 1 and any(folded(o.zone or MAIN) != MAIN for o in bid.offers):
            warnings.append(f"The zones that {bid.name} names are not used, as the study has only one pressure.")
        try:
            bids.append(_placed(bid, study, layout))
        except InputError as error:
            unreadable.append(Unreadable(bid.name, bid.file, error.problems))
    if not bids:
        raise InputError(*(problem for each in unreadable for problem in each.problems))
    return replace(tender, bids=tuple(bids), unreadable=tuple(unreadable), warnings=tuple(warnings))


def zone_text(zone: str) -> str:
    return f'zone "{zone}"' if zone else "the main"


def _placed(bid: Bid, study: Study, layout: Layout) -> Bid:
    offers: dict[tuple[str, str, str], Offer] = {}
    problems = []
    for offer in bid.offers:
        try:
            zone = _zone_of(offer, study, layout)
        except InputError as error:
            problems.append(f"{offer.place}: {error}")
            continue
        is_inferred, key = bool(layout) and offer.zone is None, (zone, offer.table, folded(offer.equipment.id))
        count = offer.count + (offers[key].count if key in offers else 0)
        offers[key] = replace(offer, zone=zone, count=count, is_zone_inferred=is_inferred)
    if problems:
        raise InputError(*problems)
    order = ["", *layout]
    return replace(bid, offers=tuple(sorted(offers.values(), key=lambda offer: order.index(offer.zone or ""))))


def _zone_of(offer: Offer, study: Study, layout: Layout) -> str:
    name, what = quoted(offer.equipment.id), offer.kind[:-1]
    supplies = {"": STATION} | {zone: each.supply for zone, each in layout.items()}
    able = [zone for zone, supply in supplies.items() if offer.kind in _TAKES[supply]]
    if offer.zone is not None and study.rules.max_pressure_zones > 1:
        zone = next((zone for zone in supplies if folded(zone or MAIN) == folded(offer.zone)), None)
        if zone is None:
            raise InputError(f"the tender has no zone {quoted(offer.zone)}. Write {_choices([*supplies])}.")
        if zone not in able:
            is_unrated = (supplies[zone], offer.kind) == (BOOSTER, "compressors")
            fix = 'If it is a booster, give its "inlet pressure".' if is_unrated else "Check its zone, or take it out."
            raise InputError(f"{name} is a {what}, but the tender calls for none in {zone_text(zone)}. {fix}")
    elif not able:
        fix = "Take it out, or give the study such a zone."
        raise InputError(f"{name} is a {what}, but no zone of the tender is fed by one. {fix}")
    else:
        zone, *others = [zone for zone in able if _withstands(offer, study, layout, zone)] or able
        if others:
            raise InputError(
                f"{name} could serve more than one zone. Give its zone: {_choices([zone, *others])}. If its form has "
                "no row for that, send out the form of the present study."
            )
    unit, inlet_pag = offer.equipment, layout[zone].inlet_pag or 0.0 if zone else 0.0
    if isinstance(unit, Compressor) and is_within(unit.pressure_pag, inlet_pag):
        inlet = quantity_text(inlet_pag, Kind.GAUGE_PRESSURE, study.shown_units)
        raise InputError(f"{name} is rated at no more than the {inlet} that {zone_text(zone)} is fed at. Check it.")
    return zone


def _withstands(offer: Offer, study: Study, layout: Layout, zone: str) -> bool:
    """Whether its highest pressure is at least what the zone's consumers need."""
    homes = {user: name for name, each in layout.items() for user in each.consumers}
    needs_pag = [user.pressure_pag for user in study.demand.consumers if homes.get(user.name, "") == zone]
    item = offer.equipment
    highest_pag = item.highest_cut_out_pag if isinstance(item, Compressor) else item.max_pressure_pag  # type: ignore[attr-defined]
    return is_within(max(needs_pag, default=0.0), highest_pag)


def _choices(zones: list[str]) -> str:
    return " or ".join(quoted(zone or MAIN) for zone in zones)

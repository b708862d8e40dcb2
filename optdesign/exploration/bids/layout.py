"""The pressure zones on which every bid is priced, and the plant as parts of one pressure each.

A zone's inlet pressure is a term of the tender. So each zone is designed by itself, and then the main that feeds it.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.zones import evaluated
from optdesign.evaluation.zones.parts import Parts, as_zone, offtake_with
from optdesign.evaluation.zones.zoned import whole_design
from optdesign.exploration.bids.searches import Searches
from optdesign.optimisation.zones.layouts import layouts
from optdesign.study.bid import TABLES, Bid
from optdesign.study.design import Zone
from optdesign.study.edits import edited
from optdesign.study.errors import InputError
from optdesign.study.study import Study
from optdesign.study.zones import FED_BY_MAIN, REGULATOR

Layout = Mapping[str, Zone]
"""The reference design of each zone that is served apart, with its inlet pressure."""


def layout_of(searches: Searches, study: Study, optimum: Evaluated | None, bids: Sequence[Bid]) -> Layout:
    """The catalog optimum's. If there is none, that of the best design from the catalogs and the bids together."""
    if optimum is None and study.rules.max_pressure_zones > 1:
        pooled = {table: dict(getattr(study.catalogs, table)) for table in TABLES}
        for bidder, offer in ((bid.name, offer) for bid in bids for offer in bid.offers):
            name = f"{offer.equipment.id} ({bidder})"
            pooled[offer.table][name] = replace(offer.equipment, id=name)
        optimum = searches.run(edited(study, "catalogs", **pooled), searches.gap).evaluation
        if optimum is None and next(layouts(study), None) != {}:
            raise InputError(
                "The study needs pressure zones, but no design was found from the catalogs or the bids, so there is "
                "no layout of zones to price the bids on. Run optdesign solve, which gives the cause."
            )
    return {part.zone: as_zone(part.study, part.design) for part in optimum.parts[1:]} if optimum else {}


def zone_study(study: Study, layout: Layout, name: str, offered: Collection[str]) -> Study:
    """`offered` are a vendor's boosters or regulators. The main must make up for those regulators' own drop."""
    parts, zone = Parts(study, layout), layout[name]
    old = study.existing.zones.get(name) if study.existing else None
    named, inlet_pag = {*offered, *((*old.compressors, *old.regulators) if old else ())}, zone.inlet_pag
    if zone.supply == REGULATOR:
        named |= {each.id for each in parts.regulators(name)}
        if offered:
            inlet_pag = zone.set_pressure_pag + max(study.catalogs.regulators[each].drop_pa for each in offered)
    return edited(parts.zone_study(name, inlet_pag, named), "economics", budget=None)


def main_study(study: Study, layout: Layout, zones: Sequence[Evaluation]) -> Study:
    """With what these designs of the zones take from the main, and what they leave of the budget."""
    if not layout:
        return edited(study, "rules", max_pressure_zones=1) if study.rules.max_pressure_zones > 1 else study
    fed = (zone for zone in zones if layout[zone.zone].supply in FED_BY_MAIN)
    main = Parts(study, layout).main_study(offtake_with(zone.study, zone.design) for zone in fed)
    if (budget := study.economics.budget) is None:
        return main
    return edited(main, "economics", budget=max(budget - sum(zone.cost.investment for zone in zones), 0.0))


def whole_plant(study: Study, parts: Sequence[Evaluation]) -> Evaluated:
    """From the main and then each zone."""
    return evaluated(study, whole_design(parts) if parts[1:] else parts[0].design)

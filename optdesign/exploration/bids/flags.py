"""The technical claims of a bid that deserve a question."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.rules import RULES, rules_of
from optdesign.evaluation.rules.rule import StorageRule
from optdesign.evaluation.treatment import dryer_derating
from optdesign.evaluation.zones.parts import Parts
from optdesign.exploration.bids.commercial import commercial_flags
from optdesign.exploration.bids.flag import Flag, money
from optdesign.exploration.bids.parts import Part
from optdesign.exploration.bids.placing import zone_text
from optdesign.exploration.bids.pricing import Priced, physics_check, price_bid
from optdesign.exploration.bids.searches import Searches
from optdesign.physics.air import SEA_LEVEL_PA, STANDARD_STATE, restated_volume
from optdesign.study.bid import Offer
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Dryer, Equipment
from optdesign.study.regulator import FLOW_CONTROLLER, Regulator
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text

DOUBTS_OF_POWER = ("physics", "efficiency", "motor_power")
"""The flags that make a compressor's energy cost too good to rely on."""

# Usual isentropic efficiency of a whole package at each power, from the built-in catalog and DOE MEASUR's.
_CLASS_POWERS_W = (5e3, 20e3, 50e3, 120e3, 300e3)
_CLASS_EFFICIENCY = {
    "screw": (0.54, 0.66, 0.73, 0.76, 0.78),
    "oil-free screw": (0.47, 0.55, 0.61, 0.68, 0.73),
    "reciprocating": (0.66, 0.71, 0.77, 0.85, 0.88),
    "scroll": (0.47, 0.47, 0.47, 0.47, 0.47),
    "centrifugal": (0.75, 0.75, 0.75, 0.77, 0.80),
}
_HIGH_PRESSURE_PISTONS, _PLANT_AIR_PAG = (0.53, 0.59, 0.66, 0.69, 0.72), 14e5
"""Boosters among them. They are judged against their own stages, which is the harder measure. Assumed."""
_BEST_OF_CLASS, _WORST_OF_CLASS = 1.18, 0.7
_LEAST_PACKAGE_OVER_MOTOR = 1.03
_BROKEN_AT_ANY_PRESSURE = {"physics", *(rule.id for rule in RULES.values() if rule.is_local)}
_NOTABLE = 0.02
_DRYER_OPTIMISM = 1.1
_COSTLIER_PIPES = 1.25


def flags_of(searches: Searches, study: Study, priced: Priced, optimum: Evaluated | None) -> list[Flag]:
    flags: list[Flag] = []
    for offer in priced.bid.offers:
        flags += _zone_flags(priced, offer)
        if isinstance(offer.equipment, Compressor):
            flags += power_flags(study, offer.equipment)
            flags += _flow_flags(study, offer)
        elif isinstance(offer.equipment, Dryer):
            flags += _dryer_flags(priced, offer, offer.equipment)
        if assumed := getattr(offer.equipment, "assumptions", ()):
            kind = "part_load" if offer.table == "compressors" else "dryer_data"
            text = f"Data are missing, so these are assumed: {'; '.join(assumed)}. Ask for the data sheet."
            flags.append(Flag(kind, offer.equipment.id, text))
    flags += commercial_flags(study, priced.bid)
    for part in priced.parts:
        flags += _assumed_max_pressure(searches, study, priced, part.evaluation)
        flags += _scope_flags(part, optimum.part(part.evaluation.zone) if optimum else None)
    return list(dict.fromkeys(flags)) if priced.layout else flags  # one model may stand in several zones


def _zone_flags(priced: Priced, offer: Offer) -> Iterator[Flag]:
    item, study = offer.equipment, priced.study
    text = partial(quantity_text, kind=Kind.GAUGE_PRESSURE, units=study.shown_units)
    if offer.is_zone_inferred:
        yield Flag(
            "zone",
            item.id,
            f"No zone is given. It is taken to be for {zone_text(offer.zone or '')}, as no other could use it.",
        )
    if not (offer.zone and (inlet_pag := priced.layout[offer.zone].inlet_pag)):
        return
    if isinstance(item, Compressor):
        gain = item.at_inlet(inlet_pag, study.site.pressure_paa).capacity_m3_s / item.capacity_m3_s - 1
        if abs(gain) > _NOTABLE:
            yield Flag(
                "inlet_pressure",
                item.id,
                f"It is rated at an inlet of {text(item.inlet_pag)}, but is fed at {text(inlet_pag)}. Its figures are "
                f"scaled to that, which gives {100 * abs(gain):.0f} % {'more' if gain > 0 else 'less'} air. Ask for "
                "guaranteed figures at that inlet.",
            )
    is_plain = isinstance(item, Regulator) and item.kind != FLOW_CONTROLLER
    if is_plain and Parts(study, priced.layout).needs_flow_controller(offer.zone):
        yield Flag("zone", item.id, "It would carry all the plant's air. Ask whether it is a flow controller.")


def power_flags(study: Study, unit: Compressor) -> Iterator[Flag]:
    text = partial(quantity_text, units=study.shown_units)
    if not (check := physics_check(study, unit)).ok:
        yield Flag(
            "physics",
            unit.id,
            f"It claims {text(check.value, Kind.POWER)} where even loss-free, isothermal compression takes "
            f"{text(check.limit, Kind.POWER)}. The bid cannot win until the flow or the power is corrected.",
        )
        return
    # Data sheets are at sea level, wherever the plant is.
    efficiency = unit.isentropic_efficiency(SEA_LEVEL_PA)
    is_high = unit.kind == "reciprocating" and unit.pressure_pag > _PLANT_AIR_PAG
    of_class = _HIGH_PRESSURE_PISTONS if is_high else _CLASS_EFFICIENCY[unit.kind]
    usual = float(np.interp(math.log(unit.power_w), np.log(_CLASS_POWERS_W), of_class))
    if not _WORST_OF_CLASS <= efficiency / usual <= _BEST_OF_CLASS:
        specific = unit.power_w / unit.capacity_m3_s
        yield Flag(
            "efficiency",
            unit.id,
            f"{text(specific, Kind.SPECIFIC_POWER)} is far {'better' if efficiency > usual else 'worse'} than the "
            f"{text(specific * efficiency / usual, Kind.SPECIFIC_POWER)} usual for its kind, size and pressure. "
            "Ask for a test certificate to ISO 1217.",
        )
    if unit.motor_power_w is not None and unit.power_w < _LEAST_PACKAGE_OVER_MOTOR * unit.motor_power_w:
        yield Flag(
            "motor_power",
            unit.id,
            f"Its package power of {text(unit.power_w, Kind.POWER)} looks like the rating of its "
            f"{text(unit.motor_power_w, Kind.POWER)} motor. A whole package usually draws 10 to 25 % more than that.",
        )


def _flow_flags(study: Study, offer: Offer) -> Iterator[Flag]:
    site = study.site
    gain = restated_volume(1.0, STANDARD_STATE, (site.pressure_paa, site.temperature_k)) - 1
    if not offer.flow_basis:
        yield Flag(
            "flow_basis",
            offer.equipment.id,
            f"Its flow in {offer.flow_unit} names no basis, and is taken as free air delivered (FAD). "
            "Ask whether it is, and not displacement or intake flow.",
        )
    elif offer.flow_basis == "mass" and gain > _NOTABLE:
        yield Flag(
            "flow_basis",
            offer.equipment.id,
            f"Its flow in {offer.flow_unit} is taken as delivered at this site. If it is a data sheet's figure at "
            f"standard conditions, the unit delivers {100 * gain / (1 + gain):.0f} % less here.",
        )


def _dryer_flags(priced: Priced, offer: Offer, dryer: Dryer) -> Iterator[Flag]:
    text = partial(quantity_text, units=priced.study.shown_units)
    if priced.evaluation and offer.site_capacity_m3_s:
        cut_in_pag = priced.evaluation.part(offer.zone or "").design.set_pressure_pag
        derated_m3_s = dryer.capacity_m3_s * dryer_derating(priced.study, cut_in_pag, dryer.is_desiccant)
        if offer.site_capacity_m3_s > _DRYER_OPTIMISM * derated_m3_s:
            yield Flag(
                "dryer_rating",
                dryer.id,
                f"The bidder rates it at {text(offer.site_capacity_m3_s, Kind.FLOW)} at the real inlet conditions. "
                f"On the hottest day it treats {text(derated_m3_s, Kind.FLOW)}, which is what is used.",
            )
    if dryer.purge < (usual := replace(dryer, stated_purge=None).purge) / 2:
        yield Flag(
            "dryer_purge",
            dryer.id,
            f"A purge of {text(dryer.purge, Kind.RATIO)} is under half the {text(usual, Kind.RATIO)} usual for a "
            f"{dryer.kind} dryer. Ask for it as a share of the rated flow, without dew-point control.",
        )
    if dryer.kind == "blower purge" and dryer.purge and dryer.stated_peak_purge is None:
        yield Flag(
            "dryer_purge",
            dryer.id,
            f"It gives no peak purge, so its mean of {text(dryer.purge, Kind.RATIO)} is used. One that cools with dry "
            "air may draw four times its mean, which the compressors and the dryer must cover. Ask for the peak.",
        )


def _assumed_max_pressure(searches: Searches, study: Study, priced: Priced, found: Evaluation) -> Iterator[Flag]:
    """With no max pressure the rated one is the highest cut-out. Find out whether that matters."""
    bid, band_pa = priced.bid, study.rules.control_band_pa
    units = [offer.equipment for offer in bid.in_zone(found.zone) if isinstance(offer.equipment, Compressor)]
    silent = [unit for unit in units if unit.max_pressure_pag is None]
    if not silent or (priced.broken and {check.rule for check in priced.broken} <= _BROKEN_AT_ANY_PRESSURE):
        return
    raised: dict[Equipment, Equipment] = {
        unit: replace(unit, max_pressure_pag=max(unit.pressure_pag + band_pa, found.cut_out_pag)) for unit in silent
    }
    offers = tuple(replace(o, equipment=raised.get(o.equipment, o.equipment)) for o in bid.offers)
    other = price_bid(searches, study, priced.layout, replace(bid, offers=offers), priced.needs_compressors)
    cut_out_pag = other.evaluation.part(found.zone).cut_out_pag if other.evaluation else 0.0
    if cut_out_pag <= min(unit.pressure_pag for unit in silent):
        return
    if other.compliant and not priced.compliant:
        outcome = f"the bid would comply, at {money(study, other.total)}"
    elif len(other.broken) < len(priced.broken):
        outcome = "the bid would fail fewer design criteria"
    elif other.compliant and other.total < priced.total * (1 - searches.gap):
        outcome = f"the bid would cost {money(study, priced.total - other.total)} less"
    else:
        return
    cut_out = quantity_text(cut_out_pag, Kind.GAUGE_PRESSURE, study.shown_units)
    yield Flag(
        "max_pressure",
        ", ".join(unit.id for unit in silent),
        f"No max pressure is given, so the rated one is taken as the highest cut-out. If it may cut out at {cut_out}, "
        f"{outcome}. Ask for its max pressure.",
    )


def _scope_flags(part: Part, optimum: Evaluation | None) -> Iterator[Flag]:
    study, found, ledger = part.study, part.evaluation, part.evaluation.plant.ledger
    unasked = {"filters": study.air.quality is None, "dryers": study.air.required_dew_point_k is None}
    for table in (table for table in part.offered if unasked.get(table)):
        need = "an air quality class" if table == "filters" else "a dew point"
        yield Flag(
            "scope",
            ", ".join(part.offered[table]),
            f"The study calls for no {table}, so no other bid is adjusted for them, while these add "
            f"{money(study, ledger.price(found.cash_by_part[table]).present_value)} to this one over its life. "
            f"If the plant needs them, give the study {need}, and every bid will carry them.",
        )
    if optimum and "receivers" in part.offered and study.pipes:
        needs_m3 = [rule.least_storage_m3(found.station) for rule in rules_of(StorageRule)]
        is_short = found.receivers_m3 + optimum.pipework.volume_m3 < max(map(float, needs_m3))
        more = float(found.pipe_prices.sum() - optimum.pipe_prices.sum())
        if is_short and found.pipe_prices.sum() > _COSTLIER_PIPES * optimum.pipe_prices.sum():
            yield Flag(
                "storage",
                ", ".join(part.offered["receivers"]),
                f"The receivers are too small by themselves, so the pipes are enlarged to hold air, for "
                f"{money(study, more)} more than the catalog optimum's. Ask for a larger receiver.",
            )

"""The specification's clauses on each kind of equipment."""

import math
from collections.abc import Iterator

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules.redundancy import intake_by_year_m3_s, with_margin
from optdesign.evaluation.rules.tool_run_time import ToolRunTime
from optdesign.evaluation.schedule import Schedule
from optdesign.evaluation.schedule.relief import RELIEF_HEADROOM, ReliefValve
from optdesign.evaluation.treatment import dryer_derating, dryer_inlet_k, hottest_intake_k, needed_filters
from optdesign.physics.air import SEA_LEVEL_PA
from optdesign.physics.condensate import OIL_DISCHARGE_LIMIT_KG_M3
from optdesign.physics.dryer import MAX_BED_VELOCITY_M_S, MIN_BED_CONTACT_S, RATING_PRESSURE_PAA, RATING_TEMPERATURE_K
from optdesign.physics.handbook import RELIEF_MARGIN
from optdesign.reports.design.wording import description
from optdesign.reports.display import Display
from optdesign.reports.document import Block, Bullets, Column, Paragraph, Table
from optdesign.reports.tender.spec_wording import confirm, fill_in, least, schedule_of
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Equipment
from optdesign.study.phrases import abridged, number_of
from optdesign.study.units import HOUR_S, Kind

_FILTERS = {
    "general": "A general-purpose filter, to 3 µm or finer",
    "coalescing": "A coalescing filter, to 0.01 µm, before any dryer",
    "dust": "A dust filter after a desiccant dryer",
    "carbon": "An activated-carbon filter for oil vapour",
}
_ALL_AT_ONCE = (
    " That flow is the highest that growth will bring. The reference design buys some units later, but a bid shall "
    "include them all, and will be evaluated as bought at once."
)


def neutral(item: Equipment, count: int, display: Display) -> str:
    """An item by what it is, without its id."""
    what = description(item, display).replace(", ", " (", 1) + ")"
    return f"{count} × {what[0].lower()}{what[1:]}"


def machine(reference: Evaluation) -> str:
    return "booster" if reference.study.inlet_pag else "compressor"


def compressors(reference: Evaluation, scheduled: Schedule, display: Display) -> Iterator[Block]:
    study, rules = reference.study, reference.study.rules
    spares, noun = rules.spare_compressors, machine(reference)
    out = {0: "With all units running", 1: "With the largest unit out of service"}
    purge = " plus the peak purge of the dryers offered" if reference.treatment.dryers else ""
    intake_m3_s = intake_by_year_m3_s(reference.plant, reference.design.local_receivers, reference.mean_header_pag, 0.0)
    needed_m3_s, allowances = with_margin(study, intake_m3_s[-1]), []
    if study.site.max_temperature_k:
        allowances.append("the hottest day")
    if rules.capacity_margin:
        allowances.append(f"a margin of {display.text(rules.capacity_margin, Kind.RATIO)}")
    allowed = f" That allows for {abridged(allowances)}{', as must any purge' * bool(purge)}." if allowances else ""
    allowed += " A unit that is not rated for continuous duty counts only at its duty."
    models = f", of at most {rules.max_compressor_models} new models" * bool(rules.max_compressor_models)
    yield Paragraph(
        f"{out.get(spares, f'With the {spares} largest units out of service')}, the {noun}s shall deliver at least "
        f"{least(display, needed_m3_s, Kind.FLOW)}{purge}.{allowed} The station shall have at most "
        f"{number_of(rules.max_compressors, noun)}{models}." + _ALL_AT_ONCE * bool(reference.design.later_compressors)
    )
    yield Paragraph(
        ("They shall be oil-free. " if study.air.oil_free else "They may be lubricated or oil-free. ")
        + "The reference design has these:"
    )
    columns = [Column("Type"), Column("Control"), Column("Number", Kind.COUNT), Column("Each, about", Kind.FLOW)]
    rows = []
    for item in reference.items:
        if isinstance(unit := item.equipment, Compressor):
            when = " (existing)" if item.owned else f" (bought after year {item.year})" * bool(item.year)
            kind = "Oil-injected screw" if unit.kind == "screw" else unit.kind.capitalize()
            control = "Variable speed" if unit.control == "vsd" else unit.control.capitalize()
            rows.append((kind + when, control, item.count, unit.capacity_m3_s))
    yield Table("", columns, rows)
    yield Paragraph(
        f"Each shall be able to cut out at {least(display, reference.cut_out_pag, Kind.GAUGE_PRESSURE)} or higher, "
        "unless the bid shows that its equipment meets the duty at a lower pressure."
    )
    motor = (
        "" if rules.max_motor_power_w is None else f"No motor shall be rated above {_motor(rules.max_motor_power_w)}. "
    )
    if not reference.zone:
        yield Paragraph(
            f"{motor}Motors shall suit the power supply and have the enclosure given in the site conditions. Each "
            f"package's noise shall not exceed {fill_in('the limit on noise')}."
        )
    approach = display.text(study.air.aftercooler_approach_k, Kind.TEMPERATURE_DIFFERENCE)
    yield Paragraph(
        f"Each {noun} shall have an air-cooled aftercooler {confirm('air or water cooling')} and a moisture "
        f"separator. At full load the air shall leave within {approach} of the intake temperature, and so at "
        f"no more than {display.text(scheduled.aftercooler.outlet_k, Kind.TEMPERATURE)} on the hottest day."
    )


def _largest(count: int) -> str:
    return "largest unit" if count == 1 else f"{count} largest units"


def _motor(power_w: float) -> str:
    return f"{Display().text(power_w, Kind.POWER)} ({Display().text(power_w, Kind.POWER, unit='hp')})"


def receivers(reference: Evaluation, scheduled: Schedule, display: Display) -> Iterator[Block]:
    rules, stored, noun = reference.study.rules, scheduled.receivers, machine(reference)
    held = f"the largest {noun}'s delivery"
    if not isinstance(rules.hold_flow, str):
        held = display.text(rules.hold_flow.of(reference.design_m3_s), Kind.FLOW)
    fall = display.text(reference.hold_fall_pa, Kind.PRESSURE_DIFFERENCE)
    pipes = f", with about {display.about(stored.pipes_m3, Kind.VOLUME, 2)} in the Owner's pipes," * bool(
        stored.pipes_m3 and rules.count_pipe_storage
    )
    needs = {
        f"Supply {held} for {display.text(rules.hold_time_s, Kind.TIME)} within a fall of {fall}": rules.hold_time_s,
        f"Have a volume of at least {display.text(rules.capacity_time_s, Kind.TIME)} of the duty {noun}s' "
        "free-air delivery": rules.capacity_time_s,
        f"Limit each {noun} to {rules.max_cycles_per_hour:g} load cycles an hour at its worst load": True,
        f"Maintain every user's pressure for the {display.text(rules.trip_delay_s, Kind.TIME)} that a standby unit "
        "takes to start": rules.ride_through,
    }
    for tool in ToolRunTime().consumers(reference.plant):
        user, run = reference.study.demand.consumers[tool], display.text(rules.tool_run_time_s, Kind.TIME)
        needs[f"Let {user.name} draw {display.text(user.flow_m3_s, Kind.FLOW)} for {run} from a full receiver"] = True
    for name, burst_s in reference.plant.station_bursts_s.items():
        needs[f"Cover the bursts of {name}, each {display.text(burst_s, Kind.TIME)} long"] = (
            name not in reference.design.local_receivers
        )
    yield Paragraph(f"The receivers{pipes} shall:")
    yield Bullets([need for need, applies in needs.items() if applies])
    total_m3 = stored.wet_m3 + stored.dry_m3 + stored.mounted_m3
    has = (
        f"has {least(display, total_m3, Kind.VOLUME)} of receivers"
        if total_m3
        else "needs no receiver beside the pipes"
    )
    if stored.mounted_m3:
        has += f", of which {least(display, stored.mounted_m3, Kind.VOLUME)} is in the compressors' own tanks"
    yield Paragraph(
        f"The reference design {has}. Larger {noun}s need more. The station shall have at most "
        f"{number_of(rules.max_receivers, 'vessel')}."
        + (
            " Of two or more, about a third of the volume shall stand before the dryer to shed water, and the rest "
            "after it. A single vessel shall stand after it."
            if stored.dried
            else " They shall stand directly after the aftercoolers."
        )
    )
    if local := [item for item in reference.items if item.table == "local_receivers" and not item.owned]:
        places = [f"{neutral(item.equipment, 1, display)} at {item.consumer}" for item in local]
        yield Paragraph(f"The Owner will buy these apart from this order: {abridged(places, 20)}.")
    rating = pressure_rating(reference, display)
    yield Paragraph(
        f"Each receiver shall be built and certified to {fill_in('the pressure-vessel code')} for at least {rating}. "
        "It shall have a pressure gauge, an inspection opening, an automatic drain and a relief valve. The relief "
        f"valve shall open at or below the vessel's rating, and pass {display.text(RELIEF_MARGIN, Kind.RATIO)} of all "
        f"the {noun}s' delivery."
    )
    if reference.treatment.dryers or reference.treatment.filters:
        yield Paragraph(f"Each dryer and filter housing shall also be rated for at least {rating}.")
    if limit := _owners_limit(scheduled.relief_valve, display):
        yield Paragraph(limit)


def pressure_rating(reference: Evaluation, display: Display) -> str:
    """Of whatever a station's relief valves guard."""
    return least(display, RELIEF_HEADROOM * reference.cut_out_pag, Kind.GAUGE_PRESSURE, 2)


def _owners_limit(relief: ReliefValve, display: Display) -> str:
    """The Vendor's valves also guard what the Vendor does not supply, and cannot know the rating of."""
    owners = [each for each in relief.ratings if not each.by_vendor]
    opening = (
        "The relief valves shall also protect the Owner's equipment and pipes. So each shall open at or below the "
        "lower of two pressures: (a) the lowest rating of the Vendor's equipment that it protects; and (b) for the "
        "Owner's equipment and pipes,"
    )
    if unrated := list(dict.fromkeys(each.name for each in owners if math.isinf(each.pressure_pag))):
        return f"{opening} {fill_in(f'the lowest of their ratings. That of {abridged(unrated, 20)} is unknown')}."
    if not relief.has_pipes:
        return f"{opening} {fill_in('the lowest of their ratings')}."
    lowest = display.text(min(each.pressure_pag for each in owners), Kind.GAUGE_PRESSURE)
    return f"{opening} {lowest} {confirm('the lowest of their ratings, from the nameplates')}."


def treatment(reference: Evaluation, display: Display) -> Iterator[Block]:
    study, fitted = reference.study, reference.treatment
    if fitted.dryers:
        yield from _dryers(reference, display)
    else:
        yield Paragraph("No dryer is required.")
    if kinds := needed_filters(study, fitted.has_desiccant):
        drop = display.text(fitted.filter_drop_pa, Kind.PRESSURE_DIFFERENCE)
        yield Paragraph(
            "These filters shall each pass the design flow and any purge at the cut-in pressure, and have a "
            f"differential gauge. The reference design allows {drop} for them all, as a mean over an element's life."
        )
        grade = study.air.quality and study.air.quality.particles
        yield Bullets(
            [_FILTERS[kind] + f", to particle class {grade}" * bool(grade and kind == "dust") for kind in kinds]
        )
        if spares := study.rules.spare_filters:
            yield Paragraph(f"Each stage shall pass that flow with its {_largest(spares)} out for service.")
    else:
        yield Paragraph(
            f"No line filters are required{', other than those that guard a dryer' * bool(fitted.dryers)}. "
            f"{display.text(study.air.filter_drop_pa, Kind.PRESSURE_DIFFERENCE)} is allowed for filters in every bid."
        )


def _dryers(reference: Evaluation, display: Display) -> Iterator[Block]:
    study, fitted, cut_in_pag = reference.study, reference.treatment, reference.design.set_pressure_pag
    needed_k = study.air.required_dew_point_k or fitted.dew_point_k
    kinds = abridged([f"{count} × {d.kind}{' desiccant' * d.is_desiccant}" for d, count in fitted.dryers])
    yield Paragraph(
        f"The dryers shall hold a pressure dew point of {display.text(needed_k, Kind.TEMPERATURE)} or lower at the "
        f"real inlet conditions below. At most {study.rules.max_dryers} may stand side by side."
        + f" Spares come on top, to dry the flow with the {_largest(study.rules.spare_dryers)} out for service."
        * bool(study.rules.spare_dryers)
    )
    rated_at = display.text(RATING_PRESSURE_PAA - SEA_LEVEL_PA, Kind.GAUGE_PRESSURE, 2)
    rating = f"{display.text(RATING_TEMPERATURE_K, Kind.TEMPERATURE, 2)} and {rated_at}"
    derating = dryer_derating(study, cut_in_pag, fitted.has_desiccant)
    rows = [
        ("Inlet flow", f"{least(display, reference.design_m3_s, Kind.FLOW)}, plus the dryer's own peak purge"),
        ("Room temperature", display.text(hottest_intake_k(study), Kind.TEMPERATURE)),
        ("Inlet pressure", display.text(cut_in_pag, Kind.GAUGE_PRESSURE)),
        ("Inlet temperature", f"{display.text(dryer_inlet_k(study), Kind.TEMPERATURE)}, straight from the aftercooler"),
        ("Derating that will be applied", f"{display.text(derating, Kind.RATIO, 2)} of the flow rated at {rating}"),
        (
            "Reference type and size",
            f"{kinds}, for a rated duty of {display.about(fitted.rated_m3_s, Kind.FLOW)}",
        ),
        ("Reference pressure drop", display.text(fitted.dryer_drop_pa, Kind.PRESSURE_DIFFERENCE)),
    ]
    if fitted.peak_purge_m3_s:
        share = display.text(fitted.peak_purge_m3_s / fitted.rated_m3_s, Kind.RATIO)
        rows.append(("Reference purge", f"{share} of the rated flow at its peak. Purge is charged as energy"))
    yield schedule_of("", rows)
    yield Paragraph("Each dryer shall have isolating valves and a full-size bypass, and shall show its dew point.")
    control = "Dew-point control shall match regeneration to the load."
    if not study.air.dew_point_control:
        control = "Price dew-point control as an option: purge and power will be evaluated at a fixed cycle."
    if fitted.has_desiccant:
        guards = "" if study.air.quality else "Its price shall cover a coalescing pre-filter and a dust filter. "
        speed = display.text(MAX_BED_VELOCITY_M_S, Kind.VELOCITY, unit="ft/min" if display.units == "us" else None)
        yield Paragraph(
            "A desiccant dryer shall have two towers that change over by themselves, with silenced exhausts. Air shall "
            f"cross the bed at {speed} at most, and stay in it for at least "
            f"{display.text(MIN_BED_CONTACT_S, Kind.TIME)}. {guards}{control}"
        )


def condensate(scheduled: Schedule, display: Display) -> Iterator[Block]:
    drains = () if "drains" in scheduled.left_out else scheduled.drains.each
    liquid_kg_s = sum(drain.design_kg_s for drain in drains if drain.liquid)
    load = f" On the hottest day they pass up to {display.about(liquid_kg_s, Kind.MASS_FLOW, 2)} in all."
    yield Paragraph(
        "Every moisture separator, receiver, refrigerated dryer and wet filter shall have an automatic drain that "
        f"loses no air, with an isolating valve and a manual bypass.{load * (liquid_kg_s * HOUR_S > 0.01)}"
    )
    limit = display.text(OIL_DISCHARGE_LIMIT_KG_M3, Kind.CONCENTRATION)
    if scheduled.oil.needs_separator and "oil" not in scheduled.left_out:
        oil = display.about(max(scheduled.oil.concentration_kg_m3), Kind.CONCENTRATION, 2)
        opening = f"Condensate from lubricated compressors may carry {oil} of oil. An"
    else:
        opening = f"If the compressors offered put more than {limit} of oil in the condensate, an"
    yield Paragraph(
        f"{opening} oil-water separator shall take all of it, and discharge water with at most {limit} of oil "
        f"{confirm('the limit in the discharge permit')}."
    )


def controls(reference: Evaluation, display: Display) -> Iterator[Block]:
    rules, noun = reference.study.rules, machine(reference)
    band = display.text(reference.band_pa, Kind.PRESSURE_DIFFERENCE)
    if len(reference.units) > 1:
        yield Paragraph(
            f"A sequencer shall run the {noun}s from one pressure signal, within a single band of {band}. It shall "
            "keep base units at full load, trim with the most efficient choice, stop idle units and even out running "
            "hours. If it fails, each unit shall carry on under its own control."
        )
    else:
        yield Paragraph(f"The {noun} shall hold the pressure within a band of {band}, and stop when it is idle.")
    if rules.spare_compressors and rules.trip_delay_s:
        delay = display.text(rules.trip_delay_s, Kind.TIME)
        yield Paragraph(f"When a unit trips, a standby unit shall start by itself and deliver within {delay}.")
    if not reference.zone:
        yield Paragraph(
            "Each compressor shall show its pressure, temperature, running and loaded hours, and alarms, and shall "
            f"shut down safely on a fault. Signals to the plant: {fill_in('the protocol and the signals wanted')}."
        )

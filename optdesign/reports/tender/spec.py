"""The specification that goes to vendors: its scope, its conditions and its terms.

It names no catalog model and no price. Each paragraph becomes a numbered clause.
"""

from collections.abc import Iterator

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.schedule import schedule
from optdesign.reports.display import Display
from optdesign.reports.document import Block, Bullets, Column, Document, Paragraph, Section, Table
from optdesign.reports.tender import spec_equipment as equipment
from optdesign.reports.tender import spec_zones as zones
from optdesign.reports.tender.spec_wording import MAINTENANCE_TERMS, confirm, fill_in, gauge, least, schedule_of
from optdesign.study.bid import ACCEPTANCE_TOLERANCES
from optdesign.study.phrases import abridged
from optdesign.study.study import Study
from optdesign.study.units import Kind


def specification(whole: Evaluated) -> Document:
    """`whole` is the study's optimum, from which zones, sizes and pressures come."""
    study, display, reference, scheduled = whole.study, Display.of(whole.study), whole.main, schedule(whole.main)
    sections = {
        "General": _general(study),
        "Scope": _scope(whole, display),
        "Site conditions": _site(study, display),
        **({"Pressure zones": zones.overview(whole, display)} if whole.design.zones else {}),
        "Duty": _duty(reference, display),
        "Compressors and aftercoolers": equipment.compressors(reference, scheduled, display),
        "Receivers": equipment.receivers(reference, scheduled, display),
        "Air treatment": equipment.treatment(reference, display),
        "Drains and condensate": equipment.condensate(scheduled, display),
        "Controls": equipment.controls(reference, display),
        **{f'Zone "{part.zone}"': _zone(whole, part, display) for part in whole.parts[1:]},
        "Testing, start-up and warranty": _testing(display),
        "What to send with the bid": _submittals(whole),
        "How bids will be evaluated": _evaluation(whole, display),
    }
    return Document(
        study=study,
        title="Specification for a compressed-air station",
        sections=[Section(title, list(blocks)) for title, blocks in sections.items()],
    )


def _general(study: Study) -> Iterator[Block]:
    stated = study.specification
    yield schedule_of(
        "",
        [
            ("Owner", stated.owner or fill_in("the owner")),
            ("Project", stated.project or fill_in("the project's name or number")),
            ("Location", study.site.location or fill_in("the site's address")),
            ("Bids are due", stated.bid_due or fill_in("the date and time that bids are due")),
            ("Send bids and questions to", fill_in("the contact for bids")),
            ("Delivery is wanted by", fill_in("the date of delivery")),
        ],
    )
    yield Paragraph(
        "The Owner invites bids for the equipment of a compressed-air station. The Vendor is the bidder who is awarded "
        "the order. Any make that meets this specification may be offered."
    )
    yield Paragraph(
        '"Shall" marks a requirement. The reference design shows one way to meet the requirements, and bidders may '
        "offer another. Send each alternative on a bid form of its own, under a name of its own."
    )
    yield Paragraph("The award will go by cost over the equipment's life, energy included, and not by price alone.")


def _scope(whole: Evaluated, display: Display) -> Iterator[Block]:
    study, treatment = whole.study, whole.main.treatment
    is_oily = any(schedule(part).oil.needs_separator for part in whole.parts if not part.is_regulated)
    supplied = ["Compressors, complete with motors, starters or drives, intake filters and first fills"]
    supplied += ["Aftercoolers with moisture separators", "Receivers with their fittings"]
    supplied += ["Dryers with their bypass"] * bool(treatment.dryers)
    supplied += ["Line filters"] * bool(treatment.filters)
    supplied += ["Automatic drains" + ", and an oil-water separator" * is_oily]
    supplied += ["Controls", *zones.supplied(whole)]
    supplied += ["Freight to the site", "Supervision of installation, start-up and training"]
    yield Paragraph("The Vendor shall supply:")
    yield Bullets(supplied)
    yield Paragraph("The Owner will provide:")
    yield Bullets(
        [
            "Unloading, and storage until installation",
            "Foundations, the compressor room and its ventilation",
            "Installation, and the piping within the station and to the plant",
            "Power wiring to each item's terminals, and control wiring between items",
        ]
    )
    if study.existing:
        kept = [
            equipment.neutral(item.equipment, item.count, display) + f' in the zone "{item.zone}"' * bool(item.zone)
            for item in whole.items
            if item.owned
        ]
        yield Paragraph(
            f"The reference design keeps this existing equipment: {abridged(kept, 20)}. It counts toward the "
            "requirements below, and bidders need offer only the rest."
            if kept
            else "The reference design keeps none of the station's existing equipment."
        )


def _site(study: Study, display: Display) -> Iterator[Block]:
    site, stated = study.site, study.specification

    def given(value: float | None, kind: Kind, what: str) -> str:
        return fill_in(what) if value is None else display.text(value, kind)

    def checked(value: float, kind: Kind, what: str, *keys: str) -> str:
        is_stated = any(f"site.{key}" in study.origin.stated_keys for key in keys)
        return display.text(value, kind, 4) + ("" if is_stated else f" {confirm(f'the {what}, which is a default')}")

    hottest = f"the highest temperature. If it is above {display.text(site.temperature_k, Kind.TEMPERATURE)}, "
    hottest += "state it in the study and write this again, since it sizes the compressors and the dryer"
    yield Paragraph("The equipment shall be rated for continuous duty in these conditions.")
    yield schedule_of(
        "",
        [
            ("Elevation", given(site.elevation_m, Kind.LENGTH, "the elevation")),
            (
                "Air pressure",
                checked(site.pressure_paa, Kind.ABSOLUTE_PRESSURE, "air pressure", "pressure", "elevation"),
            ),
            ("Design intake temperature", checked(site.temperature_k, Kind.TEMPERATURE, "temperature", "temperature")),
            ("Relative humidity", checked(site.humidity, Kind.RATIO, "humidity", "humidity")),
            ("Highest temperature", given(site.max_temperature_k, Kind.TEMPERATURE, hottest)),
            ("Lowest temperature", given(site.min_temperature_k, Kind.TEMPERATURE, "the lowest temperature")),
            ("Installation area", fill_in("indoors or outdoors, and any dust, wash-down or hazardous area")),
            ("Power supply", stated.power_supply or fill_in("voltage, phases and frequency")),
            ("Motor enclosure", stated.motor_enclosure or fill_in("the motor enclosure")),
        ],
    )


def _duty(reference: Evaluation, display: Display) -> Iterator[Block]:
    study, air = reference.study, reference.study.air
    basis = "Flows are free air delivered (FAD): the volume at the site's air pressure and design intake temperature."
    if display.shown.flow_state:
        basis = f"{display.flow_basis} Flows are those delivered at the site."
    if not reference.zone:
        yield Paragraph(f"{basis} The header is the station's outlet, after any dryers and filters.")
    purge = ", with dryer purge on top" * bool(reference.treatment.dryers)
    rows = [("Design flow at the header", least(display, reference.design_m3_s, Kind.FLOW) + purge)]
    if needs_pag := [user.pressure_pag for user in study.demand.consumers if not study.demand.offtake_of(user)]:
        rows.append(("Highest point-of-use pressure", gauge(display, max(needs_pag))))
    rows += zones.inlets(reference, display)
    if not reference.is_regulated:
        switches = f"{gauge(display, reference.design.set_pressure_pag)} and {gauge(display, reference.cut_out_pag)}"
        rows += [
            ("Reference pressure at the header", f"{gauge(display, reference.header_pag)} at cut-in"),
            ("Reference cut-in and cut-out", f"{switches}, at the {equipment.machine(reference)}s' discharge"),
        ]
    if (dew_point_k := air.required_dew_point_k) is not None:
        rows.append(("Pressure dew point", f"{display.text(dew_point_k, Kind.TEMPERATURE)} or lower"))
    if air.quality:
        classes = ":".join(str(each or "–") for each in (air.quality.particles, air.quality.water, air.quality.oil))
        rows.append(("Purity", f"ISO 8573-1 [{classes}]"))
    yield schedule_of("", rows)
    growth = f" Every flow changes by {display.text(study.demand.growth, Kind.RATIO)} a year." * bool(
        study.demand.growth
    )
    yield Paragraph(
        "Energy will be evaluated on this load profile, which includes leakage. The station is off at other "
        f"times.{growth}"
    )
    profile = study.demand.profile
    columns = [Column("Load"), Column("Time a year", Kind.HOURS), Column("Flow", Kind.FLOW)]
    loads: list = [
        (load.name or f"Load {number}", load.hours, flow_m3_s)
        for number, (load, flow_m3_s) in enumerate(zip(profile, reference.operation.flow_m3_s, strict=False), 1)
    ]
    if any(load.electricity_price_per_j is not None for load in profile):
        columns.append(Column("Electricity", Kind.ENERGY_PRICE))
        usual = study.economics.electricity_price_per_j
        prices = [usual if load.electricity_price_per_j is None else load.electricity_price_per_j for load in profile]
        loads = [(*row, price) for row, price in zip(loads, prices, strict=True)]
    yield Table("", columns, sorted(loads, key=lambda load: -load[2]))


def _zone(whole: Evaluated, part: Evaluation, display: Display) -> Iterator[Block]:
    yield from zones.introduction(whole, part, display)
    yield from _duty(part, display)
    if part.is_regulated:
        yield from zones.regulators(whole, part, display)
    else:
        scheduled = schedule(part)
        yield from equipment.compressors(part, scheduled, display)
        yield from equipment.receivers(part, scheduled, display)
        yield from equipment.treatment(part, display)
        yield from equipment.condensate(scheduled, display)
        yield from equipment.controls(part, display)
    yield from zones.pipes(whole, part, display)


def _testing(display: Display) -> Iterator[Block]:
    yield Paragraph(
        "Each compressor shall be tested to ISO 1217, or to ISO 18740 if it is a packaged, liquid-cooled centrifugal "
        "of fixed speed. Its flow may fall short of the bid, and its specific power (package power over flow) may "
        "exceed the bid, by no more than these tolerances. The Vendor shall correct or replace a unit that fails."
    )
    limits = [display.text(up_to, Kind.FLOW) for up_to, _, _ in ACCEPTANCE_TOLERANCES[:-1]]
    sizes = [*(f"Up to {limit}" for limit in limits), f"Above {limits[-1]}"]
    columns = [Column("Capacity"), *(Column(title, Kind.RATIO, decimals=0) for title in ("Flow", "Specific power"))]
    yield Table("", columns, [(size, *row[1:]) for size, row in zip(sizes, ACCEPTANCE_TOLERANCES, strict=True)])
    yield Paragraph(
        "The Vendor shall check the installation, start the station, set its controls, and show that a standby unit "
        "takes over from a tripped one. It shall train the Owner's staff on site for "
        f"{fill_in('the days of training')}, and hand over drawings, manuals and a list of spare parts."
    )
    yield Paragraph(f"The warranty shall run for at least {fill_in('the minimum warranty')} from start-up.")


def _submittals(whole: Evaluated) -> Iterator[Block]:
    yield Paragraph("Fill in the bid form, and return it as a spreadsheet. It asks for:")
    dryer = ["Each dryer's rating, both at standard and at the real inlet conditions, with its purge and power"]
    yield Bullets(
        [
            "The price of each item, with freight, supervision, start-up and training apart",
            "Each compressor's flow and its basis, rated and highest pressure, package power, unloaded power and "
            "part-load points",
            *dryer * any(part.treatment.dryers for part in whole.parts),
            *["The zone that each item is for"] * bool(whole.design.zones),
            *["The inlet pressure at which each booster is rated"] * any(p.study.inlet_pag for p in whole.parts),
            *["Each regulator's rated flow and pressure drop"] * any(p.is_regulated for p in whole.parts),
            "The warranty, the price and the term of any service contract, and what that price assumes",
            "A description of the controls, a list of all motors, and every exception to this specification",
        ]
    )
    yield Paragraph(
        "Attach each compressor's data sheet in the CAGI or ISO 1217 form, and outline drawings with weights. Package "
        "power is all the electric power that the unit draws, drive and fans included. It is not the motor's rating."
    )
    yield Paragraph(f"Prices shall hold for {fill_in('how long prices must hold, and the commercial terms')}.")


def _evaluation(whole: Evaluated, display: Display) -> Iterator[Block]:
    economics = whole.study.economics

    def percent(share: float) -> str:
        return display.text(share, Kind.RATIO)

    yield Paragraph(
        "Each bid's equipment will be run through the load profile at the site's conditions, at the set pressure that "
        "suits it best. Bids that meet the requirements will be ranked by the present value of price, installation, "
        "piping, energy and maintenance, on these terms."
    )
    rows = [
        ("Period", f"{economics.life_years} years, discounted at {percent(economics.discount_rate)} a year"),
        (
            "Electricity",
            f"{display.text(economics.electricity_price_per_j, Kind.ENERGY_PRICE, 4)} in the first year"
            + f", changing by {percent(economics.electricity_escalation)} a year"
            * bool(economics.electricity_escalation),
        ),
        ("Installation", f"{percent(economics.installation)} of the equipment's price"),
        ("Maintenance allowance", f"{percent(economics.maintenance)} of the equipment's price a year"),
    ]
    further = {
        "Demand charge": (economics.demand_charge_per_w_year, Kind.POWER_PRICE),
        "Recovered heat is worth": (economics.heat_price_per_j * bool(economics.heat_recovery), Kind.ENERGY_PRICE),
        "Price of CO₂": (economics.carbon_price_per_kg, Kind.MASS_PRICE),
    }
    rows += [(label, display.text(value, kind)) for label, (value, kind) in further.items() if value]
    rates = [f"1 {code} = {rate:g} {economics.currency}" for code, rate in sorted(economics.exchange_rates.items())]
    rows.append(("Currency", "; ".join([economics.currency, *rates])))
    yield schedule_of("", rows)
    yield Paragraph(f"{MAINTENANCE_TERMS} Bidders shall state the term of any service contract.")
    yield Paragraph(
        "A bid that lacks a receiver, dryer or filter that is needed will be marked as incomplete in scope. It will "
        "still be ranked, with a scope adjustment at the Owner's estimate. Where "
        "part-load data are missing, typical values will be assumed. Equipment beyond the scope counts at its price."
    )
    if whole.design.zones:
        yield Paragraph(
            "Each bid will be priced as the whole plant. One that leaves out a pressure zone is incomplete in scope, "
            "and bears the Owner's estimate for that zone. An item that could serve several zones must name its own."
        )
    yield Paragraph("The Owner may split the order, and need not accept the lowest bid or any bid.")

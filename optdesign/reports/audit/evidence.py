"""How each compressor ran, how well the model fits the meters, and where each input came from."""

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.warnings import sequencer_is_assumed
from optdesign.exploration.audit.result import Audit
from optdesign.reports.charts import Axis, BarChart, Bars, LineChart, Series
from optdesign.reports.design import basis
from optdesign.reports.design.wording import description, in_zone, units_of
from optdesign.reports.design.zones import titled
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Block, Bullets, Column, Fact, Facts, Paragraph, Section, Table, Value
from optdesign.study.units import KWH_J, Kind

_STATES = {"Loaded": "loaded_hours", "Unloaded": "unloaded_hours", "Stopped": "stopped_hours"}
_MOST_DOTS = 1000


def compressors(audit: Audit, display: Display) -> Section:
    stations, rows = audit.baseline.stations, audit.compressors
    logged = [row for row in rows if row["metered_kwh"] is not None]
    hours = _STATES if logged else {}
    energies = ({"Metered": "metered_kwh"} if logged else {}) | {"Modelled": "annual_kwh"}
    table = Table(
        "Each compressor over a year",
        [
            Column("Compressor"),
            Column("Type", terminal=False),
            *(Column(title, Kind.HOURS, decimals=0) for title in hours),
            *(Column(title, Kind.ENERGY, unit="kWh", decimals=0) for title in energies),
        ],
        [
            (
                in_zone(row["name"], row.get("zone") or ""),
                description(unit, display),
                *(row[key] for key in hours.values()),
                *(row[key] and row[key] * KWH_J for key in energies.values()),
            )
            for row, unit in zip(rows, (unit for part in stations for unit in part.units), strict=True)
        ],
        note="States are inferred from each unit's power. Loaded includes throttled or slowed running. The modelled "
        "energy is after calibration."
        if logged
        else "No compressor has a log of its own, so its hours loaded, unloaded and stopped are not known.",
        terminal=True,
    )
    blocks: list[Block] = [
        Paragraph(" ".join(_station(audit, part, display) for part in stations), terminal=True),
        table,
    ]
    if logged:
        bars = [Bars(title, [row[key] for row in logged]) for title, key in _STATES.items()]
        names = [row["name"] for row in logged]
        blocks.append(BarChart("Time in each state", Axis("Time in a year", Kind.HOURS), names, bars))
    return Section("Compressors", [*blocks, *(titled(basis.switches(part), part.zone) for part in stations)])


def _station(audit: Audit, part: Evaluation, display: Display) -> str:
    subject = (
        f'Zone "{part.zone}"' if part.zone else f"The {'main ' * bool(audit.baseline.evaluation.design.zones)}station"
    )
    text = f"{subject} has {units_of(part)}, {basis.controls_text(part, display)}"
    if not part.design.is_cascade:
        text += f" and cut-out at {display.text(part.cut_out_pag, Kind.GAUGE_PRESSURE)}"
        if len(part.units) > 1:
            is_assumed = sequencer_is_assumed(part.study)
            text += f". The audit {basis.IDEAL_SEQUENCER}" if is_assumed else ", under a master sequencer"
    return f"{text}."


def fit(audit: Audit) -> Section:
    title, calibration, found = "Calibration to the meters", audit.study.calibration, audit.fit
    if calibration is None:
        return Section(title, [])
    text = "Each saving compares two runs of the calibrated model, so the model's error is not counted as a saving."
    if audit.flow_is_inferred:
        text = (
            "The flow was inferred from the same power that it is compared with here. So the fit tests the model of "
            f"the controls, not the compressors' curves. {text}"
        )
    blocks: list[Block] = [basis.calibration_facts(calibration), Paragraph(text, terminal=True)]
    if found is None:
        return Section(title, blocks)
    errors = [Fact("Error on the fitted hours", Value(found.error, Kind.RATIO, 2), "CV(RMSE) of hourly power")]
    if held_out := found.held_out_errors:
        errors += [
            Fact("Error on days left out", Value(held_out[0], Kind.RATIO, 2), "each predicted from the others"),
            Fact("Error of a straight line", Value(held_out[1], Kind.RATIO, 2), "power on flow, same test"),
        ]
    else:
        errors.append(Fact("Error on days left out", "not tested", "the log has too few days"))
    blocks.insert(1, Facts(errors, terminal=True))
    every = -(-len(found.hours) // _MOST_DOTS)
    span_w = [found.calibrated_w.min(), found.calibrated_w.max()]
    chart = LineChart(
        "Metered against modelled power",
        Axis("Calibrated model", Kind.POWER),
        Axis("Metered", Kind.POWER),
        [
            Series("Exact agreement", span_w, span_w, colour=1),
            Series("Logged hours", found.calibrated_w[::every], found.metered_w[::every], "points", 0),
        ],
        note="Each dot is the mean of one hour." + f" One hour in {every} is drawn." * (every > 1),
    )
    powers = {"Metered": "metered_kw", "Modelled": "model_kw", "Calibrated": "calibrated_kw"}
    bands = Table(
        "Mean power by load band",
        [
            Column("From", Kind.FLOW),
            Column("To", Kind.FLOW),
            Column("Logged", Kind.HOURS, decimals=0),
            *(Column(name, Kind.POWER, decimals=1) for name in powers),
        ],
        [
            (
                *(row["from_m3_min"] / 60, row["to_m3_min"] / 60, row["logged_hours"]),
                *(row[key] * 1e3 for key in powers.values()),
            )
            for row in audit.load_bands
        ],
    )
    return Section(title, [*blocks, chart, bands])


def sources(audit: Audit, display: Display) -> Section:
    series, leaks = audit.study.demand.series, display.text(audit.baseline.leak_m3_s, Kind.FLOW)
    given = [f"The leaks, {leaks}, are {audit.leaks_are}."] * (audit.leaks_are != "inferred")
    if audit.leaks_are == "inferred":
        given.append("The study states no leaks. If they are measured, enter them as demand.leakage.")
    if series is None:
        given.append("The load profile is as the study gives it.")
    if audit.study.calibration is None:
        given.append("No power was metered, so all power is modelled from the compressors' data.")
    inferred = [typeset(f"{each[:1].upper()}{each[1:]}.") for each in audit.inferred]
    return Section(
        "What was measured and what was inferred",
        [
            Bullets([f"The logged column {each}." for each in series.measured] if series else [], title="Measured"),
            Bullets(inferred, title="Inferred"),
            Bullets(given, title="Stated or assumed"),
        ],
    )

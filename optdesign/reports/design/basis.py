"""What the energy figures rest on: the meters, and the station's controls."""

import math

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.warnings import sequencer_is_assumed
from optdesign.reports.display import Display
from optdesign.reports.document import Block, Column, Fact, Facts, Paragraph, Section, Table, Value
from optdesign.study.study import Calibration, Study
from optdesign.study.units import FOOT_M, Kind

IDEAL_SEQUENCER = "assumes an ideal sequencer"
NET_OF_HEAT = "Running and life-cycle costs, and savings, are net of heat recovery."


def qualified(note: str, study: Study, is_of_existing: bool = True) -> str:
    """The note beside a figure, with a caution if the figure rests on the existing plant's unknown controls."""
    caution = IDEAL_SEQUENCER if is_of_existing and sequencer_is_assumed(study) else ""
    return "; ".join(filter(None, [note, caution]))


def recovers_heat(study: Study) -> bool:
    return bool(study.economics.heat_recovery and study.economics.heat_price_per_j)


def net(note: str, study: Study) -> str:
    """The note beside a cost or a saving that includes the credit for recovered heat, if the study has one."""
    return ", ".join(filter(None, [note, "net of heat recovery" * recovers_heat(study)]))


def net_note(note: str, study: Study) -> str:
    """Likewise for the sentences under a table or a chart."""
    return f"{note} {NET_OF_HEAT * recovers_heat(study)}".strip()


def kwh(energy_j: float | None) -> Value:
    return Value(energy_j, Kind.ENERGY, 4, "kWh")


def cost_of_air(per_m3: float | None, display: Display) -> Value:
    volume_m3, unit = (1000 * FOOT_M**3, "/1000 ft3") if display.units == "us" else (1.0, "/m3")
    return Value(None if per_m3 is None else per_m3 * volume_m3, Kind.MONEY, unit=unit)


def calibration_facts(calibration: Calibration) -> Facts:
    facts = [
        Fact("Metered", kwh(calibration.metered_j), "the existing plant, a year"),
        Fact("Modelled", kwh(calibration.model_j), "the same, before calibration"),
        Fact("Calibration factor", Value(calibration.scale, decimals=3), "on the compressors' power"),
        Fact("Standing load", Value(calibration.standing_w, Kind.POWER, decimals=1), "while the plant is on"),
    ]
    return Facts(facts, terminal=True)


def calibration(study: Study, is_applied: bool = True) -> Section:
    blocks: list[Block] = []
    if study.calibration:
        text = (
            "All figures of power drawn, energy and running cost are calibrated to the meters, by this factor and "
            "standing load. The compressors' ratings and part-load curves are shown as the catalog has them."
        )
        if not is_applied:
            text = "The simulation is not calibrated. Only check, solve and audit apply this factor and standing load."
        blocks = [calibration_facts(study.calibration), Paragraph(text, terminal=True)]
    return Section("Calibration", blocks)


def cut_in_name(evaluation: Evaluation) -> str:
    return "lowest cut-in" if evaluation.design.is_cascade else "cut-in"


def cut_out_name(evaluation: Evaluation) -> str:
    return "highest cut-out" if evaluation.design.is_cascade else "cut-out"


def switches(evaluation: Evaluation) -> Table:
    """It has no rows unless the station is a cascade."""
    room = evaluation.room()
    rows = [
        (machine.name, *switch_pag, machine.curve.shutdown_s if math.isfinite(machine.curve.shutdown_s) else "none")
        for machine, switch_pag in zip(room.machines, room.switches_pag, strict=False)
    ]
    return Table(
        "Pressure switches",
        [
            Column("Compressor"),
            Column("Cut-in", Kind.GAUGE_PRESSURE),
            Column("Cut-out", Kind.GAUGE_PRESSURE),
            Column("Shutdown timer", Kind.TIME, unit="min"),
        ],
        sorted(rows, key=lambda row: -row[1]) if evaluation.design.is_cascade else [],
        note="Each compressor follows its own switch. The one with the highest cut-in loads first.",
        terminal=True,
    )


def controls_text(evaluation: Evaluation, display: Display) -> str:
    low, high = (
        display.text(each_pag, Kind.GAUGE_PRESSURE)
        for each_pag in (evaluation.design.set_pressure_pag, evaluation.cut_out_pag)
    )
    if evaluation.design.is_cascade:
        return f"on cascaded pressure switches from {low} to {high}"
    return f"with cut-in at {low}"

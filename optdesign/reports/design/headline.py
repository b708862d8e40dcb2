"""The answer in a sentence, and the figures that a client asks for first."""

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.result import Result
from optdesign.evaluation.savings import Savings
from optdesign.reports.design.basis import controls_text, cut_out_name, net, qualified
from optdesign.reports.design.wording import criteria_of, gap_text, sizes_of, units_of
from optdesign.reports.display import Display
from optdesign.reports.document import Fact, Value
from optdesign.study.phrases import abridged
from optdesign.study.study import Study
from optdesign.study.units import Kind


def verdict(result: Result, display: Display) -> str:
    evaluation = result.evaluation
    if evaluation is None:
        if result.status == "timeout":
            return "The search stopped before it found any design. One may still exist."
        return "No design from the catalogs meets all design criteria."
    station = _stations(evaluation, display)
    if result.status == "fail":
        failed = criteria_of(evaluation.failures)
        count = "1 design criterion" if len(failed) == 1 else f"{len(failed)} design criteria"
        return f"This design fails {count}: {abridged(failed, 6)}. It has {station}."
    if result.status == "pass":
        return f"This design meets all design criteria. It has {station}."
    if result.design == result.study.existing:
        return f"Recommendation: keep the existing plant. {outcome(result, display)}"
    return (
        f"Recommendation: {station}. The compressors are {sizes_of(evaluation, display)}. "
        f"{_subject(result)} meets all design criteria, {_proof(result)}."
    )


def outcome(result: Result, display: Display) -> str:
    """What a search found, without recommending it."""
    assert result.evaluation
    station = _stations(result.evaluation, display)
    return f"{_subject(result)} has {station}. It meets all design criteria, {_proof(result)}."


def facts(result: Result, display: Display) -> list[Fact]:
    evaluation, economics = result.evaluation.main if result.evaluation else None, result.study.economics
    if evaluation is None:
        return []
    assert result.evaluation
    cost = result.evaluation.cost
    basis = f"{economics.life_years} years at {display.text(economics.discount_rate, Kind.RATIO)}"
    study, is_existing = result.study, result.design == result.study.existing
    total = Fact("Life-cycle cost", Value(cost.total, Kind.MONEY), qualified(net(basis, study), study, is_existing))
    if result.savings and not is_existing:
        return [total, *_savings(result.savings, study)]
    cut_out = display.text(evaluation.cut_out_pag, Kind.GAUGE_PRESSURE)
    beside_flow = f"firm capacity {display.text(evaluation.firm_m3_s, Kind.FLOW)}"
    if evaluation.purge_m3_s:
        beside_flow = f"plus {display.text(evaluation.purge_m3_s, Kind.FLOW)} of dryer purge"
    running = qualified(net("in year 1" + ", calibrated" * bool(study.calibration), study), study, is_existing)
    upper = f"{cut_out_name(evaluation)} at {cut_out}"
    receivers = display.about(evaluation.receivers_m3, Kind.VOLUME)
    main = "Main: " * bool(result.evaluation.design.zones)
    return [
        total,
        Fact("Investment", Value(cost.investment, Kind.MONEY), "installed"),
        Fact("Running cost", Value(float(cost.running_by_year[0]), Kind.MONEY), running),
        Fact(f"{main}set pressure".capitalize(), Value(evaluation.design.set_pressure_pag, Kind.GAUGE_PRESSURE), upper),
        Fact(f"{main}design flow".capitalize(), Value(evaluation.design_m3_s, Kind.FLOW), beside_flow),
        Fact(f"{main}storage".capitalize(), Value(evaluation.storage_m3, Kind.VOLUME), f"{receivers} in receivers"),
    ]


def _stations(whole: Evaluated, display: Display) -> str:
    def zone(part: Evaluation) -> str:
        setting = display.text(part.design.set_pressure_pag, Kind.GAUGE_PRESSURE)
        return f'; and for zone "{part.zone}", {units_of(part)} at {setting}'

    return f"{units_of(whole.main)}, {controls_text(whole.main, display)}{''.join(map(zone, whole.parts[1:]))}"


def _subject(result: Result) -> str:
    return "This optimal design" if result.status == "optimal" else "This design, the best found,"


def _proof(result: Result) -> str:
    if result.doubts and result.status != "optimal":
        return "but it is not proven the best"
    if result.gap is None or result.gap >= 1:
        return "but the search stopped before it could tell how far from the best it is"
    gap = gap_text(result.gap)
    if result.status != "optimal":
        return f"but the search stopped with a gap of {gap}: another may be that much cheaper"
    return "and no design searched " + ("costs less" if gap == "0 %" else f"is cheaper by more than {gap}")


def _savings(savings: Savings, study: Study) -> list[Fact]:
    payback: str | Value = Value(savings.payback_years, Kind.YEARS, 2)
    if savings.payback_years is None:
        payback = f"not in {study.economics.life_years} years"
    elif savings.payback_years == 0:
        payback = "immediate"
    npv_basis = "of making the change" if savings.baseline.ok else "against a plant that fails design criteria"
    return [
        Fact("Investment", Value(savings.investment, Kind.MONEY), "installed"),
        Fact(
            "Yearly saving",
            Value(savings.yearly_saving, Kind.MONEY),
            qualified(net("against the existing plant", study), study),
        ),
        Fact("Net present value", Value(savings.npv, Kind.MONEY), qualified(net(npv_basis, study), study)),
        Fact(
            "Rate of return",
            "none" if savings.irr is None else Value(savings.irr, Kind.RATIO, 2),
            qualified("IRR", study),
        ),
        Fact("Payback", payback, qualified("simple payback", study)),
    ]

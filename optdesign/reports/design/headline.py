"""The answer in a sentence, and the figures that a client asks for first."""

from optdesign.evaluation.result import Result
from optdesign.evaluation.savings import Savings
from optdesign.reports.design.basis import controls_text, cut_out_name, qualified
from optdesign.reports.design.wording import compressors_of, gap_text, listed, rule_title
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Fact, Value
from optdesign.study.study import Study
from optdesign.study.units import Kind


def verdict(result: Result, display: Display) -> str:
    evaluation = result.evaluation.main if result.evaluation else None
    if evaluation is None:
        if result.status == "timeout":
            return "The search stopped before it found any design. One may still exist."
        return "No design from the catalogs keeps every rule."
    station = f"{compressors_of(evaluation)}, {controls_text(evaluation, display)}"
    if result.status == "fail":
        broken = list(dict.fromkeys(rule_title(check.rule).lower() for check in evaluation.checks if not check.ok))
        rules = "1 rule" if len(broken) == 1 else f"{len(broken)} rules"
        return f"This design fails {rules}: {listed(broken, 6)}. It has {station}."
    pressure_reason = f" {typeset(result.pressure.text)}" if result.pressure else ""
    if result.status == "pass":
        return f"This design passes every rule. It has {station}.{pressure_reason}"
    opening = "The optimal design" if result.status == "optimal" else "The best design found"
    covered = f" The search covered {listed(result.searched, 9)}."
    return f"{opening} has {station}. It keeps every rule, {_proof(result)}.{pressure_reason}{covered}"


def facts(result: Result, display: Display) -> list[Fact]:
    evaluation, economics = result.evaluation.main if result.evaluation else None, result.study.economics
    if evaluation is None:
        return []
    assert result.evaluation
    cost = result.evaluation.cost
    basis = f"{economics.life_years} years at {display.text(economics.discount_rate, Kind.RATIO)}"
    study, is_existing = result.study, result.design == result.study.existing
    total = Fact("Life-cycle cost", Value(cost.total, Kind.MONEY), qualified(basis, study, is_existing))
    if result.savings and not is_existing:
        return [total, *_savings(result.savings, study)]
    cut_out = display.text(evaluation.cut_out_pag, Kind.GAUGE_PRESSURE)
    beside_flow = f"firm capacity {display.text(evaluation.firm_m3_s, Kind.FLOW)}"
    if evaluation.purge_m3_s:
        beside_flow = f"plus {display.text(evaluation.purge_m3_s, Kind.FLOW)} of dryer purge"
    running = qualified("in year 1" + ", calibrated" * bool(study.calibration), study, is_existing)
    upper = f"{cut_out_name(evaluation)} at {cut_out}"
    found = [
        total,
        Fact("Investment", Value(cost.investment, Kind.MONEY), "installed"),
        Fact("Running cost", Value(float(cost.running_by_year[0]), Kind.MONEY), running),
        Fact("Set pressure", Value(evaluation.design.set_pressure_pag, Kind.GAUGE_PRESSURE), upper),
        Fact("Design flow", Value(evaluation.design_m3_s, Kind.FLOW), beside_flow),
    ]
    if result.gap is None:
        receivers = display.about(evaluation.receivers_m3, Kind.VOLUME)
        return [*found, Fact("Storage", Value(evaluation.storage_m3, Kind.VOLUME), f"{receivers} in receivers")]
    return [*found, Fact("Gap", gap_text(result.gap), "the most that another design saves")]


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
        payback = "at once"
    npv_basis = "of making the change" if savings.baseline.ok else "against a plant that fails the rules"
    return [
        Fact("Investment", Value(savings.investment, Kind.MONEY), "installed"),
        Fact("Yearly saving", Value(savings.yearly_saving, Kind.MONEY), qualified("against the existing plant", study)),
        Fact("Net present value", Value(savings.npv, Kind.MONEY), qualified(npv_basis, study)),
        Fact(
            "Rate of return",
            "none" if savings.irr is None else Value(savings.irr, Kind.RATIO, 2),
            qualified("IRR", study),
        ),
        Fact("Payback", payback, qualified("undiscounted", study)),
    ]

"""What the air costs, where the energy goes, and what can be saved."""

from optdesign.exploration.audit.result import Audit
from optdesign.reports.charts import Axis, BarChart, Bars
from optdesign.reports.design.basis import cost_of_air, kwh, net, qualified
from optdesign.reports.display import Display
from optdesign.reports.document import Block, Column, Fact, Table, Value
from optdesign.study.units import Kind


def verdict(audit: Audit, display: Display) -> str:
    series = audit.study.demand.series
    doubt = " But the log is not of whole weeks, so weekends have the wrong weight in these figures. Log a full week."
    scale = audit.study.demand.scale
    scaled = f" These figures are for {100 * scale:g} % of today's demand." * (scale != 1)
    return _findings(audit, display) + scaled + doubt * bool(series and series.misweights_weekends)


def _findings(audit: Audit, display: Display) -> str:
    package, count = audit.package, len(audit.selected)
    yearly = net(f"{display.about(audit.running_cost, Kind.MONEY)} a year", audit.study)
    cost = f"Compressed air costs this plant {yearly}."
    if not audit.judged:
        return f"{cost} None of the usual measures would save energy here."
    if not count:
        return f"{cost} No measure is recommended, for the reasons below."
    subject = "The recommended measure saves" if count == 1 else f"The {count} recommended measures save"
    saves = f"{subject} {display.about(package.yearly, Kind.MONEY)} a year"
    if package.energy_j > 0:
        saves += f" and {display.text(audit.share_of(package.energy_j), Kind.RATIO, 2)} of the electricity"
    if not package.cost:
        return f"{cost} {saves}, with no investment counted."
    indicative = "an indicative " * any(each.measure.is_indicative for each in audit.selected)
    return f"{cost} {saves}, for {indicative}{display.about(package.cost, Kind.MONEY)}.{_marginal(audit, display)}"


def _marginal(audit: Audit, display: Display) -> str:
    if not (part := audit.marginal):
        return ""
    if not (count := len(audit.selected) - len(part.names)):
        return " But that only just repays its cost."
    amounts = part.added.cost, part.rest.yearly, part.rest.cost, part.rest.npv
    spent, yearly, cost, npv = (display.about(amount, Kind.MONEY) for amount in amounts)
    rest = "one measure saves" if count == 1 else f"{count} measures save"
    return (
        f" But {spent} of that only just repays itself. Without it, {rest} {yearly} a year for {cost}, "
        f"with a net present value of {npv}."
    )


def facts(audit: Audit, display: Display) -> list[Fact]:
    study, year, package = audit.study, audit.baseline, audit.package
    source = "calibrated to the meters" if study.calibration else "modelled, not metered"
    found = [
        Fact("Running cost", Value(audit.running_cost, Kind.MONEY), qualified(net("a year", study), study)),
        Fact("Electricity", kwh(year.energy_j), qualified(f"a year, {source}", study)),
        Fact("Cost of air", cost_of_air(audit.cost_per_m3, display), net("running cost only", study)),
    ]
    if not audit.selected:
        return [*found, Fact("Peak power", Value(year.peak_w, Kind.POWER))]
    life = f"{study.economics.life_years} years at {display.text(study.economics.discount_rate, Kind.RATIO)}"
    return [
        *found,
        Fact("Yearly saving", Value(package.yearly, Kind.MONEY), qualified(net("with the package", study), study)),
        Fact("Payback", _payback(package.payback_years), "simple payback" + ", after rebates" * bool(package.rebate)),
        Fact("Net present value", Value(package.npv, Kind.MONEY), net(life, study)),
    ]


def _payback(years: float | None) -> str | Value:
    if not years:
        return "none" if years is None else "immediate"
    return Value(years * 12, digits=2, unit="months") if years < 1 else Value(years, Kind.YEARS, 2)


def energy_uses(audit: Audit, display: Display) -> list[Block]:
    uses_j = {use.replace("surplus", "excess").capitalize(): energy_j for use, energy_j in audit.energy_uses_j.items()}
    table = Table(
        "Where the energy goes",
        [Column("Use"), Column("Energy a year", Kind.ENERGY, unit="kWh"), Column("Share", Kind.RATIO, decimals=1)],
        [(use, energy_j, audit.share_of(energy_j)) for use, energy_j in uses_j.items()],
        total=("Total", audit.baseline.energy_j, ""),
        terminal=True,
        page=False,
    )
    chart = BarChart(
        table.title,
        Axis("Electricity a year", Kind.ENERGY, unit="kWh"),
        list(uses_j),
        [Bars("", list(uses_j.values()))],
        note="Air for production and leaks is counted at the full-load efficiency of the compressors that make it. "
        f"The {audit.leaks_are} leaks are {display.text(audit.baseline.leak_m3_s, Kind.FLOW)}.",
    )
    return [table, chart]

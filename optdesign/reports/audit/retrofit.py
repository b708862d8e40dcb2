"""The retrofit that `solve` finds, beside the package."""

from dataclasses import replace

from optdesign.evaluation.warnings import indicative_share
from optdesign.exploration.audit.result import Audit
from optdesign.reports.design import headline, purchases
from optdesign.reports.design.basis import net_note, qualified
from optdesign.reports.design.wording import criteria_of
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Block, Bullets, Cell, Column, Paragraph, Section, Table
from optdesign.reports.page_one import WARNINGS
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind

_NONE_FOUND = {
    "infeasible": "No retrofit from the catalogs meets all design criteria{}. Run optdesign solve to see why.",
    "timeout": "The search for a retrofit ran out of time before it found one. Allow it more with --time-limit.",
}


def comparison(audit: Audit) -> list[Block]:
    retrofit, package, savings = audit.retrofit, audit.package, audit.retrofit.savings
    if retrofit.evaluation is None:
        budget = " within the budget" * (audit.study.economics.budget is not None)
        return [Paragraph(_NONE_FOUND[retrofit.status].format(budget), terminal=True)]
    if savings is None:
        return [Paragraph("The existing plant lacks some of the study's pipes, so no retrofit is compared with it.")]
    if retrofit.design == audit.study.existing:
        return [Paragraph(f"The {_title(audit).lower()} is to keep the equipment as it is.", terminal=True)]
    is_indicative = indicative_share(retrofit.evaluation) > 0
    rows: list[tuple[Cell, ...]] = []
    if audit.selected:
        name = "Package" + "*" * any(each.measure.is_indicative for each in audit.selected)
        rows.append((name, package.energy_j, package.yearly, package.cost, package.payback_years, package.npv))
    payback_years = savings.payback_years if savings.yearly_saving > 0 else None
    figures = audit.retrofit_saved_j, savings.yearly_saving, savings.investment, payback_years, savings.npv
    rows.append((_title(audit) + "*" * is_indicative, *figures))
    notes = [
        "The retrofit may change the equipment, controls and pressure, and also meets every design criterion. It has "
        "none of the demand-side measures, such as leak repair or switching off."
    ]
    if audit.selected:
        notes.append("The two savings overlap, so do not add them.")
    if package.rebate:
        notes.append("Only the package's payback and NPV allow for rebates.")
    if not savings.baseline.ok:
        notes.append("Part of the retrofit's cost goes to fix the design findings, and earns no saving.")
    if savings.baseline_unmet_share > savings.unmet_share + 1e-4:
        notes.append("It also delivers air that the existing plant cannot.")
    if caution := qualified("", audit.study):
        notes.append(f"Every saving {caution} in the existing plant.")
    if any(str(row[0]).endswith("*") for row in rows):
        notes.append("*With indicative costs, not quotes.")
    columns = [
        Column("Option"),
        Column("Energy saved", Kind.ENERGY, unit="kWh", decimals=0),
        Column("Saving", Kind.MONEY, decimals=0),
        Column("Cost", Kind.MONEY, decimals=0),
        Column("Payback", Kind.YEARS, decimals=2),
        Column("NPV", Kind.MONEY, decimals=0),
    ]
    title = "The measures compared with a retrofit" if audit.selected else "A retrofit"
    return [Table(title, columns, rows, note=net_note(" ".join(notes), audit.study), terminal=True, terminal_note=True)]


def remark(audit: Audit, display: Display) -> list[Block]:
    """What page one says beside the measures: the criteria that they leave failing, and the other option."""
    retrofit, savings, sentences = audit.retrofit.evaluation, audit.retrofit.savings, []
    if failed := criteria_of(audit.baseline.evaluation.failures):
        sentences.append(
            f"The plant fails the design criteria on {abridged(failed)}. The measures are not chosen to fix that."
        )
    if retrofit and savings and retrofit.design != audit.study.existing:
        amounts = savings.investment, abs(savings.yearly_saving), savings.npv
        cost, yearly, npv = (display.about(amount, Kind.MONEY) for amount in amounts)
        effect = f"saves {yearly} a year" if savings.yearly_saving >= 0 else f"costs {yearly} a year more to run"
        sentences.append(
            f"As an alternative, an equipment retrofit that meets all design criteria costs about {cost} and {effect} "
            f"(net present value {npv}{', at indicative prices' * bool(indicative_share(retrofit))})."
        )
    return [Paragraph(" ".join(sentences))] if sentences else []


def section(audit: Audit, display: Display) -> Section:
    retrofit = audit.retrofit
    if retrofit.evaluation is None:
        return Section(_title(audit), [])
    tables = [
        replace(block, terminal=False) if isinstance(block, Table) else block
        for each in purchases.sections(retrofit, display)
        for block in each.blocks
    ]
    cautions = [typeset(each) for each in retrofit.warnings if each not in audit.warnings]
    return Section(
        _title(audit),
        [Paragraph(headline.outcome(retrofit, display)), *tables, Bullets(cautions, title=WARNINGS)],
    )


def _title(audit: Audit) -> str:
    return "Optimal retrofit" if audit.retrofit.status == "optimal" else "Best retrofit found"

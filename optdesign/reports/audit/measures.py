"""The measures, alone and stacked, and why any is left out."""

from optdesign.exploration.audit.appraisal import Saving
from optdesign.exploration.audit.result import Audit, Judged
from optdesign.reports.design.basis import net_note, qualified
from optdesign.reports.design.zones import SUPPLY_TITLES
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Block, Bullets, Cell, Column, Marked, Paragraph, Table
from optdesign.study.design import EQUIPMENT_TABLES
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind

_INDICATIVE = "*The cost is indicative: an assumption, not a quote."


def blocks(audit: Audit, display: Display) -> list[Block]:
    left_out = [_reason(audit, each, display) for each in audit.judged if not each.is_selected]
    cautions = [typeset(note) for note in audit.left_out_notes]
    return [
        _alone(audit),
        Bullets(left_out, title="Left out of the package", terminal=True),
        Bullets(cautions, title="Notes on the measures left out", terminal=True),
        _zones(audit),
    ]


def remarks(audit: Audit) -> list[Block]:
    """What the table of the package does not show."""
    return [Paragraph(typeset(" ".join(audit.package_remarks)), terminal=True)] if audit.package_remarks else []


def _zones(audit: Audit) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for judged in audit.judged:
        for name, zone in judged.measure.zones.items():
            tables = zone.regulators, *(getattr(zone, table) for table in EQUIPMENT_TABLES)
            equipment = abridged([f"{count} × {item}" for table in tables for item, count in table.items()], 12)
            supply, consumers = SUPPLY_TITLES[zone.supply], abridged(zone.consumers, 3)
            rows.append((_name(judged), name, supply, consumers, zone.set_pressure_pag, equipment))
    columns = [*map(Column, ("Measure", "Zone", "Supply", "Consumers")), Column("Set pressure", Kind.GAUGE_PRESSURE)]
    return Table("Zones that the measures make", [*columns, Column("Equipment")], rows)


def _reason(audit: Audit, judged: Judged, display: Display) -> str:
    text = typeset(f"{judged.measure.name}. {audit.why_not(judged)}")
    if audit.selected and not judged.harm and judged.stacked.energy_j > 0:
        saved = display.about(judged.stacked.energy_j, Kind.ENERGY, unit="kWh")
        text += f" Added to the package, it would save {saved} a year."
    return text


def _alone(audit: Audit) -> Table:
    figures = _Figures(audit)
    return Table(
        "Each measure alone",
        [Column("Measure"), *figures.columns, Column("Result")],
        [(_name(each), *figures.of(each.alone), _verdict(each)) for each in audit.judged],
        note=_note(audit, audit.judged, "Savings are for a year" + ", and overlap" * (len(audit.judged) > 1)),
        terminal=True,
        terminal_note=True,
    )


def stacked(audit: Audit) -> Table:
    figures = _Figures(audit)
    return Table(
        "Recommended measures",
        [Column("Measure"), *figures.columns],
        [(_name(each), *figures.of(each.stacked)) for each in audit.selected],
        total=("Package", *figures.of(audit.package)),
        note=_note(
            audit,
            audit.selected,
            "Savings are for a year. Each is calculated after the measures above it, so they add up",
        ),
        terminal=True,
        terminal_note=True,
    )


class _Figures:
    """The columns that both tables have. CO₂ and rebates are there only if the study has any."""

    def __init__(self, audit: Audit) -> None:
        columns = {
            "energy_j": Column("Energy saved", Kind.ENERGY, unit="kWh", decimals=0),
            "peak_w": Column("Peak saved", Kind.POWER, decimals=1, terminal=False),
            "co2_kg": Column("CO₂ saved", Kind.MASS, terminal=False),
            "yearly": Column("Saving", Kind.MONEY, decimals=0),
            "cost": Column("Cost", Kind.MONEY, decimals=0),
            "rebate": Column("Rebate", Kind.MONEY, decimals=0, terminal=False),
            "payback_years": Column("Payback", Kind.YEARS, decimals=2),
            "npv": Column("NPV", Kind.MONEY, decimals=0),
        }
        for name in ("co2_kg", "rebate"):
            if not any(getattr(each.alone, name) for each in audit.judged):
                del columns[name]
        self._names, self.columns = list(columns), list(columns.values())

    def of(self, saving: Saving) -> list[Cell]:
        return [getattr(saving, name) for name in self._names]


def _name(judged: Judged) -> str:
    return typeset(judged.measure.name) + "*" * judged.measure.is_indicative


def _verdict(judged: Judged) -> Marked:
    if judged.is_selected:
        return Marked("selected", "good")
    return Marked("rejected", "bad") if judged.harm else Marked("left out", "muted")


def _note(audit: Audit, shown: tuple[Judged, ...], text: str) -> str:
    sentences = [net_note(f"{text}.", audit.study)]
    if caution := qualified("", audit.study):
        sentences.append(f"Every saving {caution}.")
    if any(each.alone.rebate for each in shown):
        sentences.append("Payback and NPV are after rebates.")
    return " ".join([*sentences, *[_INDICATIVE] * any(each.measure.is_indicative for each in shown)])

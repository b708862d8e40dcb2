"""The report of `audit`, for the client. The savings come first, the evidence next, and design shortfalls last."""

from dataclasses import replace

from optdesign.exploration.audit.result import Audit
from optdesign.reports.audit import evidence, headline, logs, measures, retrofit
from optdesign.reports.design import assumptions, rules
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Bullets, Document, Paragraph, Section, Table


def audit_document(audit: Audit) -> Document:
    display = Display.of(audit.study)
    summary = [*headline.energy_uses(audit, display), *measures.blocks(audit, display), *retrofit.comparison(audit)]
    return Document(
        study=audit.study,
        title="Compressed air: energy audit",
        verdict=headline.verdict(audit, display),
        facts=headline.facts(audit, display),
        sections=[
            Section("Energy use and savings", summary),
            logs.section(audit, display),
            logs.day_types(audit),
            evidence.compressors(audit, display),
            evidence.fit(audit),
            evidence.sources(audit, display),
            _findings(audit, display),
            retrofit.section(audit, display),
            assumptions.section(audit.study),
        ],
        warnings=[typeset(warning) for warning in audit.warnings],
    )


def _findings(audit: Audit, display: Display) -> Section:
    existing = audit.baseline.evaluation
    opening = "The existing plant meets all design criteria."
    if not existing.ok:
        opening = "The existing plant falls short of these design criteria. The measures are not chosen to fix them."
    checks = [
        replace(block, terminal=False) if isinstance(block, Table) else block
        for block in rules.section(existing, display).blocks
    ]
    advisories = Bullets([typeset(each) for each in audit.advisories], title="Advisories", terminal=True)
    return Section("Design findings", [Paragraph(opening, terminal=True), *checks, advisories])

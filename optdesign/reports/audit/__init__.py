"""The report of `audit`, for the client. The savings come first, the evidence next, and design shortfalls last."""

from dataclasses import replace

from optdesign.exploration.audit.result import Audit
from optdesign.reports.audit import evidence, headline, logs, measures, retrofit
from optdesign.reports.design import assumptions, rules, zones
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Document, Paragraph, Section, Table


def audit_document(audit: Audit) -> Document:
    display = Display.of(audit.study)
    recommended = [measures.stacked(audit), *measures.remarks(audit), *retrofit.remark(audit, display)]
    each_alone = measures.blocks(audit, display)
    return Document(
        study=audit.study,
        title="Compressed air: energy audit",
        verdict=headline.verdict(audit, display),
        advisories=[typeset(advisory) for advisory in audit.advisories],
        facts=headline.facts(audit, display),
        sections=[
            Section(
                "Recommended measures" if audit.selected else "Measures",
                recommended if audit.selected else each_alone,
                "summary",
            ),
            Section("Where the energy goes", headline.energy_uses(audit, display), "summary"),
            Section("All measures", each_alone if audit.selected else []),
            Section("Equipment retrofit", retrofit.comparison(audit)),
            logs.section(audit, display),
            logs.day_types(audit),
            replace(zones.section(audit.baseline.evaluation), place="detail"),
            evidence.compressors(audit, display),
            evidence.fit(audit),
            evidence.sources(audit, display),
            _findings(audit, display),
            retrofit.section(audit, display),
            assumptions.section(audit.study),
        ],
        warnings=[typeset(warning) for warning in audit.to_check],
    )


def _findings(audit: Audit, display: Display) -> Section:
    existing = audit.baseline.evaluation
    opening = "The existing plant meets all design criteria."
    if not existing.ok:
        opening = "The existing plant fails these design criteria. The measures are not chosen to fix them."
    checks = [
        replace(block, terminal=False) if isinstance(block, Table) else block
        for block in rules.section(existing, display).blocks
    ]
    return Section("Design findings", [Paragraph(opening, terminal=True), *checks])

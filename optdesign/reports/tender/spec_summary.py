"""What the engineer is told once a specification is written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from optdesign.reports.document import Block, Bullets, Document, Facts, Paragraph, Section, Table
from optdesign.reports.tender.spec_wording import BLANK


def blanks(specification: Document) -> list[str]:
    """What is left to fill in, each with the number of its section."""
    return [
        f"Section {number}: {found[1]}"
        for number, section in enumerate(specification.sections, 1)
        for block in section.filled
        for text in _texts(block)
        for found in BLANK.finditer(text)
    ]


def summary(design_report: Document, specification: Document, paths: Sequence[Path]) -> Document:
    """The reference design's report, which is the engineer's estimate, behind a list of what is left to do."""
    to_do = blanks(specification)
    evidence = [
        replace(section, blocks=[_off_terminal(block) for block in section.blocks])
        for section in design_report.sections
    ]
    return replace(
        design_report,
        title="Compressed air: the reference design of a tender. Not for bidders",
        verdict=f"Wrote {' and '.join(map(str, paths))}. Fill in the {len(to_do)} places that are marked in yellow "
        "before you send them. The figures here are your estimate, and are in neither file.",
        sections=[Section("To fill in", [Bullets(to_do, terminal=True)]), *evidence],
    )


def _off_terminal(block: Block) -> Block:
    return replace(block, terminal=False) if isinstance(block, Paragraph | Bullets | Facts | Table) else block


def _texts(block: Block) -> Iterator[str]:
    if isinstance(block, Paragraph):
        yield block.text
    elif isinstance(block, Bullets):
        yield from block.items
    elif isinstance(block, Table):
        yield from (cell for row in block.rows for cell in row if isinstance(cell, str))

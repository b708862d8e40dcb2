"""A document as `report.xlsx`: the decision, the costs as formulas, the details, and a sheet for each long table."""

from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO

import xlsxwriter

from optdesign import __version__
from optdesign.reports.charts import Chart
from optdesign.reports.display import Display, printable
from optdesign.reports.document import Block, Bullets, Document, Drawing, Fact, Section, Table
from optdesign.reports.page_one import WARNINGS
from optdesign.reports.workbook.blocks import shared_widths, table_sheet, write_block, write_facts
from optdesign.reports.workbook.costs import Costs
from optdesign.reports.workbook.csv_file import csv_bytes
from optdesign.reports.workbook.sheet import ACCENT, INK, MUTED, TONES, Book, Sheet

__all__ = ["csv_bytes", "workbook_bytes"]

_MOST_SHARED_ROWS, _MOST_SHARED_COLUMNS = 60, 14


def workbook_bytes(document: Document) -> bytes:
    buffer = BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": printable(f"{document.study.name}: {document.title}")})
        _Report(Book(workbook), document).write()
    return buffer.getvalue()


class _Report:
    def __init__(self, book: Book, document: Document) -> None:
        self._book, self._document, self._display = book, document, Display.of(document.study)
        self._links: dict[str, tuple[str, str]] = {}
        """The label and the note of each place that the contents lead to."""

    def write(self) -> None:
        document, result = self._document, self._document.result
        sections = [each for section in document.sections if (each := _for_workbook(section)).blocks]
        leading = [section for section in sections if section.place == "summary"] or sections[:1]
        others = [section for section in sections if not any(section is each for each in leading)]
        summary, costs = self._sheet("Summary", leading, document.study.name), None
        if result and result.evaluation:
            savings = None if result.design == result.study.existing else result.savings
            costs = Costs(self._book, result.evaluation, savings)
            self._links |= {sheet.address(0, 0): (sheet.name, note) for sheet, note in costs.sheets.items()}
        if shared := [section for section in others if not all(map(_is_long, section.blocks))]:
            details = self._sheet("Details", shared)
            for section in shared:
                self._links[details.address(details.row + 1, 0)] = section.title, "On the sheet Details"
                self._write_section(details, section)
        for section in sections:
            for table in section.blocks:
                if isinstance(table, Table) and _is_long(table):
                    sheet = table_sheet(self._book, table, table.title or section.title, self._display)
                    self._links[sheet.address(0, 0)] = sheet.name, f"A table of {len(table.rows):,} rows"
        self._write_summary(summary, leading, costs)

    def _sheet(self, name: str, sections: Sequence[Section], title: str = "") -> Sheet:
        blocks = (block for section in sections for block in section.blocks if not _is_long(block))
        sheet = self._book.sheet(name, shared_widths(blocks, self._display), title)
        sheet.shows_keys = False
        return sheet

    def _write_summary(self, sheet: Sheet, sections: Sequence[Section], costs: Costs | None) -> None:
        document = self._document
        sheet.line(document.title, font_color=MUTED)
        sheet.row += 1
        sheet.line(document.verdict, bold=True, font_color=TONES.get(document.tone, INK))
        for advisory in document.advisories:
            sheet.line(f"Advisory: {advisory}", font_color=TONES["warn"])
        sheet.row += 1
        write_facts(sheet, document.facts, self._display)
        if costs:
            costs.write_total(sheet)
        for section in [*sections, Section(WARNINGS, [Bullets(document.warnings)])]:
            if section.filled:
                self._write_section(sheet, section)
        if costs:
            costs.write_chart(sheet)
        if self._links:
            sheet.heading("Contents")
        for address, (label, note) in self._links.items():
            look = self._book.format(font_color=ACCENT, underline=1)
            sheet.worksheet.write_url(sheet.row, 0, f"internal:{address.replace('$', '')}", look, printable(label))
            sheet.remark(1, note, font_color=MUTED)
            sheet.row += 1
        sheet.heading("Record")
        stamp = [Fact("Made by", f"optdesign {__version__}"), Fact("Inputs", "SHA-256", document.study.origin.digest)]
        write_facts(sheet, stamp, self._display)

    def _write_section(self, sheet: Sheet, section: Section) -> None:
        sheet.heading(section.title)
        for place, block in enumerate(section.blocks):
            sheet.row += bool(place)
            if isinstance(block, Table) and _is_long(block):
                sheet.line(f"{block.title or section.title}: see the sheet of that name.", font_color=MUTED)
            elif isinstance(block, Table) and block.title == section.title:
                write_block(sheet, replace(block, title=""), self._display)
            else:
                write_block(sheet, block, self._display)


def _for_workbook(section: Section) -> Section:
    blocks = [block for block in section.filled if not isinstance(block, Chart | Drawing)]
    return replace(section, blocks=[block for block in blocks if not isinstance(block, Table) or block.workbook])


def _is_long(block: Block) -> bool:
    return isinstance(block, Table) and (
        len(block.rows) > _MOST_SHARED_ROWS or len(block.columns) > _MOST_SHARED_COLUMNS
    )

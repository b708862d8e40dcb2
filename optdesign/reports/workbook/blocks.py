"""A document's sentences, facts and tables on a sheet, with real numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

from optdesign.reports.display import NO_VALUE, Display, Shown, ShownTable, printable
from optdesign.reports.document import Block, Bullets, Fact, Facts, Paragraph, Table
from optdesign.reports.workbook.sheet import INK, MUTED, PROSE_WIDTH, TONES, TOTAL, Book, Sheet, aligned

_NARROWEST, _WIDEST = 13, 70
_SHARED_WIDTHS = {"label": 38, "value": 18, "text": 30}


def shared_widths(blocks: Iterable[Block], display: Display) -> list[float]:
    """Columns that suit tables which stand one under another. Long text wraps, or runs on if it ends its row."""
    widths: list[float] = [_SHARED_WIDTHS["label"], _SHARED_WIDTHS["value"]]
    tables = [display.table(block) for block in blocks if isinstance(block, Table)]
    for shown in tables:
        needed = _needed_widths(shown)
        widths += [_NARROWEST] * (len(needed) - len(widths))
        for column, width in enumerate(needed if shown.numeric[-1] else needed[:-1]):
            widths[column] = max(widths[column], min(width, _SHARED_WIDTHS["text"]))
    for shown in (shown for shown in tables if not shown.numeric[-1]):
        room = sum(widths[len(shown.titles) - 1 :])
        widths[-1] += max(min(_needed_widths(shown)[-1], _SHARED_WIDTHS["label"]) - room, 0)
    while sum(widths) < PROSE_WIDTH or len(widths) < 3:
        widths.append(_NARROWEST)
    return widths


def write_block(sheet: Sheet, block: Block, display: Display) -> None:
    if isinstance(block, Paragraph):
        sheet.line(block.text, font_color=TONES.get(block.tone, INK))
    elif isinstance(block, Bullets):
        if block.title:
            sheet.line(block.title, bold=True)
        for item in block.items:
            sheet.line(f"• {item}")
    elif isinstance(block, Facts):
        write_facts(sheet, block.items, display)
    elif isinstance(block, Table):
        if block.title:
            sheet.line(block.title, bold=True)
        _write_table(sheet, display.table(block), block.note)


def write_facts(sheet: Sheet, facts: Sequence[Fact], display: Display) -> None:
    for fact in facts:
        sheet.put(0, fact.label)
        value = Shown(fact.value) if isinstance(fact.value, str) else display.value(fact.value)
        _write_cell(sheet, 1, value, bold=True, align="right")
        sheet.remark(2, fact.note, font_color=MUTED, **aligned(2, False))
        sheet.row += 1


def table_sheet(book: Book, table: Table, title: str, display: Display) -> Sheet:
    """A long table alone, to filter and sort."""
    shown = display.table(table)
    sheet = book.sheet(title, [width + 2 for width in _needed_widths(shown)])
    sheet.row = top = 2
    _write_table(sheet, shown, "")
    if table.note:
        sheet.row += 1  # or a sort would take it in
        sheet.line(table.note, font_color=MUTED)
    sheet.worksheet.autofilter(top, 0, top + len(shown.rows), len(shown.titles) - 1)
    sheet.worksheet.freeze_panes(top + 1, 0)
    sheet.worksheet.repeat_rows(top)
    return sheet


def _needed_widths(shown: ShownTable) -> list[int]:
    widths = []
    for column, (title, unit) in enumerate(zip(shown.titles, shown.units, strict=True)):
        cells = [row[column].text for row in [*shown.rows, *filter(None, [shown.total])]]
        widths.append(min(max(map(len, [*cells, *title.split(), title[:12], f"({unit})"])) + 3, _WIDEST))
    return widths


def _write_table(sheet: Sheet, shown: ShownTable, note: str) -> None:
    spans = [1] * len(shown.titles)
    if not shown.numeric[-1]:
        spans[-1] = sheet.span(len(spans) - 1, _needed_widths(shown)[-1])
    for column, heading in enumerate(shown.headings):
        sheet.column_heading(column, heading, shown.numeric[column], spans[column])
    sheet.row += 1
    for row in [*shown.rows, *filter(None, [shown.total])]:
        emphasis = TOTAL if row is shown.total else {}
        for column, cell in enumerate(row):
            _write_cell(sheet, column, cell, span=spans[column], **aligned(column, shown.numeric[column]), **emphasis)
        sheet.row += 1
    if note:
        sheet.line(note, font_color=MUTED)


def _write_cell(sheet: Sheet, column: int, cell: Shown, **style: Any) -> None:
    style["font_color"] = TONES.get(cell.tone, INK)
    if cell.number is None:
        sheet.put(column, None if cell.text == NO_VALUE else cell.text, **style)
    else:
        sheet.put(column, cell.number, num_format=number_format(cell.decimals, cell.unit), **style)


def number_format(decimals: int, unit: str = "") -> str:
    unit = printable(unit).replace('"', "")
    return "#,##0" + ("." + "0" * decimals if decimals else "") + (f'" {unit}"' if unit else "")

"""A specification as a Word document, with real heading styles and clauses that renumber when it is edited."""

import re
import zipfile
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Mm, Pt, RGBColor

from optdesign.reports.display import Display, printable
from optdesign.reports.document import Bullets, Document, Paragraph, Table
from optdesign.reports.tender.spec_wording import BLANK

AUTHOR = "optdesign"
_ACCENT, _MUTED = RGBColor(0x1F, 0x5F, 0x8B), RGBColor(0x5D, 0x6B, 0x79)
_FONT = "Calibri"
_MARGIN, _INDENT = Mm(24), Mm(13)
_LABEL_SHARE = 0.38
_ROWS_KEPT_TOGETHER = 14
_NUMBERING = 900


def docx_bytes(specification: Document) -> bytes:
    study, word = specification.study, docx.Document()
    page = word.sections[0]
    page.page_width, page.page_height = (Inches(8.5), Inches(11)) if study.units == "us" else (Mm(210), Mm(297))
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
    width = page.page_width - 2 * _MARGIN
    _set_styles(word)
    properties = word.core_properties
    properties.title, properties.comments = specification.title, ""
    properties.author = properties.last_modified_by = AUTHOR
    properties.created = properties.modified = datetime.now(UTC).replace(microsecond=0)

    word.add_paragraph(specification.title, "Title")
    _write(word.add_paragraph(style="Subtitle"), study.name)
    for section in specification.sections:
        word.add_heading(section.title, 1)
        blocks = section.filled
        for block, following in zip(blocks, [*blocks[1:], None], strict=True):
            if isinstance(block, Paragraph):
                clause = _write(word.add_paragraph(style="Clause"), block.text)
                clause.paragraph_format.keep_with_next = isinstance(following, Bullets | Table)
            elif isinstance(block, Bullets):
                for item in block.items:
                    _write(word.add_paragraph(style="List Bullet"), item)
            elif isinstance(block, Table):
                _table(word, block, Display.of(study), width - _INDENT)
    _footer(page.footer.paragraphs[0], f"{specification.title}: {study.name}", width)
    buffer = BytesIO()
    word.save(buffer)
    return buffer.getvalue()


def is_as_written(path: Path) -> bool:
    """Whether a document or workbook is ours, and has not been saved since by any other program."""
    try:
        with zipfile.ZipFile(path) as archive:
            properties = archive.read("docProps/core.xml").decode()
    except (OSError, KeyError, ValueError, zipfile.BadZipFile):
        return False
    times = set(re.findall(r"<dcterms:(?:created|modified)[^>]*>([^<]+)", properties))
    return f"lastModifiedBy>{AUTHOR}<" in properties and len(times) == 1


def _xml(tag: str, rest: str) -> Any:
    return parse_xml(f"<w:{tag} {nsdecls('w')} {rest}")


def _set_styles(word: Any) -> None:
    styles = word.styles
    styles.add_style("Clause", WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    styles.add_style("Table Text", WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    for name, size, colour, before, after in (
        ("Normal", 10.5, None, 0, 4),
        ("Clause", 10.5, None, 7, 4),
        ("Table Text", 10, None, 2, 2),
        ("Title", 20, _ACCENT, 0, 6),
        ("Subtitle", 13, _MUTED, 0, 6),
        ("Heading 1", 13, _ACCENT, 16, 4),
        ("Footer", 8.5, _MUTED, 0, 0),
    ):
        style = styles[name]
        # The template's theme fonts would otherwise win over the font that is named.
        for fonts in style.element.xpath("w:rPr/w:rFonts"):
            fonts.getparent().remove(fonts)
        style.font.name, style.font.size, style.font.italic = _FONT, Pt(size), False
        style.font.color.rgb = colour
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
    bullets = styles["List Bullet"].paragraph_format
    bullets.left_indent, bullets.first_line_indent = _INDENT + Mm(6), -Mm(6)
    bullets.tab_stops.add_tab_stop(bullets.left_indent)

    levels = "".join(
        f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="decimal"/>'
        f'<w:pStyle w:val="{styles[name].style_id}"/><w:lvlText w:val="{text}"/><w:lvlJc w:val="left"/>'
        f'<w:pPr><w:ind w:left="{_INDENT.twips}" w:hanging="{_INDENT.twips}"/></w:pPr></w:lvl>'
        for level, (name, text) in enumerate((("Heading 1", "%1"), ("Clause", "%1.%2")))
    )
    numbering = word.part.numbering_part.element
    outline = f'w:abstractNumId="{_NUMBERING}"><w:multiLevelType w:val="multilevel"/>{levels}</w:abstractNum>'
    numbering.insert(0, _xml("abstractNum", outline))
    number = numbering.add_num(_NUMBERING).numId
    for level, name in enumerate(("Heading 1", "Clause")):
        reference = styles[name].element.get_or_add_pPr().get_or_add_numPr()
        reference.get_or_add_ilvl().val, reference.get_or_add_numId().val = level, number


def _write(paragraph: Any, text: str, bold: bool = False) -> Any:
    """With its blanks in yellow."""
    text, done = re.sub("[\ufffe\uffff]", " ", printable(text)), 0
    for blank in BLANK.finditer(text):
        paragraph.add_run(text[done : blank.start()])
        paragraph.add_run(blank[0]).font.highlight_color = WD_COLOR_INDEX.YELLOW
        done = blank.end()
    paragraph.add_run(text[done:]).bold = bold or None
    return paragraph


def _table(word: Any, table: Table, display: Display, width: int) -> None:
    shown = display.table(table)
    has_headings, count = any(shown.titles), len(shown.titles)
    rows = [shown.headings] * has_headings + [[cell.text for cell in row] for row in shown.rows]
    widths = [int(width * _LABEL_SHARE), *[int(width * (1 - _LABEL_SHARE) / (count - 1))] * (count - 1)]
    grid = word.add_table(0, count)
    grid.autofit = False
    lines = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="C5CDD5"/>' for side in ("top", "bottom", "insideH"))
    layout = grid._tbl.tblPr.xpath("w:tblLayout")[0]
    layout.addprevious(_xml("tblInd", f'w:w="{_INDENT.twips}" w:type="dxa"/>'))
    layout.addprevious(_xml("tblBorders", f">{lines}</w:tblBorders>"))
    for column, column_width in zip(grid.columns, widths, strict=True):
        column.width = column_width
    for number, texts in enumerate(rows):
        row, is_heading = grid.add_row(), has_headings and not number
        row._tr.get_or_add_trPr().extend([_xml("cantSplit", "/>"), *[_xml("tblHeader", "/>")] * is_heading])
        for index, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            if is_heading or not (has_headings or index):
                cell._tc.get_or_add_tcPr().append(_xml("shd", 'w:val="clear" w:color="auto" w:fill="EEF3F7"/>'))
            paragraph = _write(cell.paragraphs[0], text, bold=is_heading)
            paragraph.style = "Table Text"
            paragraph.paragraph_format.keep_with_next = number < len(rows) - 1 <= _ROWS_KEPT_TOGETHER
            if shown.numeric[index]:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def _footer(paragraph: Any, text: str, width: int) -> None:
    paragraph.style.paragraph_format.tab_stops.clear_all()
    paragraph.paragraph_format.tab_stops.add_tab_stop(width, WD_TAB_ALIGNMENT.RIGHT)
    _write(paragraph, text).add_run("\tPage ")
    paragraph._p.append(_xml("fldSimple", 'w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))

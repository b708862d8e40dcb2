"""Page one of a report: the part that is handed to a manager, shortened until it prints on one sheet.

The page has no script, so heights are estimated here, on the high side, from the sizes in report.css.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from optdesign.reports.display import Display
from optdesign.reports.document import Block, Bullets, Document, Drawing, Fact, Facts, Paragraph, Section, Table
from optdesign.reports.key_titles import without_keys
from optdesign.reports.plots import legend, plot
from optdesign.reports.svg import text_width

ADVISORIES, WARNINGS, CONTINUED = "Advisories", "What to check", "Summary, continued"
_WIDTH_PX = 790
_HEIGHT_PX = 1070
"""US Letter, which is shorter than A4, less its margins and at the zoom of printing."""
_LEAST_ZOOM = 0.88
_FEWEST_ROWS = 3

# From report.css, in pixels: sizes of type, and then the room that each element takes beside its text.
_NAME_TYPE, _VERDICT_TYPE, _BODY_TYPE, _TABLE_TYPE, _NOTE_TYPE, _BASIS_TYPE = 28, 16, 14, 13, 12.5, 12
_FACT_LABEL_TYPE, _FACT_VALUE_TYPE = 13, 21
_LINE_HEIGHT, _BOLD, _TABLE_BOLD = 1.35, 1.1, 1.08
"""Factors on a size of type: for its line, and for the width of bold text."""
_KIND_LINE_PX, _HEADING_PX, _SUBHEADING_PX, _POINTER_PX, _BASIS_MARGIN_PX = 46, 36, 28, 22, 10
_VERDICT_INDENT_PX, _LIST_INDENT_PX, _ADVISORY_INDENT_PX = 18, 20, 48
_TEXT_MARGIN_PX, _ITEM_MARGIN_PX, _FIGURE_MARGIN_PX, _LEGEND_MARGIN_PX = 8, 2, 14, 10
_FACTS_MARGIN_PX, _FACTS_INSET_PX, _FACT_COLUMN_GAP_PX, _FACT_ROW_GAP_PX = 24, 12, 20, 10
_MOST_FACTS_IN_A_ROW, _FACTS_IN_A_GRID_ROW = 4, 3
_COLUMN_PADDING_PX, _ROW_PADDING_PX, _LOWEST_ROW_PX, _UNITS_LINE_PX, _GROUP_ROW_PX = 20, 8, 20, 18, 28
_LONGEST_UNBROKEN_CELL = 16
"""In characters."""


@dataclass(frozen=True)
class Part:
    """A block of page one, of which `rows` are shown: 1 or 0 for a block that has no rows."""

    heading: str
    block: Block
    rows: int

    @property
    def left_out(self) -> int:
        return _length(self.block) - self.rows

    @property
    def pointer(self) -> str:
        """Where the rest is, if there is any."""
        if self.left_out and not self.rows:
            return f"{getattr(self.block, 'title', '') or 'More'}: see the next page."
        in_total = " They are in the total." * bool(getattr(self.block, "total", None))
        return f"And {self.left_out:,} more: see the next page.{in_total}" * bool(self.left_out)

    @property
    def shown(self) -> Block:
        """A shortened table leaves its note to the next page, so that the pointer stands right under it."""
        if isinstance(self.block, Bullets):
            return replace(self.block, items=self.block.items[: self.rows])
        if isinstance(self.block, Table) and self.left_out:
            return replace(self.block, rows=self.block.rows[: self.rows], note="")
        return self.block

    @property
    def continued(self) -> Block:
        """The rest of a list. A table is given again whole, so that it adds up to its total."""
        if isinstance(self.block, Bullets):
            return replace(self.block, items=self.block.items[self.rows :], title=self.block.title or self.heading)
        return self.block


class PageOne(NamedTuple):
    parts: list[Part]
    continued: Section
    """All that found no room."""
    zoom: float
    """Under 1 for a page that must be printed a little smaller."""


def page_one(document: Document, display: Display) -> PageOne:
    headed: list[tuple[str, Block]] = [(ADVISORIES, Bullets(document.advisories))]
    headed += [(each.title, block) for each in document.sections if each.place == "summary" for block in each.on_page]
    headed += [(WARNINGS, Bullets(document.warnings))]
    # No more rows than this can fit, and a long table is slow to measure row by row.
    most_rows = _HEIGHT_PX // _LOWEST_ROW_PX
    parts = [Part(title, block, min(_length(block), most_rows)) for title, block in headed if _length(block)]
    fixed_px = _header_px(document) + _HEADING_PX * len({part.heading for part in parts})
    fixed_px += _BASIS_MARGIN_PX + _text_px(display.flow_basis, _BASIS_TYPE, _WIDTH_PX)
    parts = _shortened(parts, _HEIGHT_PX / _LEAST_ZOOM - fixed_px, display)
    zoom = min(_HEIGHT_PX / (fixed_px + sum(_part_px(part, display) for part in parts)), 1.0)
    return PageOne(parts, Section(CONTINUED, [part.continued for part in parts if part.left_out]), zoom)


def _shortened(parts: list[Part], room_px: float, display: Display) -> list[Part]:
    parts, heights = list(parts), [_part_px(part, display) for part in parts]

    def resize(index: int, by: int) -> None:
        parts[index] = replace(parts[index], rows=parts[index].rows + by)
        heights[index] = _part_px(parts[index], display)

    cuts = []
    while sum(heights) > room_px and any(part.rows for part in parts):
        cuts.append(max(range(len(parts)), key=lambda each: (_readiness_to_go(parts[each]), heights[each])))
        resize(cuts[-1], -1)
    # A picture that goes may leave room for rows that went before it.
    for index in reversed(cuts):
        resize(index, 1)
        if sum(heights) > room_px:
            resize(index, -1)
    return parts


def _readiness_to_go(part: Part) -> int:
    """Long lists are shortened first, then pictures go, then short lists. Advisories go last."""
    if not part.rows:
        return 0
    if part.heading == ADVISORIES:
        return 3 if part.rows > _FEWEST_ROWS else 1
    if isinstance(part.block, Bullets | Table):
        return 5 if part.rows > _FEWEST_ROWS else 3 if part.rows > 1 else 2
    return 2 if isinstance(part.block, Paragraph | Facts) else 4


def _length(block: Block) -> int:
    return len(block.items) if isinstance(block, Bullets) else len(block.rows) if isinstance(block, Table) else 1


def _header_px(document: Document) -> float:
    name = _text_px(document.study.name, _NAME_TYPE, _WIDTH_PX / _BOLD)
    verdict = _text_px(document.verdict, _VERDICT_TYPE, _WIDTH_PX - _VERDICT_INDENT_PX)
    return _KIND_LINE_PX + name + verdict + _facts_px(document.facts) + _FACTS_MARGIN_PX


def _part_px(part: Part, display: Display) -> float:
    pointer: float = _POINTER_PX if part.left_out else 0
    block = part.shown
    if not part.rows:
        return pointer
    if isinstance(block, Paragraph):
        return _TEXT_MARGIN_PX + _text_px(block.text, _BODY_TYPE, _WIDTH_PX / (_BOLD if block.tone == "strong" else 1))
    if isinstance(block, Facts):
        return _facts_px(block.items)
    height = pointer + (_SUBHEADING_PX if block.title not in ("", part.heading) else 0)
    if isinstance(block, Bullets):
        width = _WIDTH_PX - (_ADVISORY_INDENT_PX if part.heading == ADVISORIES else _LIST_INDENT_PX)
        return (
            height + _TEXT_MARGIN_PX + sum(_ITEM_MARGIN_PX + _text_px(item, _BODY_TYPE, width) for item in block.items)
        )
    height += _FIGURE_MARGIN_PX + _text_px(block.note, _NOTE_TYPE, _WIDTH_PX)
    if isinstance(block, Table):
        return height + _table_px(block, display)
    if isinstance(block, Drawing):
        return height + _svg_px(block.draw(_WIDTH_PX))
    keys = "MMM ".join(key.label for key in legend(block))
    return height + _LEGEND_MARGIN_PX + _text_px(keys, _NOTE_TYPE, _WIDTH_PX) + _svg_px(plot(block, display, _WIDTH_PX))


def _facts_px(facts: Sequence[Fact]) -> float:
    across = _FACTS_IN_A_GRID_ROW if len(facts) > _MOST_FACTS_IN_A_ROW else max(len(facts), 1)
    width = (_WIDTH_PX - _FACTS_INSET_PX) / across - _FACT_COLUMN_GAP_PX
    heights = [
        _text_px(fact.label, _FACT_LABEL_TYPE, width)
        + _text_px(fact.value if isinstance(fact.value, str) else "0", _FACT_VALUE_TYPE, width / _BOLD)
        + _text_px(fact.note, _NOTE_TYPE, width)
        for fact in facts
    ]
    return sum(_FACT_ROW_GAP_PX + max(heights[start : start + across]) for start in range(0, len(facts), across))


def _table_px(table: Table, display: Display) -> float:
    shown = display.table(table)
    rows = [[cell.text for cell in row] for row in (*shown.rows, *([shown.total] if shown.total else []))]
    groups = len({row[0] for row in rows}) if table.grouped else 0
    rows = [row[table.grouped :] for row in (shown.titles, *rows)]
    # As a browser does: each column has room for its longest word, and the rest goes by what each could use.
    columns = list(zip(*rows, strict=True))
    most = [max(_TABLE_BOLD * text_width(text, _TABLE_TYPE) for text in column) for column in columns]
    least = [
        max(_TABLE_BOLD * text_width(word, _TABLE_TYPE) for text in column for word in _unbroken(text))
        for column in columns
    ]
    spare = max(_WIDTH_PX - _COLUMN_PADDING_PX * len(columns) - sum(least), 0) / max(sum(most) - sum(least), 1)
    widths = [low + spare * (high - low) + 1 for low, high in zip(least, most, strict=True)]
    lines = sum(
        _ROW_PADDING_PX + max(_text_px(text, _TABLE_TYPE, width) for text, width in zip(row, widths, strict=True))
        for row in rows
    )
    return lines + _UNITS_LINE_PX * any(shown.units) + _GROUP_ROW_PX * groups


def _unbroken(cell: str) -> list[str]:
    return cell.split() if len(cell) > _LONGEST_UNBROKEN_CELL else [cell]


def _svg_px(svg: str) -> float:
    return float(re.findall(r'viewBox="0 0 \d+ (\d+)"', svg)[0])


def _text_px(text: str, size: float, width: float) -> float:
    lines, used = 0, math.inf
    for word in without_keys(text).split():
        needed = text_width(word, size)
        if used + needed > width:
            lines, used = lines + max(math.ceil(needed / width), 1), 0.0
        used += needed + text_width(" ", size)
    return lines * _LINE_HEIGHT * size

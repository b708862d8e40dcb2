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
    parts = [Part(title, block, min(_length(block), _HEIGHT_PX // 20)) for title, block in headed if _length(block)]
    fixed_px = _header_px(document) + 36 * len({part.heading for part in parts})
    fixed_px += 10 + _text_px(display.flow_basis, 12, _WIDTH_PX)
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
    name = _text_px(document.study.name, 28, _WIDTH_PX / 1.1)
    return 46 + name + _text_px(document.verdict, 16, _WIDTH_PX - 18) + _facts_px(document.facts) + 24


def _part_px(part: Part, display: Display) -> float:
    pointer = 22.0 if part.left_out else 0.0
    block = part.shown
    if not part.rows:
        return pointer
    if isinstance(block, Paragraph):
        return 8 + _text_px(block.text, 14, _WIDTH_PX / (1.1 if block.tone == "strong" else 1))
    if isinstance(block, Facts):
        return _facts_px(block.items)
    height = pointer + (28 if block.title not in ("", part.heading) else 0)
    if isinstance(block, Bullets):
        width = _WIDTH_PX - (48 if part.heading == ADVISORIES else 20)
        return height + 8 + sum(2 + _text_px(item, 14, width) for item in block.items)
    height += 14 + _text_px(block.note, 12.5, _WIDTH_PX)
    if isinstance(block, Table):
        return height + _table_px(block, display)
    if isinstance(block, Drawing):
        return height + _svg_px(block.draw(_WIDTH_PX))
    keys = "MMM ".join(key.label for key in legend(block))
    return height + 10 + _text_px(keys, 12.5, _WIDTH_PX) + _svg_px(plot(block, display, _WIDTH_PX))


def _facts_px(facts: Sequence[Fact]) -> float:
    across = 3 if len(facts) > 4 else max(len(facts), 1)
    width = (_WIDTH_PX - 12) / across - 20
    heights = [
        _text_px(fact.label, 13, width)
        + _text_px(fact.value if isinstance(fact.value, str) else "0", 21, width / 1.1)
        + _text_px(fact.note, 12.5, width)
        for fact in facts
    ]
    return sum(10 + max(heights[start : start + across]) for start in range(0, len(facts), across))


def _table_px(table: Table, display: Display) -> float:
    shown = display.table(table)
    rows = [[cell.text for cell in row] for row in (*shown.rows, *([shown.total] if shown.total else []))]
    groups = len({row[0] for row in rows}) if table.grouped else 0
    rows = [row[table.grouped :] for row in (shown.titles, *rows)]
    # As a browser does: each column has room for its longest word, and the rest goes by what each could use.
    columns = list(zip(*rows, strict=True))
    most = [max(1.08 * text_width(text, 13) for text in column) for column in columns]
    least = [
        max(1.08 * text_width(word, 13) for text in column for word in (text.split() if len(text) > 16 else [text]))
        for column in columns
    ]
    spare = max(_WIDTH_PX - 20 * len(columns) - sum(least), 0) / max(sum(most) - sum(least), 1)
    widths = [low + spare * (high - low) + 1 for low, high in zip(least, most, strict=True)]
    lines = sum(8 + max(_text_px(text, 13, width) for text, width in zip(row, widths, strict=True)) for row in rows)
    return lines + 18 * any(shown.units) + 28 * groups


def _svg_px(svg: str) -> float:
    return float(re.findall(r'viewBox="0 0 \d+ (\d+)"', svg)[0])


def _text_px(text: str, size: float, width: float) -> float:
    lines, used = 0, math.inf
    for word in without_keys(text).split():
        needed = text_width(word, size)
        if used + needed > width:
            lines, used = lines + max(math.ceil(needed / width), 1), 0.0
        used += needed + text_width(" ", size)
    return lines * 1.35 * size

"""What a report says, apart from how it is shown: in the terminal, as a page or as a workbook.

Every number is in SI and carries its `Kind`. Every string is plain text, which the renderers escape.
A block is in the files only, unless its `terminal` is true.

Page one is for a manager: the verdict, the advisories, the headline facts, each section whose `place` is "summary",
and the warnings. It always prints on one sheet: `page_one` moves what does not fit to the next page.
"""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal

from optdesign.reports.charts import Chart
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.result import Result

Tone = Literal["", "good", "warn", "bad", "muted", "strong"]
MOST_PAGE_ROWS = 300
"""A table that grows with the study is left off the page beyond this."""


@dataclass(frozen=True)
class Value:
    """A number with a kind of its own, for a fact or for a column of mixed kinds."""

    number: float | None
    kind: Kind = Kind.NUMBER
    digits: int = 3
    """Significant figures. Whole numbers keep all their digits, except in a headline fact."""
    unit: str | None = None
    """A unit of `study.units.UNITS` to show in place of the usual one. For a plain number or money, a suffix."""
    decimals: int | None = None
    """In place of `digits`, for figures that must be seen to add up."""
    rough: bool = False
    """An estimate, whose whole number is rounded to `digits` too."""


@dataclass(frozen=True)
class Marked:
    """Text in a tone, such as a verdict."""

    text: str
    tone: Tone


Cell = str | float | bool | Value | Marked | None


@dataclass(frozen=True)
class Column:
    title: str
    kind: Kind = Kind.TEXT
    _: KW_ONLY
    unit: str | None = None
    """As in `Value`."""
    decimals: int | None = None
    """By default, enough to give the column's largest number three figures."""
    terminal: bool = True
    """False leaves it out of the terminal, which has 80 columns."""


@dataclass(frozen=True)
class Table:
    """In the workbook, a long one has a sheet of its own, named by its title."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    total: Sequence[Cell] | None = None
    note: str = ""
    grouped: bool = False
    """On the page, the first column becomes headings over the rows that share it."""
    terminal: bool = False
    terminal_rows: int | None = None
    """The most rows that the terminal shows. It says how many more there are."""
    terminal_note: bool = False
    page: bool = True
    """False keeps a long table out of the page."""
    workbook: bool = True
    """False for one that the workbook has as formulas."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    _: KW_ONLY
    tone: Tone = ""
    terminal: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    _: KW_ONLY
    title: str = ""
    terminal: bool = False


@dataclass(frozen=True)
class Fact:
    label: str
    value: str | Value
    note: str = ""


@dataclass(frozen=True)
class Facts:
    items: Sequence[Fact]
    _: KW_ONLY
    terminal: bool = False


@dataclass(frozen=True)
class Drawing:
    """A picture of its own kind. `draw` gives its SVG, made with `reports.svg.Canvas`, at a width in pixels."""

    title: str
    draw: Callable[[int], str]
    _: KW_ONLY
    note: str = ""


Block = Paragraph | Bullets | Facts | Table | Chart | Drawing


@dataclass(frozen=True)
class Section:
    """One with no blocks is left out, as is a table with no rows."""

    title: str
    blocks: Sequence[Block]
    place: Literal["summary", "detail", "appendix"] = "detail"
    """Where the page has it: on page one, among the numbered sections, or after them."""

    @property
    def filled(self) -> list[Block]:
        return [block for block in self.blocks if not _is_empty(block)]

    @property
    def on_page(self) -> list[Block]:
        return [block for block in self.filled if getattr(block, "page", True)]


@dataclass(frozen=True, kw_only=True)
class Document:
    """The study gives it its name, units, currency and the digest of the inputs."""

    study: Study
    result: "Result | None" = None
    """The workbook gives its cash flow as formulas."""
    title: str
    """What kind of report it is, such as "Design of least life-cycle cost"."""
    verdict: str = ""
    """The answer, in a sentence or two."""
    tone: Tone = ""
    advisories: Sequence[str] = ()
    """They stand right under the verdict."""
    facts: Sequence[Fact] = ()
    """The three to six headline figures."""
    sections: Sequence[Section] = ()
    warnings: Sequence[str] = ()
    """What to check before acting on the verdict, the most important first. They close page one."""


def _is_empty(block: Block) -> bool:
    if isinstance(block, Table):
        return not len(block.rows)
    return isinstance(block, Bullets | Facts) and not block.items

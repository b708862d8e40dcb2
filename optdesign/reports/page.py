"""A document as `report.html`: one file, with no script, that fetches nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from string import ascii_uppercase

from jinja2 import Environment, PackageLoader, StrictUndefined

from optdesign import __version__
from optdesign.reports.charts import Chart
from optdesign.reports.display import Display, Shown, ShownTable, printable
from optdesign.reports.document import Block, Document, Section, Table
from optdesign.reports.key_titles import without_keys
from optdesign.reports.page_one import ADVISORIES, Part, page_one
from optdesign.reports.plots import legend, plot
from optdesign.reports.svg import text_width

# A chart is drawn twice, since one that is merely shrunk cannot be read on a phone.
_CHART_WIDTHS = {"wide": 780, "narrow": 350}
_SHORT_TEXT, _LONG_WORD = 16, 24
_PHONE_PX, _PAPER_PX = 352, 770
_TEMPLATES = Environment(
    loader=PackageLoader("optdesign.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: without_keys(printable(value)) if type(value) is str else value,
)


def page_html(document: Document) -> str:
    display = Display.of(document.study)
    summary, continued, zoom = page_one(document, display)
    return _rendered(
        "report.html",
        display,
        document=document,
        advisories=[part for part in summary if part.heading == ADVISORIES],
        summary=[(title, list(parts)) for title, parts in groupby(summary, _heading) if title != ADVISORIES],
        continued=continued,
        zoom=zoom,
        sections=_numbered(document.sections),
        version=__version__,
        chart_widths=_CHART_WIDTHS,
    )


def blocks_html(blocks: Iterable[Block], display: Display, chart_width_px: int) -> str:
    """For part of another page, which brings its own styles. Every text in it is escaped."""
    return _rendered("blocks.html", display, blocks=blocks, chart_widths={"wide": chart_width_px})


def _rendered(template: str, display: Display, **content: object) -> str:
    return _TEMPLATES.get_template(template).render(
        display=display,
        form=_form,
        groups=partial(_groups, display=display),
        wrapping=_wrapping,
        fit=_fit,
        legend=legend,
        plot=partial(plot, display=display),
        **content,
    )


def _heading(part: Part) -> str:
    return part.heading


def _numbered(sections: Sequence[Section]) -> list[tuple[str, Section]]:
    """Those after page one: 1, 2, 3, and then the appendices."""
    detail, appendices = ([s for s in sections if s.place == place and s.on_page] for place in ("detail", "appendix"))
    return [
        *((str(number), section) for number, section in enumerate(detail, 1)),
        *((f"Appendix {letter}", section) for letter, section in zip(ascii_uppercase, appendices, strict=False)),
    ]


def _groups(table: Table, display: Display) -> tuple[ShownTable, list[tuple[str, list[list[Shown]]]]]:
    """A table as it is shown, and its rows under each heading."""
    if not table.grouped:
        shown = display.table(table)
        return shown, [("", shown.rows)]
    rest = replace(table, columns=table.columns[1:], rows=[row[1:] for row in table.rows])
    shown = display.table(replace(rest, total=table.total and table.total[1:]))
    headed = groupby(zip(table.rows, shown.rows, strict=True), key=lambda pair: str(pair[0][0]))
    return shown, [(heading, [row for _, row in pairs]) for heading, pairs in headed]


def _fit(table: ShownTable) -> str:
    """The classes that make a table fit: smaller type, or else a card for each row."""
    if _least_width(table, 11.5, 8, wraps=True) > _PAPER_PX:
        return "cards always"
    dense = "dense" if _least_width(table, 13.5, 17, wraps=False) > _PAPER_PX else ""
    return f"{dense} cards" if _least_width(table, 12, 7, wraps=True) > _PHONE_PX else dense


def _least_width(table: ShownTable, type_px: float, padding_px: float, wraps: bool) -> float:
    """`wraps` lets short text take several lines, as long text always may."""
    width = 0.0
    for index, (title, unit, is_numeric) in enumerate(zip(table.titles, table.units, table.numeric, strict=True)):
        bold = [*title.split(), *([table.total[index].text] if table.total else [])]
        widths = [1.08 * text_width(word, type_px) for word in bold] + [text_width(unit, type_px)]
        for text in {row[index].text for row in table.rows}:
            is_whole = is_numeric or (len(text) <= _SHORT_TEXT and not wraps)
            widths += [text_width(word[:_LONG_WORD], type_px) for word in ([text] if is_whole else text.split())]
            # A sentence needs more than the width of its longest word to be read.
            widths.append(min(text_width(text, type_px) / 3, 12 * type_px))
        width += max(widths) + padding_px
    return width


def _wrapping(text: str) -> str:
    """Short text stays on one line, and only a word too long for any column is broken."""
    if len(text) <= _SHORT_TEXT:
        return "short"
    return "unspaced" if max(map(len, text.split()), default=0) > _LONG_WORD else ""


def _form(block: Block) -> str:
    return "Chart" if isinstance(block, Chart) else type(block).__name__

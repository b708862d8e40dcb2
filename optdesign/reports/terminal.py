"""A document in the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from io import StringIO

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from optdesign.reports.display import Display, Shown, printable
from optdesign.reports.document import Block, Bullets, Document, Fact, Facts, Paragraph, Table

_STYLES = {"": "", "good": "green", "warn": "yellow", "bad": "bold red", "muted": "dim", "strong": "bold"}
_ROOMY = 80
_RULE_UNDER_HEADINGS = box.Box("    \n    \n ── \n    \n    \n ── \n    \n    \n")


def terminal_text(document: Document, width: int = 80, colour: bool = False) -> str:
    return _render(_document(document), width, colour)


def blocks_text(blocks: Sequence[Block], display: Display, width: int = 80, colour: bool = False) -> str:
    """Blocks that belong to no study, such as a catalog."""
    return _render(_blocks(blocks, display, ""), width, colour)


def _render(parts: Iterator[RenderableType], width: int, colour: bool) -> str:
    buffer = StringIO()
    console = Console(
        file=buffer,
        width=width,
        color_system="standard" if colour else None,
        force_terminal=colour,
        force_jupyter=False,
        legacy_windows=False,
    )
    for part in parts:
        console.print(part)
    return "".join(line.rstrip() + "\n" for line in buffer.getvalue().splitlines())


def _document(document: Document) -> Iterator[RenderableType]:
    display = Display.of(document.study)
    yield _text(document.study.name, "strong")
    yield _text(document.verdict or document.title, document.tone)
    if document.advisories:
        yield Text("Advisories", "bold yellow")
        yield _indented(_bullets(document.advisories))
    if document.facts:
        yield ""
        yield _indented(_facts(document.facts, display))
    if document.study.flow_unit:
        yield _indented(_text(display.flow_basis, "muted"))
    for section in document.sections:
        if blocks := [block for block in section.filled if getattr(block, "terminal", False)]:
            yield ""
            yield _text(section.title, "strong")
            yield from map(_indented, _blocks(blocks, display, section.title))
    if document.warnings:
        yield ""
        yield Text("Warnings", "bold yellow")
        yield _indented(_bullets(document.warnings))


def _blocks(blocks: Sequence[Block], display: Display, heading: str) -> Iterator[RenderableType]:
    for index, block in enumerate(blocks):
        if index:
            yield ""
        if (title := getattr(block, "title", "")) and title != heading and (index or not heading):
            yield _text(title)
        if isinstance(block, Paragraph):
            yield _text(block.text, block.tone)
        elif isinstance(block, Bullets):
            yield _bullets(block.items)
        elif isinstance(block, Facts):
            yield _facts(block.items, display)
        elif isinstance(block, Table):
            yield _table(replace(block, rows=block.rows[: block.terminal_rows]), display)
            if more := len(block.rows) - len(block.rows[: block.terminal_rows]):
                yield _text(f"and {more:,} more, in the report that --out writes", "muted")
            if block.terminal_note and block.note:
                yield _text(block.note, "muted")


def _table(table: Table, display: Display) -> Grid:
    shown = display.table(table)
    kept = [index for index, column in enumerate(table.columns) if column.terminal]
    grid = Grid(box=_RULE_UNDER_HEADINGS, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
    grid.show_footer = shown.total is not None
    # Headings stay on one line while the whole table has room to.
    lengths = [max(len(shown.titles[i]), len(shown.units[i]), *(len(row[i].text) for row in shown.rows)) for i in kept]
    is_roomy = sum(lengths) + 2 * len(kept) <= _ROOMY
    for index in kept:
        title, unit = shown.titles[index], shown.units[index]
        cells = [row[index].text for row in (*shown.rows, *([shown.total] if shown.total else []))]
        widest = max(map(len, [*cells, *title.split(), unit]))
        grid.add_column(
            Text(f"{title}\n{unit}".strip()),
            _cell(shown.total[index]) if shown.total else "",
            justify="right" if shown.numeric[index] else "left",
            overflow="fold",
            # Words may wrap to make room, but a number never does.
            width=max(widest, len(title) if is_roomy else 0) if shown.numeric[index] else None,
        )
    for row in shown.rows:
        grid.add_row(*(_cell(row[index]) for index in kept))
    return grid


def _facts(facts: Sequence[Fact], display: Display) -> Grid:
    grid = Grid.grid(padding=(0, 2))
    for _ in range(3):
        grid.add_column(overflow="fold")
    for fact in facts:
        value = fact.value if isinstance(fact.value, str) else display.value(fact.value, rounded=True).text
        grid.add_row(_text(fact.label), _text(value, "strong"), _text(fact.note, "muted"))
    return grid


def _bullets(items: Sequence[str]) -> Grid:
    grid = Grid.grid(padding=(0, 1))
    grid.add_column(width=1)
    grid.add_column(overflow="fold")
    for item in items:
        grid.add_row("-", _text(item))
    return grid


def _cell(cell: Shown) -> Text:
    return _text(cell.text, cell.tone)


def _text(text: str, tone: str = "") -> Text:
    # A Text, unlike a string, is never read as markup.
    return Text(printable(text), _STYLES[tone])


def _indented(part: RenderableType) -> RenderableType:
    return Padding(part, (0, 0, 0, 2), expand=False) if part else ""

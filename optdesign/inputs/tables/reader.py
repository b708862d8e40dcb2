"""The one reader of tables: it finds the header, skips what is not data, and reads rows as declared."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

from optdesign.inputs import limits
from optdesign.inputs.cells.files import Cells, Source, read_grid
from optdesign.inputs.findings import Findings, listed, quoted
from optdesign.inputs.text.headers import Form, Heading, unbracketed
from optdesign.inputs.text.names import column_letters, folded, tidy
from optdesign.inputs.text.numerals import NUMBER, Percent, decimal_of, marks_in, plain
from optdesign.inputs.text.quantities import Quantity, UnitError
from optdesign.inputs.text.unit_names import MONEY_KINDS, find_unit, is_unit, split_currency
from optdesign.inputs.text.values import Basis, choice_of, read_value
from optdesign.study.errors import InputError
from optdesign.study.fields import Spec, specs
from optdesign.study.units import Kind, shown_unit

Declared = TypeVar("Declared")

NOTHING = {"", "-", "--", "–", "—", "n/a", "n.a."}
TOTAL = r"(?:(?:grand |sub[- ]?)?totals?|sum|summe|gesamt|totaal|totale)"
_WORDS = (Kind.TEXT, Kind.FLAG)


def form_of(name: str, *declared: type, extra: Iterable[Spec] = ()) -> Form:
    """The form of a table whose rows are any of these dataclasses."""
    return Form(name, [*(spec for each in declared for _, spec in specs(each)), *extra])


@dataclass
class Table:
    label: str
    form: Form
    basis: Basis
    findings: Findings
    headings: dict[str, Heading] = field(default_factory=dict)
    rows: list["Row"] = field(default_factory=list)
    delimiter: str = ""
    unused: list[str] = field(default_factory=list)
    """The headings that were not understood."""
    _lacking: dict[str, Spec] = field(default_factory=dict)
    _lack: str = ""

    def lacks(self, spec: Spec) -> None:
        """Report a column that is needed, in one message with any others."""
        if spec.key in self._lacking:
            return
        self._lacking[spec.key] = spec
        self.findings.errors.pop(self._lack, None)
        wanted = (f'"{key}" ({each.meaning[:1].lower()}{each.meaning[1:]})' for key, each in self._lacking.items())
        fix = "Add it" if len(self._lacking) == 1 else "Add them"
        fix += f", or rename one that is not used: {listed(self.unused)}." if self.unused else "."
        self._lack = f"{self.label}: no column {' or '.join(wanted)}. {fix}"
        self.findings.error("", self._lack)

    @cached_property
    def decimals(self) -> dict[str, str]:
        """What is known of each column's decimal mark."""
        numeric = [key for key in self.headings if self.form.spec(key).kind not in _WORDS]
        marks = {key: marks_in(row.cells.get(key) for row in self.rows) for key in numeric}
        in_table = set().union(*marks.values())
        return {key: decimal_of(marks.get(key, set()), in_table, self.delimiter) for key in self.headings}


@dataclass
class Row:
    """The filled cells of a row, by column. Faults go to the table's findings."""

    table: Table
    number: int
    cells: dict[str, Any]
    quantities: dict[str, Quantity] = field(default_factory=dict)
    """What the text of each quantity read so far said: its unit, its currency."""
    ok: bool = True

    def place(self, key: str = "") -> str:
        return f"{self.table.label}, row {self.number}" + (f', "{key}"' if key else "")

    def error(self, key: str, cause: str) -> None:
        self.ok = False
        self.table.findings.error(self.place(key), cause)

    def beyond_physics(self, key: str, cause: str) -> None:
        self.error(key, cause)

    def value(self, spec: Spec) -> Any:
        """A cell in SI and the study's currency; its default if it is empty; `None` after an error."""
        table, key = self.table, spec.key
        if key not in self.cells:
            if not spec.required:
                return spec.default
            if key in table.headings:
                self.error(key, f"empty. Give the {key}.")
            else:
                self.ok = False
                table.lacks(spec)
            return None
        heading = table.headings[key]
        try:
            value, quantity = read_value(self.cells[key], spec, table.basis, heading.unit, table.decimals[key])
        except UnitError as error:
            self.ok = False
            example = f"{key} ({shown_unit(spec.kind)})"
            cause = str(error) if heading.unit else f'no unit. Put it in the header, as "{example}", or in each cell.'
            table.findings.error(f"{table.label}, column {quoted(heading.text)}", cause)
            return None
        except InputError as error:
            self.error(key, str(error))
            return None
        if quantity:
            self.quantities[key] = quantity
            if quantity.currency:
                value *= table.basis.exchange_rate(quantity.currency, table.label, table.findings)
        return value

    def read(self, declared: type[Declared], **given: Any) -> Declared | None:
        """The row as a dataclass of declared fields, or `None` if it has a fault. `given` fields are not read."""
        values = {name: self.value(spec) for name, spec in specs(declared) if name not in given}
        return declared(**values, **given) if self.ok else None


def read_table(file: Source, form: Form, basis: Basis, findings: Findings) -> Table:
    """The data rows of a file. If it cannot be read at all there are none, and `findings` says why."""
    table = Table(file.label, form, basis, findings)
    with findings.at(file.label):
        grid = read_grid(file, form.score, [form.name])
        table.delimiter = grid.delimiter
        for note in grid.notes:
            findings.warn(file.label, note)
        head = list(islice(grid.rows(), limits.TITLE_ROWS + 1))
        scores = [form.score(cells[: limits.COLUMNS]) for cells in head]
        if not any(scores):
            needed = listed(key for key, spec in form.specs.items() if spec.required)
            raise InputError(f"no header row. A table of {form.name} needs one with the columns {needed}.")
        top = scores.index(max(scores))
        body = list(islice(grid.rows(), top + 1, top + limits.TABLE_ROWS + 2))
        limits.refuse_above(len(body), limits.TABLE_ROWS, "rows", "Split or shorten the table.")
        columns = _columns(table, head[top], body)
        rows = list(_rows(table, columns, head[top], enumerate(body, top + 2)))
        table.rows = _without_totals(table, rows)
        _settle_percentages(table)
    return table


def _columns(table: Table, header: Cells, body: list[Cells]) -> dict[str, int]:
    """The position of each known column. It also fills in the table's headings."""
    filled = {index: cell for index, cell in enumerate(header) if tidy(cell)}
    limits.refuse_above(len(filled), limits.COLUMNS, "columns", "Delete those that are not needed.")
    named = [(heading, index) for index, cell in filled.items() if (heading := table.form.heading(cell))]
    named = _with_type_as_control(table.form, named, body)
    columns: dict[str, int] = {}
    for heading, index in sorted(named, key=lambda pair: pair[0].rank):
        first = table.headings.setdefault(heading.key, heading)
        if columns.setdefault(heading.key, index) == index or heading.is_stand_in:
            continue
        if first.rank == heading.rank or (first.rank and table.form.spec(heading.key).kind is not Kind.TEXT):
            both = f"{quoted(first.text)} and {quoted(heading.text)}"
            raise InputError(f"the columns {both} both give the {heading.key}. Delete or rename one.")
    in_use = {index for cells in body for index, cell in enumerate(cells) if index not in filled and tidy(cell)}
    # In a text file, cells beyond the header are an error in their row.
    unheaded = [index for index in sorted(in_use) if index < len(header) or not table.delimiter]
    others = table.unused = [tidy(cell) for index, cell in filled.items() if index not in columns.values()]
    others += [f"column {column_letters(index)}" for index in unheaded]
    if others:
        absent = [key for key in table.form.specs if key not in columns]
        near = [key for name in others for key in get_close_matches(name.casefold().split("(")[0], absent, 1, 0.75)]
        mend = f" Did you mean {listed(near)}?" if near else ""
        table.findings.warn(table.label, f"columns not used: {listed(others, 20)}.{mend}")
    return columns


def _with_type_as_control(form: Form, named: list[tuple[Heading, int]], body: list[Cells]) -> list[tuple[Heading, int]]:
    """Under "Type" a data sheet has "Screw", but a brochure has "Fixed" or "Variable"."""
    if "control" not in form.specs or any(heading.key == "control" for heading, _ in named):
        return named

    def holds_controls(index: int) -> bool:
        return any(choice_of(tidy(cells[index]), form.specs["control"].choices) for cells in body if index < len(cells))

    return [
        (heading._replace(key="control") if heading.key == "kind" and holds_controls(index) else heading, index)
        for heading, index in named
    ]


def _rows(table: Table, columns: dict[str, int], header: Cells, body: Iterable[tuple[int, Cells]]) -> Iterator[Row]:
    width = max(index for index, cell in enumerate(header) if tidy(cell)) + 1
    several_needed = sum(spec.required for spec in table.form.specs.values()) > 1 or "hours" in columns
    first = True
    for number, cells in body:
        texts = [tidy(cell) for cell in cells]
        filled = [text for text in texts if text.casefold() not in NOTHING]
        if not filled or list(cells) == list(header):
            continue
        known = {
            key: cells[index]
            for key, index in columns.items()
            if index < len(cells) and texts[index].casefold() not in NOTHING
        }
        row = Row(table, number, known)
        if first and _take_units(table, known):
            pass
        elif filled[0].startswith("#") and (filled[0][1:2] in ("", " ", "#") and len(filled) == 1):
            continue
        elif not known or (several_needed and len(filled) == 1 and not _is_figure(filled[0])):
            if not re.fullmatch(TOTAL + ":?", filled[0].casefold()):
                table.findings.warn(row.place(), f"skipped, as it holds only {listed(filled, 3)}.")
            continue
        elif table.delimiter and any(texts[max(width, len(header)) :]):
            row.error(
                "", f"more cells than the header has. Put quotation marks round any that holds a {table.delimiter!r}."
            )
        elif filled[0] not in map(tidy, known.values()) and _is_total(row, filled[0]):
            continue
        else:
            if "count" not in known and (count := next(iter(texts[columns.get("count", len(texts)) :]), "")):
                cause = f"{quoted(count)} is read as 1. Write 1, or 0 to leave the row out."
                table.findings.warn(row.place("count"), cause)
            yield row
        first = False


def _is_total(row: Row, label: str) -> bool:
    """By a `label` in a column that is not used, where "total" may as well describe an item's own figures."""
    if not re.fullmatch(TOTAL + ":?", label.casefold()):
        return False
    table = row.table
    is_named = any(table.form.spec(key).kind is Kind.TEXT for key in row.cells)
    gaps = [table.form.spec(key) for key in table.headings if key not in row.cells]
    if is_named and not any(spec.required for spec in gaps):
        table.findings.warn(
            row.place(), f"read like the rest, though it says {quoted(label)}. Delete it if it is a sum."
        )
        return False
    if is_named or not gaps:
        table.findings.warn(row.place(), f"skipped as a total. If it is not one, delete {quoted(label)}.")
    return True


def _is_figure(text: str) -> bool:
    return bool(NUMBER.fullmatch(text))


def _take_units(table: Table, cells: dict[str, Any]) -> bool:
    """If these cells are a row of units, put them in the headings."""
    # A header merged down over the row of units is in both rows.
    cells = {key: cell for key, cell in cells.items() if plain(cell).strip("*: ") != table.headings[key].text}
    kinds = {key: table.form.spec(key).kind for key in cells}
    units = {key: unbracketed(plain(cell)) for key, cell in cells.items() if kinds[key] not in _WORDS}
    if any(NUMBER.match(unit) and not unit.startswith("1/") for unit in units.values()):
        return False
    if not any(is_unit(unit, kinds[key]) for key, unit in units.items()):
        return False
    for key, unit in units.items():
        stated = table.headings[key].unit
        if stated and kinds[key] in MONEY_KINDS and not (split_currency(unit)[1] and split_currency(stated)[1]):
            unit = stated if unit in stated else f"{unit} {stated}"
        elif stated and find_unit(stated, kinds[key]) != find_unit(unit, kinds[key]):
            raise InputError(f'"{key}" is in {quoted(stated)} by its header and {quoted(unit)} below it. Delete one.')
        table.headings[key] = table.headings[key]._replace(unit=unit)
    return True


def _without_totals(table: Table, rows: list[Row]) -> list[Row]:
    def label(row: Row) -> str:
        words = (cell for _, cell in sorted(row.cells.items()) if isinstance(cell, str))
        pattern = rf"{TOTAL}\b.*|.* {TOTAL}:?"
        return next((tidy(cell) for cell in words if re.fullmatch(pattern, tidy(cell).casefold())), "")

    labels = [label(row) for row in rows]
    data = [set(row.cells) for row, text in zip(rows, labels, strict=True) if not text]
    if not data:
        return rows
    always_filled = set.intersection(*data)
    kept = []
    for row, text in zip(rows, labels, strict=True):
        has_gaps, only_says_total = not always_filled <= set(row.cells), re.fullmatch(TOTAL + ":?", text.casefold())
        if not text or not (has_gaps or only_says_total):
            kept.append(row)
        elif not (has_gaps and only_says_total):
            table.findings.warn(row.place(), f"{quoted(text)} is skipped as a total. If it is not one, rename it.")
    return kept


def _settle_percentages(table: Table) -> None:
    """Under "load (%)", a column of 0.85 and 0.6 is more likely to hold shares than percentages."""
    for key, heading in table.headings.items():
        if table.form.spec(key).kind is not Kind.RATIO or "%" not in heading.unit:
            continue
        cells = [row.cells.get(key, "") for row in table.rows]
        bare = ["%" if isinstance(cell, Percent) else tidy(cell).replace(",", ".") for cell in cells]
        numbers = [float(text) for text in bare if re.fullmatch(r"\d*\.?\d+", text, re.ASCII)]
        if numbers and 0 < max(numbers) <= 1 and not any("%" in text for text in bare):
            table.findings.error(
                f"{table.label}, column {quoted(heading.text)}",
                f"{max(numbers):g} could be {100 * max(numbers):g} % or {max(numbers):g} %. "
                "Take the % out of the header if these are shares of 1, or else put it in the cells.",
            )


def refuse_repeats(rows: Iterable[tuple[Row, str]], key: str) -> None:
    """Report each row whose name, in column `key`, an earlier row has."""
    first: dict[str, Row] = {}
    for row, name in rows:
        if (earlier := first.setdefault(folded(name), row)) is not row:
            row.error(key, f"{quoted(name)} is also in row {earlier.number}. Give each its own {key}.")

"""Tables of bids and returned forms. A bid with a fault is set aside, and the others are read."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from os import PathLike, fspath
from typing import Any

from optdesign.inputs.bids.form import is_form, read_form
from optdesign.inputs.bids.lines import BIDS, Entry, read_bid
from optdesign.inputs.cells.files import File, Source, open_file, read_grid
from optdesign.inputs.cells.frames import Frame, is_table
from optdesign.inputs.findings import Findings, listed
from optdesign.inputs.tables.reader import Row, read_table
from optdesign.inputs.text.names import folded, natural, tidy
from optdesign.inputs.text.values import Basis
from optdesign.study.bid import Bid, Tender, Unreadable
from optdesign.study.errors import InputError
from optdesign.study.study import Study

Bids = Any
"""A table of bids or a returned form, or a list of them. Each is a path, a data frame or a list of dicts."""


def read_tender(given: Bids, study: Study) -> Tender:
    """Raises `InputError` only if no bid at all can be read."""
    basis = Basis.of(study.site, study.economics.currency, study.economics.exchange_rates)
    is_one = isinstance(given, str) or is_table(given) or not isinstance(given, Iterable)
    items = [given] if is_one else list(given)
    files: dict[File, None] = {}
    frames: list[Frame] = []
    unreadable: list[Unreadable] = []
    for index, item in enumerate(items):
        if is_table(item):
            frames.append(Frame.of(item, "bids" if is_one else f"bids[{index}]"))
        elif isinstance(item, str | PathLike):
            try:
                files[open_file(fspath(item))] = None
            except InputError as error:
                unreadable.append(Unreadable("", fspath(item), error.problems))
        else:
            raise InputError(f"bids are paths, data frames or lists of dicts, not of the type {type(item).__name__}.")

    by_name: dict[str, list[tuple[Bid | Unreadable, Source]]] = {}
    warnings: list[str] = []
    sources: list[Source] = [*_told_apart(list(files)), *frames]
    for file in sources:
        for found in _read_file(file, basis, warnings):
            if name := found.name if isinstance(found, Bid) else found.bid:
                by_name.setdefault(folded(name), []).append((found, file))
            elif isinstance(found, Unreadable):
                unreadable.append(found)
    bids = []
    for namesakes in by_name.values():
        found, file = namesakes[0]
        if len(namesakes) > 1:
            problem = f"{listed(file.label for _, file in namesakes)} hold bids of one name. Rename or leave out one."
            found = Unreadable(found.name if isinstance(found, Bid) else found.bid, file.label, (problem,))
        if isinstance(found, Bid):
            bids.append(found)
        else:
            unreadable.append(found)
    unreadable.sort(key=lambda each: (natural(each.bid), each.file))
    if not bids:
        problems = dict.fromkeys(problem for each in unreadable for problem in each.problems)
        raise InputError(*(problems or ["No bids were given. Name a table of bids, or the returned forms."]))
    bids.sort(key=lambda bid: natural(bid.name))
    return Tender(
        tuple(bids), tuple(unreadable), tuple(sorted(warnings)), tuple(sorted(str(file.path) for file in files))
    )


def _told_apart(files: Sequence[File]) -> list[File]:
    """Forms often come back under the name that they went out with, and are then known by their folders."""
    labels = [file.label for file in files]
    files = [
        File(file.path, file.digest, file.sheet, f"{file.path.parent.name}/{file.label}")
        if labels.count(file.label) > 1
        else file
        for file in files
    ]
    return sorted(files, key=lambda file: (natural(file.label), file.path))


class _ByPlace(Findings):
    """Findings that can hand over the errors of one place."""

    def __init__(self) -> None:
        super().__init__()
        self.causes: dict[str, list[str]] = {}

    def error(self, place: str, cause: str) -> None:
        super().error(place, cause)
        self.causes.setdefault(place, []).append(cause)

    def hand_over(self, place: str, other: Findings) -> None:
        for cause in self.causes.pop(place):
            other.error(place, cause)
        self.errors = {problem: None for problem in self.errors if problem not in other.errors}


def _read_file(file: Source, basis: Basis, warnings: list[str]) -> Iterator[Bid | Unreadable]:
    shared, entries = _ByPlace(), []
    with shared.at(file.label):
        if isinstance(file, File) and is_form(file):
            entries = [read_form(file, basis)]
        else:
            entries = _split_table(file, basis, shared)
    warnings += shared.warnings
    if shared.errors:
        yield _unreadable("", file, shared)
        return
    for entry in entries:
        bid = read_bid(entry)
        warnings += entry.findings.warnings if bid else ()
        yield replace(bid, file=file.label) if bid else _unreadable(entry.name, file, entry.findings)


def _split_table(file: Source, basis: Basis, shared: _ByPlace) -> list[Entry]:
    """A fault that could be any bid's stays in `shared`."""
    table = read_table(file, BIDS, basis, shared)
    rows: dict[str, list[Row]] = {}
    for row in table.rows:
        rows.setdefault(folded(tidy(row.cells.get("bid", ""))), []).append(row)
    if not (rows or shared.errors):
        raise InputError("it holds no bids. Give a row for each item of each bid.")
    if table.rows and (absent := [key for key in ("bid", "item", "id", "price") if key not in table.headings]):
        raise InputError(f"no column {listed(absent)}. A table of bids needs bid, item, id and price.")
    for row in rows.pop("", []):
        row.error("bid", "empty, so the line could belong to any bid of this file. Give the bid's name in every row.")

    entries = {key: Entry(min(tidy(row.cells["bid"]) for row in own), own) for key, own in rows.items()}
    if entries and shared.errors:
        # The table leaves out a row that it cannot split into its columns, but the row still names its bid.
        for number, cells in enumerate(read_grid(file, BIDS.score, [BIDS.name]).rows(), 1):
            place = Row(table, number, {}).place()
            if place in shared.causes and len(owners := {folded(tidy(cell)) for cell in cells} & set(rows)) == 1:
                shared.hand_over(place, entries[owners.pop()].findings)
    return list(entries.values())


def _unreadable(name: str, file: Source, findings: Findings) -> Unreadable:
    try:
        findings.raise_errors()
    except InputError as error:
        return Unreadable(name, file.label, error.problems)
    return Unreadable(name, file.label, ())

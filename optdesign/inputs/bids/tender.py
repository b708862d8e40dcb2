"""Tables of bids and returned forms. A bid with a fault is set aside, and the others are read."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from os import PathLike, fspath

from optdesign.inputs.bids.form import is_form, read_form
from optdesign.inputs.bids.lines import BIDS, read_bid
from optdesign.inputs.cells.files import File, open_file, read_grid
from optdesign.inputs.findings import Findings, listed
from optdesign.inputs.tables.reader import Row, read_table
from optdesign.inputs.text.names import folded, natural, tidy
from optdesign.inputs.text.values import Basis
from optdesign.study.bid import Bid, Tender, Unreadable
from optdesign.study.errors import InputError
from optdesign.study.study import Study

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]


def read_tender(paths: Paths, study: Study) -> Tender:
    """Raises `InputError` only if no bid at all can be read."""
    if hasattr(paths, "columns"):  # a data frame, whose headings would be taken for the names of files
        raise InputError(
            'Bids are read from files. Save the table with to_csv("bids.csv", index=False), and name that.'
        )
    basis = Basis.of(study.site, study.economics.currency, study.economics.exchange_rates)
    references = [fspath(paths)] if isinstance(paths, str | PathLike) else [fspath(path) for path in paths]
    files: dict[File, None] = {}
    unreadable: list[Unreadable] = []
    for reference in references:
        try:
            files[open_file(reference)] = None
        except InputError as error:
            unreadable.append(Unreadable("", reference, error.problems))

    by_name: dict[str, list[tuple[Bid | Unreadable, File]]] = {}
    warnings: list[str] = []
    for file in _told_apart(list(files)):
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


def _read_file(file: File, basis: Basis, warnings: list[str]) -> Iterator[Bid | Unreadable]:
    shared, groups = Findings(), []
    with shared.at(file.label):
        if is_form(file):
            own = Findings()
            name, lines = read_form(file, basis, own)
            if not (lines or own.errors):
                raise InputError("the form is empty. Fill it in, and save it from the spreadsheet.")
            groups = [(name, list[Row](lines), own)]
        else:
            groups = _split_table(file, basis, shared)
    warnings += shared.warnings
    if shared.errors:
        yield _unreadable("", file, shared)
        return
    for name, rows, findings in groups:
        bid = read_bid(name, rows, findings)
        warnings += findings.warnings if bid else ()
        yield bid or _unreadable(name, file, findings)


def _split_table(file: File, basis: Basis, shared: Findings) -> list[tuple[str, list[Row], Findings]]:
    """Each bid's name, rows and faults so far. A fault that could be any bid's stays in `shared`."""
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

    faults = {key: Findings() for key in rows}
    for problem in list(shared.errors):
        if broken := re.match(rf"{re.escape(file.label)}, row (\d+): ", problem):
            cells = next(islice(read_grid(file, BIDS.score, [BIDS.name]).rows(), int(broken[1]) - 1, None))
            if len(owners := {folded(cell) for cell in cells} & set(rows)) == 1:
                faults[owners.pop()].errors[problem] = shared.errors.pop(problem)
    return [(min(tidy(row.cells["bid"]) for row in own), own, faults[key]) for key, own in rows.items()]


def _unreadable(name: str, file: File, findings: Findings) -> Unreadable:
    try:
        findings.raise_errors()
    except InputError as error:
        return Unreadable(name, file.label, error.problems)
    return Unreadable(name, file.label, ())

"""The bill of materials, and what becomes of an existing plant."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.result import Result
from optdesign.reports.design.wording import description
from optdesign.reports.display import Display
from optdesign.reports.document import Cell, Column, Marked, Section, Table, Tone, Value
from optdesign.study.equipment import PipeSize
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind

_ACTION_TONES: dict[str, Tone] = {"add": "good", "replace": "good", "standby": "", "keep": "", "retire": "warn"}
_INDICATIVE = " *"


def sections(result: Result, display: Display) -> list[Section]:
    """A recommendation has the first on page one: the changes to an existing plant, or else the bill."""
    assert result.evaluation
    changes, bill = _changes(result, display), _bill(result.evaluation, display)
    first, *rest = [Section(table.title, [table]) for table in (changes, bill) if table.rows or table is bill]
    return [first if result.status in ("pass", "fail") else replace(first, place="summary"), *rest]


def _changes(result: Result, display: Display) -> Table:
    evaluation, study = result.evaluation, result.study
    assert evaluation
    old_and_new = {
        pipe.id: (old, new)
        for part in evaluation.parts
        for pipe, old, new in zip(part.study.pipes, part.plant.existing_sizes, part.pipework.sizes, strict=True)
    }
    rows: list[tuple[str, int, str, str]] = []
    pipes: dict[tuple[str, str], list[str]] = defaultdict(list)
    for change in result.changes:
        if change.table != "pipes":
            equipment = getattr(study.catalogs, change.table.removeprefix("local_"))[change.id]
            what = description(equipment, display) + _when_and_where(change.year, change.consumer, change.zone)
            rows.append((change.action, change.count, change.id, what))
            continue
        old, new = old_and_new[change.id]
        resized = f"Pipe, from {display.size(old)} to {display.size(new)}" if old else f"Pipe, {display.size(new)}"
        pipes[change.action, "At their present sizes" if change.action == "keep" else resized].append(change.id)
    for (action, what), names in pipes.items():
        rows.append((action, len(names), "pipes" if action == "keep" else abridged(names, 3), what))
    rows.sort(key=lambda row: list(_ACTION_TONES).index(row[0]))
    return Table(
        "Changes to the existing plant",
        [Column("Action"), Column("Count", Kind.COUNT), Column("Item"), Column("Description")],
        [(Marked(action, _ACTION_TONES[action]), count, item, what) for action, count, item, what in rows],
        note="A unit on standby is kept as a spare, and does not run in normal operation."
        * any(row[0] == "standby" for row in rows),
        terminal=True,
        terminal_rows=20,
    )


def _bill(evaluation: Evaluated, display: Display) -> Table:
    rows = [*_equipment_rows(evaluation, display)]
    prices = sum(item.count * item.equipment.price for item in evaluation.items if not (item.owned or item.year))
    economics = evaluation.study.economics
    if prices and (share := economics.installation):
        rows.append(("Installation", f"{display.text(share, Kind.RATIO)} of the above", "", "", prices * share))
    units = sum(
        item.count for item in evaluation.items if item.table == "compressors" and not (item.owned or item.year)
    )
    if units and (each := economics.installation_per_compressor):
        rows.append(("Compressor site work", "Foundation, wiring and ducting", units, each, units * each))
    for part in evaluation.parts:
        if (cash := part.cash_by_part.get("controller")) is not None:
            year, price = int(cash.sum(axis=0).argmax()), economics.controller_price
            words = "Installed" + _when_and_where(year, None, part.zone)
            rows.append(("Master controller", words, 1, price, None if year else price))
    rows += [row for part in evaluation.parts for row in _pipe_rows(part, display)]
    rows += [(extra.name, "", "", "", extra.once) for extra in evaluation.study.extras if extra.once]
    notes = ["* An indicative price: a generic estimate, not a quote."] * any(
        str(row[0]).endswith(_INDICATIVE) for row in rows
    )
    if spares := [u for part in evaluation.parts for u in part.units[: part.study.rules.spare_compressors] if u.price]:
        worth = display.about(sum(unit.price for unit in spares), Kind.MONEY)
        notes.append(f"Counted as spare: {abridged([unit.id for unit in spares])}, priced at {worth}.")
    if any(item.year for item in evaluation.items):
        notes.append("Units bought later are in the cash flow, and not in the investment.")
    return Table(
        "Equipment and piping",
        [
            Column("Item"),
            Column("Description"),
            Column("Quantity", Kind.COUNT),
            Column("Unit price", Kind.MONEY, terminal=False),
            Column("Price", Kind.MONEY),
        ],
        rows,
        total=("Investment", "", "", "", evaluation.cost.investment),
        note=" ".join(notes),
        terminal=True,
        terminal_note=True,
    )


def _equipment_rows(evaluation: Evaluated, display: Display) -> Iterator[tuple[Cell, ...]]:
    for item in evaluation.items:
        if not item.owned:
            equipment = item.equipment
            words = description(equipment, display) + _when_and_where(item.year, item.consumer, item.zone)
            price = None if item.year else item.count * equipment.price
            yield equipment.id + _INDICATIVE * equipment.indicative, words, item.count, equipment.price, price


def _when_and_where(year: int, consumer: str | None, zone: str | None) -> str:
    place = f", at {consumer}" if consumer else f', in zone "{zone}"' if zone else ""
    return place + f", bought after year {year}" * bool(year)


def _pipe_rows(evaluation: Evaluation, display: Display) -> Iterator[tuple[Cell, ...]]:
    pipes, bought = evaluation.study.pipes, defaultdict[PipeSize, list[int]](list)
    for index, size in enumerate(evaluation.pipework.sizes):
        if not evaluation.pipes_kept[index]:
            bought[size].append(index)
    for size in sorted(bought, key=lambda size: (size.material, -size.inner_diameter_m)):
        indices = bought[size]
        runs = pipes[indices[0]].id if len(indices) == 1 else f"{len(indices):,} runs"
        yield (
            f"Pipe, {display.size(size)}" + _INDICATIVE * size.indicative,
            f"{size.material}, {runs}" + _when_and_where(0, None, evaluation.zone),
            Value(sum(pipes[index].length_m for index in indices), Kind.LENGTH),
            Value(size.price_per_m, Kind.LENGTH_PRICE),
            float(evaluation.pipe_prices[indices].sum()),
        )

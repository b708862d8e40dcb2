"""The cheapest small change that makes a bid meet all design criteria."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.exploration.bids.layout import whole_plant
from optdesign.exploration.bids.parts import Part
from optdesign.exploration.bids.placing import zone_text
from optdesign.exploration.bids.pricing import Priced
from optdesign.exploration.bids.searches import Bank, Banks, Searches
from optdesign.study.bid import TABLES

_BEYOND_CURE = {"physics", "scope"}
_SHORTLIST = 2
_MOST_ADDED = 3


@dataclass(frozen=True)
class Cure:
    text: str
    evaluation: Evaluated
    """It passes every rule."""
    keeps_compressors: bool
    """If not, most of its cost is the catalog's and says little about the bidder."""


def cheapest_cure(searches: Searches, priced: Priced) -> Cure | None:
    """Each zone is made to comply, and then the main, which a zone's new dryer may draw more from."""
    if priced.evaluation is None or {check.rule for check in priced.broken} & _BEYOND_CURE:
        return None
    zones = [cure for part in priced.parts[1:] if (cure := _of_part(searches, part))]
    if len(zones) < len(priced.layout):
        return None
    is_changed, designs = any(cure.text for cure in zones), [cure.evaluation.main for cure in zones]
    part = priced.best_main(searches, designs) if is_changed else priced.parts[0]
    if part is None or (main := _of_part(searches, part)) is None:
        return None
    cures = {cure.evaluation.main.zone: cure for cure in (main, *zones)}
    if not (whole := whole_plant(priced.study, [main.evaluation.main, *designs])).ok:
        return None
    texts = [f"in {zone_text(zone)}, {cure.text}" for zone, cure in cures.items() if cure.text]
    return Cure("; ".join(texts) if zones else main.text, whole, all(c.keeps_compressors for c in cures.values()))


def _of_part(searches: Searches, part: Part) -> Cure | None:
    """Of least life-cycle cost. The bidder's compressors go only if nothing less will do: it would be another bid."""
    if part.evaluation.ok:
        return Cure("", part.evaluation, keeps_compressors=True)
    for tier in _tiers(part):
        designs = [design for banks in tier if (design := searches.best(part.study, banks, searches.gap / 10))]
        if cured := [each for design in designs if (each := Evaluation(part.study, design)).ok]:
            best = min(cured, key=lambda each: each.cost.total)
            is_kept = not Counter(part.offered.get("compressors")) - Counter(best.design.compressors)
            return Cure(_described(part, best), best, is_kept)
    return None


def _tiers(part: Part) -> Iterator[list[Banks]]:
    """Ever larger changes. A table that is left out is chosen afresh from the catalog."""
    banks = part.banks
    faulty = [table for table in TABLES if table in banks and table in _tables_at_fault(part.evaluation)]
    choices: dict[str, list[Bank | None]] = {table: [bank] for table, bank in banks.items()}
    for table in (table for table in faulty if table != "compressors"):
        choices[table] = [*_shortlist(part, table, _additions(part, table)), None]
    for change in (_additions, _swaps) if "compressors" in faulty else (None,):
        if change:
            choices["compressors"] = [*_shortlist(part, "compressors", change(part, "compressors"))]
        yield [
            {table: bank for table, bank in zip(choices, choice, strict=True) if bank is not None}
            for choice in product(*choices.values())
        ]
        # A cure may break another rule: a larger dryer purges more, and a larger compressor needs more storage.
        yield [{"compressors": bank} for bank in choices.get("compressors", ()) if bank]
    if "compressors" not in faulty and "compressors" in banks:
        yield [{"compressors": bank} for bank in _shortlist(part, "compressors", _additions(part, "compressors"))]
    if "compressors" in faulty:
        yield [{table: bank for table, bank in banks.items() if table not in faulty}]


def _tables_at_fault(evaluation: Evaluation) -> set[str]:
    tables = set()
    for check in evaluation.failures:
        if check.rule == "max_pressure":
            tables |= {item.table for item in evaluation.items if item.equipment.id in check.failing}
        elif (table := RULES[check.rule].table) in TABLES:
            tables.add(table)
    return tables


def _models(part: Part, table: str) -> list[str]:
    """A booster cannot stand in for a compressor."""
    catalog, inlet_pag = getattr(part.study.catalogs, table), part.study.inlet_pag
    return [name for name, item in catalog.items() if table != "compressors" or item.inlet_pag == inlet_pag]


def _additions(part: Part, table: str) -> Iterator[Bank]:
    bank = Counter(part.banks[table])
    for name in _models(part, table):
        for count in range(1, 1 + (_MOST_ADDED if name in part.offered[table] else 1)):
            yield dict(bank + Counter({name: count}))
    yield from (dict(fewer) for name in bank if (fewer := bank - Counter([name])))


def _swaps(part: Part, table: str) -> Iterator[Bank]:
    """All of one model replaced by as many of another, or by one or two more."""
    bank = Counter(part.banks[table])
    for old, new, more in product(bank, _models(part, table), range(_MOST_ADDED)):
        yield dict(bank - Counter({old: bank[old]}) + Counter({new: bank[old] + more}))


def _shortlist(part: Part, table: str, banks: Iterator[Bank]) -> list[Bank]:
    """Those that fix a table's faults most cheaply in the design as it stands, and the best of the bidder's own."""
    study, design, fixed = part.study, part.evaluation.design, []
    most = getattr(study.rules, f"max_{table}", None)
    for bank in (bank for bank in banks if most is None or sum(bank.values()) <= most):
        changes: dict = {table: bank}
        trial = Evaluation(study, replace(design, **changes))
        if table not in (faults := _tables_at_fault(trial)):
            fixed.append((len(faults), trial.cost.total, sorted(bank.items())))
    ordered = [dict(items) for *_, items in sorted(fixed)]
    own = [bank for bank in ordered if set(bank) <= set(part.banks[table])]
    return [*ordered[:_SHORTLIST], *(bank for bank in own[:1] if bank not in ordered[:_SHORTLIST])]


def _described(part: Part, cured: Evaluation) -> str:
    steps = []
    for table, bank in part.banks.items():
        before, after = Counter(bank), Counter(getattr(cured.design, table))
        if table == "filters":  # kinds that were priced in already are no part of the cure
            after -= Counter({name: n for name, n in part.evaluation.design.filters.items() if name not in bank})
        gone = " and ".join(f"{count} × {name}" for name, count in (before - after).items())
        added, own = (after - before).items(), part.offered[table]
        more = [f"{count} more {name}" for name, count in added if name in own]
        others = " + ".join(f"{count} × {name}" for name, count in added if name not in own)
        new = " and ".join(more + [f"{others} from the catalog"] * bool(others))
        if gone or new:
            steps.append(f"replace {gone} with {new}" if gone and new else f"add {new}" if new else f"drop {gone}")
    return "; ".join(steps)

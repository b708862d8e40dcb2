"""The cheapest small change that makes a bid meet all design criteria."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.exploration.bids.pricing import Priced
from optdesign.exploration.bids.searches import Bank, Banks, Searches
from optdesign.study.bid import TABLES

_BEYOND_CURE = {"physics", "scope"}
_SHORTLIST = 2
_MOST_ADDED = 3


@dataclass(frozen=True)
class Cure:
    text: str
    evaluation: Evaluation
    """It passes every rule."""
    keeps_compressors: bool
    """If not, most of its cost is the catalog's and says little about the bidder."""


def cheapest_cure(searches: Searches, priced: Priced) -> Cure | None:
    """Of least life-cycle cost. The bidder's compressors go only if nothing less will do: it would be another bid."""
    if priced.evaluation is None or {check.rule for check in priced.broken} & _BEYOND_CURE:
        return None
    for tier in _tiers(priced, priced.evaluation):
        designs = [design for banks in tier if (design := searches.best(priced.study, banks, searches.gap / 10))]
        if cured := [each for design in designs if (each := Evaluation(priced.study, design)).ok]:
            best = min(cured, key=lambda each: each.cost.total)
            is_kept = not Counter(priced.offered.get("compressors")) - Counter(best.design.compressors)
            return Cure(_described(priced, best), best, is_kept)
    return None


def _tiers(priced: Priced, evaluation: Evaluation) -> Iterator[list[Banks]]:
    """Ever larger changes. A table that is left out is chosen afresh from the catalog."""
    banks = priced.banks
    faulty = [table for table in TABLES if table in banks and table in _tables_at_fault(evaluation)]
    choices: dict[str, list[Bank | None]] = {table: [bank] for table, bank in banks.items()}
    for table in (table for table in faulty if table != "compressors"):
        choices[table] = [*_shortlist(priced, table, _additions(priced, table)), None]
    for change in (_additions, _swaps) if "compressors" in faulty else (None,):
        if change:
            choices["compressors"] = [*_shortlist(priced, "compressors", change(priced, "compressors"))]
        yield [
            {table: bank for table, bank in zip(choices, choice, strict=True) if bank is not None}
            for choice in product(*choices.values())
        ]
        # A cure may break another rule: a larger dryer purges more, and a larger compressor needs more storage.
        yield [{"compressors": bank} for bank in choices.get("compressors", ()) if bank]
    if "compressors" not in faulty and "compressors" in banks:
        yield [{"compressors": bank} for bank in _shortlist(priced, "compressors", _additions(priced, "compressors"))]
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


def _additions(priced: Priced, table: str) -> Iterator[Bank]:
    bank = Counter(priced.banks[table])
    for name in getattr(priced.study.catalogs, table):
        for count in range(1, 1 + (_MOST_ADDED if name in priced.offered[table] else 1)):
            yield dict(bank + Counter({name: count}))
    yield from (dict(fewer) for name in bank if (fewer := bank - Counter([name])))


def _swaps(priced: Priced, table: str) -> Iterator[Bank]:
    """All of one model replaced by as many of another, or by one or two more."""
    bank = Counter(priced.banks[table])
    for old, new, more in product(bank, getattr(priced.study.catalogs, table), range(_MOST_ADDED)):
        yield dict(bank - Counter({old: bank[old]}) + Counter({new: bank[old] + more}))


def _shortlist(priced: Priced, table: str, banks: Iterator[Bank]) -> list[Bank]:
    """Those that fix a table's faults most cheaply in the design as it stands, and the best of the bidder's own."""
    assert priced.evaluation
    study, design, fixed = priced.study, priced.evaluation.design, []
    most = getattr(study.rules, f"max_{table}", None)
    for bank in (bank for bank in banks if most is None or sum(bank.values()) <= most):
        changes: dict = {table: bank}
        trial = Evaluation(study, replace(design, **changes))
        if table not in (faults := _tables_at_fault(trial)):
            fixed.append((len(faults), trial.cost.total, sorted(bank.items())))
    ordered = [dict(items) for *_, items in sorted(fixed)]
    own = [bank for bank in ordered if set(bank) <= set(priced.banks[table])]
    return [*ordered[:_SHORTLIST], *(bank for bank in own[:1] if bank not in ordered[:_SHORTLIST])]


def _described(priced: Priced, cured: Evaluation) -> str:
    steps = []
    for table, bank in priced.banks.items():
        before, after = Counter(bank), Counter(getattr(cured.design, table))
        if table == "filters" and priced.evaluation:  # kinds that were priced in already are no part of the cure
            after -= Counter({name: n for name, n in priced.evaluation.design.filters.items() if name not in bank})
        gone = " and ".join(f"{count} × {name}" for name, count in (before - after).items())
        added, own = (after - before).items(), priced.offered[table]
        more = [f"{count} more {name}" for name, count in added if name in own]
        others = " + ".join(f"{count} × {name}" for name, count in added if name not in own)
        new = " and ".join(more + [f"{others} from the catalog"] * bool(others))
        if gone or new:
            steps.append(f"replace {gone} with {new}" if gone and new else f"add {new}" if new else f"drop {gone}")
    return "; ".join(steps)

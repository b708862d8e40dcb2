"""The answer of `rank_bids`."""

from dataclasses import asdict, dataclass
from html import escape
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.advisories import Advised
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.exploration.bids.cures import Cure
from optdesign.exploration.bids.flag import Flag
from optdesign.exploration.bids.layout import Layout
from optdesign.exploration.bids.mix import Mix
from optdesign.exploration.bids.negotiation import Switch, Tolerance
from optdesign.exploration.bids.pricing import Adjustment, Priced
from optdesign.study.bid import ServiceContract, Tender, Unreadable
from optdesign.study.design import FORMAT, Zone
from optdesign.study.phrases import joined
from optdesign.study.study import Study
from optdesign.study.units import KWH_J

if TYPE_CHECKING:
    import pandas

_TITLES = {
    "rank": "Rank",
    "bid": "Bid",
    "compliant": "Complies",
    "missing_scope": "Missing scope",
    "price": "Price",
    "total": "Life-cycle cost",
    "winning_price": "Break-even price",
    "cure": "To comply",
}


@dataclass(frozen=True, kw_only=True)
class Ranked:
    rank: int
    priced: Priced
    flags: tuple[Flag, ...]
    cure: Cure | None
    winning_price: float | None
    out_of_time: bool

    @property
    def name(self) -> str:
        return self.priced.bid.name

    @property
    def is_undecided(self) -> bool:
        """Whether the time ran out before it could be priced."""
        return self.out_of_time and not self.priced.evaluation

    @property
    def cure_cost(self) -> tuple[float, float] | None:
        """What the cure adds at the start, and over the life."""
        if not (self.cure and (before := self.priced.cost)):
            return None
        after = self.cure.evaluation.cost
        return after.investment - before.investment, after.total - before.total


@dataclass(frozen=True, kw_only=True, repr=False)
class Ranking(Advised):
    """Bids in order: the compliant ones by life-cycle cost, and then the others.

    `bids`, `rules`, `adjustments` and `flags` are pandas data frames with the columns of the JSON. The fields
    other than `study` are internal.
    """

    study: Study
    tender: Tender
    layout: Layout
    ranked: tuple[Ranked, ...]
    optimum: Result
    close_calls: tuple[tuple[str, str], ...]
    switches: tuple[Switch, ...]
    tolerance: Tolerance | None
    mix: Mix | None
    searches_cut_short: int

    @property
    def winner(self) -> str | None:
        """The compliant bid of least life-cycle cost, if any bid complies."""
        return self.ranked[0].name if self.ranked[0].priced.compliant else None

    @property
    def advised_on(self) -> Evaluated | None:
        return self.ranked[0].priced.evaluation if self.winner else None

    @property
    def unreadable(self) -> tuple[Unreadable, ...]:
        """The bids that are left out, each with its `bid`, `file` and `problems`."""
        return self.tender.unreadable

    @property
    def warnings(self) -> list[str]:
        found = [f"Not ranked, as it cannot be read: {each.bid or each.file}." for each in self.unreadable]
        for each in self.ranked:
            if each.priced.evaluation is None:
                cause = (
                    "the time limit passed first"
                    if each.out_of_time
                    else "no design works, even with the criteria relaxed"
                )
                found.append(f"{each.name} could not be priced: {cause}.")
            elif each.out_of_time:
                found.append(f"The search for {each.name} ran out of time, so its cost may be overstated.")
        if len(self.ranked) > 1 and _leads_by_assumed_maintenance(*(each.priced for each in self.ranked[:2])):
            first, second = (each.name for each in self.ranked[:2])
            found.append(f"{first} is ahead of {second} only on maintenance, of which some is assumed. Get it quoted.")
        if self.searches_cut_short:
            found.append(f"The time limit stopped {self.searches_cut_short} of the searches. Allow more time.")
        if self.optimum.status == "infeasible":
            found.append(
                "No design from the catalogs meets all design criteria, so there is no optimum to compare with."
            )
        if self.layout and not self.optimum.evaluation:
            found.append("The pressure zones are those of the best design from the catalogs and the bids together.")
        if generic := [each.name for each in self.ranked if _buys_generic(each.priced.evaluation)]:
            found.append(
                f"The scope adjustments of {joined(generic)} are at indicative prices. Get quotes before the award."
            )
        cured = [each.name for each in self.ranked if each.cure and _buys_generic(each.cure.evaluation)]
        mixed = self.mix.evaluation if self.mix else None
        others = {"the catalog optimum": self.optimum.evaluation, "the best mix": mixed}
        generic = [f"the cost to comply of {', '.join(cured)}"] * bool(cured)
        if generic := generic + [name for name, each in others.items() if _buys_generic(each)]:
            found.append(f"Indicative prices and generic performance, not a maker's data, shape {joined(generic)}.")
        return [*found, *self.tender.warnings, *self.study.warnings]

    def above_optimum(self, each: Ranked) -> float | None:
        return each.priced.total - self.optimum.cost["total"] if self.optimum.cost and each.priced.cost else None

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        optimum, tolerance, mix = self.optimum, self.tolerance, self.mix
        return {
            "format": FORMAT,
            "name": self.study.name,
            "currency": self.study.economics.currency,
            "winner": self.winner,
            "bids": [self._bid(each) for each in self.ranked],
            "unreadable": [asdict(each) | {"problems": list(each.problems)} for each in self.unreadable],
            "optimum": optimum.design
            and {"design": optimum.design.to_dict(), "cost": optimum.cost, "gap": optimum.gap},
            "too_close": [list(pair) for pair in self.close_calls],
            "order_changes": [
                {"electricity_price_per_kwh": switch.price_per_j * KWH_J, "bid": switch.bid, "passes": switch.passes}
                for switch in self.switches
            ],
            "tolerance": tolerance
            and {
                "survives": tolerance.survives,
                "cost": tolerance.worst.cost and tolerance.worst.cost.to_dict(),
                "broken_rules": [check.to_dict() for check in tolerance.worst.broken],
                "passed_by": list(tolerance.passed_by),
            },
            "best_mix": mix and {"design": mix.evaluation.design.to_dict(), "cost": mix.evaluation.cost.to_dict()},
            "advisories": [advisory.to_dict() for advisory in self.advised],
            "warnings": self.warnings,
        } | ({"zones": {name: _zone(zone) for name, zone in self.layout.items()}} if self.layout else {})

    def _bid(self, each: Ranked) -> dict[str, Any]:
        priced, cure = each.priced, each.cure
        return {
            "bid": each.name,
            "rank": each.rank,
            "compliant": priced.compliant,
            "missing_scope": priced.missing_scope,
            "price": priced.bid.price,
            "cost": priced.cost and priced.cost.to_dict(),
            "above_optimum": self.above_optimum(each),
            "winning_price": each.winning_price,
            "design": priced.evaluation and priced.evaluation.design.to_dict(),
            "rules": [check.to_dict() for check in priced.checks],
            "adjustments": [_adjustment(adjustment) for adjustment in priced.adjustments],
            "service": [_contract(contract) for contract in priced.bid.contracts],
            "flags": [asdict(flag) for flag in each.flags],
            "cure": cure
            and {"text": cure.text, "design": cure.evaluation.design.to_dict(), "cost": cure.evaluation.cost.to_dict()},
        }

    @property
    def bids(self) -> "pandas.DataFrame":
        import pandas

        plain = ("bid", "rank", "compliant", "price", "above_optimum", "winning_price")
        rows = [
            {key: bid[key] for key in plain}
            | (bid["cost"] or {})
            | {"cure": bid["cure"] and bid["cure"]["text"], "missing_scope": ", ".join(bid["missing_scope"])}
            for bid in map(self._bid, self.ranked)
        ]
        return pandas.DataFrame(rows)

    @property
    def rules(self) -> "pandas.DataFrame":
        return self._of_each_bid("rules")

    @property
    def adjustments(self) -> "pandas.DataFrame":
        return self._of_each_bid("adjustments")

    @property
    def flags(self) -> "pandas.DataFrame":
        return self._of_each_bid("flags")

    def _of_each_bid(self, key: str) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame([{"bid": each.name} | row for each in self.ranked for row in self._bid(each)[key]])

    def __repr__(self) -> str:
        return f"<Ranking {self._headline()}>"

    def _repr_html_(self) -> str:
        shown = self.bids.filter(_TITLES).rename(columns=_TITLES)
        notes = [f"{each.name}, {flag.item}: {flag.text}" for each in self.ranked for flag in each.flags]
        notes += [*self.advisories, *self.warnings, *(problem for each in self.unreadable for problem in each.problems)]
        table = shown.fillna(float("nan")).to_html(index=False, float_format="{:,.0f}".format, na_rep="")
        return f"<p><b>{escape(self._headline())}</b></p>{table}" + "".join(f"<p>{escape(note)}</p>" for note in notes)

    def _headline(self) -> str:
        outcome = f"{self.winner} wins" if self.winner else "none complies"
        unread = f", and {len(self.unreadable)} unreadable" if self.unreadable else ""
        return f"{self.study.name}: {outcome} of {len(self.ranked)} ranked{unread}"


def _adjustment(adjustment: Adjustment) -> dict[str, Any]:
    return {key: value for key, value in asdict(adjustment).items() if key != "zone" or value}


def _zone(zone: Zone) -> dict[str, Any]:
    return {key: value for key, value in zone.to_dict().items() if key in ("supply", "consumers", "inlet_pressure")}


def _contract(contract: ServiceContract) -> dict[str, Any]:
    first, last = (contract.years[0], contract.years[-1]) if contract.years else (None, None)
    sums = {"prepaid": contract.prepaid, "yearly": contract.yearly}
    return {"name": contract.name, **sums, "first_year": first, "last_year": last}


def _leads_by_assumed_maintenance(first: Priced, second: Priced) -> bool:
    if not (first.cost and second.cost and second.compliant):
        return False
    items = (item for each in (first, second) if each.evaluation for item in each.evaluation.items)
    machines = (item.equipment for item in items if item.table == "compressors")
    is_assumed = any(each.indicative or (each.maintenance is None and not each.cover.rates) for each in machines)
    return (
        is_assumed and second.cost.lines["maintenance"] - first.cost.lines["maintenance"] > second.total - first.total
    )


def _buys_generic(evaluation: Evaluated | None) -> bool:
    return evaluation is not None and any(item.equipment.indicative and not item.owned for item in evaluation.items)

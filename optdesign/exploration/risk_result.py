"""The answer of `risk`."""

from collections import Counter
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from optdesign.evaluation.result import Result
from optdesign.exploration.pricing import Priced
from optdesign.exploration.uncertainty import Range
from optdesign.exploration.wording import station_text
from optdesign.physics.air import Array
from optdesign.study.design import FORMAT, Design
from optdesign.study.study import Study
from optdesign.study.units import in_unit, shown_unit

if TYPE_CHECKING:
    import pandas

PERCENTILES = (5, 50, 95)


@dataclass(frozen=True)
class Influence:
    """What one uncertain input does to the design."""

    range: Range
    at_low: Priced
    at_high: Priced
    """With the other inputs as the study has them."""
    first_order: float
    total_order: float
    margin: float

    @property
    def swing(self) -> float:
        return abs(self.at_high.total - self.at_low.total)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A design in every sample."""

    design: Design
    best_for: str
    investment: float
    totals: Array
    passes: Array
    regrets: Array
    """Its cost above that of the cheapest candidate which keeps the rules, in the samples where it keeps them."""

    @property
    def break_chance(self) -> float:
        return float(np.mean(~self.passes))

    @property
    def mean_regret(self) -> float | None:
        return float(self.regrets.mean()) if self.regrets.size else None

    @property
    def max_regret(self) -> float | None:
        return float(self.regrets.max()) if self.regrets.size else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "best_for": self.best_for,
            "design": self.design.to_dict(),
            "investment": self.investment,
            "mean_cost": float(self.totals.mean()),
            "break_chance": self.break_chance,
            "mean_regret": self.mean_regret,
            "max_regret": self.max_regret,
        }


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RiskResult:
    """One design, held as it is, over the uncertain inputs. If the study has no design, all but `base` is empty."""

    base: Result
    """The design under the study's own values: that of `solve`, or of `evaluate` if it was given."""
    seed: int
    ranges: tuple[Range, ...]
    ranges_assumed: bool
    influences: tuple[Influence, ...] = ()
    """Widest swing first."""
    inputs: tuple[tuple[float, ...], ...] = ()
    """Internal: each sample's value for each range."""
    outcomes: tuple[Priced, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    """The design at risk, and then its rivals."""
    warnings: tuple[str, ...] = ()

    @property
    def study(self) -> Study:
        return self.base.study

    @property
    def advisories(self) -> list[str]:
        return self.base.advisories

    @property
    def spread(self) -> dict[str, float]:
        """Of the life-cycle cost."""
        if not self.candidates:
            return {}
        totals = self.candidates[0].totals
        marks = {f"p{mark}": float(np.percentile(totals, mark)) for mark in PERCENTILES}
        return {"mean": float(totals.mean()), "std": float(totals.std(ddof=1))} | marks

    @property
    def break_chance(self) -> float | None:
        """The share of the samples in which the design breaks any rule."""
        return self.candidates[0].break_chance if self.candidates else None

    @property
    def rule_chances(self) -> dict[str, float]:
        """For each rule that breaks in any sample, likeliest first."""
        counts = Counter(rule for outcome in self.outcomes for rule in outcome.broken)
        return {rule: count / len(self.outcomes) for rule, count in counts.most_common()}

    @property
    def ranked(self) -> list[Candidate]:
        """A broken rule has no price, so the candidates that break least come first, and then by worst regret."""
        return sorted(self.candidates, key=lambda each: (each.break_chance, each.max_regret or 0, each.totals.mean()))

    @property
    def least_regret(self) -> Design | None:
        return self.ranked[0].design if self.candidates else None

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        base = self.base
        return {
            "format": FORMAT,
            "status": base.status,
            "name": self.study.name,
            "currency": self.study.economics.currency,
            **({"reasons": base.reasons} if base.reasons else {}),
            "design": base.design and base.design.to_dict(),
            "cost": base.cost or None,
            "seed": self.seed,
            "spread": self.spread or None,
            "break_chance": self.break_chance,
            "least_regret": self.ranked[0].to_dict() if self.candidates else None,
            "rules": [{"rule": rule, "break_chance": chance} for rule, chance in self.rule_chances.items()],
            "tornado": [self._bar(each) for each in self.influences],
            "sobol": [
                {"key": i.range.key, "first_order": i.first_order, "total_order": i.total_order, "margin": i.margin}
                for i in self.influences
            ],
            "candidates": [each.to_dict() for each in self.ranked],
            "samples": [
                {
                    "inputs": {each.key: each.override(value) for each, value in zip(self.ranges, row, strict=True)},
                    "total": outcome.total,
                    "broken": list(outcome.broken),
                }
                for row, outcome in zip(self.inputs, self.outcomes, strict=True)
            ],
            "advisories": [advisory.to_dict() for advisory in base.advised],
            "warnings": list(self.warnings),
        }

    def table(self, name: str = "samples") -> "pandas.DataFrame":
        """The "samples", "tornado", "sobol", "rules" or "candidates" as a data frame."""
        import pandas

        rows = self.to_dict()[name]
        if name == "candidates":
            rows = [row | {"design": station_text(each.design)} for row, each in zip(rows, self.ranked, strict=True)]
        if name == "samples":
            units = [shown_unit(each.kind, self.study.units) for each in self.ranges]
            rows = [
                {
                    f"{each.key} ({unit})" if unit else each.key: in_unit(value, each.kind, unit)
                    for each, unit, value in zip(self.ranges, units, values, strict=True)
                }
                | {"total": row["total"], "broken": ", ".join(row["broken"])}
                for row, values in zip(rows, self.inputs, strict=True)
            ]
        return pandas.DataFrame(rows)

    def _bar(self, influence: Influence) -> dict[str, Any]:
        span = influence.range
        return {
            "key": span.key,
            "low": span.override(span.low),
            "likeliest": None if span.likeliest is None else span.override(span.likeliest),
            "high": span.override(span.high),
            "assumed": span.assumed,
            "total_at_low": influence.at_low.total,
            "total_at_high": influence.at_high.total,
            "broken_at_low": list(influence.at_low.broken),
            "broken_at_high": list(influence.at_high.broken),
        }

    def __repr__(self) -> str:
        return f"<RiskResult {self._headline()}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{escape(self._headline())}</b></p>"]
        for name in ("tornado", "sobol", "candidates") if self.candidates else ():
            parts.append(self.table(name).to_html(index=False, float_format="{:,.2f}".format, na_rep=""))
        return "".join(parts + [f"<p>{escape(line)}</p>" for line in (*self.base.reasons, *self.warnings)])

    def _headline(self) -> str:
        if not (spread := self.spread):
            return f"{self.study.name}: {self.base.status}"
        return (
            f"{self.study.name}: {spread['p5']:,.0f} to {spread['p95']:,.0f} {self.study.economics.currency} in 90 % "
            f"of the samples, and a criterion fails in {self.candidates[0].break_chance * 100:.0f} %"
        )

"""Other designs that explain the chosen one."""

from dataclasses import asdict, dataclass
from typing import Any

from optdesign.evaluation.evaluator import Evaluated

NEAR_BEST = 0.01
"""A design that costs no more than this share above the best is as good a choice."""


@dataclass(frozen=True)
class Rival:
    """Another design, priced by the same evaluator."""

    name: str
    """For the price of a rule, the rule that this design is free of."""
    evaluation: Evaluated
    extra_cost: float
    """Its life-cycle cost less that of the chosen design."""
    why: str
    """Where the difference comes from, in a sentence."""
    proven: bool = True
    """False if the search for it stopped before the gap asked for."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "design": self.evaluation.design.to_dict(),
            "cost": self.evaluation.cost.to_dict(),
            "extra_cost": self.extra_cost,
            "why": self.why,
            "proven": self.proven,
        }


@dataclass(frozen=True)
class PriceRange:
    """The values of one key of `[prices]`, the others held, at which the chosen design is near the best."""

    factor: str
    value: float
    low: float | None = None
    high: float | None = None
    """From `low` to `high` it is proven. They are `None` if not even the study's own value is."""
    fails_below: float | None = None
    fails_above: float | None = None
    """Beyond these it is known not to be."""

    def to_dict(self) -> dict[str, Any]:
        return {"key": f"prices.{self.factor}"} | {key: value for key, value in asdict(self).items() if key != "factor"}


@dataclass(frozen=True)
class Comparison:
    alternatives: tuple[Rival, ...] = ()
    """The next-best designs with other compressors, cheapest first."""
    rule_prices: tuple[Rival, ...] = ()
    """The best design without each rule. The rule's price is minus its `extra_cost`."""
    conventional: Rival | None = None
    """Two duty units and a spare, one pipe size, and a receiver by rule of thumb."""
    capital_curve: tuple[Rival, ...] = ()
    """The least running cost for each investment, smallest investment first."""
    price_ranges: tuple[PriceRange, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "alternatives": [rival.to_dict() for rival in self.alternatives],
            "rule_prices": [
                {"rule": rival.name, "price": 0.0 - rival.extra_cost} | rival.to_dict() for rival in self.rule_prices
            ],
            "conventional": self.conventional and self.conventional.to_dict(),
            "capital_curve": [rival.to_dict() for rival in self.capital_curve],
            "price_ranges": [each.to_dict() for each in self.price_ranges],
        }

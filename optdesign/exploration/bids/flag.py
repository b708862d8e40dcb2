"""A question for a bidder."""

from dataclasses import dataclass

from optdesign.study.study import Study
from optdesign.study.units import figure


@dataclass(frozen=True)
class Flag:
    flag: str
    item: str
    text: str


def money(study: Study, amount: float) -> str:
    """To the last unit, as the bidder wrote it."""
    return f"{figure(amount)} {study.economics.currency}"

"""What a result says about its indicative prices and the user's quotes."""

from collections.abc import Iterator
from typing import Any

from optdesign.evaluation.evaluator import Evaluated
from optdesign.study.phrases import first_few
from optdesign.study.prices import Family, Row, name_of
from optdesign.study.repricing import stated_factor
from optdesign.study.study import Study

_UNDERCUT = 1.02
"""Less than this is lost in the rounding of prices and the interpolation between sizes."""
_MOST_NAMED = 5


def price_factors(study: Study) -> dict[str, list[dict[str, Any]]]:
    """The JSON's part, which only a study that matches its quotes has."""
    rows = [
        {
            "family": match.family.name,
            "matched": match.factor if match.quotes else None,
            "factor": match.factor * stated_factor(study, match.family),
            "quotes": [{"id": quote.name, "ratio": quote.ratio} for quote in match.quotes],
        }
        for match in study.quote_matches
    ]
    return {"price_factors": rows} if study.prices.match_quotes else {}


def price_warnings(evaluation: Evaluated) -> Iterator[str]:
    study, bought = evaluation.study, _indicative_purchases(evaluation)
    if study.prices.match_quotes:
        if bare := [each.family.name for each in study.quote_matches if each.family in bought and not each.quotes]:
            yield f"No quote matches these, so their prices remain indicative: {', '.join(bare)}."
        return
    for match in study.quote_matches:
        if not (names := bought.get(match.family)):
            continue
        applied = stated_factor(study, match.family)
        if dearer := [quote for quote in match.quotes if quote.ratio > _UNDERCUT * applied]:
            below = 1 - applied / max(quote.ratio for quote in dearer)
            yield (
                f"The design buys {_named(names)} at indicative prices that are below your own "
                f"{_named([quote.name for quote in dearer])} by up to {100 * below:.0f} %, size for size. "
                "Set prices.match_quotes = true to compare them fairly."
            )


def _indicative_purchases(evaluation: Evaluated) -> dict[Family, list[str]]:
    rows: list[Row] = [item.equipment for item in evaluation.items if not item.owned]
    for part in evaluation.parts:
        rows += [size for size, kept in zip(part.pipework.sizes, part.pipes_kept, strict=True) if not kept]
    bought: dict[Family, list[str]] = {}
    for name, row in {name_of(row): row for row in rows if row.indicative}.items():
        bought.setdefault(Family.of(row), []).append(name)
    return bought


def _named(names: list[str]) -> str:
    return first_few(names, _MOST_NAMED, '"{}"'.format)

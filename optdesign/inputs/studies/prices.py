"""`[prices]`, worked into a study's catalogs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from optdesign.inputs.findings import listed
from optdesign.inputs.studies.sections import Sections
from optdesign.study.prices import FACTORS, Family, Prices, Row, name_of
from optdesign.study.quotes import match_quotes
from optdesign.study.repricing import factors_in_use, repriced, rows_in_use, stated_factor
from optdesign.study.study import Study

_WIDE_SCATTER = 1.5
_LIKELY_FACTORS = 0.2, 5.0


def with_prices(study: Study, sections: Sections) -> Study:
    matches, unlike = match_quotes(rows_in_use(study))
    study = replace(study, prices=sections.read("prices"), quote_matches=matches)
    for warning in (*_idle_factors(study, sections), *_doubtful_matches(study, unlike)):
        sections.findings.warn("", warning)
    if study.prices == Prices():
        return study
    matched = {match.family: match.factor for match in matches if study.prices.match_quotes}
    return repriced(study, cache(lambda family: matched.get(family, 1.0) * stated_factor(study, family)))


def _idle_factors(study: Study, sections: Sections) -> Iterator[str]:
    ranged = sections.settings.uncertainty
    given = [key for key in FACTORS if getattr(study.prices, key) != 1 or f"prices.{key}" in ranged]
    in_use = factors_in_use(study) if given else []
    for key in given:
        if key not in in_use:
            yield (
                f"prices.{key} changes nothing: the study uses no {FACTORS[key].lower()} with indicative prices. "
                "Your own prices are never scaled, so change them in their table."
            )


def _doubtful_matches(study: Study, unlike: list[Row]) -> Iterator[str]:
    if not study.prices.match_quotes:
        return
    if not any(match.quotes for match in study.quote_matches):
        yield (
            "prices.match_quotes changes nothing: no priced row of your own that is for sale is like an indicative "
            'one. List your quotes beside the built-in rows, as in compressors = ["builtin", "quotes.csv"].'
        )
    tables = {match.family.table for match in study.quote_matches}
    if names := [name_of(row) for row in unlike if Family.of(row).table in tables]:
        yield f"These quotes scale nothing, since no indicative row is of their kind and size: {listed(names)}."
    for quotes in dict.fromkeys(match.quotes for match in study.quote_matches if match.quotes):
        low, high = (end(quotes, key=lambda quote: quote.ratio) for end in (min, max))
        if high.ratio > _WIDE_SCATTER * low.ratio:
            yield (
                f'The quotes "{low.name}" and "{high.name}" are {100 * low.ratio:.0f} % and {100 * high.ratio:.0f} % '
                "of their indicative prices, so one factor fits their family badly. Check their scope and currency."
            )
        elif low.ratio < _LIKELY_FACTORS[0] or high.ratio > _LIKELY_FACTORS[1]:
            yield (
                f'The quote "{low.name}" is {100 * low.ratio:.0f} % of its indicative price, and its family is scaled '
                "to suit. Check its currency and its size."
            )

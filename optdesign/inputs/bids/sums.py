"""The lines of a bid that are not what they seem: totals, discounts without their sign, options and tax."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from optdesign.inputs.bids.charges import REMARK, Charge
from optdesign.inputs.findings import quoted
from optdesign.inputs.tables.reader import TOTAL, Row
from optdesign.study.bid import TABLES, Exclusion, Offer, Question, ServiceContract
from optdesign.study.economics import Extra
from optdesign.study.units import figure

_SAYS_TOTAL = re.compile(rf"(?<!lump )\b{TOTAL}\b|\b\w*summe\b|\bgesamt\w*", re.IGNORECASE)
_BESIDE_TOTAL = re.compile(
    r"\b(?:net|netto|gross|bid|offer|tender|contract|prices?|costs?|amount|value|other|lines|all|of|the|our|above"
    r"|equipment|(?:ex|in)(?:cl\w*)?|before|after|with(?:out)?|discount|vat|tax(?:es)?|mwst|eur|usd|gbp)\b|[\W\d]",
    re.IGNORECASE,
)
_DISCOUNT = re.compile(r"\b(?:discount|rebate|credit note|trade-in|remise|descuento|sconto)s?\b|rabatt|nachlass", re.I)
_AFTER_DISCOUNT = re.compile(r"\b(?:after|before|incl\w*|with(?:out)?|net of|no|at)\b|\w.*(?:[(,]|\bless\b)", re.I)
_OPTION = re.compile(r"(?<!not )(?<!not an )\b(?:option(?:s|al|ally)?|alternative|if required)\b", re.IGNORECASE)
_TAX = re.compile(r"\W*(?:plus )?(?:vat|gst|(?:sales )?tax(?:es)?|mwst|tva|iva)\b", re.IGNORECASE)
_ROUNDING, _MOST_WITH_TAX = 1.0, 1.3

Lines = Sequence[tuple[Row, Charge]]


def settled(lines: Lines, offers: Sequence[Offer], questions: list[Question]) -> list[Charge]:
    """The charges that count. What is assumed on the way is added to `questions`."""
    lines = [(line, _signed(line, charge, questions)) for line, charge in lines]
    kept = [
        (line, charge)
        for line, charge in lines
        if not (isinstance(charge, Extra) and _is_total(line, charge, lines, offers, questions))
    ]
    for line, charge in kept:
        if any(_sums(charge)) and _OPTION.search(f"{charge.name} {line.value(REMARK)}"):
            text = f"It is called an option, and its {_money(line, charge)} is counted. If it is not wanted, delete it."
            questions.append(Question(charge.name, text))
        elif any(_sums(charge)) and _TAX.match(charge.name):
            text = f"Its {_money(line, charge)} is counted, but bids are compared before tax. If it is tax, delete it."
            questions.append(Question(charge.name, text))
    return [charge for _, charge in kept]


def _sums(charge: Charge) -> tuple[float, float]:
    """What is paid once, and each year."""
    if isinstance(charge, Exclusion):
        return 0.0, 0.0
    return charge.prepaid if isinstance(charge, ServiceContract) else charge.once, charge.yearly


def _money(line: Row, charge: Charge) -> str:
    once, yearly = _sums(charge)
    return f"{figure(once or yearly)} {line.table.basis.currency}{'' if once else ' a year'}"


def _signed(line: Row, charge: Charge, questions: list[Question]) -> Charge:
    if not isinstance(charge, Extra):
        return charge
    named = _DISCOUNT.search(charge.name)
    if (named or charge.once < 0) and 0 < abs(charge.once) < 1:
        line.error("price", f"a discount of {abs(charge.once):g} looks like a share. Write the sum of money.")
    if not named or charge.once < 0 or not any(_sums(charge)) or _AFTER_DISCOUNT.search(charge.name[: named.start()]):
        return charge
    if charge.yearly:
        line.error("maintenance", "a discount cannot be yearly. Take it off the price that it is for.")
    text = f"Its {_money(line, charge)} has no minus sign, and is taken off the price. Have the bidder confirm that."
    questions.append(Question(charge.name, text))
    return replace(charge, once=-charge.once)


def _is_total(line: Row, charge: Extra, lines: Lines, offers: Sequence[Offer], questions: list[Question]) -> bool:
    column = 0 if charge.once else 1
    if (amount := _sums(charge)[column]) <= 0:
        return False
    parts = [(other, _sums(each)[column]) for other, each in lines if other is not line and not _only_says_total(each)]
    others = [each for _, each in parts if each]
    above = [each for other, each in parts if each and other.number < line.number]
    by_table = [
        math.fsum(o.count * (o.equipment.price, o.equipment.maintenance or 0.0)[column] for o in offers if o.table == t)
        for t in TABLES
    ]
    equipment, rest = math.fsum(by_table), math.fsum(others)
    wholes = [equipment + each for each in (0, rest, sum(above), sum(each for each in others if each > 0))]

    def equals(*sums: float) -> bool:
        return any(abs(amount - each) <= _ROUNDING for each in sums)

    money, says_total = _money(line, charge), _SAYS_TOTAL.search(charge.name)
    if says_total and equals(*wholes, *by_table, rest, *accumulate(reversed(above))):
        line.table.findings.warn(line.place(), f"{quoted(charge.name)} is skipped as a total.")
        return True
    is_bare, all_lines = _only_says_total(charge), equipment + rest
    # A total far above its lines is the price of lines that have none.
    if says_total and not column and amount > (_MOST_WITH_TAX * all_lines if is_bare else equipment / 2):
        line.error(
            "",
            f"{quoted(charge.name)} looks like a total, but the other lines add up to {figure(all_lines)}. Give "
            "each line its own price, and delete the total. If it is not one, rename it.",
        )
        return True
    is_whole = bool(equipment and not column and equals(*wholes))
    if is_bare:
        text = f"is taken as a total, and is not counted. But the lines add up to {figure(all_lines)}. Ask why."
    elif is_whole:
        text = "is the sum of other lines, so it is taken as a total, and is not counted. Have the bidder confirm that."
    elif len(others) > 1 and equals(rest):
        text = "equals the sum of the other charges, and is counted. If it is their total, delete it."
    elif says_total:
        text = "is counted as a price of its own. If it is a total, delete it."
    else:
        return False
    questions.append(Question(charge.name, f"Its {money} {text}"))
    return is_bare or is_whole


def _only_says_total(charge: Charge) -> bool:
    rest = _SAYS_TOTAL.sub("", charge.name)
    return rest != charge.name and _sums(charge)[0] >= 0 and not _BESIDE_TOTAL.sub("", rest)

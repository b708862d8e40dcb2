"""Sentences about one bid, which several parts of the tabulation share."""

from optdesign.evaluation.checks import WHOLE_PLANT, Check
from optdesign.exploration.bids.placing import zone_text
from optdesign.exploration.bids.pricing import Priced
from optdesign.exploration.bids.result import Ranked
from optdesign.reports.design.basis import recovers_heat
from optdesign.reports.design.wording import more_or_less, rule_title
from optdesign.reports.display import Display
from optdesign.study.phrases import abridged, joined
from optdesign.study.study import Study
from optdesign.study.units import Kind


def cost_title(study: Study) -> str:
    return "Life-cycle cost" + " net of heat recovery" * recovers_heat(study)


def lacking(priced: Priced) -> str:
    """Such as "no dryer or receiver"."""
    if not priced.layout:
        return _none_of(priced.missing_scope)
    missing = [f"{_none_of(names)} for {zone_text(zone)}" for zone, names in priced.missing_by_zone.items()]
    return ", ".join([*missing, *(f"no {each.name.lower()}" for each in priced.bid.exclusions)])


def _none_of(names: list[str]) -> str:
    return "no " + joined(names, "or")


def failed(priced: Priced) -> str:
    """The criteria that a bid fails, by name."""
    names = ("an impossible power claim" if c.rule == "physics" else rule_title(c.rule).lower() for c in priced.broken)
    return abridged(list(dict.fromkeys(names)), 2)


def failure(each: Ranked, display: Display) -> str:
    if each.priced.evaluation is None:
        cause = "The time limit passed" if each.out_of_time else "No design works with its equipment"
        return f"{each.name}. {cause}, so it has no cost."
    sentences = [f"{each.name}.", *(breach(check, display) for check in each.priced.broken)]
    if each.cure and each.cure_cost:
        now, in_all = (more_or_less(amount, display) for amount in each.cure_cost)
        total = display.about(each.cure.evaluation.cost.total, Kind.MONEY, 4)
        sentences.append(
            f"To comply: {each.cure.text}. The cost to comply is {now} at the start and {in_all} over its life, "
            f"which makes {total} in all."
        )
    elif not any(check.rule in ("physics", "scope") for check in each.priced.broken):
        sentences.append("No added or exchanged item was found that makes it comply.")
    return " ".join(sentences)


def breach(check: Check, display: Display) -> str:
    if check.rule == "scope":
        return f"It offers no {check.where.replace(' offered', '')}, so it counts only toward the best mix."
    for digits in range(3, 9):
        value, limit = (display.text(number, check.kind, digits) for number in (check.value, check.limit))
        if value != limit:
            break
    if check.rule == "physics":
        return f"Physically impossible: {check.where} claims {value}, and no machine could take less than {limit}."
    if check.rule == "oil_free":
        return f"The study needs oil-free compressors, which {abridged(check.failing)} is not."
    place = "" if check.where in WHOLE_PLANT else f" ({check.where})"
    by = ""
    if check.kind not in (Kind.COUNT, Kind.TEMPERATURE) and check.margin > -10:
        by = f", {display.text(-check.margin, Kind.RATIO, 2)} {'over' if check.is_ceiling else 'short'}"
    bound = f"at most {limit} is allowed" if check.is_ceiling else f"{limit} is needed"
    return f"{rule_title(check.rule)}{place}: {value} where {bound}{by}."

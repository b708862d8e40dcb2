"""The criteria that a design fails, and its margin on each."""

import math

from optdesign.evaluation.checks import WHOLE_PLANT, Check
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Conflict, Result
from optdesign.evaluation.rules import RULES
from optdesign.reports.design.basis import NET_OF_HEAT, recovers_heat
from optdesign.reports.design.wording import criteria_of, rule_title
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Bullets, Cell, Column, Marked, Paragraph, Section, Table, Value
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind


def section(evaluation: Evaluated, display: Display) -> Section:
    """The failures and the margins together."""
    return Section("Design criteria", [*failures(evaluation, display).blocks, *margins(evaluation, display).blocks])


def failures(evaluation: Evaluated, display: Display) -> Section:
    found = [_failure(check, evaluation, display) for check in _worst_first(evaluation) if not check.ok]
    return Section("Criteria not met, and how to fix them", [Bullets(found, terminal=True)], "summary")


def margins(evaluation: Evaluated, display: Display) -> Section:
    checks = _worst_first(evaluation)
    tight = criteria_of(check for check in checks if check.is_tight)
    columns = [
        Column("Criterion"),
        Column("Location"),
        Column("Value", Kind.NUMBER),
        Column("Limit", Kind.NUMBER),
        Column("Margin", Kind.RATIO, decimals=1),
        Column("Result"),
    ]
    # Counts and dew points that hold have no margin to show, so the terminal leaves them to the files.
    worth_a_line = sum(not check.ok or not check.is_stepped for check in checks)
    table = Table(
        "Design margins",
        columns,
        [_row(check, display) for check in checks],
        note="The margin is a share of the limit, at the worst location. Firm capacity is the delivery with the spare "
        "compressors out of service. Its limit is the design flow plus dryer purge, on the hottest day. Dryer capacity "
        "includes any spare. Storage per capacity is the storage volume over the duty compressors' delivery.",
        terminal=True,
        terminal_rows=worth_a_line,
    )
    remark = [Paragraph(f"The margin is under 5 % on {abridged(tight, 9)}.")] if tight and evaluation.ok else []
    return Section(table.title, [*remark, table])


def conflicts(result: Result) -> Section:
    is_priced = any(each.cost for each in result.conflicts)
    net = [Paragraph(NET_OF_HEAT, tone="muted", terminal=True)] * (is_priced and recovers_heat(result.study))
    return Section(
        "Changes that give a design, cheapest first" if is_priced else "Why",
        [Bullets([_conflict(conflict) for conflict in result.conflicts], terminal=True), *net],
        "summary",
    )


def _worst_first(evaluation: Evaluated) -> list[Check]:
    return sorted(evaluation.checks, key=lambda check: (check.ok, check.is_stepped, check.margin))


def _conflict(conflict: Conflict) -> str:
    is_told = all(key in conflict.text for key in conflict.change)
    change = " ".join(f'--set "{key}={_as_typed(value)}"' for key, value in conflict.change.items())
    return f"{rule_title(conflict.rule)}: {typeset(conflict.text)}" + ("" if is_told else f" To try it: {change}")


def _as_typed(value: object) -> str:
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _row(check: Check, display: Display) -> tuple[Cell, ...]:
    value, limit = _value_and_limit(check, display)
    has_margin = not check.is_stepped and check.limit
    verdict = Marked("fails", "bad") if not check.ok else Marked("tight", "warn") if check.is_tight else "OK"
    return rule_title(check.rule), check.where, value, limit, check.margin if has_margin else None, verdict


def _value_and_limit(check: Check, display: Display) -> tuple[Value, Value]:
    """With as many figures as it takes to see that a broken rule is broken."""
    for digits in range(3, 9):
        value, limit = Value(check.value, check.kind, digits), Value(check.limit, check.kind, digits)
        if check.ok or display.value(value).text != display.value(limit).text:
            break
    return value, limit


def _failure(check: Check, evaluation: Evaluated, display: Display) -> str:
    value, limit = (display.value(each).text for each in _value_and_limit(check, display))
    value = value if math.isfinite(check.value) else "unlimited"
    bound = f"at most {limit} is allowed" if check.is_ceiling else f"at least {limit} is needed"
    rule, part, where = RULES[check.rule], evaluation.part(check.zone), check.where.removeprefix(f"{check.zone}: ")
    whole, *detail = where.partition(" without")
    place = "".join(detail) if whole in WHOLE_PLANT else f" at {where}"
    others = [name for name in check.failing if name != check.where]
    also = f"It also fails at {abridged(others, 3)}." if others else ""
    finding = where if rule.is_yes_or_no else f"{value}{place}, where {bound}"
    sentences = f"{rule.title}: {finding}.", also, typeset(rule.remedy(part, check))
    return part.about_zone(" ".join(filter(None, sentences)))

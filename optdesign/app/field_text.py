"""Between a key's value in a file and the text of its field."""

import re
from typing import Any

from optdesign.inputs.templates.unit_systems import typed_unit
from optdesign.inputs.text.unit_names import is_unit
from optdesign.study.fields import Spec
from optdesign.study.units import Kind

_NUMBER = r"[-+]?[\d.,]+"


def as_text(value: Any, spec: Spec) -> str:
    """A list is as a workbook would give it. A bare share gets its unit, since that is what a typed number takes.

    >>> as_text(0.075, Spec("rate", Kind.RATIO, "", None)), as_text(["a", True], Spec("names", Kind.TEXT, "", None))
    ('7.5 %', 'a; true')
    """
    if isinstance(value, list):
        return "; ".join(as_text(each, spec) for each in value)
    text = str(value).lower() if isinstance(value, bool) else "" if value is None else str(value)
    is_bare_share = spec.kind is Kind.RATIO and re.fullmatch(r"-?\d*[.,]?\d+", text)
    return f"{100 * float(text.replace(',', '.')):.12g} %" if is_bare_share else text


def as_stated(text: str, spec: Spec, units: str, before: object = None) -> Any:
    """A bare number keeps the unit of the value `before`, or takes the usual one.

    >>> leaks = Spec("leakage", Kind.RATIO, "", None, other_kind=Kind.FLOW)
    >>> as_stated("20", leaks, "us"), as_stated("20", leaks, "us", "150 cfm")
    ('20 %', '20 cfm')
    """
    text = text.strip()
    if spec.kind is Kind.FLAG and text in ("true", "false"):
        return text == "true"
    if spec.kind is Kind.TEXT or not re.fullmatch(_NUMBER, text):
        return text or None
    earlier = re.fullmatch(rf"{_NUMBER} *([^\d\s.,].*)", str(before))
    is_own = earlier and any(is_unit(earlier[1], kind) for kind in (spec.kind, spec.other_kind) if kind)
    if unit := earlier[1] if earlier and is_own else typed_unit(spec.kind, units, spec):
        return f"{text} {unit}"
    return int(text) if re.fullmatch("[0-9]{1,15}", text) else text

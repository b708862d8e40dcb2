"""The field reference, made from the declarations. `python -m optdesign.inputs.templates.reference PAGE` writes it."""

import math
import sys
from collections.abc import Iterable

from optdesign.inputs.bids.lines import BIDS
from optdesign.inputs.studies.design_file import CONTROL_BAND, SET_PRESSURE
from optdesign.inputs.studies.keys import EXCHANGE_RATE, LOGGED_UNIT, SECTIONS, ZONE_KEYS
from optdesign.inputs.studies.zone_designs import ZoneHeading
from optdesign.inputs.tables.forms import TABLE_FORMS
from optdesign.inputs.text.headers import Form
from optdesign.inputs.text.unit_names import BARE_KINDS, meanings
from optdesign.physics.pipe import FITTING_DIAMETERS
from optdesign.study.controls import Controls, UnitControl
from optdesign.study.fields import Amount, Spec, specs
from optdesign.study.files import write_whole
from optdesign.study.measures import Measure
from optdesign.study.units import Kind, quantity_text

_INTRODUCTION = """\
# Keys and columns

Every key and column, as the program declares it. The [study format](study-format.md) shows how they fit together.
This page is generated: `python -m optdesign.inputs.templates.reference docs/reference/keys.md`."""

_FITTINGS = """\
The lengths are from lecture notes on compressed-air piping (course ME444). Those of `gate valve`, `45 elbow` and
`screwed elbow` are from Abdullah, 2008: see the [sources](../method/validation.md#sources).

Crane's *Flow of Fluids Through Valves, Fittings, and Pipe* (Technical Paper 410) has other figures, such as
30 diameters for a standard elbow, 149 for a weir diaphragm valve (39 if straight-through), and 3 for a full-bore ball
valve. To follow Crane or a maker, give the pipe's `equivalent length` in place of its `fittings`."""

_SUBSECTIONS = {
    "`[controls]`": Controls,
    "`[controls.units.NAME]`": UnitControl,
    "`[zones.NAME]` of a design": ZoneHeading,
}


def default_text(spec: Spec, units: str = "si") -> str:
    """A default as it would be typed; "required"; or nothing, where the meaning tells it."""
    default = spec.default
    if spec.required:
        return "required"
    if isinstance(default, bool):
        return str(default).lower()
    if isinstance(default, Amount):
        return quantity_text(default.value, default.kind, units, 5)
    if isinstance(default, int | float):
        return quantity_text(default, spec.kind, units, 4) if math.isfinite(default) else ""
    return default if isinstance(default, str) else ""


def allowed_text(spec: Spec, units: str = "si") -> str:
    """The kind of a value, with its limits or its choices."""
    choices = [f'"{choice}"' for choice in spec.choices]
    if spec.kind is Kind.TEXT and choices:
        return ", ".join(choices)
    limits = (("above", spec.above), ("at least", spec.at_least), ("at most", spec.at_most))
    # The widest limits only keep out nonsense, and would clutter the page.
    shown = [
        f"{words} {quantity_text(limit, spec.kind, units, 4) if limit else 0}"
        for words, limit in limits
        if limit is not None and (limit < 1e4 or "pressure" in spec.kind.value)
    ]
    kinds = [
        "file" if spec.kind is Kind.TABLE else spec.kind.value,
        *([spec.other_kind.value] if spec.other_kind else []),
    ]
    return " or ".join([", ".join([" or ".join(kinds), *shown]), *choices])


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows])


def _cells(spec: Spec) -> list[str]:
    return [f"`{spec.key}`", allowed_text(spec), default_text(spec), spec.meaning]


def _keys(title: str, declared: Iterable[Spec]) -> str:
    return f"### {title}\n\n" + _table(["key", "value", "default", "meaning"], map(_cells, declared))


def _columns(key: str, form: Form) -> str:
    rows = ([*_cells(spec), ", ".join(form.synonyms(spec.key))] for spec in form.specs.values())
    return f"### `{key}`\n\n" + _table(["column", "value", "default", "meaning", "other names"], rows)


def reference_page() -> str:
    parts = [_INTRODUCTION, "## Keys of a study"]
    used = [EXCHANGE_RATE]
    for section, declared in SECTIONS.items():
        own = [spec for _, spec in specs(declared)] + {"economics": [EXCHANGE_RATE], "logger": [LOGGED_UNIT]}.get(
            section, []
        )
        parts.append(_keys(f"`[{section}]`" if section else "Before the first section", own))
        used += own
    parts.append(_keys("`[zones.NAME]`", ZONE_KEYS.values()))
    parts.append(_keys("`[measures.NAME]`", (spec for _, spec in specs(Measure))))
    parts.append(
        "A measure may also have `add` and `remove`, with a count for each catalog id, `set`, with study keys, and "
        "`zones`, with the keys of a design's zones."
    )
    parts += ["## Columns of the tables", *(_columns(key, form) for key, form in TABLE_FORMS.items())]
    own = [
        BIDS.specs[key]
        for key in ("bid", "item", "zone", "count", "currency", "site capacity", "term", "prepaid", "remark")
    ]
    parts += [_keys("A table of bids", own), "Each line also has the columns of its item's catalog."]
    used += [spec for form in TABLE_FORMS.values() for spec in form.specs.values()]
    parts += ["## Keys of a design", _keys("Before the first section", [SET_PRESSURE, CONTROL_BAND])]
    parts += [_keys(title, (spec for _, spec in specs(declared))) for title, declared in _SUBSECTIONS.items()]

    kinds = {spec.kind for spec in used} | {Kind.AIR_VOLUME, Kind.ENERGY, Kind.CURRENT}
    units = {
        kind: [f"`{name}`" for name in dict.fromkeys(meaning.name for meaning in meanings(kind).values()) if name]
        for kind in Kind
        if kind in kinds
    }
    rows = ([kind.value, ", ".join(names + ["none"] * (kind in BARE_KINDS))] for kind, names in units.items() if names)
    parts += ["## Units", _table(["kind", "units"], rows)]
    fittings = ([name, str(diameters)] for name, diameters in FITTING_DIAMETERS.items())
    parts += ["## Fittings", _table(["fitting", "equivalent length, in diameters"], fittings), _FITTINGS]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    write_whole(sys.argv[1], reference_page())

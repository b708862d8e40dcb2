"""The keys and columns that users write, from the declarations that validate them."""

from collections.abc import Mapping

from optdesign.inputs.bids.lines import BIDS
from optdesign.inputs.studies.keys import KEYS, SECTIONS, key_spec, usual_key
from optdesign.inputs.tables.consumers import CONSUMERS, EVENTS
from optdesign.inputs.tables.equipment import FORMS
from optdesign.inputs.tables.network import NODES, PIPES
from optdesign.inputs.tables.profile import PROFILE
from optdesign.inputs.templates.reference import default_text
from optdesign.reports.document import Block, Column, Marked, Paragraph, Table
from optdesign.study.errors import InputError, suggestion
from optdesign.study.fields import Spec, specs
from optdesign.study.units import UNITS, Kind

_TABLES = {form.name: form for form in (CONSUMERS, PROFILE, EVENTS, PIPES, NODES, BIDS)}
_TABLES |= {kind.removesuffix("s") + "-catalog": form for kind, form in FORMS.items()}


def reference(topic: str | None) -> list[Block]:
    """Every section's keys, or those of one section, one key, or one table's columns."""
    if not topic:
        sections: list[Block] = [_section(name) for name in SECTIONS]
        return [*sections, Paragraph(f"For a table's columns: optdesign keys {' | '.join(_TABLES)}")]
    name = topic.strip("[] ").casefold()
    if name in SECTIONS:
        return [_section(name)]
    if name != "pipes" and name in FORMS:
        name = name.removesuffix("s") + "-catalog"
    if name in _TABLES:
        return [_table(f"Columns of {name}", "Column", _TABLES[name].specs)]
    if "." not in name and not any(key.rpartition(".")[2] == name for key in KEYS):
        raise InputError(f'no section or table "{topic}".{suggestion(name, filter(None, [*SECTIONS, *_TABLES]))}')
    keys = [key for key in KEYS if key.rpartition(".")[2] == name] or [usual_key(name)]
    found = {key: key_spec(key) for key in keys}
    kinds = [kind for spec in found.values() for kind in (spec.kind, spec.other_kind) if kind in UNITS]
    units = dict.fromkeys(unit for kind in kinds if kind for unit in UNITS[kind])
    return [_table("", "Key", found), *([Paragraph(f"Units include: {', '.join(units)}")] if units else [])]


def _section(name: str) -> Table:
    declared = {spec.key: spec for _, spec in specs(SECTIONS[name])}
    return _table(f"[{name}]" if name else "At the top of the file", "Key", declared)


def _table(title: str, heading: str, declared: Mapping[str, Spec]) -> Table:
    rows = [(Marked(key, "strong"), default_text(spec), _meaning(spec)) for key, spec in declared.items()]
    return Table(title, [Column(heading), Column("Default"), Column("Meaning")], rows)


def _meaning(spec: Spec) -> str:
    unsaid = [choice for choice in spec.choices if choice not in spec.meaning]
    if unsaid:
        return f"{spec.meaning}: {', '.join(spec.choices)}"
    is_quantity = spec.kind in UNITS and spec.kind is not Kind.RATIO and not default_text(spec)[-1:].isalpha()
    return (
        f"{spec.meaning} ({spec.kind.value})" if is_quantity or (spec.required and spec.kind in UNITS) else spec.meaning
    )

"""A design's `[controls]`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.text.names import Names, natural, tidy
from optdesign.inputs.text.values import Basis, read_value
from optdesign.study.controls import Controls, UnitControl
from optdesign.study.design import Design
from optdesign.study.errors import InputError, suggestion
from optdesign.study.fields import specs

_UNIT_KEYS = {spec.key: (name, spec) for name, spec in specs(UnitControl)}
_SAME_PRESSURE_PA = 100.0


def read_controls(
    lines: Sequence[tuple[str, Any]], models: Names, basis: Basis, label: str, findings: Findings
) -> Controls:
    """From its dotted keys and their values. `models` are the design's compressors."""
    strategy, units = Controls.strategy, dict[str, dict[str, Any]]()
    for key, value in lines:
        with findings.at(f"{label}, controls.{key}"):
            section, _, rest = key.partition(".")
            name, _, last = rest.rpartition(".")
            last = last.casefold().replace(" ", "_").replace("-", "_")
            if key.casefold() == "strategy":
                strategy = read_value(value, next(specs(Controls))[1], basis)[0]
            elif section.casefold() != "units" or not name:
                raise InputError('no such key. [controls] has "strategy", and a [controls.units.NAME] for each unit.')
            elif last not in _UNIT_KEYS:
                raise InputError(f"no key {quoted(last)}.{suggestion(last, _UNIT_KEYS)}")
            else:
                field, spec = _UNIT_KEYS[last]
                units.setdefault(tidy(name), {})[field] = read_value(value, spec, basis)[0]
    found = []
    for name in sorted(units, key=natural):
        with findings.at(f"{label}, controls.units.{name}"):
            unit = UnitControl(name=name, **units[name])
            _check_switch(unit, strategy)
            found.append(replace(unit, compressor=models.find(unit.compressor or name)))
    return Controls(strategy=strategy, units=tuple(found))


def _check_switch(unit: UnitControl, strategy: str) -> None:
    if (unit.cut_in_pag is None) != (unit.cut_out_pag is None):
        raise InputError("give both cut_in and cut_out, or neither.")
    if unit.cut_in_pag and strategy != "cascade":
        raise InputError('a sequencer has one band for all units. Set strategy = "cascade", or delete these pressures.')
    if unit.cut_in_pag and unit.cut_out_pag and unit.cut_out_pag <= unit.cut_in_pag:
        raise InputError("cut_out is not above cut_in. Check both.")


def with_switches_checked(design: Design, may_be_inferred: bool) -> Design:
    """A cascade's set pressure is its lowest cut-in, and may be left out."""
    if design.controls is None:
        return design
    for name, count in Counter(unit.compressor for unit in design.controls.units).items():
        if count > design.compressors[name]:
            raise InputError(f"[controls] has {count} of {quoted(name)}, but [compressors] has fewer. Check both.")
    if not design.is_cascade:
        return design
    if design.later_compressors:
        raise InputError('later_compressors have no place in a cascade. Delete them, or set strategy = "sequencer".')
    if bare := [unit.name for unit in design.unit_controls if unit.cut_in_pag is None]:
        if may_be_inferred and design.set_pressure_pag:
            return design
        raise InputError(
            f"in a cascade, {quoted(bare[0])} needs its cut_in and cut_out, under [controls.units.NAME]. For the "
            "existing plant they can be inferred from logs, given its set_pressure."
        )
    switched = design.on_switches(design.unit_controls)
    if design.set_pressure_pag and abs(design.set_pressure_pag - switched.set_pressure_pag) > _SAME_PRESSURE_PA:
        raise InputError("in a cascade, set_pressure is the lowest cut_in, but here it differs. Delete set_pressure.")
    return switched

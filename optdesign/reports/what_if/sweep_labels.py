"""Short names for the runs and the designs of a what-if."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from string import ascii_uppercase

from optdesign.exploration.factors import Factor
from optdesign.exploration.sweep_result import Run, SweepResult
from optdesign.exploration.wording import station_text
from optdesign.inputs.studies.keys import key_spec
from optdesign.inputs.studies.mappings import described
from optdesign.reports.design.wording import rule_title
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Column, Table
from optdesign.reports.key_titles import key_phrase
from optdesign.study.design import Design
from optdesign.study.phrases import counted
from optdesign.study.study import Study
from optdesign.study.units import Kind

_BARE_PRICE = re.compile(r"(\d) ?(?=/(?:[kM]Wh?|GJ|therm|MMBtu|t|kg)\b)")
_RUN_NUMBER = re.compile(r"^Run (\d+): ")
_RULE_BEFORE_ITS_REASON = re.compile(r"(?:^|(?<=\. ))([a-z_]+)(?=: )")


class Labels:
    """Designs are lettered in the order in which the runs first have them. Page one uses no letters or run numbers."""

    def __init__(self, result: SweepResult) -> None:
        self._factors, self._currency = result.factors, result.study.economics.currency
        self._runs = result.runs
        self.scenarios = list(dict.fromkeys(run.scenario for run in result.runs))
        distinct = {_identity(run.design): run.design for run in result.runs if run.design}
        self._letters = {identity: letter(index) for index, identity in enumerate(distinct)}
        self.designs = dict(zip(self._letters.values(), distinct.values(), strict=True))

    def design(self, run: Run) -> str:
        return self._letters[_identity(run.design)] if run.design else ""

    def value(self, typed: object) -> str:
        """As it was typed, and with the currency that a bare price is in."""
        return typeset(_BARE_PRICE.sub(rf"\1 {self._currency}", str(described(typed))))

    def unit(self, factor: Factor) -> str:
        """Of its numbers, likewise."""
        spec = key_spec(factor.key)
        if not factor.unit and spec and spec.kind is Kind.MONEY:
            return self._currency
        return self.value(f"1 {factor.unit}").removeprefix("1 ").strip()

    def advisory(self, text: str) -> str:
        """With its run named by its values."""
        return typeset(_RUN_NUMBER.sub(lambda number: self._heading(self._runs[int(number[1]) - 1]), text))

    def _heading(self, run: Run) -> str:
        name = self.run(run)
        return f"{'In the scenario' if run.scenario else 'With'} {name}: " if name else ""

    def run(self, run: Run, without: str = "") -> str:
        """Such as "dry year, leakage 10 %"."""
        keys = [factor.key for factor in self._factors if factor.key != without]
        values = [f"{key_phrase(key)} {self.value(run.inputs[key])}" for key in keys]
        return ", ".join(filter(None, [run.scenario, *values]))


def compressors_change(old: Design, new: Design) -> str:
    """Both sets in full, or nothing if they are the same."""
    return f"From {station_text(old)} to {station_text(new)}" * (_compressors(old) != _compressors(new))


def _compressors(design: Design) -> object:
    zones = {name: _compressors(zone) for name, zone in design.zones.items()}
    return +Counter(design.compressors), Counter(design.later_compressors), zones


def readable(reasons: str) -> str:
    """Reasons as the JSON has them, with rules and units as the other reports write them.

    >>> readable("redundancy: 9 m3/min is too little. hold_time: 5 s is too short.")
    'Firm capacity: 9 m³/min is too little. Storage hold time: 5 s is too short.'
    """
    return typeset(_RULE_BEFORE_ITS_REASON.sub(lambda rule: rule_title(rule[0]), reasons))


def criteria_in(reasons: str) -> list[str]:
    """The names of those that the reasons are about."""
    return list(dict.fromkeys(rule_title(rule).lower() for rule in _RULE_BEFORE_ITS_REASON.findall(reasons)))


def letter(index: int) -> str:
    """
    >>> letter(0), letter(25), letter(26)
    ('A', 'Z', 'AA')
    """
    return (letter(index // 26 - 1) if index >= 26 else "") + ascii_uppercase[index % 26]


def design_table(designs: Mapping[str, Design], study: Study, in_terminal: bool = True) -> Table:
    columns = [
        Column("Design"),
        Column("Compressors"),
        Column("Set pressure", Kind.GAUGE_PRESSURE),
        Column("Treatment", terminal=False),
        Column("Receivers", terminal=False),
        Column("Pipe sizes", terminal=False),
    ]
    rows = [
        (
            name,
            station_text(design),
            design.set_pressure_pag,
            _in_each_zone(design, lambda part: {**part.dryers, **part.filters}),
            _in_each_zone(design, lambda part: Counter(part.receivers) + Counter(part.local_receivers.values())),
            ", ".join(_size(name, study) for name in dict.fromkeys(design.pipes.values())) or None,
        )
        for name, design in designs.items()
    ]
    note = "The JSON result has each design in full."
    return Table("Designs", columns, rows, note=note, terminal=in_terminal, terminal_rows=12, page=len(rows) <= 300)


def _in_each_zone(design: Design, counts: Callable[[Design], Mapping[str, int]]) -> str | None:
    zones = (f"{name}: {counted(counts(zone))}" for name, zone in design.zones.items() if counts(zone))
    return "; ".join(filter(None, [counted(counts(design)), *zones])) or None


def _size(name: str, study: Study) -> str:
    """A run may have changed the material, so the study's own are only tried first."""
    materials = [*dict.fromkeys(pipe.material for pipe in study.pipes), *study.catalogs.pipes]
    sizes = (size for material in materials if (size := study.catalogs.pipes[material].get(name)))
    return next(map(Display.of(study).size, sizes), name)


def _identity(design: Design) -> str:
    return repr([(key, sorted(v.items()) if isinstance(v, dict) else v) for key, v in design.to_dict().items()])

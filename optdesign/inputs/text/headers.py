"""Which column a header names, and in which unit."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from optdesign.inputs.text.numerals import plain
from optdesign.inputs.text.unit_names import is_unit
from optdesign.study.fields import Spec
from optdesign.study.units import Kind

SYNONYMS = {
    "consumers.name": "consumer, consumer name, user, equipment, machine, description, item, id, tag",
    "profile.name": "period, shift, description",
    "events.name": "event, description",
    "pipes.id": "pipe id, pipe, segment",
    "nodes.id": "node id, node",
    "bid": "bidder, vendor, supplier",
    "bids.term": "contract term, service term, years",
    "bids.remark": "remarks, comment, comments, note, notes",
    "id": "model, model number, model no, model name, name, tag",
    "node": "location, area, room",
    "count": "qty, quantity, number of units, no of units, no off",
    "flow": "fad, air flow, flow rate, air use, air consumption, consumption, air demand, demand, free air",
    "capacity": "fad, free air delivery, rated flow, rated capacity, flow, air flow, flow rate, "
    "rated capacity at full load operating pressure, max capacity",
    "pressure": "working pressure, operating pressure, required pressure, rated pressure, full load operating pressure",
    "min pressure": "min working pressure, min operating pressure",
    "max pressure": "max working pressure, max operating pressure, max full flow operating pressure, mawp",
    "load factor": "use factor, usage factor, duty factor, duty cycle, utilisation, utilization, duty",
    "basis": "flow basis",
    "action": "acting",
    "rod": "rod diameter",
    "bore": "bore diameter, cylinder bore",
    "stroke": "stroke length",
    "cycle rate": "cycles, stroke rate",
    "hours": "hours a year, annual hours, operating hours, hrs",
    "load": "share, load share, load factor",
    "electricity price": "tariff, energy price",
    "from": "from node, start node, start",
    "to": "to node, end node, end",
    "length": "pipe length, len",
    "equivalent length": "equiv length, eq length, total equivalent length",
    "size": "nominal size, pipe size, nps, dn",
    "group": "size group",
    "elevation": "height, z",
    "kind": "type",
    "control": "control type, controls, control method, capacity control",
    "power": "package power, input power, total power, full load power, total package input power, "
    "total package input power at rated capacity and full load operating pressure, "
    "total package input power at max capacity",
    "motor power": "motor, motor rating, nameplate power, drive motor nominal rating, drive motor rated power",
    "unloaded power": "unload power, no load power, idle power, zero flow power, "
    "total package input power at zero flow",
    "min flow": "min capacity",
    "min flow power": "power at min flow, total package input power at min capacity",
    "stages": "number of stages, # of stages, no of stages",
    "closed": "valve closed, isolated",
    "price": "unit price, price each, cost, unit cost",
    "volume": "tank volume",
    "inner diameter": "inside diameter, internal diameter, bore",
    "dew point": "pressure dew point, pdp",
}
"""Other names of each column, the likeliest first. One that starts with a table's name is for that table."""

_STAND_INS = ("maxcapacity", "totalpackageinputpoweratmaxcapacity")
"""A variable-speed data sheet has these in place of the rated figures, and a list of sheets has both."""

_PART_LOAD = re.compile(
    r"(?:partload|point)?(\d*)(flow|fad|capacity|power|packagepower|totalpackageinputpoweratcapacity)(\d*)"
)


class Heading(NamedTuple):
    key: str
    unit: str
    rank: int
    """0 for the column's own name, and higher for each less likely synonym."""
    text: str
    is_stand_in: bool = False
    """It gives way to any other column of the same meaning."""


@lru_cache(maxsize=8192)
def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold()).replace("maximum", "max").replace("minimum", "min")


def unbracketed(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]", "{}") else text


class Form:
    """The columns of one sort of table. If it has "flow 1" and "power 1", it takes any number of them."""

    def __init__(self, name: str, columns: Iterable[Spec]) -> None:
        self.name = name
        self._heading = lru_cache(maxsize=8192)(self._read_heading)
        self.specs: dict[str, Spec] = {}
        for spec in columns:
            self.specs.setdefault(spec.key, spec)
        self._names = {_letters(key): (key, 0) for key in self.specs}
        for key in self.specs:
            for rank, synonym in enumerate(self._other_names(key), 1):
                self._names.setdefault(_letters(synonym), (key, rank))

    def spec(self, key: str) -> Spec:
        return self.specs.get(key) or self.specs[re.sub(r"\d+$", "1", key)]

    def synonyms(self, key: str) -> list[str]:
        return [name for name in self._other_names(key) if self._names[_letters(name)][0] == key]

    def _other_names(self, key: str) -> list[str]:
        return [name for scope in (f"{self.name}.{key}", key) for name in SYNONYMS.get(scope, "").split(", ") if name]

    def heading(self, cell: object) -> Heading | None:
        """What a header cell names: `Flow [CFM]`, `Pressure, psig`, `length_m`, `Length in ft`."""
        return self._heading(cell) if isinstance(cell, str) and len(cell) <= 200 and not cell[:1].isdigit() else None

    def _read_heading(self, cell: str) -> Heading | None:
        text = plain(cell).strip("*: ")
        ends = [match.start() for match in re.finditer(r"[^\w.]|_", text)]
        for end in [len(text), *reversed(ends)]:
            name, rest = text[:end], text[end:].strip(" _*")
            if re.search(r"[(\[%$€£]", name) or not (known := self._known(_letters(name))):
                continue
            kind = self.spec(known[0]).kind
            unit = unbracketed(re.sub(r"^(?:[,:]|in )|\beach\b", "", rest))
            if kind is not Kind.TEXT and not is_unit(unit, kind) and is_unit(unit.lstrip("/-"), kind):
                unit = unbracketed(unit.lstrip("/-"))
            if not rest or rest[0] in "([{," or (kind is not Kind.TEXT and is_unit(unit, kind)):
                return Heading(known[0], unit, known[1], text, _letters(name) in _STAND_INS)
        return None

    def _known(self, letters: str) -> tuple[str, int] | None:
        point = _PART_LOAD.fullmatch(letters) if "flow 1" in self.specs else None
        if point and bool(point[1]) != bool(point[3]):
            return f"{'power' if 'power' in point[2] else 'flow'} {int(point[1] or point[3])}", 0
        return self._names.get(letters)

    def score(self, cells: Iterable[object]) -> int:
        """How many of the columns a row names."""
        return len({heading.key for heading in map(self.heading, cells) if heading})

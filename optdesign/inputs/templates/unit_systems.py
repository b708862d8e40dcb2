"""An example's quantities in the other system of units."""

import re
from dataclasses import dataclass

from optdesign.study.fields import Spec
from optdesign.study.units import UNITS, Kind, shown_unit

NUMBER = r"-?\d+(?:\.\d+)?"

_TRADE_UNITS = {
    "cycle rate": ("1/min", "1/min"),
    "motor power": ("kW", "hp"),
    "shutdown timer": ("min", "min"),
    "shutdown_timer": ("min", "min"),
}
"""In SI and in US practice, for the columns that are not typed in the usual unit of their kind."""


def typed_unit(kind: Kind, units: str, spec: Spec | None) -> str:
    """The unit that a user who types a bare number has in mind."""
    return _TRADE_UNITS[spec.key][units == "us"] if spec and spec.key in _TRADE_UNITS else shown_unit(kind, units)


@dataclass(frozen=True)
class Conversion:
    """To `units`, or nothing if the example is in those already. Without a declaration, the unit tells the kind."""

    units: str
    is_needed: bool

    def quantity(self, text: str, spec: Spec | None = None) -> str:
        """
        >>> [*map(Conversion("si", True).quantity, ["90 psig", "50 degF", "30 min", "installed 22 hp"])]
        ['6.205 barg', '10 degC', '30 min', 'installed 22 hp']
        """
        found = re.fullmatch(f"({NUMBER}) (.+)", text)
        if not found or not (kind := self._kind(found[2], spec)):
            return text
        unit = typed_unit(kind, self.units, spec)
        number = UNITS[kind][unit].from_si(UNITS[kind][found[2]].to_si(float(found[1])))
        return f"{float(f'{number:.4g}'):.10g} {unit}"

    def column(self, header: str, cells: list[str], spec: Spec | None) -> tuple[str, list[str]]:
        """
        >>> Conversion("us", True).column("length (m)", ["30.48", "", "61 cm"], None)
        ('length (ft)', ['100', '', '2.001 ft'])
        """
        cells = [self.quantity(cell, spec) for cell in cells]
        found = re.fullmatch(r"(.+) \((.+)\)", header)
        if not found or not (kind := self._kind(found[2], spec)):
            return header, cells
        return f"{found[1]} ({typed_unit(kind, self.units, spec)})", [
            self.quantity(f"{cell} {found[2]}", spec).split()[0] if re.fullmatch(NUMBER, cell) else cell
            for cell in cells
        ]

    def _kind(self, unit: str, spec: Spec | None) -> Kind | None:
        """None where both systems write it alike."""
        kinds = [spec.kind, spec.other_kind] if spec else list(UNITS)
        kind = next((kind for kind in kinds if kind and unit in UNITS.get(kind, ())), None)
        differs = kind and (typed_unit(kind, "si", spec) != typed_unit(kind, "us", spec) or unit == "hp")
        return kind if self.is_needed and differs else None

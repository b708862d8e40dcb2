"""The kinds of quantity, and the closed table of their units."""

from dataclasses import dataclass
from enum import Enum

from optdesign.physics.air import GRAVITY_M_S2, NORMAL_STATE, STANDARD_STATE, ZERO_CELSIUS_K, restated_volume

INCH_M = 0.0254
FOOT_M = 12 * INCH_M
POUND_KG = 0.45359237
PSI_PA = POUND_KG * GRAVITY_M_S2 / INCH_M**2
BAR_PA = 1e5
GALLON_M3 = 231 * INCH_M**3
CFM_M3_S = FOOT_M**3 / 60
HORSEPOWER_W = 550 * FOOT_M * POUND_KG * GRAVITY_M_S2
HOUR_S = 3600.0
DAY_S = 24 * HOUR_S
YEAR_H, LEAP_YEAR_H = 8760.0, 8784.0
KWH_J = 1e3 * HOUR_S
BTU_J = 1055.05585262


class Kind(Enum):
    """What a value measures. Inside the program each is in SI; money is in the study's currency."""

    TEXT = "text"
    FLAG = "true or false"
    TABLE = "table"
    COUNT = "whole number"
    NUMBER = "number"
    YEARS = "years"
    HOURS = "hours"
    MONEY = "money"
    RATIO = "ratio"
    LENGTH = "length"
    DIAMETER = "diameter"
    VOLUME = "volume"
    AIR_VOLUME = "volume of free air"
    TIME = "time"
    RATE = "rate"
    VELOCITY = "velocity"
    FLOW = "flow"
    MASS_FLOW = "mass flow"
    GAUGE_PRESSURE = "pressure"
    ABSOLUTE_PRESSURE = "absolute pressure"
    PRESSURE_DIFFERENCE = "pressure difference"
    TEMPERATURE = "temperature"
    TEMPERATURE_DIFFERENCE = "temperature difference"
    POWER = "power"
    VOLTAGE = "voltage"
    CURRENT = "current"
    ENERGY = "energy"
    SPECIFIC_POWER = "specific power"
    MASS = "mass"
    CONCENTRATION = "concentration"
    ENERGY_PRICE = "price of energy"
    POWER_PRICE = "price of peak power"
    LENGTH_PRICE = "price by length"
    MASS_PRICE = "price by mass"
    EMISSION_FACTOR = "emission factor"


NOT_NUMBERS = (Kind.TEXT, Kind.FLAG, Kind.TABLE)


@dataclass(frozen=True)
class Unit:
    """SI value = number × `scale` + `offset`."""

    scale: float
    offset: float = 0.0

    def to_si(self, number: float) -> float:
        return number * self.scale + self.offset

    def from_si(self, value: float) -> float:
        return (value - self.offset) / self.scale


def _scaled(scales: dict[str, float], suffix: str = "") -> dict[str, Unit]:
    return {name + suffix: Unit(scale) for name, scale in scales.items()}


_LENGTHS = _scaled({"m": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "um": 1e-6, "in": INCH_M, "ft": FOOT_M})
_VOLUMES = _scaled({"m3": 1, "l": 1e-3, "ft3": FOOT_M**3, "gal": GALLON_M3})
_PRESSURES = {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "mbar": 1e2, "bar": BAR_PA, "psi": PSI_PA}
_FREE_AIR = {"m3/s": 1, "m3/min": 1 / 60, "m3/h": 1 / HOUR_S, "l/s": 1e-3, "l/min": 1e-3 / 60}

# Units whose size depends on the site (scfm, Nm3/h, an absolute pressure given for a gauge one) are
# converted where they are read, since only the reader knows the site.
UNITS: dict[Kind, dict[str, Unit]] = {
    Kind.RATIO: _scaled({"%": 0.01}),
    Kind.YEARS: _scaled({"years": 1}),
    Kind.HOURS: _scaled({"h": 1}),
    Kind.LENGTH: _LENGTHS,
    Kind.DIAMETER: _LENGTHS,
    Kind.VOLUME: _VOLUMES,
    Kind.AIR_VOLUME: _VOLUMES,
    Kind.TIME: _scaled({"ms": 1e-3, "s": 1, "min": 60, "h": HOUR_S, "d": DAY_S}),
    Kind.RATE: _scaled({"1/s": 1, "1/min": 1 / 60, "1/h": 1 / HOUR_S}),
    Kind.VELOCITY: _scaled({"m/s": 1, "ft/s": FOOT_M, "ft/min": FOOT_M / 60}),
    Kind.FLOW: _scaled(_FREE_AIR | {"cfm": CFM_M3_S}),
    Kind.MASS_FLOW: _scaled({"kg/s": 1, "kg/min": 1 / 60, "kg/h": 1 / HOUR_S, "lb/h": POUND_KG / HOUR_S}),
    Kind.GAUGE_PRESSURE: _scaled(_PRESSURES, "g"),
    Kind.ABSOLUTE_PRESSURE: _scaled(_PRESSURES, "a"),
    Kind.PRESSURE_DIFFERENCE: _scaled(_PRESSURES),
    Kind.TEMPERATURE: {
        "K": Unit(1),
        "degC": Unit(1, ZERO_CELSIUS_K),
        "degF": Unit(5 / 9, ZERO_CELSIUS_K - 32 * 5 / 9),
    },
    Kind.TEMPERATURE_DIFFERENCE: _scaled({"K": 1, "degC": 1, "degF": 5 / 9}),
    Kind.POWER: _scaled({"W": 1, "kW": 1e3, "MW": 1e6, "hp": HORSEPOWER_W}),
    Kind.VOLTAGE: _scaled({"V": 1, "kV": 1e3}),
    Kind.CURRENT: _scaled({"A": 1}),
    Kind.ENERGY: _scaled({"kWh": KWH_J, "MWh": 1e3 * KWH_J}),
    Kind.SPECIFIC_POWER: _scaled({"kW/(m3/min)": 6e4, "kW/100 cfm": 10 / CFM_M3_S}),
    Kind.MASS: _scaled({"kg": 1, "t": 1e3, "lb": POUND_KG}),
    Kind.CONCENTRATION: _scaled({"mg/l": 1e-3, "mg/m3": 1e-6, "oz/1000 ft3": POUND_KG / 16e3 / FOOT_M**3}),
    Kind.ENERGY_PRICE: _scaled(
        {"/kWh": 1 / KWH_J, "/MWh": 1e-3 / KWH_J, "/GJ": 1e-9, "/therm": 1e-5 / BTU_J, "/MMBtu": 1e-6 / BTU_J}
    ),
    Kind.POWER_PRICE: _scaled({"/kW/year": 1e-3, "/kW/month": 12e-3}),
    Kind.LENGTH_PRICE: _scaled({"/m": 1, "/ft": 1 / FOOT_M}),
    Kind.MASS_PRICE: _scaled({"/kg": 1, "/t": 1e-3}),
    Kind.EMISSION_FACTOR: _scaled({"kg/kWh": 1 / KWH_J, "g/kWh": 1e-3 / KWH_J, "lb/MWh": POUND_KG / 1e3 / KWH_J}),
}

# The unit that people read, in SI and in US practice.
_SHOWN: dict[Kind, tuple[str, str]] = {
    Kind.RATIO: ("%", "%"),
    Kind.YEARS: ("years", "years"),
    Kind.HOURS: ("h", "h"),
    Kind.LENGTH: ("m", "ft"),
    Kind.DIAMETER: ("mm", "in"),
    Kind.VOLUME: ("m3", "gal"),
    Kind.AIR_VOLUME: ("m3", "ft3"),
    Kind.TIME: ("s", "s"),
    Kind.RATE: ("1/h", "1/h"),
    Kind.VELOCITY: ("m/s", "ft/s"),
    Kind.FLOW: ("m3/min", "cfm"),
    Kind.MASS_FLOW: ("kg/h", "lb/h"),
    Kind.GAUGE_PRESSURE: ("barg", "psig"),
    Kind.ABSOLUTE_PRESSURE: ("bara", "psia"),
    Kind.PRESSURE_DIFFERENCE: ("bar", "psi"),
    Kind.TEMPERATURE: ("degC", "degF"),
    Kind.TEMPERATURE_DIFFERENCE: ("K", "degF"),
    Kind.POWER: ("kW", "kW"),
    Kind.VOLTAGE: ("V", "V"),
    Kind.CURRENT: ("A", "A"),
    Kind.ENERGY: ("MWh", "MWh"),
    Kind.SPECIFIC_POWER: ("kW/(m3/min)", "kW/100 cfm"),
    Kind.MASS: ("t", "t"),
    Kind.CONCENTRATION: ("mg/l", "mg/l"),
    Kind.ENERGY_PRICE: ("/kWh", "/kWh"),
    Kind.POWER_PRICE: ("/kW/month", "/kW/month"),
    Kind.LENGTH_PRICE: ("/m", "/ft"),
    Kind.MASS_PRICE: ("/t", "/t"),
    Kind.EMISSION_FACTOR: ("kg/kWh", "kg/kWh"),
}


FLOW_UNITS = {name: (UNITS[Kind.FLOW][name], None) for name in ("m3/min", "m3/h", "l/s", "cfm")} | {
    "Nm3/h": (UNITS[Kind.FLOW]["m3/h"], NORMAL_STATE),
    "scfm": (UNITS[Kind.FLOW]["cfm"], STANDARD_STATE),
}
"""Those in which results can be shown, each with its reference pressure and temperature unless that is the site's."""


@dataclass(frozen=True)
class ShownUnits:
    """The units of a study's results: SI or US, with flows in a unit of `FLOW_UNITS` if one is chosen."""

    system: str = "si"
    flow: str | None = None
    site_state: tuple[float, float] = STANDARD_STATE

    @property
    def flow_state(self) -> tuple[float, float] | None:
        """The pressure and temperature at which flows are shown; `None` for free air at the site."""
        return FLOW_UNITS[self.flow][1] if self.flow else None

    def name(self, kind: Kind) -> str:
        return self.flow if self.flow and kind is Kind.FLOW else shown_unit(kind, self.system)

    def unit(self, kind: Kind) -> Unit:
        if self.flow and kind is Kind.FLOW:
            unit, state = FLOW_UNITS[self.flow]
            return Unit(restated_volume(unit.scale, state, self.site_state)) if state else unit
        return UNITS[kind][self.name(kind)] if kind in UNITS else Unit(1)


def shown_unit(kind: Kind, units: str = "si") -> str:
    """The unit in which `kind` is shown under `units` ("si" or "us"); empty for a plain number."""
    return _SHOWN.get(kind, ("", ""))[units == "us"]


def in_unit(value: float, kind: Kind, unit: str) -> float:
    """An SI value as a number of `unit`."""
    return UNITS[kind][unit].from_si(value) if unit else value


def figure(number: float, digits: int = 3) -> str:
    """A number to about `digits` significant figures, never in exponent form.

    >>> figure(1234.5), figure(0.012345), figure(6.0)
    ('1,234', '0.0123', '6')
    """
    if abs(number) >= 10 ** (digits - 1):
        return f"{number:,.0f}"
    return f"{float(f'{number:.{digits}g}') + 0.0:,.9f}".rstrip("0").rstrip(".")


def quantity_text(value: float, kind: Kind, units: str | ShownUnits = "si", digits: int = 3) -> str:
    """An SI value with its unit, as it would be read or typed.

    >>> quantity_text(689_476, Kind.GAUGE_PRESSURE, "us")
    '100 psig'
    """
    shown = ShownUnits(units) if isinstance(units, str) else units
    return f"{figure(shown.unit(kind).from_si(value), digits)} {shown.name(kind)}".strip()

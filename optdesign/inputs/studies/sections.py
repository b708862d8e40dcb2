"""The values of a study's keys, section by section."""

import re
from dataclasses import replace
from typing import Any

from optdesign.inputs import limits
from optdesign.inputs.bundled import BUILTIN
from optdesign.inputs.cells.documents import Document
from optdesign.inputs.cells.files import File, Source, open_file
from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.studies.keys import LOGGED_UNITS, RATES, SECTIONS, ZONES, key_spec
from optdesign.inputs.studies.settings import Setting, Settings
from optdesign.inputs.tables.catalogs import builtin_file
from optdesign.inputs.tables.network import ONE_SOURCE
from optdesign.inputs.text.names import tidy
from optdesign.inputs.text.quantities import read_quantity
from optdesign.inputs.text.values import Basis, read_value
from optdesign.physics.air import atmosphere_paa
from optdesign.study.errors import InputError, suggestion
from optdesign.study.fields import specs
from optdesign.study.site import PURITY_PRESETS, Purity, Site
from optdesign.study.units import Kind
from optdesign.study.zones import SUPPLIES

_HIGHEST_CLASSES = {"particles": 7, "water": 9, "oil": 4}
_EXAMPLES = {"economics.electricity_price": "0.12 /kWh", "network.source": "compressor room"}
_CURRENCY_SIGNS = {"$": "USD", "€": "EUR", "£": "GBP"}


class Sections:
    """Reads a study's stated keys. A faulty value gives way to its default, so that later faults are found."""

    def __init__(self, settings: Settings, findings: Findings) -> None:
        self.settings, self.findings = settings, findings
        self.basis = Basis()
        self.site = self._site()
        currency = self.value("economics.currency") or "USD"
        self.currency = _CURRENCY_SIGNS.get(currency, currency.upper() if len(currency) == 3 else currency)
        rates = {key.removeprefix(RATES): self.value(key) for key in sorted(settings.stated) if key.startswith(RATES)}
        self.exchange_rates = {code: rate for code, rate in rates.items() if rate}
        if self.exchange_rates.get(self.currency, 1) != 1:
            self.error(RATES + self.currency, f"{self.currency} is the study's own currency. Delete this rate.")
        self.basis = Basis.of(self.site, self.currency, self.exchange_rates)

    @property
    def logged_units(self) -> tuple[tuple[str, str], ...]:
        keys = sorted(key for key in self.settings.stated if key.startswith(LOGGED_UNITS))
        return tuple((key.removeprefix(LOGGED_UNITS), self.value(key) or "") for key in keys)

    def error(self, key: str, cause: str) -> None:
        setting = self.settings.stated.get(key)
        self.findings.error(setting.place if setting else f"{self.settings.source.label}, {key}", cause)

    def has(self, section: str) -> bool:
        return any(key.startswith(section + ".") for key in self.settings.stated)

    def read(self, section: str, **given: Any) -> Any:
        """A section as its dataclass. Keys that name files are left to `tables`, and may be `given`."""
        values = {
            name: self.value(f"{section}.{spec.key}".lstrip("."))
            for name, spec in specs(SECTIONS[section])
            if spec.kind is not Kind.TABLE and name not in given
        }
        return SECTIONS[section](**values, **given)

    def value(self, key: str) -> Any:
        spec = key_spec(key)
        if setting := self._stated(key):
            with self.findings.at(setting.place):
                return self.parse(key, setting)
        return None if spec.required else spec.default

    def parse(self, key: str, setting: Setting) -> Any:
        if key == "air.quality":
            return _purity(tidy(setting.value))
        if key == "network.source" and isinstance(setting.value, list | tuple) and len(setting.value) > 1:
            raise InputError(ONE_SOURCE)
        if key.startswith(ZONES) and key.endswith(".supply"):
            return _supplies(setting.value)
        if key == "site.pressure" and read_quantity(setting.value, Kind.ABSOLUTE_PRESSURE).unit.endswith("g"):
            raise InputError('the atmosphere\'s pressure is absolute. Write it like "14.7 psia" or "1.013 bara".')
        value, quantity = read_value(setting.value, key_spec(key), self.basis)
        if key == "rules.max_pressure_drop" and value.kind is Kind.RATIO:
            if value.value > 1:
                raise InputError("a drop above 100 % leaves no pressure. The usual limit is 10 %.")
            if value.value == 1 and not (quantity and quantity.unit):
                raise InputError('a bare 1 would be no limit at all. Write "1 %", "1 bar" or "100 %".')
        if quantity and quantity.currency:
            value *= self.basis.exchange_rate(quantity.currency, setting.place, self.findings)
        return value

    def tables(self, key: str) -> tuple[Source, ...]:
        """The tables that a key gives, less the files that cannot be opened."""
        return tuple(self._sources(key, limits.TABLE_BYTES))

    def table(self, key: str) -> Source | None:
        return next(iter(self.tables(key)), None)

    def document(self, key: str) -> File | Document | None:
        return next(iter(self._sources(key, limits.SETTINGS_BYTES)), None)

    def _sources(self, key: str, most_bytes: int) -> list[Any]:
        setting = self._stated(key)
        if setting is None and key_spec(key).default != BUILTIN:
            return []
        sources = []
        for reference in setting.value if setting else [BUILTIN]:
            with self.findings.at(setting.place if setting else key):
                if reference == BUILTIN:
                    sources.append(builtin_file(key.removeprefix("catalogs.")))
                elif isinstance(reference, str):
                    sources.append(open_file(reference, most_bytes=most_bytes))
                else:
                    sources.append(reference)
        self.settings.files += [source.path for source in sources if isinstance(source, File)]
        return sources

    def _stated(self, key: str) -> Setting | None:
        setting = self.settings.stated.get(key)
        if setting is None and key_spec(key).required:
            section, name = key.split(".")
            example = _EXAMPLES.get(key, f"{name}.csv")
            self.error(key, f'missing. Give it under [{section}], as in {name} = "{example}".')
        return setting

    def _site(self) -> Site:
        site: Site = self.read("site")
        if (site.min_temperature_k or 0) > (site.max_temperature_k or float("inf")):
            self.error("site.min_temperature", "above site.max_temperature. Check both.")
        elif (site.max_temperature_k or float("inf")) < site.temperature_k:
            self.error("site.max_temperature", "below site.temperature. Check both.")
        return site if site.elevation_m is None else replace(site, pressure_paa=atmosphere_paa(site.elevation_m))


def _supplies(written: Any) -> tuple[str, ...]:
    """
    >>> _supplies("Station or booster")
    ('booster', 'station')
    """
    text = " ".join(map(tidy, written)) if isinstance(written, list | tuple) else tidy(written)
    words = {*re.findall(r"\w+", text.casefold())} - {"or", "and"}
    for word in sorted(words - {*SUPPLIES}):
        raise InputError(f"no supply {quoted(word)}.{suggestion(word, SUPPLIES)}")
    return tuple(way for way in SUPPLIES if way in words or not words)


def _purity(text: str) -> Purity:
    if text.casefold() in PURITY_PRESETS:
        return PURITY_PRESETS[text.casefold()]
    classes = re.fullmatch(
        r"(?:iso ?8573-1(?::2010)? ?)?(?:class ?)?\[?0?([-\dx])[:.]0?([-\dx])[:.]0?([-\dx])\]?",
        text.casefold().replace(" :", ":").replace(": ", ":"),
    )
    if not classes:
        mend = suggestion(text, PURITY_PRESETS)
        raise InputError(f'{quoted(text)} is neither a preset nor ISO 8573-1 classes such as "1:4:1".{mend}')
    numbers = [int(mark) if mark.isdigit() else None for mark in classes.groups()]
    for number, (name, highest) in zip(numbers, _HIGHEST_CLASSES.items(), strict=True):
        if number is not None and not 1 <= number <= highest:
            zero = " Class 0 is set by agreement: give class 1, and air.oil_free for oil." if number == 0 else ""
            raise InputError(f'the class for {name} must be from 1 to {highest}, or "-" for any.{zero}')
    return Purity(*numbers)

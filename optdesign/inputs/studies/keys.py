"""Every key of a study, by its dotted name."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from optdesign.inputs.findings import quoted
from optdesign.inputs.logs.keys import Logger
from optdesign.inputs.tables.catalogs import CatalogKeys
from optdesign.inputs.text.names import tidy
from optdesign.study.demand import Demand
from optdesign.study.design import FORMAT
from optdesign.study.economics import Economics
from optdesign.study.errors import InputError, suggestion
from optdesign.study.fields import Spec, declare, specs
from optdesign.study.network import Network
from optdesign.study.prices import Prices
from optdesign.study.rules import Rules
from optdesign.study.site import Air, Site
from optdesign.study.study import Specification
from optdesign.study.units import FLOW_UNITS, Kind
from optdesign.study.zones import ZoneKeys


@dataclass(frozen=True, kw_only=True)
class TopKeys:
    """The keys before the first section."""

    format: int = declare("format", Kind.COUNT, "The version of this format", FORMAT, at_least=1)
    name: str = declare("name", Kind.TEXT, "By default the folder's name, or the workbook's", "")
    units: str = declare("units", Kind.TEXT, "How results are shown", "si", choices=("si", "us"))
    flow_unit: str | None = declare(
        "flow_unit",
        Kind.TEXT,
        "The unit in which flows are shown; by default m3/min, or cfm in US units",
        None,
        choices=tuple(FLOW_UNITS),
    )
    pipe_sizes: str = declare("pipe_sizes", Kind.TEXT, "How pipe sizes are shown", "catalog", choices=("catalog", "DN"))
    extends: str | None = declare("extends", Kind.TABLE, "Another study, whose keys this one overrides", None)
    existing: str | None = declare(
        "existing", Kind.TABLE, "A design file: what is already owned, and the baseline for savings", None
    )


SECTIONS: dict[str, type] = {
    "": TopKeys,
    "site": Site,
    "economics": Economics,
    "demand": Demand,
    "logger": Logger,
    "air": Air,
    "network": Network,
    "rules": Rules,
    "catalogs": CatalogKeys,
    "prices": Prices,
    "specification": Specification,
}
KEYS = {
    f"{section}.{spec.key}".lstrip("."): spec for section, declared in SECTIONS.items() for _, spec in specs(declared)
}
ZONES = "zones."
ZONE_KEYS = {spec.key: spec for _, spec in specs(ZoneKeys)}
MEASURES = "measures."
_OF_A_MEASURE = Spec("measures.NAME.KEY", Kind.TEXT, "One of the keys of a measure", None)
LOGGED_UNITS = "logger.compressors."
LOGGED_UNIT = Spec("compressors.NAME", Kind.TEXT, "Header of the power or current of the existing unit NAME", None)
RATES = "economics.exchange_rates."
EXCHANGE_RATE = Spec(
    "exchange_rates.XXX", Kind.NUMBER, "What one unit of the currency XXX costs in `currency`", None, above=0
)


def key_spelling(key: str) -> str:
    return ".".join(re.sub(r"[ -]", "_", part.strip()) for part in tidy(key).casefold().split("."))


def usual_key(key: str) -> str:
    """A dotted key in its usual spelling. Raises `InputError`, with the nearest key, if there is none such.

    >>> usual_key("Rules.Max velocity")
    'rules.max_velocity'
    """
    if key in KEYS:
        return key
    name = key_spelling(key)
    if name in KEYS:
        return name
    if name.startswith(RATES) and name.removeprefix(RATES).isalpha():
        return RATES + name.removeprefix(RATES).upper()
    if name.startswith(LOGGED_UNITS) and (unit := tidy(key).split(".", 2)[2].strip(' "')):
        return LOGGED_UNITS + unit
    if name.startswith(MEASURES):
        return MEASURES + key.partition(".")[2]
    if name.startswith(ZONES):
        zone, own = tidy(key).partition(".")[2].rpartition(".")[0].strip(' "'), name.rpartition(".")[2]
        if not zone:
            raise InputError("each zone needs a section of its own, such as [zones.laser].")
        if own not in ZONE_KEYS:
            raise InputError(f"a study's zone has no key {quoted(own)}.{suggestion(own[:200], ZONE_KEYS)}")
        return f"{ZONES}{zone}.{own}"
    if name in SECTIONS and name:
        first = next(known for known in KEYS if known.startswith(name + "."))
        raise InputError(f'{quoted(key)} is a section. Give one of its keys, such as "{first}".')
    raise InputError(f"no key {quoted(key)}.{_nearest(name[:200])}")


def _nearest(name: str) -> str:
    section, _, last = name.rpartition(".")
    keys = [*KEYS, RATES + "EUR"]
    elsewhere = [key for key in keys if key.rpartition(".")[2] == last]
    beside = {key.rpartition(".")[2]: key for key in keys if key.rpartition(".")[0] == section}
    near = get_close_matches(name, elsewhere, 1, 0) or [beside[word] for word in get_close_matches(last, beside, 1)]
    if near:
        return f' Did you mean "{near[0]}"?'
    return suggestion("", beside) if section and beside else suggestion(name, keys)


def key_spec(key: str) -> Spec:
    """The declaration of a dotted key, such as "economics.electricity_price". Raises as `usual_key` does."""
    key = usual_key(key)
    if key.startswith(ZONES):
        return ZONE_KEYS[key.rpartition(".")[2]]
    named = {RATES: EXCHANGE_RATE, LOGGED_UNITS: LOGGED_UNIT, MEASURES: _OF_A_MEASURE}
    return KEYS.get(key) or next(spec for prefix, spec in named.items() if key.startswith(prefix))


def flattened(keys: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested mappings as dotted keys and values."""
    for key, value in keys.items():
        if isinstance(value, Mapping) and not value and prefix == ZONES:
            yield f"{prefix}{key}.supply", ""  # a zone with no keys is still there
        elif isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def check_format(written: object) -> None:
    text = tidy(written)
    if re.fullmatch(r"[0-9]{1,9}", text) and int(text) > FORMAT:
        raise InputError(f"this is format {text}, but this optdesign reads format {FORMAT}. Upgrade optdesign.")
    if text != str(FORMAT):
        raise InputError(f"no format {quoted(text)}. Write format = {FORMAT}.")

"""A study's `[measures]`."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import MISSING, replace
from typing import Any

from optdesign.inputs.findings import Findings, listed, quoted
from optdesign.inputs.studies.design_file import read_design_zones
from optdesign.inputs.studies.keys import MEASURES, usual_key
from optdesign.inputs.studies.sections import Sections
from optdesign.inputs.studies.settings import Setting
from optdesign.inputs.studies.zone_designs import with_feeds_checked
from optdesign.inputs.text.names import TYPED_MARKS, Names, tidy
from optdesign.inputs.text.values import read_value
from optdesign.study.design import EQUIPMENT_TABLES
from optdesign.study.errors import InputError, suggestion
from optdesign.study.fields import Amount, Spec, specs
from optdesign.study.measures import DAYS, Measure, Period, with_pressures
from optdesign.study.study import Study
from optdesign.study.units import DAY_S, HOUR_S, Kind

_KEYS = {spec.key: (name, spec) for name, spec in specs(Measure)}
_SECTIONS = "add", "remove", "set", "zones"
_PRICES = "cost", "yearly_cost", "rebate"
_COUNT = Spec("count", Kind.COUNT, "", MISSING, at_least=0, at_most=100)
_TERMS = "economics.life_years", "economics.discount_rate", "economics.currency"
_FIXED = "existing", "extends", "demand.profile", "logger.", MEASURES, *_TERMS
_DAY = "|".join(f"{day.casefold()}[a-z]*" for day in DAYS)
_CLOCKS = re.compile(r"([01]?\d|2[0-4]):([0-5]\d) ?(?:-|to) ?([01]?\d|2[0-4]):([0-5]\d)$")


def read_measures(study: Study, sections: Sections) -> tuple[Measure, ...]:
    """In the order written."""
    lines: dict[str, list[tuple[str, str, Setting]]] = {}
    for key, setting in sections.settings.stated.items():
        if key.startswith(MEASURES):
            with sections.findings.at(setting.place):
                name, own, rest = _parts(key.removeprefix(MEASURES))
                lines.setdefault(name, []).append((own, rest, setting))
    return tuple(_measure(name, own, study, sections) for name, own in lines.items())


def _parts(key: str) -> tuple[str, str, str]:
    """A name may hold dots, and so may a catalog's id.

    >>> _parts("Fix 1.5 in hose.add.screw-7.5-8")
    ('Fix 1.5 in hose', 'add', 'screw-7.5-8')
    """
    words = key.split(".")
    for at, word in enumerate(words[1:], 1):
        word = word.strip().casefold().replace(" ", "_")
        if word in (_SECTIONS if words[at + 1 :] else _KEYS):
            return tidy(".".join(words[:at])).strip('"'), word, ".".join(words[at + 1 :]).strip('"')
    if len(words) == 1 or words[-1] in _SECTIONS:
        raise InputError(
            'this must be a section, such as [measures."Repair leaks"], or add = { "receiver-3000-11" = 1 }.'
        )
    raise InputError(f"no key {quoted(words[-1])}.{suggestion(words[-1], [*_KEYS, *_SECTIONS])}")


def _measure(name: str, lines: list[tuple[str, str, Setting]], study: Study, sections: Sections) -> Measure:
    values: dict[str, Any] = {}
    equipment, overrides = Counter[tuple[str, str]](), {}
    for key, rest, setting in (line for line in lines if line[0] != "zones"):
        with sections.findings.at(setting.place):
            if key == "set":
                if (own := usual_key(rest)) == "demand.leakage":
                    raise InputError("a change in the leaks is a leak_reduction. Give that.")
                if own.startswith(_FIXED) or own.endswith(".reference_pressure"):
                    raise InputError("a measure is judged on the same plant, log and terms, so it cannot set this.")
                overrides[own] = setting.value
            elif key in _SECTIONS:
                count = read_value(setting.value, _COUNT, sections.basis)[0]
                equipment[_item(rest, count * (key == "remove"), study)] += count if key == "add" else -count
            elif key == "shut_off":
                values[key] = tuple(_times_off(setting.value, study))
            else:
                values[_KEYS[key][0]] = _value(key, setting, sections)
    if all(key in _PRICES for key, _, _ in lines):
        sections.findings.error(lines[0][2].place, f"{quoted(name)} changes nothing. Say how, as with leak_reduction.")
    measure = Measure(name=name, equipment=dict(equipment), overrides=overrides, **values)
    zone_lines = [(rest, setting.value) for key, rest, setting in lines if key == "zones"]
    return _with_zones(measure, zone_lines, study, sections) if zone_lines else measure


def _with_zones(measure: Measure, lines: list[tuple[str, Any]], study: Study, sections: Sections) -> Measure:
    """They are read as a design's are, and checked on the existing plant at the measure's pressure."""
    place, findings = f"{sections.settings.source.label}, [measures.{quoted(measure.name)}]", Findings()
    measure = replace(measure, zones=read_design_zones(lines, study, place, findings, may_be_main=False))
    if study.existing and not findings.errors:
        with findings.at(place):
            design = with_pressures(study.existing, [measure])
            if clash := design.shared_consumers():
                raise InputError(
                    f"{listed(clash)} would be in two zones, and one zone cannot be fed from another. Leave it out of "
                    "the new zone, or restate the zone that has it now."
                )
            if design.set_pressure_pag <= 0:
                raise InputError("its pressure_reduction would leave no pressure. Give the change, not the new value.")
            design = with_feeds_checked(design, study)
            measure = replace(measure, zones={name: design.zones[name] for name in measure.zones})
    sections.findings.add(findings)
    return measure


def _value(key: str, setting: Setting, sections: Sections) -> Any:
    value, quantity = read_value(setting.value, _KEYS[key][1], sections.basis)
    if isinstance(value, Amount) and value.kind is Kind.RATIO and value.value > 1:
        raise InputError("this is more than the whole flow. Give a share of at most 100 %, or a flow with its unit.")
    if quantity and quantity.currency:
        rate = sections.basis.exchange_rate(quantity.currency, setting.place, sections.findings)
        return replace(value, value=value.value * rate) if isinstance(value, Amount) else value * rate
    return value


def _item(name: str, removed: int, study: Study) -> tuple[str, str]:
    tables = {each: table for table in EQUIPMENT_TABLES for each in getattr(study.catalogs, table)}
    table = tables[found := Names("catalog id", tables).find(name)]
    if study.existing and removed > (owned := getattr(study.existing, table).get(found, 0)):
        where = "main station" if study.existing.zones else "plant"
        raise InputError(f"the existing {where} has {owned} of {quoted(found)}. Remove no more than that.")
    if table == "compressors" and study.catalogs.compressors[found].inlet_pag:
        raise InputError(f"{quoted(found)} is a booster. Put it in a zone, under [measures.NAME.zones.ZONE].")
    return table, found


def _times_off(written: Any, study: Study) -> Iterator[Period | str]:
    series, rows = study.demand.series, [load.name for load in study.demand.profile if load.name]
    for text in map(tidy, written if isinstance(written, list) else tidy(written).split(";")):
        if series is None:
            if not (row := Names("row", rows).get(text)):
                raise InputError(
                    f"the profile has no row {quoted(text)}, and no times. Give a log, or one of these: {listed(rows)}."
                    if rows
                    else 'the profile has no times. Give a log, or a "name" for each row and one of those here.'
                )
            yield row
        elif not series.is_dated:
            raise InputError("the log has no dates, so it does not show when that is. Export it with dates and times.")
        else:
            yield read_period(text)


def read_period(text: str) -> Period:
    """
    >>> read_period("Fri-Sun"), read_period("Mon, Tue 22:00-06:00")
    (Period(days=(4, 5, 6), start_s=0.0, duration_s=86400.0), Period(days=(0, 1), start_s=79200.0, duration_s=28800.0))
    """
    words, period = text.translate(TYPED_MARKS).casefold(), Period()
    words = re.sub("weekdays?", "mon-fri", re.sub("weekends?", "sat-sun", words))
    if clocks := _CLOCKS.search(words):
        start_s, end_s = (int(clocks[n]) * HOUR_S + int(clocks[n + 1]) * 60.0 for n in (1, 3))
        words, period = words[: clocks.start()], Period(period.days, start_s, (end_s - start_s) % DAY_S or DAY_S)
    days: list[int] = []
    for part in filter(None, map(str.strip, re.split(r",| and ", words))):
        if not (ends := re.fullmatch(rf"({_DAY})(?: ?(?:-|to) ?({_DAY}))?", part)):
            raise InputError(f'{quoted(text)} is not understood. Write it like "Sat-Sun" or "Mon-Fri 22:00-06:00".')
        first, last = (DAYS.index((day or ends[1])[:3].title()) for day in ends.groups())
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    if not (days or clocks):
        raise InputError('this is empty. Write it like "Sat-Sun" or "Mon-Fri 22:00-06:00".')
    return replace(period, days=tuple(sorted({*days})) or period.days)

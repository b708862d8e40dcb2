"""From an export to the files of a study, with an account of what they leave out."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from optdesign.inputs.findings import quoted
from optdesign.inputs.measur import files
from optdesign.inputs.measur.compressors import read_station
from optdesign.inputs.measur.end_uses import read_end_uses, read_leaks_m3_s
from optdesign.inputs.measur.export import read_assessment
from optdesign.inputs.measur.fields import FIX, Field
from optdesign.inputs.measur.modifications import read_opportunities
from optdesign.inputs.measur.profile import read_profile
from optdesign.inputs.measur.year import laid_out
from optdesign.inputs.studies.loading import load_study
from optdesign.inputs.studies.settings import STUDY_FILE
from optdesign.study.design import FORMAT
from optdesign.study.errors import InputError
from optdesign.study.files import write_new
from optdesign.study.units import Kind

_COMMENT_WIDTH = 110
_LOWEST_ELEVATION = -2000


@dataclass(frozen=True)
class Converted:
    contents: dict[str, str]
    """By file name, the study first."""
    notes: tuple[str, ...]


def write_study(directory: str | Path, export: str | Path, name: str | None = None) -> tuple[list[Path], list[str]]:
    """Gives the files written, and notes on what is assumed or not carried over.

    Raises `InputError`, and writes nothing, if the export cannot be used or any of the files is there already.
    """
    converted = convert(export, name)
    _check_it_loads(converted, Path(export).name)
    return write_new({Path(directory) / own: text for own, text in converted.contents.items()}), [*converted.notes]


def convert(export: str | Path, name: str | None = None) -> Converted:
    notes: list[str] = []
    assessment = read_assessment(export, name, notes)
    data, units = assessment.data, assessment.data.units
    station = read_station(data, notes)
    profile = read_profile(data, station, notes)
    tables = {
        "as-built.toml": files.design_toml(station, units),
        "compressors.csv": files.compressors_csv(station, units),
        "log.csv": files.log_csv(station, profile, laid_out(profile.day_types, notes), units),
        "consumers.csv": files.consumers_csv(read_end_uses(data, station, profile, notes), units),
    }
    leaks_m3_s = read_leaks_m3_s(data, profile, notes)
    opportunities = read_opportunities(data, station, profile, notes)
    if receivers := files.receivers_csv(station, opportunities, units):
        tables["receivers.csv"] = receivers

    top = {"name": assessment.name, "units": "si" if units.is_metric else "us", "existing": "as-built.toml"}
    demand = {"consumers": "consumers.csv", "profile": "log.csv"}
    logged = {files.literal(unit): heading for unit, heading in files.log_headings(station).items()}
    sections: dict[str, Mapping[str, object]] = {
        "": {"format": FORMAT} | top,
        "site": _site(data["systemInformation"], notes),
        "economics": _economics(data, notes),
        "demand": demand | {"leakage": leaks_m3_s and units.text(leaks_m3_s, Kind.FLOW)},
        "logger.compressors": logged if profile.is_power else {},
        "air": {"filter_drop": units.text(0.0, Kind.PRESSURE_DIFFERENCE)},
        "catalogs": {
            kind: ["builtin", f"{kind}.csv"] for kind in ("compressors", "receivers") if f"{kind}.csv" in tables
        },
    }
    notes.append(
        "MEASUR has no dryers, filters or pipes, so the study has none, and no pressure drop. Intake air, study life, "
        "discount rate and maintenance are optdesign's defaults. Descriptions and notes are not carried over."
    )
    text = "".join(files.section(heading, keys) for heading, keys in sections.items())
    text += "".join(files.measures_toml(opportunities, units))
    title = f"# From the MEASUR assessment {quoted(assessment.name)}. What is assumed, or not carried over:\n#\n"
    comments = map(textwrap.TextWrapper(_COMMENT_WIDTH, "# - ", "#   ", break_on_hyphens=False).fill, notes)
    return Converted({STUDY_FILE: title + "\n".join(comments) + "\n\n" + text} | tables, tuple(notes))


def _site(system: Field, notes: list[str]) -> dict[str, str]:
    """MEASUR works out the pressure from the elevation, and calculates with that."""
    if pressure_paa := system["atmosphericPressure"].optional(Kind.ABSOLUTE_PRESSURE):
        return {"pressure": system.units.text(pressure_paa, Kind.ABSOLUTE_PRESSURE)}
    if (elevation_m := system["systemElevation"].optional(Kind.LENGTH, least=_LOWEST_ELEVATION)) is not None:
        return {"elevation": system.units.text(elevation_m, Kind.LENGTH)}
    notes.append("No atmospheric pressure or elevation is given, so sea level is assumed.")
    return {}


def _economics(data: Field, notes: list[str]) -> dict[str, str]:
    basics, text = data["systemBasics"], data.units.text
    keys = {"electricity_price": text(basics["electricityCost"].number(Kind.ENERGY_PRICE), Kind.ENERGY_PRICE)}
    if charge := basics["demandCost"].optional(Kind.POWER_PRICE):
        keys["demand_charge"] = text(charge, Kind.POWER_PRICE)
    if co2 := data["systemInformation"]["co2SavingsData"]["totalEmissionOutputRate"].optional(Kind.EMISSION_FACTOR):
        keys["co2_intensity"] = text(co2, Kind.EMISSION_FACTOR)
    notes.append("Prices are taken to be in USD. If they are not, set economics.currency.")
    return keys


def _check_it_loads(converted: Converted, label: str) -> None:
    """The study's own readers know what physics allows, so they judge the files before any is kept."""
    with TemporaryDirectory() as folder:
        write_new({Path(folder) / name: text for name, text in converted.contents.items()})
        try:
            load_study(folder)
        except InputError as error:
            problems = (f"{label}, as converted to {problem}" for problem in error.problems)
            raise InputError(*problems, f"{label}: no study is written. {FIX}") from None

"""Finding the compressed-air assessment in an export."""

import json
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from optdesign.inputs import limits
from optdesign.inputs.cells.files import open_file, read_text
from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.measur.fields import Field, Units, distinct_names
from optdesign.inputs.text.names import Names
from optdesign.study.errors import InputError

_EXPORT_IT = "In MEASUR, export a compressed-air assessment, and give the .json file that it saves."
_READ = {"systemBasics", "systemInformation", "compressorInventoryItems", "systemProfile", "compressedAirDayTypes"}
_READ |= {"endUseData", "modifications"}
_BOOKKEEPING = {"name", "setupDone", "selected", "existingDataUnits"}


@dataclass(frozen=True)
class Assessment:
    name: str
    data: Field


def read_assessment(path: str | Path, wanted: str | None, notes: list[str]) -> Assessment:
    export = _read_json(path)
    entries = list(_assessments(export))
    of_air = [each for each in entries if each["assessment"]["type"].text() == "CompressedAir"]
    if not of_air:
        others = listed(each["assessment"]["name"].text() for each in entries)
        found = f", only {others}" if others else ""
        raise InputError(f"{export.file}: this holds no compressed-air assessment{found}. {_EXPORT_IT}")
    names = [each["assessment"]["name"].text() for each in of_air]
    if not all(names) or len({name.casefold().replace(" ", "") for name in names}) < len(names):
        names = distinct_names(names, "Assessment")
    if wanted is None and len(names) > 1:
        raise InputError(
            f"{export.file}: this holds {len(names)} compressed-air assessments: {listed(names, 50)}. "
            "Choose one with --assessment NAME."
        )
    try:
        name = Names("compressed-air assessment", names).find(names[0] if wanted is None else wanted)
    except InputError as error:
        raise InputError(f"{export.file}: {error}") from None
    entry = of_air[names.index(name)]
    if rest := [each["assessment"]["name"].text() for each in entries if each is not entry]:
        notes.append(f"The file's other assessments are not read: {listed(rest, 3)}.")
    beside = [key for key in ("inventories", "calculators", "diagrams") if export[key].value]
    if beside or entry["calculator"].value:
        notes.append("Inventories, calculators and diagrams that are saved beside the assessment are not read.")
    units = Units(entry["settings"]["unitsOfMeasure"].choice(("Imperial", "Metric")) == "Metric")
    data = replace(entry["assessment"]["compressedAirAssessment"], units=units)
    if unread := [key for key, value in data.entries().items() if value and key not in _READ | _BOOKKEEPING]:
        notes.append(f"These parts of the assessment are not read: {listed(unread)}.")
    return Assessment(name, data)


def _read_json(path: str | Path) -> Field:
    file = open_file(path, most_bytes=limits.EXPORT_BYTES)
    if file.path.suffix.casefold() in (".gz", ".zip"):
        raise InputError(f"{file.label}: this is compressed. Unpack it, and give the .json file inside.")
    try:
        value = json.loads(read_text(file))
    except InputError as error:
        raise InputError(f"{file.label}: {error}") from None
    except json.JSONDecodeError as error:
        place = f"{file.label}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg.lower()}). {_EXPORT_IT}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.label}: this cannot be read as JSON ({quoted(error)}). {_EXPORT_IT}") from None
    if not (isinstance(value, dict) and {"assessments", "directories"} & set(value)):
        raise InputError(f"{file.label}: this is not an export from MEASUR, as it lists no assessments. {_EXPORT_IT}")
    return Field(value, file.label)


def _assessments(export: Field) -> Iterator[Field]:
    """Each with its settings. A folder's record repeats its assessments without them, so those are passed over."""
    folders = deque([export])
    while folders:
        folder = folders.popleft()
        yield from folder["assessments"].items()
        folders += folder["directories"].items()

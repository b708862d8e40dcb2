"""The built-in examples and catalogs, for starting a study."""

import csv
from pathlib import Path

from optdesign.inputs import bundled
from optdesign.inputs.studies.settings import STUDY_FILE
from optdesign.inputs.tables.equipment import ITEMS
from optdesign.inputs.text.names import Names
from optdesign.study.files import write_new

DEFAULT_EXAMPLE = "machine-plant"
CATALOG_KINDS = (*ITEMS, "tools")
STUDY_WORKBOOK = "study.xlsx"


def example_names() -> list[str]:
    return sorted(path.parent.name for path in bundled.STUDIES.glob(f"*/{STUDY_FILE}"))


def write_example(
    directory: str | Path, name: str | None = None, workbook: bool = False, units: str | None = None
) -> list[Path]:
    """Copy an example into `directory`, or write it as one workbook. Gives the files written, the study first.

    Only a workbook is converted to `units`.
    Raises `InputError`, and writes nothing, if any of them is there already.
    """
    source = bundled.STUDIES / Names("example", example_names()).find(name or DEFAULT_EXAMPLE)
    directory = Path(directory)
    if workbook:
        from optdesign.inputs.templates.workbook import study_workbook

        contents = {directory / STUDY_WORKBOOK: study_workbook(source / STUDY_FILE, units)}
    else:
        files = sorted(filter(Path.is_file, source.rglob("*")), key=lambda path: (path != source / STUDY_FILE, path))
        contents = {directory / path.relative_to(source): path.read_bytes() for path in files}
    return write_new(contents)


def builtin_catalog(kind: str) -> tuple[list[str], list[list[str]]]:
    """The header and the rows of a built-in catalog, as its file has them. `kind` is one of `CATALOG_KINDS`."""
    kinds = Names("catalog", CATALOG_KINDS)
    path = bundled.CATALOGS / f"{kinds.get(kind + 's') or kinds.find(kind)}.csv"
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = filter(None, csv.reader(file))
    return header, rows

import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from optdesign.inputs import limits
from optdesign.inputs.bundled import STUDIES
from optdesign.inputs.studies.loading import load_study
from optdesign.inputs.templates.examples import CATALOG_KINDS, builtin_catalog, example_names, write_example
from optdesign.inputs.templates.reference import reference_page
from optdesign.study.errors import InputError
from optdesign.study.files import write_whole

DOCS = Path(__file__).parents[3] / "docs" / "reference"


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize("name", example_names())
def test_an_example_is_the_same_study_as_files_and_as_a_workbook(tmp_path, name, workbook):
    written = write_example(tmp_path, name, workbook)
    original = load_study(STUDIES / name)
    for copy in (load_study(written[0]), load_study(tmp_path)):
        # A log's series is compared by identity. The profile and the calibration are made from it.
        assert replace(copy.demand, series=None) == replace(original.demand, series=None)
        assert (copy.network, copy.economics) == (original.network, original.economics)
        assert (copy.calibration, copy.measures) == (original.calibration, original.measures)
        assert (copy.origin.digest, list(copy.scenarios)) == (original.origin.digest, list(original.scenarios))


def test_the_workbook_has_notes_and_drop_downs_and_keeps_sizes_as_text(tmp_path):
    book = openpyxl.load_workbook(write_example(tmp_path, workbook=True)[0])
    rules = book["Consumers"].data_validations.dataValidation
    assert '"single,double"' in [rule.formula1 for rule in rules]
    assert any("The least that it needs" in (rule.prompt or "") for rule in rules)
    size = next(cell for cell in book["Pipes"][1] if cell.value == "size")
    formats = [
        each.number_format for each in book["Pipes"].column_dimensions.values() if each.min <= size.column <= each.max
    ]
    assert formats == ["@"]


def test_an_example_overwrites_nothing(tmp_path):
    (tmp_path / "pipes.csv").write_text("mine")
    with pytest.raises(InputError, match="already there"):
        write_example(tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("pipes.csv", "mine")]
    with pytest.raises(InputError, match='Did you mean "sawmill"'):
        write_example(tmp_path, "sawmil")


def test_built_in_catalogs_as_rows():
    for kind in CATALOG_KINDS:
        header, rows = builtin_catalog(kind)
        assert rows and {len(row) for row in rows} == {len(header)}
    assert builtin_catalog("Tool")[0] == ["tool", "flow (l/s)"]


def test_a_file_is_written_whole_or_not_at_all(tmp_path, monkeypatch):
    path = write_whole(tmp_path / "out" / "a.txt", "é")
    with pytest.raises(InputError, match="never overwritten"):
        write_whole(path, "x", inputs=[tmp_path / "out" / ".." / "out" / "a.txt"])

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_whole(path, "x")
    assert [file.read_bytes() for file in path.parent.iterdir()] == ["é".encode()]


def test_the_reference_page_is_current():
    message = "Run: python -m optdesign.inputs.templates.reference docs/reference/keys.md"
    assert (DOCS / "keys.md").read_text(encoding="utf-8") == reference_page(), message


def test_the_guide_states_the_real_limits():
    stated = (DOCS / "study-format.md").read_text(encoding="utf-8").partition("## Limits")[2]
    for name, limit in vars(limits).items():
        if name.isupper() and name != "MEGABYTE":
            assert re.search(rf"\| {limit // limits.MEGABYTE if 'BYTES' in name else limit:,}( MB)? \|", stated), name


def test_the_tables_of_the_guide_are_a_valid_study(load):
    guide = (DOCS / "study-format.md").read_text(encoding="utf-8")
    consumers, pipes = (re.search(rf"^\| {start} \|.*?\n\n", guide, re.M | re.S)[0] for start in ("name", "id"))
    study = load(
        {"network.source": "compressor room"},
        demand_consumers=re.sub(r"\| --.*\n", "", consumers),
        network_pipes=re.sub(r"\| --.*\n", "", pipes),
    )
    assert (len(study.demand.consumers), study.pipes[0].size, study.warnings) == (5, "3/4", ())

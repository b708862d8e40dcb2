from pathlib import Path

import openpyxl
import pytest

from optdesign import load_study
from optdesign.inputs.bids.tender import read_tender

CASE = Path(__file__).parents[2] / "cases" / "tender" / "service-term"


@pytest.fixture(scope="module")
def study():
    return load_study(CASE)


@pytest.fixture
def read(study, tmp_path):
    """A returned form of format 1, with some cells of a sheet changed."""

    def changed(cells, sheet="Other", edit=lambda book: None):
        book = openpyxl.load_workbook(CASE / "A.xlsx")
        for place, value in cells.items():
            book[sheet][place] = value
        edit(book)
        book.save(tmp_path / "form.xlsx")
        return read_tender(tmp_path / "form.xlsx", study)

    return changed

import openpyxl
import pytest
from pytest import approx

from tests.tender import by_hand, text_of, write_bids
from tests.zoned_tender import ZONED, cell, main, valve, zoned_study

CONSUMERS = "name,flow (m3/min),pressure (barg),zone\nShop,9,6,\nLaser,1,12,cell\nBlow guns,1,4,packing\n"
ENTRIES = {
    "Compressors": {
        "Model": ["unit", "high"],
        "Quantity": [2, 2],
        "Zone": ["main", "cell"],
        "Control": ["load/unload", "load/unload"],
        "Capacity": [11, 1],
        "Rated pressure": [6, 12],
        "Inlet pressure": [None, 6],
        "Max pressure": [8, 14],
        "Package power": [66, 1.8],
        "Price": [30000, 7000],
    },
    "Receivers": {
        "Model": ["tank", "bottle"],
        "Zone": ["main", "cell"],
        "Volume": [9, 1],
        "Max pressure": [10, 16],
        "Price": [4000, 1000],
    },
    "Regulators": {
        "Model": ["valve"],
        "Capacity": ["2 m3/min FAD"],
        "Pressure drop": [0.5],
        "Max pressure": [16],
        "Price": [200],
    },
}


@pytest.fixture
def plant(cli, tmp_path):
    """With a zone on boosters and one behind a regulator, and its specification and form."""
    zoned_study(tmp_path, "booster", {"consumers.csv": CONSUMERS})
    with (tmp_path / "study.toml").open("a", encoding="utf-8") as study:
        study.write('[zones.packing]\nsupply = "regulator"\n')
    assert cli("spec", tmp_path, "--out", tmp_path / "out").status == 0
    return tmp_path


def test_the_specification_states_each_zone(plant):
    text = text_of(plant / "out" / "specification.docx")
    assert text.count("On the hottest day they pass") == 1  # the main has dried the boosters' air
    for clause in (
        'include the air that it feeds to "packing" and "cell"',
        "the compressors shall deliver at least 11 m³/min",
        "This zone serves Laser. It is fed by boosters on the main.",
        "The main keeps at least 6 barg at the boosters' inlet",
        "With the largest unit out of service, the boosters shall deliver at least 1 m³/min",
        "This zone serves Blow guns. It is fed by regulators on the main.",
        "shall hold 4 barg at their outlet, from an inlet of 4.5 barg, at any flow up to 1 m³/min",
    ):
        assert clause in text
    assert (text.count("The receivers shall:"), text.count("the limit on noise"), "stock" in text) == (2, 1, False)


def test_a_form_ranks_as_the_table_does_and_a_bid_in_doubt_is_named(cli, plant):
    book = openpyxl.load_workbook(plant / "out" / "bid-form.xlsx")
    book["Bid"]["B4"] = "Form"
    for name, entries in ENTRIES.items():
        rows = {str(row[0].value).removesuffix(" *"): row for row in book[name].iter_rows(min_row=4)}
        for label, values in entries.items():
            for entry, value in zip(rows[label][2:], values, strict=False):
                entry.value = value
    book.save(plant / "form.xlsx")
    rows = [*main("Table", 11), *cell("Table", power=1.8, inlet=6), *valve("Table"), "Vague,receiver,r,1,9,,,,,,9"]
    run = cli("bids", plant, plant / "form.xlsx", write_bids(plant / "b.csv", *rows, header=ZONED), "--json")
    form, table = run.json["bids"]
    assert (form["bid"], form["design"], form["missing_scope"]) == ("Form", table["design"], [])
    assert [form["cost"]["total"], table["cost"]["total"]] == approx([by_hand(79200, 67.8)] * 2)
    assert (run.status, [each["bid"] for each in run.json["unreadable"]]) == (2, ["Vague"])
    assert "Give its zone" in " ".join(run.err.split())

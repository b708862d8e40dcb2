"""From the specification, through its form, to the tabulation."""

import re
import shutil
import subprocess

import docx
import openpyxl
import pytest

from tests.browser import shows
from tests.tender import by_hand, station, text_of, write_bids, write_study

SETTINGS = ["--set", "air.dew_point=3 degC", "--set", "economics.exchange_rates.EUR=1.25"]
TABLE = """bid,item,id,count,price (EUR),kind,control,capacity,pressure,max pressure,power,min flow,min flow power,\
flow 1,power 1,purge,volume,warranty,term
Bid A,compressor,1-10,1,30000,screw,vsd,400 cfm FAD,100 psig,9 barg,73 kW,100 cfm,22 kW,250 cfm,46 kW,,,2
Bid A,compressor,F,1,21000,screw,load/unload,11.5 m3/min FAD,100 psig,9 barg,74 kW,,,,,,,
Bid A,dryer,D,1,0,heated,,900 Nm3/h,,,,,,,,7.5 %,,
Bid A,receiver,R,2,2000,,,,,,,,,,,,1200 gal,
Bid A,other,Freight,1,900,,,,,,,,,,,,,
Bid A,other,Discount,1,-400,,,,,,,,,,,,,
Bid A,service,Service contract,1,2500,,,,,,,,,,,,,,4
"""
ENTRIES = {
    "Bid": {"Bidder": ["Bid A"], "Currency": ["EUR"]},
    "Compressors": {
        "Model": [None, "1-10", "F"],
        "Quantity": [None, 1, 1],
        "Type": [None, "screw", "screw"],
        "Control": [None, "vsd", "load/unload"],
        "Capacity": ["cfm FAD", 400, "11.5 m3/min FAD"],
        "Rated pressure": ["psig", 100, 100],
        "Max pressure": [None, 9, 9],
        "Package power": [None, 73, 74],
        "Min flow": [None, 100],
        "Min flow power": [None, 22],
        "Flow 1": [None, 250],
        "Power 1": [None, 46],
        "Price": [None, 30000, 21000],
        "Warranty (years)": [None, 2],
    },
    "Dryers": {
        "Model": [None, "D"],
        "Quantity": [None, 1],
        "Type": [None, "heated"],
        "Capacity": [None, 900],
        "Purge": [None, 7.5],
        "Price": [None, "included"],
    },
    "Receivers": {"Model": [None, "R"], "Quantity": [None, 2], "Volume": ["gal", 1200], "Price": [None, 2000]},
    "Other": {"Freight": [900], "Service contract": [None, 2500, 4]},
}


@pytest.fixture
def plant(tmp_path):
    return write_study(tmp_path)


@pytest.fixture
def form(cli, plant):
    """The form that `spec` writes, filled in with the same bid as `TABLE`."""
    assert cli("spec", plant, *SETTINGS, "--out", plant / "out").status == 0
    book = openpyxl.load_workbook(plant / "out" / "bid-form.xlsx")
    for name, entries in ENTRIES.items():
        rows = {str(row[0].value).removesuffix(" *"): row for row in book[name].iter_rows(min_row=4)}
        for label, values in entries.items():
            for cell, value in zip(rows[label][1:], values, strict=False):
                cell.value = cell.value if value is None else value
    for row, (label, price) in enumerate([("Discount", -400), ("Total", 500)], 15):
        book["Other"].cell(row, 1, label), book["Other"].cell(row, 2, price)
    book.save(plant / "form.xlsx")
    return plant / "form.xlsx"


def assert_ranks_as_the_table(cli, plant, form):
    (plant / "a.csv").write_text(TABLE)
    rival = write_bids(plant / "b.csv", *station("Bid B", tank=None))
    from_form = cli("bids", plant, form, rival, *SETTINGS, "--json")
    from_table = cli("bids", plant, rival, plant / "a.csv", *SETTINGS, "--json")
    assert (from_form.status, from_table.status) == (0, 0)
    assert from_form.json["bids"] == from_table.json["bids"]
    assert [each["last_year"] for bid in from_form.json["bids"] for each in bid["service"]] == [4]
    assert {bid["bid"]: bid["price"] for bid in from_form.json["bids"]} == {"Bid A": 55500 * 1.25, "Bid B": 60000}


def test_a_form_ranks_as_the_same_bid_in_a_table_does(cli, plant, form):
    assert_ranks_as_the_table(cli, plant, form)


def test_so_does_one_that_libreoffice_has_saved(cli, plant, form):
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice (soffice) is not on PATH, so the form was not saved again by it")
    profile = f"-env:UserInstallation={(plant / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", plant / "saved", form]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    assert_ranks_as_the_table(cli, plant, plant / "saved" / "form.xlsx")


def test_an_unreadable_form_is_reported_by_cell_and_the_rest_are_ranked(cli, plant, form):
    book = openpyxl.load_workbook(form)
    book["Compressors"]["D9"] = "lots"
    book.save(form)
    arguments = "bids", plant, form, write_bids(plant / "b.csv", *station("Bid B")), *SETTINGS
    run, as_json = cli(*arguments), cli(*arguments, "--json")
    assert (run.status, as_json.status) == (2, 2)
    assert 'form.xlsx#Compressors, cell D9, "Capacity": "lots" is not a number' in run.err
    assert "The ranking is incomplete: Bid A cannot be read" in " ".join(run.out.split())
    assert [[each["bid"] for each in as_json.json[key]] for key in ("bids", "unreadable")] == [["Bid B"], ["Bid A"]]


def test_a_blank_form_is_no_bid(cli, plant, form):
    run = cli("bids", plant, plant / "out" / "bid-form.xlsx")
    assert (run.status, run.out) == (2, "")
    assert "the form is empty" in run.err


def test_the_status_is_1_if_no_bid_complies(cli, plant):
    run = cli("bids", plant, write_bids(plant / "b.csv", *station("A", count=1)))
    assert run.status == 1
    assert "No bid complies" in run.out


def test_a_bid_that_the_time_limit_leaves_unpriced_is_not_called_faulty(cli, plant):
    run = cli("bids", plant, write_bids(plant / "b.csv", *station("A")), "--time-limit", "1e-9", "--out", plant / "out")
    assert run.status == 3
    assert "A could not be priced: the time limit passed first" in run.out
    assert "No bid complies" not in run.out


def test_the_specification_is_neutral_and_marks_what_is_not_known(cli, plant):
    run = cli("spec", plant, *SETTINGS, "--set", "specification.power_supply=400 V", "--out", plant / "out", "--json")
    text = text_of(plant / "out" / "specification.docx")
    assert not re.search(r"stock-|tank-|fridge-|30,?000|8,?000", text)
    for stated in ("at least 10 m³/min", "400 V", "3 °C or lower", "10 years, discounted at 10 %", "0.1 USD/kWh"):
        assert stated in text
    assert len(run.json["to_fill_in"]) == text.count("[Engineer to") > 10
    assert "Section 3: the motor enclosure" in run.json["to_fill_in"]
    assert "voltage" not in text
    assert "for its term from start-up" in text and not re.search(r"\b(site|rules|air)\.[a-z]", text)
    assert "within 11.1 K of the intake temperature, and so at no more than 31.1 °C" in text
    assert "its specific power (package power over flow) may exceed the bid" in text
    sheet = openpyxl.load_workbook(plant / "out" / "bid-form.xlsx")["Compressors"]
    assert any("load/unload,vsd" in rule.formula1 for rule in sheet.data_validations.dataValidation)


def test_normal_flows_are_not_called_free_air(cli, plant):
    assert cli("spec", plant, "--set", "flow_unit=Nm3/h", "--out", plant / "out").status == 0
    note = openpyxl.load_workbook(plant / "out" / "bid-form.xlsx")["Compressors"]["A2"].value
    # 600 m³/h at 20 °C is 559.07 at 0 °C.
    for text in (note, text_of(plant / "out" / "specification.docx")):
        assert "560 Nm³/h" in text and "FAD" not in text


def test_under_growth_the_specification_asks_for_every_unit_as_the_ranking_does(cli, plant):
    growth = ["--set", "demand.scale=90 %", "--set", "demand.growth=3 %"]
    assert cli("spec", plant, *growth, "--out", plant / "out", "--json").json["design"]["later_compressors"]
    assert "a bid shall include them all" in text_of(plant / "out" / "specification.docx")
    assert cli("bids", plant, write_bids(plant / "b.csv", *station("First stage")), *growth).status == 1


def test_an_edited_specification_is_not_overwritten(cli, plant, monkeypatch):
    monkeypatch.chdir(plant)
    assert [cli("spec", ".").status for _ in range(2)] == [0, 0]
    word = docx.Document("specification.docx")
    word.add_paragraph("A clause of my own")
    word.core_properties.last_modified_by = "The engineer"
    word.save("specification.docx")
    run = cli("spec", ".")
    assert (run.status, "has been edited" in run.err) == (2, True)
    assert "A clause of my own" in text_of("specification.docx")


def test_with_no_feasible_design_nothing_is_specified(cli, plant):
    assert cli("spec", plant, "--set", "rules.max_motor_power=1 kW", "--out", plant / "out").status == 1
    assert not list((plant / "out").glob("*.docx"))


def test_the_page_shows_the_figures_and_keeps_names_as_text(cli, plant, open_report):
    name = "=<script>alert(1)</script>"
    bids = write_bids(plant / "b.csv", *station(name), *station("B", power=65, tank=None), *station("C", count=1))
    assert cli("bids", plant, bids, "--out", plant / "out").status == 0
    report = open_report(plant / "out" / "report.html")
    assert report.faults() == []
    assert report.charts() == ["Life-cycle cost of each bid"]
    page_one = report.page_one()
    for said in (f"Recommended: {name}, at a price of 64,000 USD", "incomplete scope: no receiver", "What to check"):
        assert said in page_one
    # 5 kW for 4,000 h at 0.10, over 6.1446 years' payments.
    assert "Compared with B, the next best, it costs 12,300 USD less in energy" in page_one
    assert "C has the lowest price, 34,000 USD, but fails on firm capacity" in page_one
    first, second, _ = report.table("Ranking")
    assert first["Bid"] == name
    assert shows(first["Life-cycle cost (USD)"], by_hand(64000, 60))
    assert shows(second["Life-cycle cost (USD)"], by_hand(65000, 65))
    sheet = openpyxl.load_workbook(plant / "out" / "report.xlsx")["Summary"]
    assert {cell.data_type for row in sheet.iter_rows() for cell in row if cell.value == name} == {"s"}


def test_a_part_of_a_bid_is_not_given_as_the_lowest_price(cli, plant):
    bids = write_bids(plant / "b.csv", *station("Whole"), "Part,receiver,t,1,10,,,,,,8")
    assert "lowest price" not in cli("bids", plant, bids).out


def test_a_winner_with_missing_scope_is_marked_in_the_recommendation(cli, plant):
    heat = ["--set", "economics.heat_recovery=50 %", "--set", "economics.heat_price=0.03 /kWh"]
    text = " ".join(cli("bids", plant, write_bids(plant / "b.csv", *station("A", tank=None)), *heat).out.split())
    assert "Its scope is incomplete: it has no receiver" in text
    assert "life-cycle cost net of heat recovery" in text


def test_a_mix_names_what_nobody_has_bid(cli, plant):
    bids = write_bids(plant / "b.csv", *station("A", 20000, 75, tank=None), *station("B", 35000, 56, tank=None))
    assert "buying tank-8 at the catalog's price" in " ".join(cli("bids", plant, bids).out.split())


def test_page_one_names_missing_scope_and_the_questions_that_move_a_price(cli, plant):
    rows = *station("A"), "A,other,Discount,1,5000", *station("B", tank=None), "B,other,Option: heat recovery,1,6000"
    text = " ".join(cli("bids", plant, write_bids(plant / "b.csv", *rows)).out.split())
    assert "Bids that comply as offered 1 of 2 B has no receiver" in text
    assert "Its price is in doubt: settle the question on Discount first." in text
    assert "A, Discount: Its 5,000 USD has no minus sign" in text
    assert "B, Option: heat recovery: It is called an option" in text

import csv
import io
import math
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from optdesign.reports.charts import Axis, BarChart, Bars, Histogram, Limit, LineChart, Series, Tornado
from optdesign.reports.display import Display
from optdesign.reports.document import Bullets, Column, Document, Fact, Marked, Paragraph, Section, Table, Value
from optdesign.reports.page import page_html
from optdesign.reports.plots import plot
from optdesign.reports.terminal import terminal_text
from optdesign.reports.workbook import csv_bytes, workbook_bytes
from optdesign.study.demand import Demand
from optdesign.study.economics import Economics
from optdesign.study.study import Catalogs, Study
from optdesign.study.units import Kind

AWKWARD = ["=1+1", "<b>R&D</b>", "[red]bay[/red]", "https://example.org", "{{ 7*7 }}", "1/2"]
MONEY = Axis("Cost", Kind.MONEY)


def document(*blocks, units="us", name="Plant"):
    economics = Economics(electricity_price_per_j=1e-8)
    study = Study(name=name, units=units, economics=economics, demand=Demand(consumers=()), catalogs=Catalogs())
    facts = [Fact("Cost", Value(123456.7, Kind.MONEY), "over its life")]
    return Document(study=study, title="Test", verdict="It holds.", facts=facts, sections=[Section("All", blocks)])


def lengths(names=("a", "b", "c")):
    columns = [Column("Name"), Column("Length", Kind.LENGTH), Column("Verdict")]
    rows = [(name, metres, Marked("ok", "good")) for name, metres in zip(names, [30.48, 0.3048, math.inf] * 2)]  # noqa: B905
    return Table("Pipes", columns, rows, total=("Total", 30.7848, ""), terminal=True)


def every_chart(names):
    random = np.random.default_rng(1)
    seconds = np.arange(100_000.0)
    values = random.uniform(1e5, 2e6, len(names))
    pressure = Axis("Pressure", Kind.GAUGE_PRESSURE)
    places = range(len(names))
    return [
        LineChart(
            "Time",
            Axis("Time", Kind.TIME, unit="h"),
            pressure,
            [
                Series("header", seconds, 7e5 + 3e4 * np.sin(seconds / 3000)),
                Series("gap", [0, 5e4, 9e4], [7e5, None, 7e5]),
            ],
            [Limit("needed", 6.5e5), Limit("trip", 4e4, "x")],
        ),
        LineChart("Names", Axis("Case", categories=names), MONEY, [Series("cost", places, values, "marked")]),
        LineChart("One point", MONEY, pressure, [Series("only", [5.0], [7e5], "points")]),
        LineChart("Areas", Axis("x"), MONEY, [Series(name, [0, 1, 3], [2, 1, 1], "area") for name in names]),
        BarChart("Bars", MONEY, names, [Bars("capital", values), Bars("credit", -values / 5)], [Limit("budget", 1e6)]),
        BarChart("Years", MONEY, [str(year) for year in range(41)], [Bars("energy", np.ones(41))], upright=True),
        Tornado("Tornado", MONEY, names, 1e6, Bars("low", values), Bars("high", values[::-1])),
        Histogram("Spread", MONEY, random.normal(1e6, 1e5, 500), [Limit("mean", 1e6)]),
        Histogram("No spread", MONEY, [3.0, 3.0]),
    ]


def test_the_terminal_converts_units_and_shows_only_what_is_marked_for_it():
    text = terminal_text(document(lengths(), Paragraph("for the files")))
    assert [line.split() for line in text.splitlines() if " ok" in line] == [
        ["a", "100", "ok"],
        ["b", "1", "ok"],
        ["c", "–", "ok"],
    ]
    assert "123,000 USD" in text
    assert "for the files" not in text


def test_the_terminal_shows_users_text_as_it_is_but_for_control_codes():
    text = terminal_text(document(lengths(AWKWARD), Bullets(["\x1b[2Jgone"], terminal=True)))
    assert all(name in text for name in AWKWARD)
    assert "\x1b" not in text


def test_the_workbook_has_real_numbers_and_inert_text():
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(document(lengths(AWKWARD), lengths(), name="=A1"))))
    assert book.sheetnames == ["Summary"]
    names, feet = ([cell.value for cell in book["Summary"][column]] for column in "AB")
    top = names.index("Name")
    assert feet[top : top + 4] == ["Length (ft)", pytest.approx(100), pytest.approx(1), None]
    assert names[top + 1 : top + 7] == AWKWARD
    cells = [cell for each in book for row in each.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert 123456.7 in [cell.value for cell in cells if cell.number_format == '#,##0" USD"']


def test_the_decision_is_on_the_first_sheet_and_only_a_long_table_has_its_own():
    long = Table("Log: a/b", [Column("Step", Kind.COUNT)], [(step,) for step in range(100)])
    sections = [Section("Evidence", [lengths(), long, long]), Section("Decision", [Paragraph("Buy it.")], "summary")]
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(replace(document(), sections=sections))))
    assert book.sheetnames == ["Summary", "Details", "Log  a b", "Log  a b 2"]
    assert {"It holds.", "Buy it."} <= {cell.value for cell in book["Summary"]["A"]}
    links = [cell.hyperlink.location for cell in book["Summary"]["A"] if cell.hyperlink]
    assert links == ["Details!A3", "'Log  a b'!A1", "'Log  a b 2'!A1"]
    assert (book["Details"]["A3"].value, book["Log  a b"].auto_filter.ref) == ("Evidence", "A3:A103")


@pytest.mark.parametrize("name", ["=A1", "{=A1}", "1-2", "007", "3/4", "1E5", "12:30", "TRUE", "Mar 3", "5 %", "#N/A"])
def test_a_name_that_looks_like_a_value_stays_text(name):
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes(document(lengths([name])))))["Summary"]
    assert [(cell.data_type, cell.quotePrefix) for cell in sheet["A"] if cell.value == name] == [("s", True)]
    assert csv_bytes(lengths([name]), Display("us")).decode().splitlines()[1] == f"'{name},100,ok"


def test_csv_keeps_a_formula_from_running():
    rows = list(csv.reader(csv_bytes(lengths(AWKWARD), Display("us")).decode("utf-8-sig").splitlines()))
    assert rows[:2] == [["Name", "Length (ft)", "Verdict"], ["'=1+1", "100", "ok"]]


def test_thinning_a_long_series_keeps_a_dip_of_one_sample():
    pressure = np.full(500_000, 10.0)
    pressure[123_457] = 0.0
    svg = plot(LineChart("", Axis("x"), Axis("y"), [Series("", np.arange(500_000), pressure)]), Display(), 780)
    heights = {point.split(",")[1] for point in svg.split('points="')[1].split('"')[0].split()}
    assert len(heights) == 2
    assert len(svg) < 50_000


@pytest.mark.parametrize("names", [AWKWARD, [f"a rather long name for case number {n}" for n in range(14)]])
def test_every_chart_is_drawn_with_its_labels_apart(names, open_report, tmp_path):
    charts = every_chart(names)
    page = page_html(document(lengths(AWKWARD), *charts, name="</title><i>"))
    (tmp_path / "report.html").write_text(page, encoding="utf-8")
    report = open_report(tmp_path / "report.html")
    assert report.faults() == []
    assert report.charts() == [chart.title for chart in charts]
    assert [row["Name"] for row in report.table("Pipes")] == [*AWKWARD, "Total"]
    assert report.page.locator("b, i, script").count() == 0


def test_the_browser_check_finds_labels_that_overlap(open_report, tmp_path):
    labels = '<text x="5" y="20">one</text><text x="9" y="22">two</text>'
    (tmp_path / "bad.html").write_text(f'<svg role="img" aria-label="Bad"><rect/>{labels}</svg>')
    assert 'phone: Bad: "one" overlaps "two"' in open_report(tmp_path / "bad.html").faults()


def test_page_one_prints_on_one_sheet_and_loses_nothing(open_report, tmp_path):
    notes = [f"Note {number}: " + "the pressure at the far end of the hall is low, " * 3 for number in range(25)]
    table = Table("Runs", [Column("Name"), Column("Remark")], [(f"run {n}", note) for n, note in enumerate(notes)])
    sections = [
        Section("Method", [Paragraph("By hand.")], "appendix"),
        Section("Evidence", [Paragraph("Measured.")]),
        Section("Why", [Paragraph("It costs least."), table, every_chart(AWKWARD)[4]], "summary"),
    ]
    crowded = replace(document(), sections=sections, advisories=["Add a receiver."], warnings=notes)
    (tmp_path / "report.html").write_text(page_html(crowded), encoding="utf-8")
    report = open_report(tmp_path / "report.html")
    assert report.faults() == []
    first, whole = report.page_one(), report.text()
    order = [first.index(text) for text in ("It holds.", "Add a receiver.", "123,000", "It costs least.", "to check")]
    assert order == sorted(order)
    assert "Note 24" not in first
    assert all(whole.count(f"Note {number}:") >= 2 for number in range(25))
    assert len(first) < whole.index("Measured.") < whole.index("Appendix A") < whole.index("By hand.")

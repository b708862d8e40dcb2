import random
from dataclasses import replace
from pathlib import Path

import pytest

from optdesign.inputs import limits
from optdesign.inputs.bundled import STUDIES
from optdesign.inputs.studies.loading import load_study
from optdesign.study.errors import InputError

CLEAN = "name,count,flow (m3/h),pressure (barg),load factor\nFräse,2,1200,6.5,0.5\nSaw,1,30.5,6,1\n"
HEADER = "name,flow (l/s),pressure (barg)\n"


def test_consumers_as_typed_equal_the_clean_ones():
    typed = Path(__file__).parents[1] / "messy" / "consumers-as-typed.csv"
    study = load_study(STUDIES / "machine-plant", {"demand.consumers": typed})
    renamed = [replace(user, name=user.name.removesuffix(" Ø 25")) for user in study.demand.consumers]
    assert renamed == list(load_study(STUDIES / "machine-plant").demand.consumers)
    assert study.warnings == ()


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("1200", "1\u202f200").replace(",", ", "),
        "Air users, rev. C\nName:,Plant 4\n\n" + CLEAN + ",,,,\nTotal,3,1230.5,,\n",
        "Consumer,Qty,FAD,Working pressure,Duty cycle\n,pcs,[m³/h],bar(g),%\nFräse,2,1200,6.5,50\nSaw,1,30.5,6,100\n",
        'NAME,count,flow_m3h,"Pressure, kPag",load_factor\nFräse,2.0,20 m3/min,650,50%\nSaw,,30.5,0.6 MPa,\n',
        CLEAN + CLEAN.splitlines()[0] + "\n# checked\n",
    ],
)
def test_a_table_as_people_save_it_equals_the_clean_one(load, saved):
    study = load(demand_consumers=saved)
    assert study.demand.consumers == load(demand_consumers=CLEAN).demand.consumers
    assert study.demand.consumers[0].flow_m3_s == pytest.approx(1 / 3)
    assert study.warnings == ()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (HEADER + 'A,"1,200",6\n', 'row 2, "flow": "1,200" could be 1200 or 1.2'),
        ("name;flow (l/s);pressure (barg)\nA;1.200;6\n", '"1.200" could be 1200 or 1.2'),
        ("name;flow (l/s);pressure (barg)\nA;1.200;6\nB;0,5;6\nC;0.5;6\n", '"1.200" could be'),
        (HEADER + "A,1,5,6\n", "more cells than the header"),
        (HEADER + '"A,1,6\nB,2,6\nC",3,6\n', "quotation mark that is not closed"),
        ("name,flow,pressure (barg)\nA,1,6\nB,1,6\n", 'column "flow": no unit'),
        ("name,flow (gpm),pressure (barg)\nA,1,6\n", '"gpm" is not a unit of flow'),
        ("name,flow (l/s)\nA,1\n", 'no column "pressure"'),
        ("name,flow (l/s),flow (cfm),pressure (barg)\nA,1,2,6\n", "both give the flow"),
        (HEADER + ",cfm,barg\nA,1,6\n", "by its header"),
        ("name,flow (l/s),pressure (barg),load factor (%)\nA,1,6,0.5\n", "could be 50 % or 0.5 %"),
        (HEADER + "A,#REF!,6\n", "formula gives #REF!"),
        (HEADER, "no consumers"),
        ("", "no header row"),
        (b"%PDF-1.4\0\1\2 and more", "not a text file"),
    ],
)
def test_what_is_ambiguous_or_broken_is_one_error(refusal, table, words):
    message = refusal(demand_consumers=table)
    assert words in message and "\n" not in message


def test_what_is_passed_over_is_said(load):
    study = load(
        demand_consumers="name,flow (l/s),pressure (barg),lod factor,notes\nWorkshop\n"
        "A,1,6,0.5,new\nWorkshop total,1,,,\n"
    )
    assert [user.name for user in study.demand.consumers] == ["A"]
    assert study.warnings == (
        'consumers.csv: columns not used: "lod factor", "notes". Did you mean "load factor"?',
        'consumers.csv, row 2: skipped, as it holds only "Workshop".',
        'consumers.csv, row 4: "Workshop total" is skipped as a total. If it is not one, rename it.',
        'consumers.csv: every consumer is taken to work all the time. If "lod factor" gives the share of the time '
        'that each works, name that column "load factor".',
    )


def test_text_stays_text(load):
    names = ["#1 press", "007", "1e3", "<b>A</b>", "=SUM(A1)", "NA", "Total Care line"]
    study = load(demand_consumers=HEADER + "".join(f"{name},1,6\n" for name in names))
    assert sorted(user.name for user in study.demand.consumers) == names


def test_other_code_pages_are_read_with_a_warning(load):
    study = load(demand_consumers=(HEADER + "Шлифовальная машина,1,6\nПневматический пресс,1,6\n").encode("cp1251"))
    assert study.demand.consumers[1].name == "Шлифовальная машина" and "cp1251" in study.warnings[0]
    damaged = load(demand_consumers=(HEADER + "Größere Fräse,1,6\n").encode() + b"Caf\xe9,1,6\n")
    assert damaged.demand.consumers[1].name == "Größere Fräse" and "not valid UTF-8" in damaged.warnings[0]


def test_limits(refusal, monkeypatch):
    assert refusal(demand_consumers=HEADER + "A,x,6\n" * 80).endswith("And 30 more.")
    monkeypatch.setattr(limits, "TABLE_ROWS", 5)
    assert "more than 5 rows" in refusal(demand_consumers=HEADER + "A,1,6\n" * 6)
    monkeypatch.setattr(limits, "TABLE_BYTES", limits.MEGABYTE)
    assert "more than 1 MB" in refusal(demand_consumers=" " * 1_100_000)


@pytest.mark.parametrize("name", ["consumers.csv", "pipes.csv", "profile.csv", "study.toml"])
def test_a_damaged_file_never_gives_a_traceback(tmp_path, name):
    for source in (STUDIES / "sawmill").glob("*.*"):
        (tmp_path / source.name).write_bytes(source.read_bytes())
    original, chance, refused = (tmp_path / name).read_bytes(), random.Random(name), 0
    for _ in range(40):
        damaged = bytearray(original)
        for _ in range(3):
            at = chance.randrange(len(damaged))
            damaged[at : at + chance.randrange(4)] = chance.choice([b"", b",", b'"', b"\n", b"-", b"\xff", b"0", b"/"])
        (tmp_path / name).write_bytes(damaged)
        try:
            load_study(tmp_path, {"site.pressure": "1 bar", "site.temperature": "20 degC"})
        except InputError:
            refused += 1
    assert refused > 10


@pytest.mark.parametrize(
    ("page", "name", "is_doubtful"),
    [
        ("cp1252", "Größere Fräse Ø 25 (2 m³/h)", False),
        ("cp1252", "Máquina de inyección Nº 2", False),
        ("cp1252", "Pièce à sécher", False),
        ("cp1252", "Pièce", True),
        ("cp1250", "Żółty stół", True),
        ("cp1250", "Příčná řezačka", True),
        ("cp1250", "Fűrész és csiszológép", True),
        ("cp1250", "Maşină de găurit şi ţevi", True),
        ("cp1254", "Taşlama tezgahı", True),
        ("cp1257", "Pjūklas ir gręžtuvas", True),
        ("cp1253", "Πρέσα συσκευασίας", True),
        ("cp932", "エアーグラインダー", True),
    ],
)
def test_names_in_a_code_page(load, page, name, is_doubtful):
    study = load(demand_consumers=f"{HEADER}{name},1,6\n".encode(page))
    assert study.demand.consumers[0].name == name
    assert [f"read as {page}" in warning for warning in study.warnings] == [True] * is_doubtful


def test_a_name_matches_though_its_files_code_page_was_guessed_wrongly(load):
    pipes = "id,from,to,length (m)\nłącznik,a,Gdańsk,5\n".encode("cp1250")
    users = "name,node,flow (l/s),pressure (barg)\nA,Gdańsk,1,6\n".encode("cp1250")  # ń alone reads as Spanish ñ
    assert load(network_pipes=pipes, demand_consumers=users).demand.consumers[0].node == "Gdańsk"


def test_a_column_with_no_heading_is_named_by_its_letter(load):
    study = load(demand_consumers="name,,flow (l/s),pressure (barg),\nA,10,1,6,\n")
    assert study.warnings == ('consumers.csv: columns not used: "column B".',)


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("2,400 for 5 years", "has words after the number"),
        ("2,400 EUR (net)", "has words after the number"),
        ("2,400", "Write 2400, or 2,4 if"),
        ("2,345", "Write 2345, or 2,3450 if"),
    ],
)
def test_advice_on_a_number(refusal, cell, words):
    assert words in refusal(catalogs_receivers=f"id;volume (l);price\nr;100;{cell}\n")


def test_a_remark_after_a_unit(refusal):
    assert "has words after the number" in refusal(demand_consumers=HEADER + 'A,"1,200 cfm at peak",6\n')
    assert "has words after the number" in refusal({"economics.electricity_price": "0.12 /kWh by day"})


def test_total_in_a_column_that_is_not_used(load):
    rows = "each,Press,10,6\ntotal,Grinders,30,6\nTotal,All,40,\nTotal,,40,\n"
    study = load(demand_consumers="Figure is,name,flow (l/s),pressure (barg)\n" + rows)
    assert [user.name for user in study.demand.consumers] == ["Grinders", "Press"]
    _, kept, skipped = study.warnings
    assert "row 3: read like the rest" in kept and "row 4: skipped as a total" in skipped


def test_a_dash_for_a_count_is_named(load):
    study = load(demand_consumers="name,count,flow (l/s),pressure (barg)\nPress,,10,6\nSpare,-,10,6\n")
    assert study.warnings == ('consumers.csv, row 3, "count": "-" is read as 1. Write 1, or 0 to leave the row out.',)

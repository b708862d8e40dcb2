import pytest

from optdesign import InputError, load_study
from optdesign.inputs.bids.tender import read_tender
from tests.tender import HEADER, station, write_bids, write_study


@pytest.fixture
def study(tmp_path):
    return load_study(write_study(tmp_path), {"economics.exchange_rates.EUR": 1.25})


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("B,compressor,u,2,ask us,load/unload,10,6,8,60", 'b.csv, row 4, "price": "ask us" is not a number'),
        ("B,compressor,u,2,100,load/unload,10,6,8,", 'b.csv, row 4, "power": empty'),
        ("B,compresor,u,2,100", 'Did you mean "compressor"?'),
        ("B,dryer,u,1,100,,10", 'b.csv, row 4, "kind": empty'),
        ("B,receiver,u,1,GBP 100,,,,,,8", "Give economics.exchange_rates.GBP"),
        ("B,receiver,u,1.5,100,,,,,,8", "not a whole number"),
        ("B,receiver,tank,1,100,,,,,,9", "has this id with other figures"),
        ("B,receiver,u,1,4,000,,,,,,8", "b.csv, row 4: more cells than the header has"),
        ("B,compressor,u,500,100,load/unload,10,6,8,60", "more than 12 compressors"),
    ],
)
def test_a_fault_sets_aside_its_own_bid_and_no_other(tmp_path, study, row, problem):
    tender = read_tender(write_bids(tmp_path / "b.csv", *station("A"), row, *station("B")), study)
    assert [bid.name for bid in tender.bids] == ["A"]
    ((name, problems),) = [(each.bid, each.problems) for each in tender.unreadable]
    assert name == "B"
    assert problem in problems[0]


def test_a_line_of_no_bid_sets_aside_its_whole_file(tmp_path, study):
    files = write_bids(tmp_path / "a.csv", *station("A"), ",other,x,1,5"), write_bids(tmp_path / "b.csv", *station("B"))
    tender = read_tender([*files, tmp_path / "c.csv"], study)
    assert [bid.name for bid in tender.bids] == ["B"]
    assert sorted(each.problems[0][:19] for each in tender.unreadable) == ['a.csv, row 4, "bid"', 'no file "c.csv" in ']


def test_one_name_in_two_files_is_not_merged_but_one_file_may_be_named_twice(tmp_path, study):
    first = write_bids(tmp_path / "1.csv", *station("A"), *station("B"))
    second = write_bids(tmp_path / "2.csv", *station("a"))
    tender = read_tender([first, second, first], study)
    assert ([bid.name for bid in tender.bids], [each.bid for each in tender.unreadable]) == (["B"], ["A"])
    assert read_tender([second, first], study) == tender


@pytest.mark.parametrize("text", ["", HEADER, "id,price\nx,1", f"{HEADER}\nA,other,Freight,1,5"])
def test_with_no_bid_to_rank_it_is_an_error(tmp_path, study, text):
    (tmp_path / "b.csv").write_text(text)
    with pytest.raises(InputError, match=r"b\.csv"):
        read_tender(tmp_path / "b.csv", study)


def test_a_price_may_not_contradict_its_currency_column(tmp_path, study):
    path = write_bids(tmp_path / "b.csv", "A,receiver,tank,1,$800,,,,,,8,EUR", header=HEADER + ",currency")
    with pytest.raises(InputError, match='row 2, "price": in USD, but the currency is given as EUR'):
        read_tender(path, study)


def test_prices_counts_and_options(tmp_path, study):
    rows = [
        "A,Receiver,tank,1,800,,,,,,8,EUR",
        "a,receiver,tank,2,800,,,,,,8,€",
        "A,receiver,option,0,9999,,,,,,20",
        "A,other,Discount,1,-500",
        "A,other,Freight,1,€80,,,7,,,,EUR",
    ]
    tender = read_tender(write_bids(tmp_path / "b.csv", *rows, header=HEADER + ",currency"), study)
    (bid,) = tender.bids
    assert ([offer.count for offer in bid.offers], bid.price, bid.currencies) == ([3], 2600, ("EUR",))
    assert tender.warnings == (
        "b.csv, row 4: the count is 0, so the line is not priced.",
        'b.csv, row 6: not used for this item: "pressure".',
    )

"""Words in and beside the price cells of a returned form of format 1."""

import pytest

from optdesign import InputError
from optdesign.inputs.bids.tender import read_tender
from tests.tender import HEADER, station, write_bids

NAME, PRICE, YEARLY, GUIDE = (f"{column}13" for column in "ABCD")
FIVE = range(1, 6)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({YEARLY: "2,400 for 5 years"}, (0, 2400, FIVE)),
        ({YEARLY: "$2,400/yr (five-year term)"}, (0, 2400, FIVE)),
        ({YEARLY: "200 USD per month, 60 months"}, (0, 2400, FIVE)),
        ({YEARLY: "12,000 total for 5 yrs"}, (12000, 0, FIVE)),
        ({PRICE: "12,000.50 for 5 years"}, (12000.5, 0, FIVE)),
        ({PRICE: "2 400 p.a."}, (0, 2400, None)),
        ({PRICE: "Included for 2 years"}, (0, 0, range(1, 3))),
        ({PRICE: 22000, GUIDE: "5 years"}, (22000, 0, FIVE)),
        ({PRICE: 2000, GUIDE: "per year, 5 years"}, (0, 2000, FIVE)),
        ({YEARLY: 200, GUIDE: "per month"}, (0, 2400, None)),
        ({YEARLY: 2400, "E13": "Years 1-5"}, (0, 2400, FIVE)),
        ({YEARLY: 2400, NAME: "Wartungsvertrag 5 Jahre"}, (0, 2400, FIVE)),
        ({YEARLY: 2400, NAME: "Preventive maintenance"}, (0, 2400, None)),
        ({YEARLY: 2400, GUIDE: "up to 24,000 hours"}, (0, 2400, None)),
    ],
)
def test_a_contract_is_understood_and_its_words_are_kept(read, cells, expected):
    (contract,) = read(cells).bids[0].contracts
    assert (contract.prepaid, contract.yearly, contract.years) == expected
    assert contract.wording.split()[-1] in " ".join(map(str, cells.values()))


@pytest.mark.parametrize(
    ("sheet", "cells", "advice"),
    [
        ("Other", {YEARLY: "2,400 plus parts"}, "cell C13: .* holds a remark .* Write the price alone"),
        ("Other", {YEARLY: "2,400 for 3 years or 5 years"}, "holds a remark"),
        ("Other", {YEARLY: "2400 for 3 years", NAME: "5-year service contract"}, "two different terms"),
        ("Other", {YEARLY: 12000, GUIDE: "prepaid, 5 years"}, "cell C13: its column is for a price paid each year"),
        ("Other", {"B9": "3,500 excl. unloading"}, "cell B9: .* holds a remark"),
        ("Compressors", {"C27": "27,000 total"}, "cell C27.* holds a remark"),
        ("Compressors", {"C29": "900 for 5 years"}, "belongs on the line of the service contract"),
    ],
)
def test_a_remark_that_may_change_a_price_gets_advice(read, sheet, cells, advice):
    with pytest.raises(InputError, match=advice) as raised:
        read(cells, sheet)
    assert len(raised.value.problems) == 1


def test_a_harmless_remark_is_read(read):
    unit = read({"C27": "27,000 each", "C29": "900 a year"}, "Compressors").bids[0].offers[0].equipment
    assert (unit.price, unit.maintenance) == (27000, 900)


def test_the_forms_own_guidance_is_no_remark_but_the_bidders_words_are(read):
    plain = read({YEARLY: 2400}).bids[0]
    assert (plain.remarks, plain.contracts[0].wording) == ((), "")
    assert read({"D9": "To the site. Unloading is extra"}).bids[0].remarks == (("Freight", "Unloading is extra"),)
    assert read({"B14": "5.2: 82 dB(A)"}, "Questions").bids[0].remarks == (("Exceptions", "5.2: 82 dB(A)"),)
    assert 'has no price, so it is not counted. It says "on request"' in read({GUIDE: "on request"}).warnings[0]


@pytest.mark.parametrize(("heading", "term"), [("term", "5 years"), ("Term (years)", 5.0), ("term (months)", 60)])
def test_a_table_gives_the_term_in_years_or_months(study, tmp_path, heading, term):
    rows = *station("A"), f"A,service,Care,1,EUR 2000 a year,,,,,,,{term}"
    (bid,) = read_tender(write_bids(tmp_path / "b.csv", *rows, header=f"{HEADER},{heading}"), study).bids
    assert [(each.yearly, each.years) for each in bid.contracts] == [(pytest.approx(2200), FIVE)]

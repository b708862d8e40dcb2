"""Contracts, totals and discounts, beside equipment for 64,000."""

import pytest

from optdesign import InputError
from optdesign.inputs.bids.tender import read_tender
from tests.tender import HEADER, station, write_bids

FIVE = range(1, 6)
CONTRACT = "Service contract"
EVERY_KIND = "A,dryer,d,1,0,,20,,,,,,,,,refrigerated", "A,filter,f,1,0,,20,,,,,,,,,general"


def line(name, price=0, yearly="", term="", remark="", item="other", prepaid=""):
    return f'A,{item},"{name}",1,"{price}",,,,,,,{yearly},{term},{prepaid},"{remark}"'


@pytest.fixture
def bid(study, tmp_path):
    header = HEADER + ",maintenance,term,prepaid,remark,kind"
    return lambda *rows: read_tender(write_bids(tmp_path / "b.csv", *station("A"), *rows, header=header), study).bids[0]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (line("Prepaid service contract", 12000, term=5, item="service"), (12000, 0, FIVE)),
        (line("Care", 12000, term=5, remark="prepaid", item="service"), (12000, 0, FIVE)),
        (line("Care", 12000, remark="Prepaid for 5 years incl. parts", item="service"), (12000, 0, FIVE)),
        (line("Total Care", 2400, term=5, item="service"), (0, 2400, FIVE)),
        (line("Care", "", 2400, 5, item="service"), (0, 2400, FIVE)),
        (line("Service contract (per month)", 200, term="60 months"), (0, 2400, FIVE)),
        (line(CONTRACT, 2000, term=5, remark="Price is per year"), (0, 2000, FIVE)),
        (line(CONTRACT, 0, 600, 5, "USD 600 per quarter"), (0, 2400, FIVE)),
        (line(CONTRACT, 0, 2400, 5, "200 per month"), (0, 2400, FIVE)),
        (line(CONTRACT, 0, 2400, 5, "invoiced monthly"), (0, 2400, FIVE)),
        (line(CONTRACT, 0, 2400, 5, "payable yearly in advance; monthly inspection"), (0, 2400, FIVE)),
        (line(CONTRACT, 9000, term=5, remark="4,000 hours a year, two visits per year"), (9000, 0, FIVE)),
        (line(CONTRACT, 0, 2400, remark="response within 24 h, 2 year warranty on parts"), (0, 2400, None)),
        (line(CONTRACT, 0, 2400, 5, "price fixed for 2 years"), (0, 2400, FIVE)),
        (line("Service contract with 2 year warranty", 0, 2400), (0, 2400, None)),
    ],
)
def test_a_contract_is_paid_as_its_whole_line_says(bid, row, expected):
    assert [(each.prepaid, each.yearly, each.years) for each in bid(row).contracts] == [expected]


def test_a_contract_that_is_not_offered_is_not_free(bid):
    assert bid(line(CONTRACT, 0, 0, 10, "not offered")).contracts == ()


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (line("Prepaid care", 12000, term=5, item="service", prepaid="no"), "paid each year, but the line says"),
        (line("Care", 2400, remark="per year", item="service", prepaid="yes"), "paid once, but the line says"),
        (line("Prepaid service contract", "2400 a year"), "words that disagree"),
        (line("Annual service contract", 12000, term=5), "which it is"),
        (line(CONTRACT, 2000, term=5, remark="billed annually"), "which it is"),
        (line(CONTRACT, 0, 1.2, remark="per running hour"), "which it is"),
        (line(CONTRACT, 4600, term="23 months"), '"23 months" is not a term of whole years'),
        (line(CONTRACT, "4600 for 18 months"), "not a term of whole years"),
        (line(CONTRACT, 0, 2400, 5, "3 year term"), "two different terms"),
        (line("Discount", "-5%"), "is a percentage"),
        (line("Discount", -0.05), "looks like a share"),
        (line("Total for the station", 70000), "add up to 64,000"),
        (line("Total price", 140000), "add up to 64,000"),
    ],
)
def test_a_line_in_doubt_is_refused(bid, row, problem):
    with pytest.raises(InputError, match=problem):
        bid(row)


@pytest.mark.parametrize(
    ("name", "remark", "covers"),
    [
        ("Service contract incl. filters", "", ""),
        ("Service contract (parts, filters, oil)", "", ""),
        ("Service contract, dryer included", "", ""),
        ("Compressor station service contract", "", ""),
        ("Service contract excluding compressors", "", "dryers filters receivers"),
        ("Service contract for the compressors and dryer", "", "compressors dryers"),
        ("Compressor service plan incl. dryer", "", "compressors dryers"),
        ("Service contract (dryer)", "", "dryers"),
        (CONTRACT, "compressors only", "compressors"),
        (CONTRACT, "dryer not included", "compressors filters receivers"),
        (CONTRACT, "excl. travel, incl. filters", ""),
        (CONTRACT, "no charge for filters", ""),
        (CONTRACT, "filters are changed twice a year", ""),
    ],
)
def test_what_a_contract_covers(bid, name, remark, covers):
    assert bid(*EVERY_KIND, line(name, 0, 2400, 5, remark)).contracts[0].covers == tuple(covers.split())


@pytest.mark.parametrize(
    ("name", "amount", "added", "question"),
    [
        ("Total other prices", 10000, 0, ""),
        ("Zwischensumme", 10000, 0, ""),
        ("Total excl. VAT", 74000, 0, ""),
        ("Total compressors", 60000, 0, ""),
        ("Total incl. VAT", 88060, 0, "the lines add up to 74,000"),
        ("Our offer", 74000, 0, "taken as a total"),
        ("Installation", 10000, 10000, "equals the sum of the other charges"),
        ("Piping, total", 2500, 2500, "a price of its own"),
        ("Lump sum for piping", 2500, 2500, ""),
        ("Discount", 5000, -5000, "no minus sign"),
        ("Discount", -5000, -5000, ""),
        ("Piping after discount", 2500, 2500, ""),
        ("Option: heat recovery", 6000, 6000, "6,000 USD is counted"),
        ("VAT 19 %", 14060, 14060, "before tax"),
    ],
)
def test_totals_discounts_and_options(bid, name, amount, added, question):
    found = bid(line("Freight", 9000), line("Start-up", 1000), line(name, amount))
    assert found.price == 74000 + added
    assert [question in each.text for each in found.questions] == [True] * bool(question)

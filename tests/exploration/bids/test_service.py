"""Service contracts and missing scope. The small plant's bid costs 64,000, so its allowance is 2,560 a year."""

import random
from pathlib import Path

import pytest
from pytest import approx

from optdesign import load_study, rank_bids
from tests.tender import ANNUITY, HEADER, by_hand, by_name, rank, station

CASE = Path(__file__).parents[2] / "cases" / "tender" / "service-term"
COLUMNS = HEADER + ",maintenance,term,prepaid,warranty,kind"
ALLOWANCE = 2560


def worth(first, last, rate=0.1):
    return sum((1 + rate) ** -year for year in range(first, last + 1))


def line(item, name, price, yearly="", term="", prepaid=""):
    return f'A,{item},{name},1,"{price}",,,,,,,"{yearly}",{term},{prepaid}'


def priced(folder, *rows, equipment=None, **overrides):
    return by_name(rank(folder, *(equipment or station("A")), *rows, header=COLUMNS, **overrides))["A"]


def questions(bid):
    return " ".join(flag["text"] for flag in bid["flags"] if flag["flag"] == "service")


@pytest.fixture(scope="module")
def case():
    """Without the hottest day, on which A is short of air. The forms are of format 1."""
    study = load_study(CASE, {"site.max_temperature": "68 degF"})
    return by_name(rank_bids(study, [CASE / f"{name}.xlsx" for name in ("A", "C", "D2", "D3", "D4")], gap=0.05))


# D offers machines for 106,000, with a year's warranty, and receivers for 13,000. The study has 15 years at 8 %.
def d_pays(yearly, first, last):
    return yearly * (worth(first, last, 0.08) - 106 / 119 / 1.08 * (first == 1))


def test_after_its_five_years_d_pays_the_allowance_and_ranks_behind_a(case):
    bid = case["D 5-yr service"]
    assert bid["cost"]["maintenance"] == approx(d_pays(2400, 1, 5) + d_pays(0.04 * 119_000, 6, 15))
    assert bid["service"] == [
        {"name": "Service contract", "prepaid": 0, "yearly": 2400, "first_year": 1, "last_year": 5}
    ]
    assert case["A CAGI 125"]["compliant"] and case["A CAGI 125"]["rank"] < bid["rank"]
    assert '"5 year term only"' in questions(bid)


def test_a_prepaid_contract_with_no_term_is_counted_once_and_flagged(case):
    bid = case["D prepaid"]
    assert bid["price"] == 125_000 + 22_000
    assert bid["cost"]["maintenance"] == approx(d_pays(4760, 1, 15) - 22_000)
    assert "Ask how many years" in questions(bid)


def test_a_contract_on_a_line_of_its_own_is_counted_once_and_flagged(case):
    bid = case["D own line"]
    assert bid["cost"]["maintenance"] == approx(d_pays(4400, 1, 5) + d_pays(4760, 6, 15))
    assert "4,400 USD a year for years 1 to 5" in questions(bid)


def test_a_bid_with_no_dryer_is_marked_and_still_ranked(case):
    assert {name: bid["missing_scope"] for name, bid in case.items() if bid["missing_scope"]} == {
        "C no dryer": ["dryer"]
    }
    assert case["C no dryer"]["compliant"] and case["C no dryer"]["adjustments"][0]["item"] == "dryer"


@pytest.mark.parametrize(
    ("rows", "service", "question"),
    [
        ([line("service", "Care", 2000, term=4)], 2000 * worth(1, 4) + ALLOWANCE * worth(5, 10), ""),
        ([line("service", "Care", 2000, term=25)], 2000 * ANNUITY, ""),
        ([line("service", "Care", 2000)], 2000 * ANNUITY, "has no term"),
        ([line("service", "Care", 7000, term=4, prepaid="yes")], 7000 + ALLOWANCE * worth(5, 10), ""),
        ([line("service", "Care", 7000, prepaid="yes")], ALLOWANCE * ANNUITY, "counted once"),
        ([line("other", "Service contract", "included")], ALLOWANCE * ANNUITY, "free but has no term"),
        ([line("service", "Care", 90000, prepaid="yes")], 90000, "counted once"),
        (
            [line("other", "Service contract", 8000, 2000, 4)],
            2000 * worth(1, 4) + ALLOWANCE * worth(5, 10),
            "sum of its yearly prices",
        ),
        (
            [line("other", "Service contract", 500, 2000, 4)],
            500 + 2000 * worth(1, 4) + ALLOWANCE * worth(5, 10),
            "both are counted",
        ),
        (
            [line("service", "Years 1-3", 1500), line("service", "Years 4-6", 3000)],
            1500 * worth(1, 3) + 3000 * worth(4, 6) + ALLOWANCE * worth(7, 10),
            "years 4 to 6",
        ),
        (
            [line("service", "One", 900, term=10), line("service", "Two", 900, term=10)],
            1800 * ANNUITY,
            "at the same time",
        ),
        (
            [line("other", "Compressor maintenance plan", 0, 2000, 10)],
            (2000 + 0.04 * 4000) * ANNUITY,
            "on the compressors",
        ),
        ([line("other", "Dryer service plan", 0, 300)], (300 + ALLOWANCE) * ANNUITY, "on top of"),
        ([line("other", "Remote service", 0, 300, 2)], 300 * worth(1, 2) + ALLOWANCE * ANNUITY, "on top of"),
        ([line("service", "Care", 300, term=10, prepaid="yes")], 300, "far below"),
    ],
)
def test_each_year_is_paid_for_once(tmp_path, rows, service, question):
    bid = priced(tmp_path, *rows)
    assert bid["cost"]["total"] == approx(by_hand(64000, 60) - ALLOWANCE * ANNUITY + service)
    assert question in questions(bid) if question else not questions(bid)


@pytest.mark.parametrize(("own", "after"), [(1500, 3000 + 160), (0, ALLOWANCE)])
def test_maintenance_on_the_compressors_does_not_add_to_the_contract(tmp_path, own, after):
    unit, tank = station("A")
    bid = priced(tmp_path, line("service", "Care", 2000, term=4), equipment=[f"{unit},{own}", tank])
    assert bid["cost"]["maintenance"] == approx(2000 * worth(1, 4) + after * worth(5, 10))
    assert ("priced both here and on unit" in questions(bid)) == bool(own)


def test_a_contract_at_the_allowance_changes_nothing_whatever_its_term(tmp_path):
    chance = random.Random(14)
    for _ in range(4):
        term, warranty = chance.randint(1, 12), chance.randint(0, 5)
        equipment = [f"{row},,,,{warranty}" for row in station("A")]
        bid = priced(tmp_path, line("service", "Care", ALLOWANCE, term=term), equipment=equipment)
        assert bid["cost"]["maintenance"] == approx(ALLOWANCE * worth(warranty + 1, 10))


def test_a_prepaid_contract_counts_toward_the_budget_and_falls_with_the_break_even_price(tmp_path):
    bid = priced(tmp_path, line("service", "Care", 7000, term=4, prepaid="yes"), economics__budget=80000)
    assert (bid["price"], bid["compliant"]) == (71000, False)
    assert bid["winning_price"] == approx(71000 * 80000 / (1.2 * 64000 + 7000))


def test_a_unit_added_to_comply_bears_its_share_of_a_prepaid_contract(tmp_path):
    bid = priced(
        tmp_path, line("service", "Care", 6000, term=10, prepaid="yes"), equipment=station("A", 20000, count=1)
    )
    assert bid["cure"]["cost"]["total"] - bid["cost"]["total"] == approx(1.2 * 20000 + 6000 * 20 / 24)


def test_missing_scope_names_each_kind_and_what_is_excluded(tmp_path):
    rows = line("other", "Freight", "by others"), "A,filter,f,1,500,,20,,,,,,,,,coalescing"
    bid = priced(tmp_path, *rows, equipment=station("A", tank=None), air__quality="2:-:2")
    assert sorted(bid["missing_scope"]) == ["freight", "general filter", "receiver"]
    assert [flag["item"] for flag in bid["flags"] if flag["flag"] == "exclusion"] == ["Freight"]


def test_a_receiver_that_only_saves_energy_is_no_missing_scope(tmp_path):
    (tmp_path / "old.toml").write_text('set_pressure = "6 barg"\n[compressors]\nstock-5 = 1\n[receivers]\ntank-8 = 2\n')
    equipment = station("A", power=84, capacity=14, tank=None)
    bid = priced(tmp_path, equipment=equipment, existing="old.toml", economics__electricity_price="0.5 /kWh")
    assert ([each["item"] for each in bid["adjustments"]], bid["missing_scope"]) == (["receiver"], [])

import json
import random

import pandas
import pytest
from pytest import approx

from optdesign import InputError, evaluate, rank_bids
from tests.tender import ANNUITY, HEADER, broken, by_hand, by_name, flags, rank, station, write_bids, write_study

THREE = [*station("Cheap", 25000, 68), *station("Frugal", 32000, 56), *station("Bare", 30000, 60, tank=None)]


def test_a_ranking_agrees_with_a_hand_calculation(tmp_path):
    ranking = rank(tmp_path, *THREE, "Frugal,other,Freight,1,1500")
    bids = ranking.to_dict()["bids"]
    assert [(bid["bid"], bid["rank"], bid["compliant"], bid["price"]) for bid in bids] == [
        ("Frugal", 1, True, 69500),
        ("Bare", 2, True, 60000),
        ("Cheap", 3, True, 54000),
    ]
    expected = [by_hand(68000, 56, 1500), by_hand(65000, 60), by_hand(54000, 68)]
    assert expected == approx([237_451.5, 241_445.5, 245_204.5], abs=1)
    assert [bid["cost"]["total"] for bid in bids] == approx(expected, rel=1e-9)
    # 10 m³/min for 30 s within 0.7 bar takes 7.24 m³.
    assert bids[1]["adjustments"] == [
        {"item": "receiver", "id": "tank-8", "count": 1, "price": 5000, "cost": approx(by_hand(5000, 0))}
    ]
    assert bids[0]["above_optimum"] == approx(expected[0] - by_hand(65000, 60))
    assert ranking.winner == "Frugal"
    assert list(ranking.bids["total"]) == approx(expected)
    assert list(ranking.adjustments["bid"]) == ["Bare"]
    assert "Frugal wins" in ranking._repr_html_()
    json.dumps(ranking.to_dict(), allow_nan=False)


def test_power_is_scaled_from_the_rating_pressure(tmp_path):
    (bid,) = by_name(rank(tmp_path, "A,compressor,u,2,30000,load/unload,10,9,10,75")).values()
    bracket = {barg: (1 + barg / 1.01325) ** (0.4 / 1.4) - 1 for barg in (6, 9)}
    assert bid["cost"]["total"] == approx(by_hand(65000, 75 * bracket[6] / bracket[9]))


def test_us_units_and_another_currency_cost_the_same(tmp_path):
    cfm, psig, gallons = 10 / 0.3048**3, 6e5 / 6894.757293168, 8 / 0.003785411784
    bids = by_name(
        rank(
            tmp_path,
            *station("SI"),
            f"US,compressor,unit,2,EUR 24000,load/unload,{cfm} acfm,{psig} psig,116 psig,{60 / 0.745699872} hp",
            f"US,receiver,tank,1,4000,,,,,,{gallons} gal",
            f"Normal,compressor,unit,2,30000,load/unload,{600 * 273.15 / 293.15} Nm3/h,7.01325 bara,8,60",
            "Normal,receiver,tank,1,4000,,,,,,8000 l",
            economics__exchange_rates__EUR=1.25,
        )
    )
    assert [bid["cost"]["total"] for bid in bids.values()] == approx([by_hand(64000, 60)] * 3, rel=1e-7)


def test_the_order_of_rows_changes_nothing(tmp_path):
    rows = [*THREE, *station("Twin", 25000, 68), *station("Lone", count=1), "Twin,other,b,1,-5", "Twin,other,a,1,5"]
    expected = rank(tmp_path, *rows).to_dict()
    for seed in range(2):
        assert rank(tmp_path, *random.Random(seed).sample(rows, len(rows))).to_dict() == expected


def test_an_id_of_the_catalog_or_of_another_bid_means_what_this_bid_says(tmp_path):
    rows = ["A,compressor,stock-10,2,10000,load/unload,10,6,8,70", "A,receiver,tank-8,1,100,,,,,,9"]
    bids = by_name(rank(tmp_path, *rows, "B,compressor,stock-10,2,40000,load/unload,10,6,8,55"))
    assert bids["A"]["cost"]["total"] == approx(by_hand(20100, 70))
    assert bids["B"]["cost"]["total"] == approx(by_hand(85000, 55))


def test_a_service_contract_replaces_the_allowance_after_the_warranty(tmp_path):
    rows = [row + ",3" for row in station("A")] + ["A,service,Contract,1,2000", "A,other,Hire,1,100,,,,,,,,50"]
    (bid,) = by_name(rank(tmp_path, *rows, header=HEADER + ",warranty,maintenance")).values()
    assert bid["price"] == 64100
    assert bid["cost"]["maintenance"] == approx(2000 * sum(1.1**-year for year in range(4, 11)) + 50 * ANNUITY)


@pytest.mark.parametrize(("factor", "winner"), [(0.9999, "Cheap"), (1.0001, "Frugal")])
def test_a_bid_wins_just_below_its_winning_price_and_not_above(tmp_path, factor, winner):
    lives = {"economics__compressor_life": 7, "economics__receiver_life": 30}
    rival = station("Frugal", 26000, 56)
    cheap = by_name(rank(tmp_path, *rival, *station("Cheap", 25000, 68), "Cheap,other,Freight,1,2000", **lives))[
        "Cheap"
    ]
    share = factor * cheap["winning_price"] / cheap["price"]
    rows = [
        station("Cheap", 25000 * share, 68)[0],
        f"Cheap,receiver,tank,1,{4000 * share},,,,,,8",
        f"Cheap,other,Freight,1,{2000 * share}",
    ]
    assert rank(tmp_path, *rival, *rows, **lives).winner == winner


def test_a_bid_that_loses_even_if_free_has_no_winning_price(tmp_path):
    assert by_name(rank(tmp_path, *station("A"), *station("B", power=100)))["B"]["winning_price"] is None


def test_a_bid_over_the_budget_wins_at_the_price_that_fits_it(tmp_path):
    bids = by_name(rank(tmp_path, *station("A", 25000, 80), *station("B", 33000, 55), economics__budget=78000))
    assert list(broken(bids["B"])) == ["budget"]
    assert bids["B"]["winning_price"] == approx(78000 / 1.2)


def test_the_order_changes_at_the_electricity_price_given(tmp_path):
    rows = [*station("Cheap", 25000, 68), *station("Frugal", 32000, 56)]
    (change,) = rank(tmp_path, *rows).to_dict()["order_changes"]
    price = by_hand(14000, 0) / (12 * 4000 * ANNUITY)
    assert change == {"electricity_price_per_kwh": approx(price), "bid": "Cheap", "passes": "Frugal"}
    winners = [rank(tmp_path, *rows, economics__electricity_price=f"{price * k} /kWh").winner for k in (0.999, 1.001)]
    assert winners == ["Cheap", "Frugal"]


def test_the_electricity_price_holds_where_the_best_receiver_changes_with_it(tmp_path):
    rows = [*station("Big", 15000, 84, capacity=14, tank=None), *station("Fit", 56000, 58)]
    (change,) = rank(tmp_path, *rows).to_dict()["order_changes"]
    price = change["electricity_price_per_kwh"]
    then = by_name(rank(tmp_path, *rows, economics__electricity_price=f"{price} /kWh"))
    assert then["Big"]["design"]["receivers"] != by_name(rank(tmp_path, *rows))["Big"]["design"]["receivers"]
    assert then["Big"]["cost"]["total"] == approx(then["Fit"]["cost"]["total"], rel=1e-5)


def test_tolerances_take_5_percent_of_the_flow_and_add_6_to_the_specific_power(tmp_path):
    def tender(rival_kw, **overrides):
        rows = [*station("A", power=60, capacity=10 / 0.95, tank=9), *station("B", 30000, rival_kw, 2, 10.6, tank=9)]
        return rank(tmp_path, *rows, **overrides).to_dict()

    near, far = tender(61, demand__test_tolerance="5 %"), tender(70)
    assert near["tolerance"]["cost"]["total"] == approx(by_hand(64000, 60 * 0.95 * 1.06))
    assert (near["too_close"], near["tolerance"]["broken_rules"]) == ([["A", "B"]], [])
    assert (far["too_close"], far["tolerance"]["survives"]) == ([], True)


def test_a_winner_may_fail_the_tolerances_on_flow_or_on_cost(tmp_path):
    tolerance = rank(tmp_path, *station("A"), *station("B", 30500)).to_dict()["tolerance"]
    assert (tolerance["survives"], tolerance["passed_by"]) == (False, ["B"])
    assert [(rule["rule"], rule["value"]) for rule in tolerance["broken_rules"]] == [("redundancy", approx(9.5))]


def test_the_best_mix_runs_the_frugal_unit_and_keeps_the_cheap_one_spare(tmp_path):
    rows = [*station("Cheap", 20000, 75), *station("Frugal", 35000, 56), "Frugal,other,Freight,1,740"]
    mix = rank(tmp_path, *rows, *station("Magic", 100, 20), economics__currency="USD").to_dict()["best_mix"]
    assert mix["design"]["compressors"] == {"unit (Cheap)": 1, "unit (Frugal)": 1}
    tank_share = 40 * ("tank (Frugal)" in mix["design"]["receivers"])
    assert mix["cost"]["total"] == approx(by_hand(59000, 56, 350 + tank_share))


def test_existing_equipment_is_kept_beside_what_is_offered(tmp_path):
    (tmp_path / "old.toml").write_text(
        'set_pressure = "6 barg"\n[compressors]\nstock-10 = 1\n[receivers]\ntank-8 = 1\n'
    )
    (bid,) = by_name(rank(tmp_path, *station("A", power=55, count=1, tank=None), existing="old.toml")).values()
    assert (bid["compliant"], bid["adjustments"]) == (True, [])
    assert bid["cost"]["total"] == approx(by_hand(30000, 55) + 35000 * 0.04 * ANNUITY)


def test_a_bid_that_falls_short_keeps_the_existing_unit_that_lessens_the_breach(tmp_path):
    (tmp_path / "old.toml").write_text('set_pressure = "6 barg"\n[compressors]\nstock-5 = 1\n')
    (bid,) = by_name(rank(tmp_path, *station("A", power=55, count=1), existing="old.toml")).values()
    assert broken(bid)["redundancy"]["value"] == approx(5)
    assert bid["cure"]["text"] == "add 1 × stock-5 from the catalog"
    assert bid["cure"]["cost"]["total"] == approx(by_hand(54000, 55) + 20000 * 0.04 * ANNUITY)


DRY = {"air__dew_point": "3 degC"}
KINDS = HEADER + ",kind"


@pytest.mark.parametrize(
    ("rows", "overrides", "rules", "cure"),
    [
        (station("X", 20000, count=1), {}, {"redundancy"}, "add 1 more unit"),
        (station("X", 40000, count=1), {}, {"redundancy"}, "add 1 × stock-10 from the catalog"),
        (station("X", 9000, tank=5), {}, {"hold_time"}, "replace 1 × tank with 1 × tank-8 from the catalog"),
        (station("X", 9000, top=6.5), {}, {"max_pressure"}, "replace 2 × unit with 2 × stock-10 from the catalog"),
        (station("X", 900, 12, 7, 2), {}, {"compressor_count"}, "replace 4 × unit with 2 × stock-5 from the catalog"),
        (station("X", 9000, 65), {"rules__max_motor_power": "62 kW"}, {"motor_power"}, "2 × stock-10"),
        ([*station("X", 9000), "X,dryer,d,1,2000,,6,,,,,refrigerated"], DRY, {"dryer_capacity"}, "add 1 more d"),
        (
            [*station("X", 9000, count=1, tank=5), "X,dryer,d,1,2000,,2,,,,,refrigerated"],
            DRY,
            {"redundancy", "hold_time", "dryer_capacity"},
            "add 1 more unit; replace 1 × d with 1 × fridge-15",
        ),
    ],
)
def test_a_bid_that_breaks_a_rule_follows_the_rest_with_a_cure_that_passes(tmp_path, rows, overrides, rules, cure):
    ranking = rank(tmp_path, *station("Sound", 60000), *rows, header=KINDS, **overrides)
    sound, faulty = ranking.to_dict()["bids"]
    assert (sound["bid"], faulty["compliant"], set(broken(faulty))) == ("Sound", False, rules)
    assert faulty["cost"]["total"] < sound["cost"]["total"]
    assert cure in faulty["cure"]["text"]
    checked = evaluate(ranking.ranked[1].priced.study, faulty["cure"]["design"])
    assert (checked.status, checked.cost) == ("pass", approx(faulty["cure"]["cost"]))


def test_a_broken_rule_is_judged_by_the_real_limit_and_the_rest_still_hold(tmp_path):
    (bid,) = by_name(rank(tmp_path, *station("X", 9000, 36, capacity=6, tank=None))).values()
    assert [(rule["value"], rule["limit"]) for rule in broken(bid).values()] == [(approx(6), approx(10))]
    assert bid["design"]["set_pressure"] == "6 barg"


def test_oil_injected_units_are_swapped_where_the_air_must_be_oil_free(tmp_path):
    ranking = rank(tmp_path, *station("X"), air__oil_free=True)
    (bid,) = by_name(ranking).values()
    assert (ranking.winner, list(broken(bid))) == (None, ["oil_free"])
    assert bid["cure"]["cost"]["total"] == approx(by_hand(104000, 66))


def test_a_station_too_small_for_the_load_pays_for_all_the_air(tmp_path):
    (bid,) = by_name(rank(tmp_path, *station("X", 9000, 18, capacity=3, tank=None))).values()
    assert list(broken(bid)) == ["redundancy"]
    assert bid["design"]["receivers"] == {"tank-4": 1}
    assert bid["cost"]["total"] == approx(by_hand(21000, 60))
    assert bid["adjustments"][-1]["cost"] == approx(by_hand(0, 24))


def test_a_claim_beyond_physics_cannot_win_and_comes_last(tmp_path):
    bids = rank(tmp_path, *station("Magic", power=30), *station("Real"), *station("Lone", count=1)).to_dict()["bids"]
    assert [(bid["bid"], bid["compliant"]) for bid in bids] == [("Real", True), ("Lone", False), ("Magic", False)]
    # 101.325 kPa × 10 m³/min × ln(7.01325 / 1.01325)
    assert broken(bids[2])["physics"]["limit"] == approx(32.67, abs=0.01)
    assert "physics" in flags(bids[2])
    assert bids[2]["winning_price"] is bids[2]["cure"] is None


def test_a_bid_without_compressors_cannot_beat_whole_ones(tmp_path):
    rows = [*station("Whole", 40000), *station("Lone", 90000, count=1), "Part,receiver,t,1,10,,,,,,8"]
    bids = by_name(rank(tmp_path, *rows))
    assert (list(bids), list(broken(bids["Part"]))) == (["Whole", "Lone", "Part"], ["scope"])
    assert bids["Part"]["cost"]["total"] < bids["Lone"]["cost"]["total"]


def test_a_cure_or_an_optimum_at_indicative_prices_says_so(tmp_path):
    rows = [*station("Whole"), *station("Lone", 40000, count=1)]
    assert rank(tmp_path, *rows).warnings == []
    (tmp_path / "generic.csv").write_text(
        "id,control,capacity (m3/min),pressure (barg),max pressure (barg),power (kW),price,indicative\n"
        "guess-10,load/unload,10,6,8,60,30000,yes\n"
    )
    (warning,) = rank(tmp_path, *rows, catalogs__compressors="generic.csv").warnings
    assert warning.startswith("Indicative prices") and warning.endswith(
        "cost to comply of Lone and the catalog optimum."
    )


@pytest.mark.parametrize(("purges", "is_flagged"), [("2,", True), ("2,8", False), ("0,", False)])
def test_a_blower_purge_dryer_is_asked_for_its_peak_purge(tmp_path, purges, is_flagged):
    rows = [*station("A", capacity=12, tank=9), f"A,dryer,d,1,9000,,20,,,,,blower purge,{purges}"]
    (bid,) = by_name(rank(tmp_path, *rows, header=KINDS + ",purge (%),peak purge (%)", **DRY)).values()
    assert ("no peak purge" in flags(bid).get("dryer_purge", "")) == is_flagged


def test_bids_may_be_data_frames_or_lists_of_dicts(tmp_path):
    study = write_study(tmp_path)
    a, b = (pandas.read_csv(write_bids(tmp_path / "bid.csv", *station(name))) for name in "AB")
    assert by_name(rank_bids(study, a))["A"]["cost"]["total"] == pytest.approx(by_hand(64_000, 60), rel=1e-4)
    ranking = rank_bids(study, [a.to_dict("records"), b.assign(count=-1)]).to_dict()
    assert [bid["bid"] for bid in ranking["bids"]] == ["A"]
    assert ranking["unreadable"][0]["problems"][0].startswith('bids[1], row 2, "count": ')
    with pytest.raises(InputError, match="bids are paths, data frames or lists of dicts"):
        rank_bids(study, None)


def test_the_kinds_of_filter_that_a_bid_lacks_are_priced_in(tmp_path):
    rows = [*station("None"), *station("Some"), "Some,filter,f,1,500,,20,,,,,coalescing"]
    bids = by_name(rank(tmp_path, *rows, header=KINDS, air__quality="2:-:2"))
    added = {name: sorted(each["id"] for each in bid["adjustments"]) for name, bid in bids.items()}
    assert added == {"None": ["coarse-15", "fine-15"], "Some": ["coarse-15"]}
    assert all(bid["compliant"] for bid in bids.values())


def test_a_bid_is_priced_even_if_the_catalog_lacks_a_filter_that_it_needs(tmp_path):
    (bid,) = by_name(rank(tmp_path, *station("A"), air__quality="-:-:1")).values()
    assert "carbon filter" in broken(bid)["filtration"]["failing"]
    assert bid["cost"]["total"] == approx(by_hand(64000, 60))


def test_filters_that_the_study_does_not_ask_for_count_and_are_flagged_with_their_cost(tmp_path):
    rows = [*station("None"), *station("Some"), "Some,filter,f,1,1000,,20"]
    bids = by_name(rank(tmp_path, *rows, air__filter_drop="0.1 bar"))
    assert bids["Some"]["cost"]["total"] - bids["None"]["cost"]["total"] == approx(by_hand(1000, 0))
    assert "1,446 USD" in flags(bids["Some"])["scope"]


def test_doubtful_claims_are_flagged_and_sound_ones_are_not(tmp_path):
    header = HEADER.replace(" FAD", "") + ",motor power (kW),unloaded power (kW),maintenance"
    rows = [
        "Sound,compressor,u,2,30000,load/unload,10 m3/min FAD,6,8,60,,55,15",
        "Motor,compressor,u,2,30000,load/unload,10 m3/min FAD,6,8,55,,55,15",
        "Bold,compressor,u,2,30000,load/unload,10 m3/min FAD,6,8,45,,37,15",
        "Vague,compressor,u,2,30000,load/unload,10,6,8,60",
        "Free,compressor,u,2,30000,load/unload,10 m3/min FAD,6,8,60,,55,15,10",
    ]
    found = {name: set(flags(bid)) for name, bid in by_name(rank(tmp_path, *rows, header=header)).items()}
    assert found == {
        "Sound": set(),
        "Motor": {"motor_power"},
        "Bold": {"efficiency"},
        "Vague": {"flow_basis", "part_load"},
        "Free": {"service"},
    }


def test_a_missing_max_pressure_is_flagged_only_when_it_decides(tmp_path):
    header = "bid,item,id,price,control,capacity (m3/min),pressure (barg),power (kW),count"
    rows = ["Low,compressor,u,30000,load/unload,10,6,60,2", "High,compressor,u,30000,load/unload,10,8,69,2"]
    bids = by_name(rank(tmp_path, *rows, header=header))
    assert (bids["High"]["compliant"], list(broken(bids["Low"]))) == (True, ["max_pressure"])
    assert "would comply" in flags(bids["Low"])["max_pressure"]
    assert "max_pressure" not in flags(bids["High"])


@pytest.mark.parametrize(("own", "rivals", "is_doubted"), [(500, "", True), (500, 1200, False), (1200, "", False)])
def test_a_lead_that_rests_on_assumed_maintenance_is_doubted(tmp_path, own, rivals, is_doubted):
    """The rival's units cost 1,000 more or less. Their allowance is about 1,200 a year each."""
    prices = (30_000, 29_000) if own == 500 else (30_000, 31_000)
    rows = [
        f"{name},compressor,unit,2,{price},load/unload,10,6,8,60,,{maintenance}"
        for name, price, maintenance in zip("AB", prices, (own, rivals), strict=True)
    ]
    ranking = rank(tmp_path, *rows, header=HEADER + ",maintenance")
    assert ranking.winner == "A" and any("only on maintenance" in each for each in ranking.warnings) == is_doubted

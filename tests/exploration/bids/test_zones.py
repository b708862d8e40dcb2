import json

import pytest
from pytest import approx

from optdesign import InputError, evaluate, rank_bids
from tests.tender import ANNUITY, broken, by_hand, by_name, flags, rank, station, write_bids
from tests.zoned_tender import ZONED, cell, main, rank_zoned, valve, zoned_study

ATMOSPHERE = 1.01325


def lift(outlet_barg, inlet_barg=0.0):
    """Isentropic work goes with this."""
    return ((outlet_barg + ATMOSPHERE) / (inlet_barg + ATMOSPHERE)) ** (0.4 / 1.4) - 1


@pytest.fixture(scope="module")
def stations(tmp_path_factory):
    rows = [*main("Whole"), *cell("Whole"), "Whole,other,Freight,1,500"]
    rows += [*main("Main only", price=29000), *cell("Cell only", price=6000)]
    rows += [*main("No spare", price=31000), *cell("No spare", count=1)]
    return rank_zoned(tmp_path_factory.mktemp("stations"), "station", *rows)


def test_a_bid_costs_the_sum_of_its_stations_ranked_apart(stations, tmp_path):
    whole = by_name(stations)["Whole"]
    assert whole["cost"]["total"] == approx(by_hand(64000, 60, 500) + by_hand(15000, 9.5))
    assert (whole["compliant"], whole["missing_scope"], whole["price"]) == (True, [], 79500)
    assert stations.to_dict()["zones"] == {"cell": {"supply": "station", "consumers": ["Laser"]}}
    json.dumps(stations.to_dict(), allow_nan=False)

    (tmp_path / "laser.csv").write_text("name,flow (m3/min),pressure (barg)\nLaser,1,12\n", encoding="utf-8")
    shop = rank(tmp_path, *main("A", zone=""), "A,other,Freight,1,500", header=ZONED)
    laser = rank(tmp_path, *cell("A"), header=ZONED, demand__consumers="laser.csv")
    apart = [by_name(each)["A"]["cost"] for each in (shop, laser)]
    assert whole["cost"] == approx({line: apart[0][line] + apart[1][line] for line in whole["cost"]})
    assert "The zones that A names are not used, as the study has only one pressure." in laser.warnings


def test_a_zone_that_is_left_out_is_a_scope_adjustment(stations):
    bid = by_name(stations)["Main only"]
    assert (bid["compliant"], bid["missing_scope"]) == (True, ['equipment for zone "cell"'])
    assert [(a["zone"], a["item"], a["id"], a["count"], a["price"]) for a in bid["adjustments"]] == [
        ("cell", "compressor", "stock-high", 2, 16000),
        ("cell", "receiver", "tank-1", 1, 1200),
    ]
    assert bid["cost"]["total"] == approx(by_hand(62000, 60) + by_hand(17200, 10))


def test_a_bid_for_a_zone_alone_is_only_a_part(stations):
    bid = by_name(stations)["Cell only"]
    assert (bid["rank"], list(broken(bid))) == (4, ["scope"])
    assert bid["missing_scope"] == ["equipment for the main"]
    assert bid["cost"]["total"] == approx(by_hand(65000, 60) + by_hand(13000, 9.5))


def test_the_cost_to_comply_is_the_whole_plants(stations):
    bid = by_name(stations)["No spare"]
    assert broken(bid)["redundancy"]["zone"] == "cell"
    assert bid["cure"]["text"] == 'in zone "cell", add 1 more high'
    assert bid["cure"]["cost"]["total"] == approx(by_hand(66000, 60) + by_hand(15000, 9.5))


def test_the_break_even_price_is_the_whole_bids(stations):
    to_beat = by_hand(79000, 69.5, 500)
    assert stations.winner == "Whole"
    price = (to_beat - by_hand(17200, 70)) / by_hand(1, 0)
    assert by_name(stations)["Main only"]["winning_price"] == approx(price)


def test_the_best_mix_takes_each_zone_from_its_cheapest_vendor(stations):
    mix = stations.to_dict()["best_mix"]
    assert mix["design"]["compressors"] == {"unit (Main only)": 2}
    assert mix["design"]["zones"]["cell"]["compressors"] == {"high (Cell only)": 2}
    assert mix["cost"]["total"] == approx(by_hand(62000, 60) + by_hand(13000, 9.5))


def test_a_booster_is_priced_at_the_tenders_inlet_and_loads_the_main(tmp_path):
    swept = (7 + ATMOSPHERE) / (6 + ATMOSPHERE)
    rows = [*main("A", 11), *cell("A", power=1.8, inlet=6, zone="")]
    rows += [*main("High inlet", 11), *cell("High inlet", power=1.8, inlet=7, capacity=swept)]
    rows += [*main("Small main", 10), *cell("Small main", power=1.8, inlet=6)]
    ranking = rank_zoned(tmp_path, "booster", *rows)
    bids = by_name(ranking)
    assert ranking.to_dict()["zones"]["cell"]["inlet_pressure"] == "6 barg"
    assert bids["A"]["cost"]["total"] == approx(by_hand(64000, 66) + by_hand(15000, 1.8))
    assert 'taken to be for zone "cell"' in flags(bids["A"])["zone"]
    power_kw = 1.8 / swept * lift(12, 6) / lift(12, 7)
    assert bids["High inlet"]["cost"]["total"] == approx(by_hand(64000, 66) + by_hand(15000, power_kw))
    assert "12 % less air" in flags(bids["High inlet"])["inlet_pressure"]
    short = broken(bids["Small main"])["redundancy"]
    assert (short["value"], short["limit"], "zone" in short) == (approx(10), approx(11), False)
    assert bids["Small main"]["cure"]["text"].startswith("in the main, add 1")


def test_a_regulator_with_a_large_drop_pays_for_the_mains_pressure(tmp_path):
    rows = [*main("A", 11), *valve("A"), *main("Tight", 11), *valve("Tight", drop=3), *main("None", 11)]
    rows += [*main("Small", 11), *valve("Small", capacity=0.9), *main("Weak", 11), *valve("Weak", rating=5)]
    bids = by_name(rank_zoned(tmp_path, "regulator", *rows))
    assert bids["A"]["cost"]["total"] == approx(by_hand(64200, 66))
    assert bids["Tight"]["cost"]["total"] == approx(by_hand(64200, 66 * lift(7) / lift(6)))
    assert bids["None"]["cost"]["total"] == approx(by_hand(64300, 66))
    assert [each["item"] for each in bids["None"]["adjustments"]] == ["regulator"]
    assert broken(bids["Small"])["redundancy"]["zone"] == "cell"
    assert bids["Small"]["cure"]["text"] == 'in zone "cell", add 1 more valve'
    assert broken(bids["Weak"])["max_pressure"]["zone"] == "cell"


def test_what_is_offered_for_one_zone_is_not_borrowed_for_another(tmp_path):
    rows = [main("A")[0], "A,receiver,gift,1,1,,,,16,,9,main", cell("A")[0]]
    rows += [main("B")[0], "B,receiver,twin,1,900,,,,16,,9,main", cell("B")[0], "B,receiver,twin,1,900,,,,16,,9,CELL"]
    bids = by_name(rank_zoned(tmp_path, "station", *rows))
    assert bids["A"]["missing_scope"] == ['receiver for zone "cell"']
    assert bids["A"]["cost"]["total"] == approx(by_hand(60001 + 14000 + 1200, 69.5))
    assert bids["B"]["cost"]["total"] == approx(by_hand(60000 + 14000 + 1800, 69.5))


def test_the_budget_is_for_the_whole_plant(tmp_path):
    rows = [*main("A", price=33000), *cell("A")]
    (bid,) = by_name(rank_zoned(tmp_path, "station", *rows, economics__budget=100_000)).values()
    assert (broken(bid)["budget"]["value"], list(broken(bid))) == (approx(1.2 * 85000), ["budget"])
    assert bid["winning_price"] == approx(100_000 / 1.2)


def test_a_service_plan_for_the_boosters_leaves_the_mains_allowance(tmp_path):
    rows = [*main("A", 11), *cell("A", power=1.8, inlet=6), 'A,other,Booster service plan,1,"100 a year"']
    (bid,) = by_name(rank_zoned(tmp_path, "booster", *rows)).values()
    assert bid["cost"]["maintenance"] == approx((0.04 * 65000 + 100) * ANNUITY)


def test_a_bid_that_leaves_a_zone_in_doubt_is_set_aside(tmp_path):
    faults = {
        "Either,receiver,tank,1,900,,,,16,,9": 'more than one zone. Give its zone: "main" or "cell".',
        "Lost,receiver,tank,1,900,,,,16,,9,yard": 'the tender has no zone "yard". Write "main" or "cell".',
        cell("Unrated")[0]: 'none in zone "cell". If it is a booster, give its "inlet pressure".',
        cell("Named")[0].replace("compressor", "booster"): "a booster needs one",
        cell("Astray", inlet=6, zone="main")[0]: "is a booster, but the tender calls for none in the main",
        "Low,booster,b,1,900,load/unload,1,5,,1,,,3": "no more than the 6 barg",
        valve("Valve")[0]: "is a regulator, but no zone of the tender is fed by one",
    }
    ranking = rank_zoned(tmp_path, "booster", *faults, *main("A", 11, zone=""))
    found = {each.bid: (each.file, *each.problems) for each in ranking.unreadable}
    for number, (row, cause) in enumerate(faults.items(), 2):
        file, problem = found[row.split(",")[0]]
        assert (file, problem.startswith(f"bids.csv, row {number}"), cause in problem) == ("bids.csv", True, True)
    assert flags(by_name(ranking)["A"])["zone"].startswith("No zone is given. It is taken to be for the main")


def test_a_study_that_allows_zones_and_has_no_use_for_them_is_priced_at_one_pressure(tmp_path):
    ranking = rank(tmp_path, *station("A"), rules__max_pressure_zones=2)
    assert by_name(ranking)["A"]["cost"]["total"] == approx(by_hand(64000, 60))
    assert "zones" not in ranking.to_dict()


def test_the_bids_give_the_layout_where_the_catalog_cannot(tmp_path):
    files = {
        "compressors.csv": "id,control,capacity,pressure,power,price\nstock,load/unload,11 m3/min,8 barg,80 kW,1\n"
    }
    ranking = rank_zoned(tmp_path, "booster", *main("A", 11), *cell("A", power=1.8, inlet=6), files=files)
    assert by_name(ranking)["A"]["compliant"]
    assert any("the catalogs and the bids together" in warning for warning in ranking.warnings)
    with pytest.raises(InputError, match="no layout of zones"):
        rank_zoned(tmp_path, "booster", *main("A", 11), files=files)


def test_a_bids_design_costs_the_same_when_it_is_checked(tmp_path):
    """With leaks, pipes, and a dryer in the zone whose purge the main must make."""
    files = {
        "consumers.csv": "name,flow (m3/min),pressure (barg),zone,node\nShop,7,6,,shop\nLaser,0.5,11,cell,laser\n",
        "pipes.csv": "id,from,to,length (m)\ntrunk,room,shop,60\nspur,shop,laser,20\n",
        "dryers.csv": "id,kind,capacity (m3/min),price\nsmall,heatless,1,2000\nlarge,refrigerated,15,8000\n",
    }
    keys = {
        "network__pipes": "pipes.csv",
        "network__source": "room",
        "network__material": "aluminium",
        "air__dew_point": "3 degC",
    }
    study = zoned_study(tmp_path, "booster", files, demand__leakage="10 %", **keys)
    rows = [
        "A,compressor,a,2,33000,load/unload,11,6,8,66,,main",
        "A,booster,b,2,6000,load/unload,1,12,14,2,,cell,6",
        "A,dryer,c,1,2000,,1,,,,,cell,,,heatless",
    ]
    (bid,) = by_name(rank_bids(study, write_bids(tmp_path / "bids.csv", *rows, header=ZONED))).values()
    design = json.dumps(bid["design"]).replace('"a"', '"stock-11"').replace('"b"', '"stock-booster"')
    checked = evaluate(study, json.loads(design.replace('"c"', '"small"')))
    assert bid["compliant"] and bid["cost"] == approx(checked.cost)
    assert "dryer for the main" in bid["missing_scope"]

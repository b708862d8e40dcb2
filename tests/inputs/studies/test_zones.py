"""Pressure zones in studies and in designs, as they are written and miswritten."""

import pytest

import optdesign
from optdesign.inputs.studies.design_file import design_toml, read_design
from tests.zoned_plant import BOOSTER, CATALOGS, LASER, MAIN, REGULATOR, STATION, TOOLS, check, shop

NAMED = [LASER | {"zone": "Laser cell"}, TOOLS]
PLACED = [LASER | {"zone": "hp", "node": "cell"}, TOOLS | {"node": "hall"}]
RING = ["room-hall", "hall-cell", "cell-room"]


def test_a_section_makes_room_for_its_zone_however_it_is_spelt():
    study = shop(NAMED, **{"zones.laser CELL.supply": "Station or booster"})
    assert study.rules.max_pressure_zones == 2
    assert study.named_zones == {"laser CELL": {"Laser"}}
    assert study.zones["laser CELL"].supplies == ("booster", "station")
    assert shop(NAMED, zones={"Laser cell": {}}).zones["Laser cell"].supplies == (
        "main",
        "regulator",
        "booster",
        "station",
    )


def test_a_column_alone_changes_nothing_and_that_is_said():
    study = shop(NAMED)
    assert study.rules.max_pressure_zones == 1
    assert any('"Laser cell" are fed from the main' in warning for warning in study.warnings)


@pytest.mark.parametrize(
    ("consumers", "pipes", "keys", "message"),
    [
        (NAMED, (), {"zones.press.supply": "booster"}, 'zone "press" is empty'),
        (NAMED, (), {"zones.Laser cell.supply": "regulator"}, "a regulator cannot raise the pressure"),
        ([LASER, TOOLS | {"zone": "z"}], (), {"zones.z.supply": "booster"}, "inlet would be above its outlet"),
        (PLACED, RING, {"zones.hp.supply": "station"}, 'pipe ".*" joins two zones.*Several compressor rooms'),
        (PLACED, ["room-cell", "cell-hall"], {"zones.hp.source": "room"}, 'pipe "room-cell" joins two zones'),
        (PLACED, ["room-hall", "shed-cell"], {"zones.hp.source": "shed"}, 'give the zone supply = "station"'),
        (PLACED, ["room-hall", "room-cell"], {"zones.hp.source": "hall"}, 'no pipes of zone "hp" lead to "Laser"'),
        (NAMED, (), {"zones.Laser cell.supply": "boster"}, 'Did you mean "booster"'),
        (NAMED, (), {"zones.Laser cell.set_pressure": "12 bar"}, 'no key "set_pressure"'),
        (NAMED, (), {"zones.Laser cell.supply": "booster", "rules.max_pressure_zones": 1}, "the plant has 2 zones"),
        ([*NAMED, LASER], (), {"zones.Laser cell.supply": "booster"}, 'one consumer named "Laser"'),
        (
            NAMED,
            (),
            {"catalogs.compressors": [CATALOGS["compressors"][2] | {"inlet pressure": "16 barg"}]},
            "a booster raises",
        ),
    ],
)
def test_a_faulty_study_gets_a_clear_message(consumers, pipes, keys, message):
    with pytest.raises(optdesign.InputError, match=message):
        shop(consumers, pipes, **keys)


@pytest.mark.parametrize(
    ("zone", "message"),
    [
        (
            BOOSTER | {"consumers": ["Tools"], "set_pressure": "6 barg"},
            "take in air at 7 barg and deliver it at 6 barg",
        ),
        (REGULATOR | {"set_pressure": "8 barg"}, "a regulator cannot raise the pressure"),
        (STATION | {"consumers": []}, "the zone is empty"),
        (STATION | {"consumers": ["Lazer"]}, 'Did you mean "Laser"'),
        (STATION | {"consumers": ["Laser", "Tools"]}, "Make one of those the main"),
        (STATION | {"compressors": {"booster": 1}}, '"booster" is a booster'),
        (BOOSTER | {"compressors": {"small": 1}}, '"small" is no booster'),
        (REGULATOR | {"receivers": {"bottle": 1}}, 'has no "receivers"'),
        (STATION | {"supply": "main"}, "fed straight from the main has no"),
        ({"consumers": ["Laser"]}, "it has no supply"),
    ],
)
def test_a_faulty_design_gets_a_clear_message(zone, message):
    with pytest.raises(optdesign.InputError, match=message):
        check(shop(), laser=zone)


def test_a_zone_on_the_mains_ring_is_fed_at_its_one_node_or_not_at_all():
    users = [LASER | {"node": "cell"}, TOOLS | {"node": "hall"}]
    warnings = check(shop(users, RING), laser=BOOSTER).warnings
    assert any("would join two zones" in each and 'booster at "cell"' in each for each in warnings)
    with pytest.raises(
        optdesign.InputError, match='joins two zones: it carries air to "Laser", in zone "laser", and to "Tools"'
    ):
        check(
            shop([*users, LASER | {"name": "Press", "node": "room"}], RING),
            laser=BOOSTER | {"consumers": ["Laser", "Press"]},
        )


def test_a_station_may_have_a_network_of_its_own():
    study = shop(PLACED, ["room-hall", "shed-cell"], **{"zones.hp.source": "shed", "zones.hp.supply": "station"})
    assert check(study, hp=STATION).nodes.groupby("zone", dropna=False)["id"].agg(sorted).tolist() == [
        ["cell", "shed"],
        ["hall", "room"],
    ]
    with pytest.raises(optdesign.InputError, match='no pipes join "Laser" to the main'):
        check(study)


def test_a_regulator_is_chosen_where_the_design_names_none():
    bare = {key: value for key, value in REGULATOR.items() if key != "regulators"}
    assert check(shop(), MAIN | {"set_pressure": "12 barg"}, hall=bare).design.zones["hall"].regulators == {"valve": 1}


def test_a_design_with_zones_reads_back_as_it_was_written(tmp_path):
    study = shop()
    design = check(study, **{"12.5 bar": BOOSTER | {"inlet_pressure": "6.5 barg"}, "hall": REGULATOR}).design
    (path := tmp_path / "design.toml").write_text(design_toml(design))
    assert read_design(path, study) == design
    assert [*design.zones] == ["12.5 bar", "hall"]


def test_a_pipe_from_one_zone_to_another_is_named():
    users = [
        LASER | {"node": "cell"},
        TOOLS | {"node": "hall"},
        TOOLS | {"name": "Saw", "flow": "1 l/s", "node": "room"},
    ]
    warnings = check(shop(users, RING), laser=BOOSTER, tools=REGULATOR).warnings
    (joined,) = (each for each in warnings if "join two zones" in each)
    assert joined.startswith('Pipe "hall-cell" would join two zones, "laser" and "tools"')

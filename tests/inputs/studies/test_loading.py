import pickle
import random
import shutil
import subprocess
import sys

import pytest

from optdesign.inputs import limits
from optdesign.inputs.bundled import STUDIES
from optdesign.inputs.studies.keys import key_spec
from optdesign.inputs.studies.loading import load_study
from optdesign.study.errors import InputError
from optdesign.study.site import Purity
from optdesign.study.units import CFM_M3_S, KWH_J, Kind

MACHINE_PLANT = STUDIES / "machine-plant"
LEAST = '[economics]\nelectricity_price = "0.1 /kWh"\n[demand]\nconsumers = "consumers.csv"\n'


@pytest.mark.parametrize(("plant", "cfm"), [("machine-plant", 1380), ("sawmill", 755.6)])
def test_published_plants_have_their_published_demand(plant, cfm):
    study = load_study(STUDIES / plant)
    assert sum(user.connected_m3_s for user in study.demand.consumers) / CFM_M3_S == pytest.approx(cfm, abs=0.05)
    assert study.warnings == ()


def test_defaults_are_those_of_the_format(load):
    study = load()
    assert (study.name, study.units, study.network) == ("plant 0", "si", None)
    assert (study.site.pressure_paa, study.economics.life_years, study.demand.leakage) == (101_325, 15, 0.05)
    assert [(row.hours, row.share) for row in study.demand.profile] == [(4000, 1)]
    assert study.origin.stated_keys == {"economics.electricity_price", "demand.consumers"}


def test_extends_and_existing():
    study = load_study(STUDIES / "pharma-plant" / "retrofit.toml")
    assert study.name.endswith("retrofit") and study.air.oil_free
    assert study.existing.compressors == {"installed 22 kW": 1} and study.existing.set_pressure_pag == 620_500
    assert {"retrofit.toml", "study.toml", "as-built.toml"} <= {
        path.replace("\\", "/").split("/")[-1] for path in study.origin.files
    }


def test_overrides_as_typed_and_as_python_values():
    study = load_study(
        MACHINE_PLANT,
        {
            "economics.electricity_price": "0.15 /kWh",
            "air": {"oil_free": "true", "dew_point": "none", "quality": "1:4:-"},
            "rules.spare_compressors": "2",
            "rules.hold_flow": "100 l/s",
            "demand.leakage": 0.2,
            "site.elevation": "5280 ft",
            "network": None,
        },
    )
    assert study.economics.electricity_price_per_j * KWH_J == pytest.approx(0.15)
    assert (study.air.oil_free, study.air.dew_point_k, study.air.quality) == (True, None, Purity(1, 4, None))
    assert (study.rules.spare_compressors, study.rules.hold_flow.of(7), study.demand.leakage) == (2, 0.1, 0.2)
    assert study.site.pressure_paa == pytest.approx(83_430, abs=5)
    assert study.network is None and {user.node for user in study.demand.consumers} == {""}


def test_a_path_in_an_override_is_found_from_here_and_kept_absolute(tmp_path, monkeypatch):
    (tmp_path / "x.csv").write_text("id,volume (l),price\nmine,500,900\n")
    monkeypatch.chdir(tmp_path)
    study = load_study(MACHINE_PLANT, {"catalogs.receivers": '["builtin","x.csv"]', "demand.profile": "profile.csv"})
    assert study.catalogs.receivers["mine"].volume_m3 == 0.5 and len(study.catalogs.receivers) > 1
    monkeypatch.chdir(tmp_path.parent)
    assert load_study(study.origin.path, study.origin.overrides).origin == study.origin


def test_neither_place_nor_row_order_changes_the_study(tmp_path):
    folder = shutil.copytree(STUDIES / "pharma-plant", tmp_path / "elsewhere")
    for table in folder.glob("*.csv"):
        header, *rows = table.read_text().splitlines()
        random.Random(1).shuffle(rows)
        table.write_text("\n".join([header, *rows]))
    moved, original = load_study(folder), load_study(STUDIES / "pharma-plant")
    assert (moved.network, moved.demand, moved.catalogs) == (original.network, original.demand, original.catalogs)
    assert moved.origin.digest == original.origin.digest
    assert load_study(folder, {"demand.leakage": "1 %"}).origin.digest != original.origin.digest


def test_an_edited_file_is_read_again(tmp_path):
    folder = shutil.copytree(MACHINE_PLANT, tmp_path / "plant")
    before = load_study(folder)
    (folder / "pipes.csv").write_text((folder / "pipes.csv").read_text().replace("100", "200"))
    assert load_study(folder).pipes[0].length_m == 2 * before.pipes[0].length_m


def test_a_study_can_be_sent_to_another_process():
    study = load_study(MACHINE_PLANT)
    assert pickle.loads(pickle.dumps(study)).catalogs == study.catalogs


def test_loading_imports_no_heavy_library():
    code = (
        "import sys; from optdesign.inputs.studies.loading import load_study; load_study(sys.argv[1]);"
        "print({'pyomo', 'highspy', 'pandas', 'xlsxwriter'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, MACHINE_PLANT], text=True).strip() == "set()"


def test_all_faults_are_reported_at_once(refusal):
    message = refusal(
        {"rules.max_velocty": "6 m/s", "site.temperature": "20"},
        demand_consumers="name,node,flow (l/s),pressure (barg)\nA,clening room,1,6\nB,a,NaN,6\n",
        demand_profile="hours,load\n9000,1\n",
        network_pipes="id,from,to,length (m)\np,a,cleaning room,-5\np,a,b,5\n",
    )
    assert len(message.splitlines()) == 7
    for words in (
        'Did you mean "rules.max_velocity"?',
        "site.temperature: no unit",
        'consumers.csv, row 2, "node": no node "clening room". Did you mean "cleaning room"?',
        'row 3, "flow": "NaN" is not a number',
        "at most 8,784",
        'pipes.csv, row 2, "length": "-5" is out of range',
        '"p" is also in row 2',
    ):
        assert words in message


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"economics.discount_rate": 8}, 'Did you mean "8 %"'),
        ({"economics.maintenance": 1}, 'Did you mean "1 %"'),
        ({"economics.electricity_price": "none"}, "electricity_price: missing"),
        ({"economics.electricity_price": 0.12}, "0.12 /kWh"),
        ({"economics.life_years": 2.5}, "not a whole number"),
        ({"leakage": "5 %"}, 'Did you mean "demand.leakage"'),
        ({"rules": 3}, "is a section"),
        ({"site.pressure": "1 barg"}, "absolute"),
        ({"site.pressure": "1 bar", "site.elevation": "0 m"}, "Keep one"),
        ({"site.temperature": "500 degF"}, "at most 140 degF"),
        ({"rules.max_pressure_drop": "101 %"}, "leaves no pressure"),
        ({"rules.max_pressure_drop": 1}, "a bare 1"),
        ({"rules.hold_flow": "biggest"}, '"largest compressor"'),
        ({"rules.hold_time": ["1 s"]}, "not a list"),
        ({"air.oil_free": "maybe"}, "neither true nor false"),
        ({"air.quality": "1:4:7"}, "oil must be from 1 to 4"),
        ({"units": "imperiall"}, 'Choose from "si", "us"'),
        ({"economics.heat_recovery": "80 %", "economics.heat_price": "0.2 /kWh"}, "worth more than the electricity"),
        ({"demand.consumers": "consumer.csv"}, 'Did you mean "consumers.csv"'),
        ({"demand.consumers": "."}, "not a file"),
        ({"demand.consumers": 3}, "not the path of a file"),
        ({"network.source": "a"}, "network.pipes: missing"),
        ({"extends": "study.toml"}, "in a circle"),
    ],
)
def test_bad_keys(refusal, overrides, words):
    assert words in refusal(overrides)


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ("format = 2\nnew_key = 1", "Upgrade optdesign"),
        ('set_pressure = "7 barg"', "a design, not a study"),
        ("[rules]\nhold_time = 30 s", "line 2"),
        ("name = “Plant”", "straight quotation marks"),
        ('existing = "C:\\Users\\plant.toml"', "with /"),
        (LEAST + '[scenarios.dear]\n"economics.electricity_prize" = "1 /kWh"', 'scenario "dear": no key'),
        (LEAST + '[scenarios.dear]\ndemand.leakage = "lots"', "not a number"),
        (LEAST + '[uncertainty]\n"demand.leakage" = ["9 %", "2 %"]', "rising order"),
        (LEAST + '[uncertainty]\n"demand.leakage" = "9 %"', "[low, high]"),
        (LEAST + '[uncertainty]\nunits = ["si", "us"]', "only a number"),
    ],
)
def test_bad_study_files(refusal, toml, words):
    assert words in refusal(toml=toml)


def test_what_ifs_and_the_specification_are_kept(load):
    study = load(
        toml=LEAST
        + """
[scenarios."price 1.5"]
economics.electricity_price = "0.15 /kWh"
"air.dew_point" = "none"
[uncertainty]
"demand.leakage" = ["2 %", 0.05, "20 %"]
[specification]
bid_due = 2027-01-31
"""
    )
    assert study.scenarios == {"price 1.5": {"economics.electricity_price": "0.15 /kWh", "air.dew_point": None}}
    assert study.uncertainty == {"demand.leakage": ("2 %", 0.05, "20 %")}
    assert study.specification.bid_due == "2027-01-31"
    assert key_spec("demand.leakage").kind is Kind.RATIO


def test_a_long_chain_of_extends_is_refused(tmp_path):
    for depth in range(limits.EXTENDS_DEPTH + 2):
        (tmp_path / f"{depth}.toml").write_text(f'extends = "{depth + 1}.toml"')
    with pytest.raises(InputError, match="more than 20 levels"):
        load_study(tmp_path / "0.toml")


def test_a_plant_that_draws_nothing_is_refused(refusal):
    assert "no air at all" in refusal(demand_consumers="name,flow (l/s),pressure (barg)\nA,0,6\n")


def test_a_drop_of_100_per_cent_lifts_the_limit(load):
    assert load({"rules.max_pressure_drop": "100 %"}).rules.max_pressure_drop.of(7e5) == 7e5

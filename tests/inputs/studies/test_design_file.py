import json
from dataclasses import replace

import pytest

from optdesign.inputs.studies.design_file import design_toml, read_design
from optdesign.study.design import Design
from optdesign.study.errors import InputError

KEYS = {"set_pressure": "100 psig", "compressors": {"C 7.5": 2, "c1": 0}, "pipes": {"MAIN": "DN50", "drop": 0.5}}


@pytest.fixture
def study(load):
    return load(
        network_pipes="id,from,to,length (m),group,size\nm1,a,b,5,main\nm2,b,c,5,main\ndrop,c,d,5\nold,d,e,5,,1\n",
        demand_consumers="name,flow (l/s),pressure (barg),duration (s),repeat rate (1/h)\nBlast,9,6,5,5\nSaw,1,6\n",
        catalogs_receivers="id,volume (l),price\ntank,500,900\n",
        catalogs_compressors="id,control,capacity (l/s),pressure (barg),power (kW),price\n"
        + "".join(f"{name},load/unload,20,7,9,1\n" for name in ("c 7.5", "c1", "c2")),
    )


def test_names_take_the_studys_spelling(study):
    design = read_design(KEYS | {"local_receivers": {"blast": "Tank"}}, study)
    assert (design.compressors, design.local_receivers) == ({"c 7.5": 2}, {"Blast": "tank"})
    assert list(design.pipes.items()) == [("drop", "1/2"), ("main", "2")]
    assert design.set_pressure_pag == pytest.approx(689_475.7)


def test_a_design_survives_its_file_and_a_result(study, tmp_path):
    design = read_design(KEYS | {"control_band": "7.3 psi", "later_compressors": ["c2", "c1"]}, study)
    (tmp_path / "design.toml").write_text(design_toml(design))
    (tmp_path / "result.json").write_text(json.dumps({"format": 1, "status": "optimal", "design": design.to_dict()}))
    for written in (tmp_path / "design.toml", str(tmp_path / "result.json"), design):
        assert read_design(written, study) == design
    for tenths in range(1, 200):
        stepped = replace(design, set_pressure_pag=tenths * 1e4)
        assert read_design(stepped.to_dict(), study) == stepped


def test_an_existing_plant_may_lack_pipes(study):
    assert read_design(Design(set_pressure_pag=7e5, compressors={"c1": 1}), study, partial=True).pipes == {}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"compressors": {"c 75": 1}}, 'Did you mean "c 7.5"'),
        ({"compressors": {"c1": 0}}, "no compressor"),
        ({"compressors": {"c1": -1}}, "at least 0"),
        ({"compressors": {"c1": 1.5}}, "whole number"),
        ({"compressors": {"c1": 1, "C1": 1}}, "given twice"),
        ({"compressors": {"c1": 30, "c2": 30, "c 7.5": 30}}, "more than 20,000"),
        ({"compressors": ["c1"]}, "must be a section"),
        ({"set_pressure": None}, "missing"),
        ({"control_band": "-1 bar"}, "above 0"),
        ({"reciever": {"tank": 1}}, 'Did you mean "receivers"'),
        ({"local_receivers": {"Saw": "tank"}}, 'no intermittent consumer "Saw"'),
        ({"pipes": {"m1": "2", "drop": "1"}}, 'no size for "main"'),
        ({"pipes": {"main": "2", "drop": "1", "old": "2"}}, 'fixes this size at "1"'),
        ({"pipes": {"main": "2", "drop": "7"}}, 'no size "7"'),
        ({"format": 2}, "Upgrade"),
        ({"status": "infeasible"}, "holds no design"),
    ],
)
def test_bad_designs(study, changes, words):
    with pytest.raises(InputError) as caught:
        read_design(KEYS | changes, study)
    (problem,) = caught.value.problems
    assert words in problem

from dataclasses import replace

import pytest
from pytest import approx

from optdesign.evaluation.simulation import simulate
from optdesign.study.demand import Load
from tests.evaluation.simulation.plants import loads, station, unit, week


@pytest.mark.parametrize("trip", [False, True])
def test_no_storage_fails_with_a_reason_and_empty_tables(trip):
    simulation = simulate(*station([unit()] * 2, 0.05, 0), trip=trip)
    assert simulation.status == "fail" and "no storage" in simulation.reasons[0]
    assert simulation.runs.empty and simulation.traces.empty and "no storage" in simulation._repr_html_()
    assert simulation.to_dict().keys() == simulate(*station([unit()], 0.05)).to_dict().keys()


@pytest.mark.parametrize("demand", [{}, {"series": week(0.08)}])
def test_next_to_no_storage_fails_at_once(demand):
    simulation = simulate(*station([unit()], 0.05, 1e-6, **demand))
    assert not simulation.ok and "would cycle" in simulation.reasons[0]


def test_too_little_capacity_empties_the_receiver():
    simulation = simulate(*station([unit()], 0.1, profile=loads(0.5, 1.2)))
    assert simulation.reasons == [
        'The receiver empties in "120%", but the drop allowed is 0.5 bar (rules.hold_drop).',
        'The compressors deliver at most 6 m3/min, but 7.2 m3/min is drawn in "120%".',
    ]
    assert list(simulation.runs.lowest_barg) == [7, 0]
    assert simulation.runs.flow_m3_min[1] == approx(6, rel=1e-3)


def test_a_consumer_that_is_short_at_cut_in_is_short_without_end():
    simulation = simulate(*station([unit("vsd")], 0.05, need_pag=7.1e5))
    assert simulation.to_dict()["consumers"][0]["longest_dip_s"] is None
    assert "consumer pressure" in simulation.warnings[0]


def test_fast_cycling_is_remarked_on():
    assert any("cycles 360 times" in warning for warning in simulate(*station([unit()], 0.05, 0.5)).warnings)


def test_only_a_few_of_many_rows_keep_a_trace():
    profile = [Load(hours=row + 1, share=0.02 * row) for row in range(40)] + [Load(name="peak", hours=0, share=1.1)]
    result = simulate(*station([unit()], 0.1, profile=tuple(profile))).to_dict()
    assert len(result["runs"]) == 41
    assert [trace["run"] for trace in result["traces"]] == [*(f"Load {row}" for row in range(36, 41)), "peak"]


def test_the_json_starts_with_its_format_and_the_notebook_escapes_names():
    study, design = station([unit()], 0.05, profile=(Load(name="<b>", hours=1, share=1),))
    simulation = simulate(replace(study, name="<i>"), design)
    assert list(simulation.to_dict().items())[:2] == [("format", 1), ("status", "pass")]
    html = simulation._repr_html_()
    assert "&lt;i&gt;" in html and "<td>&lt;b&gt;</td>" in html

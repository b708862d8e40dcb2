"""The practical criteria and costs, on a workshop that can be worked by hand: 0.1 m³/s at 6 barg, at 1 bar."""

from dataclasses import replace

import pytest
from pytest import approx

import optdesign
from optdesign.evaluation.advisories import advisories
from optdesign.study.demand import Consumer
from optdesign.study.design import Design
from optdesign.study.site import Purity
from tests.evaluation.workshop import STUDY, check, evaluated, network, study
from tests.small_studies import by_id

UNITS = STUDY.catalogs.compressors
PISTON = replace(UNITS["fixed"], id="piston", kind="reciprocating", control="start/stop", power_w=20e3, tank_m3=0.5)


def with_units(*units):
    return {"compressors": {**UNITS, **by_id(units)}}


def test_the_margin_is_on_top_of_the_need():
    margin = check(evaluated(rules={"capacity_margin": 0.05}), "capacity_margin")
    assert (margin.value, margin.limit, margin.ok) == (approx(0.1), approx(0.105), False)


def test_only_the_models_that_are_bought_count():
    design, rules = {"compressors": {"vsd": 1, "fixed": 2}}, {"max_compressor_models": 1}
    assert check(evaluated(design, rules=rules), "compressor_models").value == 2
    owned = Design(set_pressure_pag=7e5, compressors={"vsd": 1})
    assert check(evaluated(design, rules=rules, existing=owned), "compressor_models").ok


@pytest.mark.parametrize(("count", "left_m3_s"), [(1, 0), (2, 0.2), (3, 0.4)])
def test_spare_filters_are_left_out_of_the_capacity(count, left_m3_s):
    spares = check(evaluated({"filters": {"general": count}}, rules={"spare_filters": 1}), "spare_filters")
    assert (spares.value, spares.ok) == (approx(left_m3_s), count > 1)


def test_a_spare_dryer_uses_no_purge():
    def purge_m3_s(spares):
        return evaluated({"dryers": {"heatless": 2}}, rules={"spare_dryers": spares}).purge_m3_s

    assert (purge_m3_s(0), purge_m3_s(1)) == approx((2 * 0.15 * 0.2, 0.15 * 0.2))


def test_a_tool_runs_on_the_storage_between_cut_out_and_its_own_need():
    # 5 m³ falling from 7.7 to 6 barg gives 8.5 m³, and the tool draws 0.3 m³/s more than the one duty unit gives.
    tool = Consumer(name="blaster", flow_m3_s=0.4, pressure_pag=6e5, load_factor=0.25)
    sections = {"demand": {"consumers": (tool,)}, "air": {"filter_drop_pa": 0.0}}
    run = check(evaluated(rules={"tool_run_time_s": 60, "control_band_pa": 7e4}, **sections), "tool_run_time")
    assert (run.value, run.ok) == (approx(8.5 / 0.3), False)


def test_pipes_can_be_left_out_of_the_storage():
    def seconds(counts):
        sections = {"network": network("sa"), "rules": {"count_pipe_storage": counts}}
        return check(evaluated(**sections), "capacity_time").value

    assert (seconds(False), seconds(True)) == approx((5 / 0.1, 5.7854 / 0.1), rel=1e-4)


def test_a_piston_counts_for_its_duty_and_brings_its_tank():
    pistons = evaluated({"compressors": {"piston": 3}, "receivers": {}}, catalogs=with_units(PISTON))
    assert (check(pistons, "redundancy").value, pistons.storage_m3) == approx((2 * 0.06 * 0.7, 1.5))
    overworked = evaluated({"compressors": {"piston": 2}}, catalogs=with_units(PISTON))
    assert not check(overworked, "duty").ok


@pytest.mark.parametrize(
    ("units", "spares", "extra"), [(2, 1, 2 * 700), (3, 1, 3 * 700 + 3000), (2, 0, 2 * 700 + 3000)]
)
def test_each_unit_is_installed_and_two_duty_units_need_a_controller(units, spares, extra):
    def capital(**economics):
        sections = {"economics": economics, "rules": {"spare_compressors": spares}}
        return evaluated({"compressors": {"vsd": units}}, **sections).cost.investment

    assert capital(installation_per_compressor=700, controller_price=3000) - capital() == approx(extra)


def test_what_is_not_for_sale_can_only_be_kept():
    sections = {"catalogs": with_units(replace(UNITS["vsd"], for_sale=False))}
    assert evaluated(existing=Design(set_pressure_pag=7e5, compressors={"vsd": 2}), **sections).ok
    one_owned = evaluated(existing=Design(set_pressure_pag=7e5, compressors={"vsd": 1}), **sections)
    assert [failure.rule for failure in one_owned.failures] == ["for_sale"]


@pytest.mark.parametrize(("grade", "ok"), [(1, True), (2, False)])
def test_the_filter_after_desiccant_gives_the_particle_class(grade, ok):
    dust = replace(STUDY.catalogs.filters["general"], id="dust", kind="dust", particle_class=grade)
    sections = {"catalogs": {"filters": by_id([dust])}, "air": {"quality": Purity(1, None, None)}}
    assert check(evaluated({"dryers": {"heatless": 1}, "filters": {"dust": 1}}, **sections), "particle_class").ok == ok


def test_an_advisory_names_its_key_and_goes_once_that_is_set():
    (advisory,) = advisories(bare := evaluated())
    assert bare.ok and 'rules.capacity_margin = "5 %"' in advisory.text
    assert not advisories(evaluated(rules={"capacity_margin": 0.01}))


def test_a_missing_pressure_drop_is_said_to_be_assumed():
    bare = replace(STUDY.catalogs.filters["general"], stated_drop_pa=None)
    design = Design(set_pressure_pag=7e5, compressors={"vsd": 2}, filters={"general": 1})
    result = optdesign.evaluate(study(catalogs={"filters": by_id([bare])}), design)
    assert result.evaluation.treatment.filter_drop_pa == 1e4
    assert any("assumed to have: pressure drop of 0.1 bar" in warning for warning in result.warnings)

"""The proof against an evaluator that knows what the search does not."""

from collections import Counter
from functools import cached_property

import pytest

from optdesign.evaluation.checks import at_most
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.rule import Enforcement, Rule, Topic
from optdesign.optimisation.solve import optimise
from optdesign.study.equipment import Receiver
from optdesign.study.units import Kind
from tests import small_studies
from tests.evaluation import workshop
from tests.optimisation.exhaustive import cheapest


class OneModel(Rule):
    id, title, topic = "one_model", "One model", Topic.PLANT_ROOM

    def check(self, evaluation):
        return at_most(self.id, "station", len(Counter(unit.id for unit in evaluation.units)), 1, Kind.COUNT)


class OneModelDeclared(OneModel):
    table, is_local = "compressors", True


class NoLargeTank(Rule):
    id, title, topic, table = "no_large_tank", "No large tank", Topic.PLANT_ROOM, "receivers"

    def check(self, evaluation):
        return at_most(self.id, "station", evaluation.design.receivers.get("tank 2", 0), 0, Kind.COUNT)


@pytest.fixture(scope="module", params=[2, 3, 4])
def mixed(request):
    """A study whose best design mixes models and has the large tank, and that design's cost."""
    study = small_studies.basic(request.param)
    result = optimise(study, 0)
    assert len(result.design.compressors) > 1
    return study, result.cost["total"]


def add_to_the_cost(monkeypatch, share):
    """A share of the compressors' cash flow, which the search is not told of."""
    parts = Evaluation.cash_by_part.func
    changed = cached_property(lambda self: parts(self) | {"other": share * parts(self)["compressors"]})
    changed.__set_name__(Evaluation, "cash_by_part")
    monkeypatch.setattr(Evaluation, "cash_by_part", changed)


def test_a_rule_on_the_station_alone_is_kept_by_cuts_and_still_proven(monkeypatch, mixed):
    study, before = mixed
    monkeypatch.setitem(RULES, OneModel.id, OneModelDeclared())
    best, result = cheapest(study), optimise(study, 0)
    assert best > before
    assert (result.status, result.cost["total"]) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("rule", [OneModel(), NoLargeTank()], ids=lambda rule: rule.id)
def test_any_other_rule_gives_a_sound_design_and_a_true_bound_but_no_claim(monkeypatch, mixed, rule):
    study, before = mixed
    monkeypatch.setitem(RULES, rule.id, rule)
    best, result = cheapest(study), optimise(study, 0)
    assert result.lower_bound is None or result.lower_bound <= best * (1 + 1e-9)
    assert result.evaluation is None or result.evaluation.ok
    if before < best * (1 - 1e-6):
        assert result.status in ("feasible", "timeout")
        assert any(rule.id in warning for warning in result.warnings)


def test_a_rebate_withdraws_the_bound(monkeypatch, mixed):
    add_to_the_cost(monkeypatch, -0.3)
    result = optimise(mixed[0])
    assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)
    assert "not proven optimal" in " ".join(result.warnings)


def test_a_surcharge_leaves_a_true_bound_and_no_claim(monkeypatch, mixed):
    study, before = mixed
    add_to_the_cost(monkeypatch, 0.3)
    result = optimise(study)
    assert (result.status, result.lower_bound <= before * (1 + 1e-9)) == ("feasible", True)


class NoLargeTankInTheModel(NoLargeTank):
    enforcement = Enforcement.CONSTRAINT


class NoLargeTankAtAll(NoLargeTank):
    enforcement = Enforcement.FILTER

    def admits_item(self, study, item):
        return item.id != "tank 2"


def with_a_dominated_tank():
    large, small = Receiver(id="tank 2", volume_m3=5, price=1000), Receiver(id="tank 1", volume_m3=2, price=1100)
    return workshop.study(catalogs={"receivers": small_studies.by_id([large, small])})


def test_a_constraint_that_may_prefer_a_dominated_option_gets_no_proof(monkeypatch):
    monkeypatch.setitem(RULES, NoLargeTank.id, NoLargeTankInTheModel())
    result = optimise(with_a_dominated_tank(), time_limit=5)
    assert (result.status in ("feasible", "timeout"), result.lower_bound) == (True, None)


def test_as_a_filter_it_is_proven(monkeypatch):
    monkeypatch.setitem(RULES, NoLargeTank.id, NoLargeTankAtAll())
    result = optimise(study := with_a_dominated_tank(), 0)
    assert (result.status, result.cost["total"]) == ("optimal", pytest.approx(cheapest(study)))

"""The public API as a program drives it: with no files, from a thread of its own, and with a way to stop."""

import json
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas
import pytest

import optdesign
from optdesign import Cancelled, InputError, Progress
from optdesign.exploration.running.processes import Processes
from tests import tender
from tests.what_if import DESIGN, in_memory, write_study

UNCERTAIN = '[uncertainty]\neconomics.electricity_price = ["0.08 /kWh", "0.2 /kWh"]\n'
LEAKAGE = {"demand.leakage": "0 to 27 % step 3"}


@pytest.fixture(scope="module")
def study():
    return optdesign.load_study(in_memory(UNCERTAIN))


@pytest.fixture(scope="module")
def filed(tmp_path_factory):
    return optdesign.load_study(write_study(tmp_path_factory.mktemp("plant"), UNCERTAIN))


@pytest.fixture
def calls(study, tmp_path):
    """Each long call, waiting for its keywords."""
    bids = tender.write_bids(tmp_path / "bids.csv", *tender.station("A"), *tender.station("B"))
    return {
        "solve": lambda **given: optdesign.solve(study, alternatives=2, **given),
        "simulate": lambda **given: optdesign.simulate(study, DESIGN, **given),
        "sweep": lambda **given: optdesign.sweep(study, LEAKAGE, design=DESIGN, workers=1, **given),
        "risk": lambda **given: optdesign.risk(study, 8, workers=1, **given),
        "rank_bids": lambda **given: optdesign.rank_bids(tender.write_study(tmp_path), bids, **given),
    }


@pytest.fixture
def workers(monkeypatch):
    """The worker processes that a test starts."""
    started, start = [], Processes._start
    monkeypatch.setattr(Processes, "_start", lambda self: started.append(start(self)) or started[-1])
    return started


def in_thread(call, *arguments, **keywords):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call, *arguments, **keywords).result()


def cancelling(when):
    """Keywords that cancel a call at the first `Progress` that meets a condition."""
    cancel = threading.Event()
    return {"cancel": cancel, "progress": lambda progress: when(progress) and cancel.set()}


def test_a_sweep_in_memory_runs_on_workers_and_its_saved_runs_serve_the_same_study_in_files(study, filed, tmp_path):
    vary = {"rules.max_velocity": "6,9 m/s"}
    first = optdesign.sweep(study, vary, workers=2, out=tmp_path)
    resumed = optdesign.sweep(filed, vary, workers=1, out=tmp_path)
    assert (first.solved, resumed.solved, resumed.resumed) == (2, 0, 2)
    assert first.runs == resumed.runs == optdesign.sweep(filed, vary, workers=1).runs


def test_risk_in_memory_equals_risk_from_files(study, filed):
    assert optdesign.risk(study, 64, workers=2).to_dict() == optdesign.risk(filed, 64, workers=1).to_dict()


def test_tables_can_be_varied_and_stand_in_scenarios():
    short, long = (pandas.DataFrame({"hours": [hours], "load": [1]}) for hours in (1000, 3000))
    keys = in_memory() | {"scenarios": {"existing": {"demand.profile": long, "existing": DESIGN}}}
    varied = optdesign.sweep(keys, {"demand.profile": [short, long]}, design=DESIGN, workers=1)
    one = optdesign.sweep(keys, {"demand.profile": short}, design=DESIGN, workers=1)
    owned = optdesign.sweep(keys, scenarios="existing", design=DESIGN, workers=1)
    energies = [run.cost["energy"] for result in (varied, one, owned) for run in result.runs]
    assert energies == pytest.approx([energies[0] * times for times in (1, 3, 1, 3)])
    assert owned.runs[0].cost["capital"] == 0
    assert json.dumps([varied.to_dict(), owned.to_dict()]) and varied.table()["demand.profile"].nunique() == 2


def test_workers_are_not_sent_the_tables_as_given(monkeypatch):
    jobs, submit = [], Processes.submit
    monkeypatch.setattr(Processes, "submit", lambda self, job: jobs.append(job) or submit(self, job))
    study = optdesign.load_study(in_memory(), {"demand.profile": [{"hours": 1000, "load": 1}]})
    optdesign.sweep(study, {"demand.leakage": [0.1]}, workers=2)
    assert b"pandas" in pickle.dumps(study) and b"pandas" not in jobs[0]


@pytest.mark.parametrize("name", ["solve", "simulate", "sweep", "risk", "rank_bids"])
def test_progress_comes_in_the_calling_thread_and_changes_nothing(calls, name):
    told = []

    def keep(progress):
        told.append((progress, threading.current_thread()))

    result, caller = in_thread(
        lambda: (calls[name](progress=keep, cancel=threading.Event()), threading.current_thread())
    )
    assert result.to_dict() == calls[name]().to_dict()
    assert told and all(isinstance(progress, Progress) and thread is caller for progress, thread in told)
    assert all(0 <= progress.done <= progress.total for progress, _ in told if progress.total)


def test_a_sweep_counts_its_runs(calls):
    told = []
    calls["sweep"](progress=told.append)
    assert [(each.done, each.total) for each in told if each.total] == [(done, 10) for done in range(11)]


def test_a_cancelled_solve_keeps_its_best_design(calls):
    result = in_thread(calls["solve"], **cancelling(lambda progress: progress.total))
    assert (result.ok, result.stopped_by, len(result.table("alternatives"))) == (True, "interrupt", 0)


@pytest.mark.parametrize("count", [1, 2])
def test_a_cancelled_sweep_keeps_its_runs_leaves_no_worker_and_resumes(study, tmp_path, workers, count):
    stop = cancelling(lambda progress: progress.done == 2)
    result = in_thread(optdesign.sweep, study, LEAKAGE, workers=count, out=tmp_path, **stop)
    assert (result.interrupted, result.status_counts) == (True, "8 interrupted, 2 optimal")
    assert len(workers) == (0 if count == 1 else count) and all(each.poll() is not None for each in workers)
    assert optdesign.sweep(study, LEAKAGE, workers=1, out=tmp_path).resumed == 2


def test_cancelling_reaches_a_search_that_a_sweep_makes_in_this_process(study, monkeypatch):
    from optdesign.exploration import diagnosis

    cancel, optimise, ended = threading.Event(), diagnosis.optimise, []

    def cancelled_midway(*arguments, **keywords):
        cancel.set()
        ended.append(optimise(*arguments, **keywords))
        return ended[-1]

    monkeypatch.setattr(diagnosis, "optimise", cancelled_midway)
    assert optdesign.sweep(study, LEAKAGE, workers=1, cancel=cancel).status_counts == "10 interrupted"
    assert [result.stopped_by for result in ended] == ["interrupt"]


def test_a_cancelled_risk_raises_and_leaves_no_worker(study, workers):
    with pytest.raises(Cancelled):
        in_thread(optdesign.risk, study, workers=2, **cancelling(lambda progress: progress.done))
    assert workers and all(each.poll() is not None for each in workers)


@pytest.mark.parametrize("name", ["simulate", "risk", "rank_bids"])
def test_a_call_with_no_partial_answer_raises_at_whichever_stage_it_is_cancelled(calls, name):
    told = []
    calls[name](progress=told.append)
    for stage in {progress.stage for progress in told} - {"Searching"}:
        with pytest.raises(Cancelled):
            calls[name](**cancelling(lambda progress, stage=stage: progress.stage == stage))


def test_a_simulation_of_a_log_stops_where_it_is_cancelled(study):
    log = pandas.Series([4.0, 2.0] * 100, pandas.date_range("2025-03-03", periods=200, freq="min"), name="m3/min")
    told = []
    stop = cancelling(lambda progress: told.append(progress.done) or progress.done == 10)
    with pytest.raises(Cancelled):
        optdesign.simulate(study.with_overrides({"demand.profile": log}), DESIGN, **stop)
    assert told == list(range(11))


def test_an_event_that_is_already_set_stops_the_work_from_starting(calls):
    cancel = threading.Event()
    cancel.set()
    result = calls["solve"](cancel=cancel)
    assert (result.status, result.design, result.stopped_by) == ("timeout", None, "interrupt")
    assert calls["sweep"](cancel=cancel).status_counts == "10 interrupted"


def test_a_fault_in_the_callback_reaches_the_caller_and_leaves_no_worker(study, workers):
    with pytest.raises(ZeroDivisionError):
        optdesign.sweep(study, LEAKAGE, workers=2, progress=lambda progress: progress.done and 1 / 0)
    assert workers and all(each.poll() is not None for each in workers)


@pytest.mark.parametrize("keyword", ["progress", "cancel"])
def test_a_flag_is_no_callback_and_no_event(calls, keyword):
    for call in calls.values():
        with pytest.raises(InputError, match=f"{keyword} is True. Give a"):
            call(**{keyword: True})


def test_a_table_that_a_result_lacks_is_empty_and_an_unknown_one_is_refused(study):
    result = optdesign.evaluate(study, DESIGN)
    for name in ("alternatives", "rule_prices", "capital_curve", "changes", "conflicts", "reasons", "savings"):
        assert result.table(name).empty
    assert result.table("cost")["total"].tolist() == [result.cost["total"]]
    with pytest.raises(InputError, match=r'no table "cashflow"\. Did you mean "cash_flow"'):
        result.table("cashflow")
    with pytest.raises(InputError, match=r'no table "gap"\. Choose from advisories, alternatives, '):
        result.table("gap")
    infeasible = optdesign.solve(study.with_overrides({"rules.max_compressors": 1}))
    assert infeasible.table("cost").empty and infeasible.table("reasons")["text"].tolist() == infeasible.reasons

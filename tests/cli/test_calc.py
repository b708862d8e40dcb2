"""`optdesign calc`. Its published examples are in tests/test_worked_examples.py."""

import random
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from optdesign import evaluate, load_study

RECEIVER = "receiver --flow 1m3/min"
CYCLING = "cycling --capacity 3m3/min"
PIPE = "pipe --flow 80l/s --pressure 7barg --length 100m"
EVERY = {
    f"{RECEIVER} --duration 1min --drop 1bar --refill 0.2m3/min --pipe-volume 0.1m3": "storage_m3 receiver_m3",
    f"{RECEIVER} --volume 1m3 --start-pressure 7barg --end-pressure 6barg": "duration_s",
    f"{CYCLING} --max-cycles 60 --band 1bar --flow 1m3/min": (
        "storage_m3 time_loaded_s time_unloaded_s cycles_per_hour worst_cycles_per_hour"
    ),
    "condensate --flow 9m3/min --pressure 7barg --dew-point 3C --oil 2mg/m3 --humidity 70% --site-temperature 25C": (
        "water_drawn_in_kg_h dew_point_as_compressed_c water_at_aftercooler_kg_h water_at_dryer_kg_h "
        "water_removed_kg_h dew_point_leaving_c oil_in_condensate_mg_l"
    ),
    "flow --flow 5m3/min --pressure 7barg --temperature 30C --elevation 100m": (
        "free_air_m3_min standard_scfm normal_nm3_h in_the_line_m3_min mass_flow_kg_h"
    ),
    "cylinder --bore 50mm --stroke 1m --rod 10mm --action double --cycle-rate 5/min --pressure 6barg --count 2": (
        "swept_volume_m3 free_air_m3_min"
    ),
    f"{PIPE} --diameter 60mm --max-drop 1bar --max-velocity 6m/s": (
        "bore_mm roughness_mm equivalent_length_m drop_bar handbook_drop_bar outlet_pressure_barg "
        "inlet_velocity_m_s outlet_velocity_m_s bore_for_max_velocity_mm"
    ),
    "power --flow 5m3/min --pressure 7barg --efficiency 70%": (
        "isentropic_power_kw isothermal_power_kw power_kw specific_power_kw_m3_min"
    ),
    "pressure-reduction --power 90kW --pressure 7barg --new-pressure 6barg --unregulated 30%": (
        "new_power_kw power_saved_kw share_saved air_saved"
    ),
    "pressure-change --power 90kW --pressure 7barg --new-pressure 8barg --hours 4000 --electricity-price 0.1/kWh": (
        "new_power_kw power_added_kw share_added air_added yearly_energy_added_mwh yearly_cost_added"
    ),
    "leak bag --volume 120l --duration 20s": "leakage_m3_min",
    "leak cost --flow 10cfm --specific-power 18kW/100cfm --hours 6000 --electricity-price 0.1/kWh": (
        "power_kw yearly_energy_mwh yearly_cost"
    ),
    "leak orifice --diameter 3mm --pressure 7barg --coefficient 0.9": "leakage_m3_min mass_flow_kg_h",
    "leak decay --volume 5m3 --start-pressure 7barg --end-pressure 3barg --duration 10min": (
        "leakage_m3_min mean_over_the_test_m3_min"
    ),
    "leak timing --capacity 10m3/min --loaded 15s --unloaded 45s": "leakage_m3_min share_of_capacity",
}


@pytest.fixture
def calc(cli):
    return lambda command: cli("calc", *shlex.split(command))


@pytest.fixture
def results(calc):
    return lambda command: calc(f"{command} --json").json["results"]


@pytest.mark.parametrize("command", EVERY)
def test_each_shows_its_working_and_keeps_its_json_keys(calc, command):
    text, data = calc(command), calc(f"{command} --json")
    assert (text.status, data.status, text.err, data.err) == (0, 0, "", "")
    assert re.findall(r"^(Formula|Inputs|Answer)$", text.out, re.MULTILINE) == ["Answer", "Inputs", "Formula"]
    assert text.out.isascii() and max(map(len, text.out.splitlines())) <= 80
    assert list(data.json["results"]) == EVERY[command].split()


@pytest.mark.parametrize("command", EVERY)
def test_any_numbers_give_a_message_or_an_answer_that_is_not_negative(calc, command):
    draw = random.Random(command)
    for _ in range(12):

        def changed(number):
            return draw.choice(["0", "-3", "1e-12", "0.004", "40", "9e13"]) if draw.random() < 0.3 else number[0]

        run = calc(re.sub(r"(?<= )[\d.]+", changed, command) + " --json")
        if run.status == 2:
            assert run.err.startswith("Error") and not run.out
        else:
            assert all(value >= 0 for key, value in run.json["results"].items() if not key.endswith("_c"))


@pytest.mark.parametrize(
    ("command", "key", "by_hand"),
    [
        (f"{RECEIVER} --volume 2m3 --pipe-volume 1m3 --drop 0.5bar --refill 0.25m3/min", "duration_s", 120),
        (f"{RECEIVER} --duration 1min --drop 1bar --pipe-volume 5m3", "receiver_m3", 0),
        (f"{CYCLING} --volume 1m3 --cut-in 6barg --cut-out 8bara", "cycles_per_hour", 45),
        ("flow --flow 100Nm3/h", "mass_flow_kg_h", 129.23),
        ("flow --flow 100scfm --site-temperature 50C", "free_air_m3_min", 2.83168 * 323.15 / 293.15),
        ("flow --flow 8m3/min --pressure 7barg", "in_the_line_m3_min", 1),
        (
            "cylinder --bore 100mm --stroke 1m --action single --cycle-rate 10/min --pressure 5barg",
            "free_air_m3_min",
            0.47124,
        ),
        ("leak orifice --diameter 10mm --pressure 7barg --coefficient 1", "mass_flow_kg_h", 533.96),
        (
            "leak decay --volume 5m3 --start-pressure 7barg --end-pressure 3barg --duration 10min",
            "leakage_m3_min",
            2.7726,
        ),
        (
            "leak decay --volume 5m3 --start-pressure 7barg --end-pressure 3barg --duration 10min",
            "mean_over_the_test_m3_min",
            2,
        ),
        ("leak timing --capacity 10m3/min --loaded 15s --unloaded 45s", "leakage_m3_min", 2.5),
        (
            "pressure-reduction --power 100kW --pressure 7barg --new-pressure 6barg --unregulated 40%",
            "new_power_kw",
            95 * 0.74364 / 0.81145,
        ),
        (f"{PIPE} --diameter 50mm --fittings '2 elbow, 1 globe valve'", "equivalent_length_m", 116.6),
        (f"{PIPE} --size DN50", "equivalent_length_m", 150),
        (
            "pressure-change --power 100kW --pressure 6barg --new-pressure 7barg --unregulated 35% --hours 1000 "
            "--electricity-price 0.1/kWh",
            "yearly_cost_added",
            100 * (105 * 0.81145 / 0.74364 - 100),
        ),
        (
            "leak cost --flow 10cfm --specific-power 18kW/100cfm --hours 6000 --electricity-price 0.1/kWh",
            "yearly_cost",
            1080,
        ),
    ],
)
def test_against_hand_calculations_at_one_bar(results, command, key, by_hand):
    assert results(f"{command} --site-pressure 1bara")[key] == pytest.approx(by_hand, rel=2e-4)


def test_a_bag_of_120_litres_that_fills_in_20_s(results):
    assert results("leak bag --volume 120l --duration 20s")["leakage_m3_min"] == pytest.approx(0.36)


@pytest.mark.parametrize(
    ("limits", "size"), [("", "2"), ("--max-velocity 15m/s", "1-1/4"), ("--max-drop 0.01bar", "3")]
)
def test_the_least_size_within_the_limits_is_chosen(results, limits, size):
    assert results(f"{PIPE} {limits}")["size"] == size


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--size 1-1/4", "above the limit of 6 m/s"),
        ("--diameter 5mm", "cannot pass this flow"),
        ("--max-velocity 0.01m/s", "No size meets the limits"),
        ("--material copper --size 6 --pressure 12barg", "above the limit of 10 barg"),
    ],
)
def test_a_pipe_that_breaks_a_limit_exits_1(calc, options, words):
    run = calc(f"{PIPE} {options} --json")
    assert (run.status, run.json["ok"]) == (1, False)
    assert words in " ".join(run.json["notes"])


def test_a_pipe_is_the_evaluators(results, tmp_path):
    (tmp_path / "users.csv").write_text("name,node,flow (l/s),pressure (barg)\nuser,end,80,5\n")
    (tmp_path / "runs.csv").write_text("id,from,to,length (m)\nmain,room,end,100\n")
    (tmp_path / "study.toml").write_text(
        'format = 1\neconomics.electricity_price = "0.1 /kWh"\ndemand = {consumers = "users.csv", leakage = "0 %"}\n'
        'network = {source = "room", pipes = "runs.csv", material = "steel-sch40"}\n'
    )
    design = {"set_pressure": "7.1 barg", "compressors": {"screw-37-8": 2}, "pipes": {"main": "2"}}
    (user,) = evaluate(load_study(tmp_path), design).to_dict()["consumers"]
    assert results(f"{PIPE} --size 2")["outlet_pressure_barg"] == pytest.approx(user["pressure_barg"], rel=1e-12)


def test_a_desiccant_dryers_water_does_not_dilute_the_oil(results):
    command = "condensate --flow 9m3/min --pressure 7barg --oil 2mg/m3"
    oil = [
        results(f"{command} {dryer}")["oil_in_condensate_mg_l"] for dryer in ("", "--dew-point -40C", "--dew-point 3C")
    ]
    assert oil[0] == oil[1] > oil[2]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"{RECEIVER} --duration 1min --drop 1bar --refill 2m3/min", "the pressure never falls"),
        (f"{RECEIVER} --duration 1min --start-pressure 6barg --end-pressure 7barg", "must be above --end-pressure"),
        (f"{RECEIVER} --duration 1min --start-pressure 6barg", "Give --drop, or --start-pressure and --end-pressure."),
        (f"{RECEIVER} --duration 1min --volume 1m3 --drop 1bar", "but not both"),
        (f"{RECEIVER} --duration 1min --drop 1barg", "this is a difference"),
        (f"{CYCLING} --volume 1m3 --cut-in 7barg --cut-out 6.5barg", '--cut-out "6.5barg" must be above --cut-in'),
        (f"{CYCLING} --volume 1m3 --band 1bar --flow 3m3/min", "never reaches cut-out"),
        ("condensate --flow 1m3/min --pressure 7barg --dew-point 50C", "above the aftercooler's 31.1 degC"),
        ("condensate --flow 1m3/min --pressure 7barg --dew-point -120C", "at least -100 degC"),
        ("condensate --flow 1m3/min --pressure 7barg --humidity 120%", "at most 100 %"),
        ("flow --flow 100acfm", "Give --basis free or --basis line"),
        ("flow --flow 100scfm --basis line --pressure 7barg", "not a volume at line pressure"),
        ("flow --flow 100cfm --basis line", "Give --pressure"),
        ("flow --flow 100", "no unit"),
        ("flow --flow 100cfm --elevation 1m --site-pressure 1bara", "but not both"),
        (
            "cylinder --bore 1in --rod 2in --stroke 1in --action double --cycle-rate 1/min --pressure 6barg",
            "does not fit",
        ),
        (f"{PIPE} --material coper", 'Did you mean "copper"?'),
        (f"{PIPE} --size 7", 'no size "7"'),
        (f"{PIPE} --size 2 --diameter 50mm", "but not both"),
        ("power --flow 1m3/min --pressure 0.5bara", "out of range"),
        ("power --flow 1m3/min --pressure 7barg --efficiency 70", 'Did you mean "70 %"?'),
        ("pressure-change --power 1kW --pressure 6barg --new-pressure 7barg --hours 10", "Give --electricity-price"),
        ("leak decay --volume 1m3 --start-pressure 6barg --end-pressure 6barg --duration 1min", "must be above"),
    ],
)
def test_impossible_input_gets_one_clear_message(calc, command, words):
    run = calc(command)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert words in run.err


def test_all_faults_are_reported_at_once(calc):
    run = calc("receiver --flow 76 --duration -2min --drop nan --units furlongs")
    assert re.findall(r"- (--\w+):", run.err) == ["--units", "--flow", "--duration", "--drop"]


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ("--flow 76cfm --drop 10psi", "gal = "),
        ("--flow 2m3/min --drop 1bar", " m3\n"),
        ("--flow 2m3/min --drop 1bar --units us", "gal = "),
    ],
)
def test_answers_are_in_the_users_units(calc, options, shown):
    assert shown in calc(f"receiver --duration 1min {options}").out.partition("Inputs")[0]


def test_the_arguments_import_nothing_heavy():
    code = "import sys, optdesign.cli.calc; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_manuals_commands_run_and_its_transcript_is_true(calc):
    page = (Path(__file__).parents[2] / "docs" / "reference" / "calc.md").read_text(encoding="utf-8")
    commands = re.findall(r"^(?:\$ )?optdesign calc (.*)$", page, re.MULTILINE)
    runs = [calc(command) for command in commands]
    assert len(runs) > 10 and {run.status for run in runs} == {0}
    assert runs[0].out in page


def test_a_pipe_size_is_shown_with_its_unit(cli):
    arguments = "calc", "pipe", "--flow", "80 l/s", "--pressure", "7 barg", "--length", "100 m", "--size", "2"
    assert "2 in = DN50" in cli(*arguments).out
    assert cli(*arguments, "--json").json["results"]["size"] == "2"

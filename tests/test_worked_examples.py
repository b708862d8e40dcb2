"""The worked examples of docs/method/validation.md, each at its checked value, through the commands that users run."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from fluids.compressible import isothermal_gas
from fluids.friction import Colebrook
from scipy.optimize import brentq

from optdesign import evaluate, load_study
from optdesign.physics.air import density_kg_m3, viscosity_pa_s
from optdesign.physics.network import Topology, solve_network
from optdesign.physics.pipe import Resistance, velocity_m_s

STUDIES = Path(__file__).parents[1] / "studies"
FT3 = 0.3048**3
PSI_BAR = 0.06894757


def figure(text):
    """Equal to whatever rounds to `text`."""
    return pytest.approx(float(text), abs=0.501 * 10 ** -len(text.partition(".")[2]))


@pytest.fixture
def calc(cli):
    def run(command, status=0, part="results"):
        done = cli("calc", *shlex.split(command), "--json")
        assert done.status == status, done.err
        return done.json[part]

    return run


def any_design(study):
    """Demand does not depend on the design."""
    pipes = {pipe.id: "6" for pipe in study.pipes}
    design = {"set_pressure": "7 barg", "compressors": {"screw-160-8": 3}, "pipes": pipes}
    return evaluate(study, design).to_dict()


def test_machine_plant_demand():
    demand = any_design(load_study(STUDIES / "machine-plant"))["demand"]
    assert demand["connected_m3_min"] / FT3 == figure("1380")
    assert demand["design_m3_min"] / FT3 == figure("759")


def test_power_to_compress_1900_cfm(calc):
    found = calc("power --flow 1900cfm --pressure 114psia --site-pressure 14psia --efficiency 70%")
    assert (found["isentropic_power_kw"], found["power_kw"]) == (figure("248.6"), figure("355"))


def test_bore_for_585_cfm(calc):
    found = calc("pipe --flow 585cfm --pressure 114psia --site-pressure 14psia --length 400ft")
    assert found["bore_for_max_velocity_mm"] == figure("84.8")


def test_storage_less_the_pipes(calc, tmp_path):
    (tmp_path / "users.csv").write_text("name,node,flow (cfm),pressure (psig)\nuser,end,76,90\n")
    (tmp_path / "runs.csv").write_text("id,from,to,length (ft)\nmain,room,tee,400\nbranch,tee,end,400\n")
    (tmp_path / "bores.csv").write_text("material,size,inner diameter (in),price (/m)\nx,4,4,1\nx,2,2,1\n")
    (tmp_path / "study.toml").write_text(
        'format = 1\neconomics.electricity_price = "0.1 /kWh"\ndemand.consumers = "users.csv"\n'
        'catalogs.pipes = "bores.csv"\nnetwork = {source = "room", pipes = "runs.csv", material = "x"}\n'
    )
    design = {"set_pressure": "7 barg", "compressors": {"screw-22-8": 2}, "pipes": {"main": "4", "branch": "2"}}
    pipes_m3 = evaluate(load_study(tmp_path), design).to_dict()["storage"]["pipes_m3"]
    found = calc(
        f"receiver --flow 76cfm --duration 2min --drop 10psi --site-pressure 14psia --pipe-volume {pipes_m3}m3"
    )
    volumes_ft3 = [m3 / FT3 for m3 in (found["storage_m3"], pipes_m3, found["receiver_m3"])]
    assert volumes_ft3 == [figure("212.8"), figure("43.6"), figure("169.2")]


def test_sawmill_demand(calc):
    result = any_design(load_study(STUDIES / "sawmill"))
    users = result["consumers"]
    assert sum(u["mean_flow_m3_min"] for u in users if u["name"] == "Log turner") / FT3 == figure("38.2")
    assert sum(u["mean_flow_m3_min"] for u in users if u["node"] == "primary breakdown") / FT3 == figure("440.4")
    assert result["demand"]["coincident_m3_min"] / FT3 == figure("755.6")
    turner = calc(
        "cylinder --bore 6in --stroke 6in --rod 1.75in --action double --cycle-rate 20/min --count 2 "
        "--pressure 60psig --site-pressure 14.7psia"
    )
    assert turner["free_air_m3_min"] / FT3 == figure("38.2")


@pytest.mark.parametrize(("expansion", "design_cfm"), [(20, "1600.8"), (0, "1334.0")])
def test_design_factors(tmp_path, expansion, design_cfm):
    (tmp_path / "users.csv").write_text("name,flow (cfm),pressure (psig)\nmill,1000,80\n")
    (tmp_path / "study.toml").write_text(
        'format = 1\neconomics.electricity_price = "0.1 /kWh"\n[demand]\nconsumers = "users.csv"\n'
        f'condensation = "5 %"\nleakage = "10 %"\nexpansion = "{expansion} %"\nomission = "10 %"\n'
        'test_tolerance = "5 %"\n'
    )
    assert any_design(load_study(tmp_path))["demand"]["design_m3_min"] / FT3 == figure(design_cfm)


def test_air_pressure_a_mile_up(calc):
    inputs = calc("flow --flow 1cfm --elevation 5280ft", part="inputs")
    assert inputs["site_pressure_bara"] / PSI_BAR == figure("12.1")


def test_condensate_of_1000_cfm(calc):
    command = (
        "condensate --flow 1000cfm --site-pressure 14psia --site-temperature 100F --humidity 80% "
        "--pressure 100psig --temperature 115F --oil '0.002 oz/1000 ft3'"
    )
    cooled = calc(command)
    assert cooled["water_at_aftercooler_kg_h"] / 60 == figure("0.799")
    assert cooled["oil_in_condensate_mg_l"] == figure("71.0")
    assert calc(command + " --dew-point 38F")["water_removed_kg_h"] / 60 == figure("1.017")


@pytest.mark.parametrize(
    ("l_s", "mm", "estimate_bar", "m_s", "colebrook_bar", "status"),
    [
        (5, 15.8, "0.1122", "3.19", 0.0927, 0),
        (80, 52.5, "0.0468", "4.62", 0.0410, 0),
        (400, 102.26, "0.0328", "6.09", 0.0306, 1),
    ],
)
def test_100_m_of_steel_pipe(calc, l_s, mm, estimate_bar, m_s, colebrook_bar, status):
    found = calc(
        f"pipe --flow {l_s}l/s --diameter {mm}mm --length 100m --fittings none --pressure 7barg --site-pressure 1bara",
        status,
    )
    assert (found["handbook_drop_bar"], found["inlet_velocity_m_s"]) == (figure(estimate_bar), figure(m_s))
    assert found["drop_bar"] == pytest.approx(colebrook_bar, rel=0.002)


def test_main_and_drop_in_series(calc):
    command = "pipe --flow 0.0135m3/s --material stainless-sch80 --fittings none"
    main = calc(f"{command} --pressure 600kPag --length 50.79m --diameter 49.25mm")
    drop = calc(f"{command} --pressure {main['outlet_pressure_barg']}barg --length 9.61m --diameter 13.87mm", 1)
    assert (main["drop_bar"] + drop["drop_bar"]) * 100 == figure("9.5")
    assert (main["outlet_velocity_m_s"], drop["outlet_velocity_m_s"]) == (figure("1.02"), figure("13.1"))


def test_pharmaceutical_plant_as_built(calc):
    result = evaluate(load_study(STUDIES / "pharma-plant"), STUDIES / "pharma-plant" / "as-built.toml").to_dict()
    assert sum(result["storage"].values()) == figure("0.61")
    command = "cycling --capacity 3m3/min --flow 0.0135m3/s --band 55.2kPa"
    found = calc(f"{command} --volume 0.61m3")
    assert (found["time_loaded_s"], found["time_unloaded_s"]) == (figure("9.1"), figure("24.6"))
    assert found["cycles_per_hour"] == figure("107")
    (producing,) = (load for load in result["operation"] if load["flow_m3_min"] == pytest.approx(0.81, abs=0.01))
    assert producing["cycles_per_hour"] == pytest.approx(107, abs=1)


def test_pharmaceutical_plant_with_a_cubic_metre_more(calc):
    found = calc("cycling --capacity 3m3/min --flow 0.0135m3/s --band 55.2kPa --volume 1.61m3")
    assert found["cycles_per_hour"] == figure("40")
    assert found["worst_cycles_per_hour"] == pytest.approx(51.5, abs=0.3)


def test_storage_for_a_cycle_limit_and_power_for_3_m3_min(calc):
    found = calc("cycling --capacity 3m3/min --band 0.5516bar --max-cycles 115.6 --site-pressure 101kPa")
    assert found["storage_m3"] == figure("0.713")
    assert calc("power --flow 3m3/min --pressure 600kPag")["isentropic_power_kw"] == figure("13.1")


def test_hot_air_sheds_nothing_until_it_is_cooled(calc):
    command = "condensate --flow 500m3/h --humidity 70% --pressure 8barg"
    hot = calc(f"{command} --temperature 60C")
    assert (hot["water_removed_kg_h"], hot["dew_point_leaving_c"]) == (0, figure("53.4"))
    assert calc(f"{command} --temperature 30C")["water_removed_kg_h"] == figure("4.31")


def test_condensate_of_a_normal_flow(calc):
    found = calc("condensate --flow 3Nm3/min --site-temperature 30C --humidity 60% --pressure 7barg --temperature 25C")
    assert (found["water_removed_kg_h"], found["dew_point_as_compressed_c"]) == (figure("3.08"), figure("60.2"))


def test_line_flow_as_free_air(calc):
    found = calc("flow --flow 2m3/min --basis line --pressure 1000kPag --temperature 40C --site-pressure 101kPa")
    assert found["free_air_m3_min"] == figure("20.41")


@pytest.mark.parametrize(("refill", "volume_m3"), [(0, "6.587"), (0.1, "5.855")])
def test_receiver_for_ten_minutes(calc, refill, volume_m3):
    found = calc(
        f"receiver --flow 0.9m3/min --refill {refill}m3/min --duration 10min --start-pressure 828kPa "
        "--end-pressure 690kPa --site-pressure 101kPa"
    )
    assert found["receiver_m3"] == figure(volume_m3)


def test_ten_psi_less(calc):
    found = calc("pressure-reduction --power 200kW --pressure 100psig --new-pressure 90psig --site-pressure 14.7psia")
    assert found["new_power_kw"] == figure("188.4")


def drop_errors(count):
    """Against `fluids`, for seeded turbulent pipes whose air leaves at under 30 m/s and above the atmosphere."""
    draw, errors = np.random.default_rng(5), []
    while len(errors) < count:
        bore_m, length_m = 10 ** draw.uniform(-2, -0.5), 10 ** draw.uniform(0, 3)
        roughness_m = draw.choice([0, 1.5e-6, 45e-6, 150e-6])
        inlet_paa, kelvin = draw.uniform(3e5, 14e5), draw.uniform(270, 330)
        density = density_kg_m3(inlet_paa, kelvin)
        kg_s = draw.uniform(0.5, 30) * density * np.pi / 4 * bore_m**2
        reynolds = 4 * kg_s / (np.pi * bore_m * viscosity_pa_s(kelvin))
        if reynolds < 4000:
            continue
        pipe = {
            "rho": density,
            "fd": Colebrook(float(reynolds), float(roughness_m / bore_m)),
            "L": length_m,
            "D": bore_m,
        }

        def spare_kg_s(outlet_paa, pipe=pipe, inlet_paa=inlet_paa, kg_s=kg_s):
            return isothermal_gas(P1=inlet_paa, P2=outlet_paa, **pipe) - kg_s

        lowest_paa = max(inlet_paa * velocity_m_s(kg_s, bore_m, inlet_paa, kelvin) / 30, 1.1e5)
        try:
            expected_paa = brentq(spare_kg_s, lowest_paa, inlet_paa * (1 - 1e-12))
        except ValueError:  # it leaves faster or lower than that
            continue
        resistance = Resistance.of(np.array([bore_m]), np.array([roughness_m]), np.array([length_m]), kelvin)
        flow = solve_network(Topology(2, [0], [1]), resistance, np.array([0, kg_s]), inlet_paa**2, 1e10)
        errors.append((inlet_paa - flow.potential_pa2[1] ** 0.5) / (inlet_paa - expected_paa) - 1)
    return np.abs(errors)


def test_pipe_drops_agree_with_fluids():
    assert drop_errors(300).max() < 0.003

import pytest


def compressor(**changes):
    cells = {"id": "c", "control": "VFD", "capacity": "6 m3/min", "pressure": "7 barg", "power": "40 kW", "price": 9000}
    cells |= changes
    return ",".join(cells) + "\n" + ",".join(map(str, cells.values())) + "\n"


def test_part_load_points_are_sorted_and_the_end_points_not_doubled(load):
    points = {"FAD 1": "6 m3/min", "power 1": "40 kW", "flow2": "4.5 m3/min", "power2": "30 kW"}
    points |= {"flow 11": "3 m3/min", "power 11": "21 kW", "flow 3": "1.2 m3/min", "power 3": "11 kW"}
    unit = load(catalogs_compressors=compressor(min_flow="1.2 m3/min", **points)).catalogs.compressors["c"]
    assert (unit.control, unit.min_flow_power_w, unit.part_load) == ("vsd", 11e3, ((0.05, 21e3), (0.075, 30e3)))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        # 101.325 kPa × 0.1 m³/s × ln(7.908) = 20.95 kW
        ({"power": "20 kW"}, "even isothermal compression takes 21 kW"),
        ({"unloaded_power": "40 kW"}, "not below the power at full load"),
        ({"min_flow": "6 m3/min"}, "not below the capacity"),
        ({"min_pressure": "8 barg"}, "not below the max pressure"),
        ({"flow_1": "3 m3/min", "power_1": "41 kW"}, "falls as the flow rises"),
        ({"flow_1": "3 m3/min", "power_1": "10 kW"}, "at 50 % of capacity is more efficient than physics"),
        ({"flow_1": "7 m3/min", "power_1": "45 kW"}, "not between"),
        ({"flow_1": "3 m3/min"}, "needs both"),
        ({"min_flow_power": "15 kW"}, "the flow that goes with it"),
        ({"min_flow": "2 m3/min", "min_flow_power": "0 kW"}, "a running compressor draws power"),
        ({"control": "modulating", "min_flow": "0 cfm", "min_flow_power": "0 kW"}, "a running compressor draws power"),
        ({"control": "smart"}, "is not known"),
        ({"control": "load/unload", "max_duty": "0 %"}, "above 0"),
        ({"control": "modulating", "max_duty": "50 %"}, "cannot keep a duty"),
    ],
)
def test_impossible_compressors(refusal, changes, words):
    assert words in refusal(catalogs_compressors=compressor(**changes))


def test_doubtful_compressors(load):
    assert "isentropic efficiency of 99 %" in load(catalogs_compressors=compressor(power="29 kW")).warnings[0]
    high = load({"site.pressure": "0.8 bar"}, catalogs_compressors=compressor(capacity="200 scfm"))
    assert "25 % more intake volume" in high.warnings[0]
    assert load(catalogs_compressors=compressor(capacity="200 scfm")).warnings == ()


def test_a_later_table_may_replace_only_built_in_rows(load, refusal, tmp_path):
    name = next(iter(load().catalogs.receivers))
    for file in ("one.csv", "two.csv"):
        (tmp_path / file).write_text(f"id,volume (l),price\n{name},123,5\n")
    study = load({"catalogs.receivers": ["builtin", tmp_path / "one.csv"]})
    assert study.catalogs.receivers[name].volume_m3 == 0.123 and "replace the built-in" in study.warnings[0]
    assert "already in one.csv" in refusal({"catalogs.receivers": [tmp_path / "one.csv", tmp_path / "two.csv"]})
    assert "also in row 2" in refusal(catalogs_receivers="id,volume (l),price\nr,1,1\nR,2,2\n")


def test_pipe_sizes(load, refusal):
    header = "material,size,inner diameter (mm),roughness (mm),price ($/ft)\n"
    sizes = load(catalogs_pipes=header + "pe,2,50,0,3.048\nPE,1/2,15,0,1\n").catalogs.pipes["pe"]
    assert list(sizes) == ["1/2", "2"] and sizes["2"].price_per_m == pytest.approx(10)
    assert "a tenth of the bore" in refusal(catalogs_pipes=header + "pe,2,50,6,1\n")
    assert "already in" in refusal(catalogs_pipes=header + "pe,2,50,0,1\npe,DN50,50,0,1\n")


def test_prices_in_another_currency_are_converted_or_flagged(load):
    dollars, mine = load().catalogs, "id,volume (l),price\nr,100,£100\n"
    rates = {"economics.currency": "EUR", "economics.exchange_rates": {"USD": 0.5, "gbp": 1.25}}
    euros = load(rates, catalogs_receivers=mine)
    name = next(iter(dollars.compressors))
    assert euros.catalogs.compressors[name].price == dollars.compressors[name].price / 2
    assert euros.catalogs.pipes["copper"]["1"].price_per_m == dollars.pipes["copper"]["1"].price_per_m / 2
    assert (euros.catalogs.receivers["r"].price, euros.warnings) == (125, ())
    (warning,) = load({"economics.currency": "EUR"}).warnings
    assert "prices in USD are taken one for one as EUR" in warning


@pytest.mark.parametrize("control", ["load/unload", "start/stop"])
@pytest.mark.parametrize(("flow", "power"), [("0 cfm", "0 kW"), ("6 m3/min", "40 kW")])
def test_a_fixed_speed_row_may_fill_its_min_flow_cells(load, control, flow, power):
    filled = load(catalogs_compressors=compressor(control=control, min_flow=flow, min_flow_power=power))
    assert filled.catalogs.compressors == load(catalogs_compressors=compressor(control=control)).catalogs.compressors


def test_an_ideal_drive_is_read_with_a_warning(load):
    study = load(catalogs_compressors=compressor(min_flow="0 cfm", min_flow_power="0 kW"))
    assert study.catalogs.compressors["c"].curve.powers_w == (0, 40e3) and "no real drive" in study.warnings[0]


POWER_AT = "Total Package Input Power at"
SHEETS = (
    "Model Number,Price,Control,Oil-free,Type,# of Stages,Full Load Operating Pressure (psig),"
    f"Drive Motor Nominal Rating (hp),{POWER_AT} Zero Flow (kW),Max Capacity (acfm),Capacity 2 (acfm),"
    f"Capacity 1 (acfm),Min Capacity (acfm),{POWER_AT} Max Capacity (kW),{POWER_AT} Capacity 2 (kW),"
    f"{POWER_AT} Capacity 1 (kW),{POWER_AT} Min Capacity (kW)\n"
    "Breeze,1,Variable,Yes,Screw,2,100,50,0,200,150,,50,42,31,,13\n"
)


def test_a_variable_speed_data_sheet(load):
    rated = f",Rated Capacity at Full Load Operating Pressure (acfm),{POWER_AT} Rated Capacity and Full Load "
    both = SHEETS.replace("\n", rated + "Operating Pressure (kW)\n", 1).replace(",13\n", ",13,200,42\n")
    for table in (SHEETS, both):
        unit = load(catalogs_compressors=table).catalogs.compressors["Breeze"]
        assert (unit.control, unit.kind, unit.stages, round(unit.motor_power_w)) == ("vsd", "oil-free screw", 2, 37_285)
        assert [flow * 60 / 0.3048**3 for flow in unit.curve.flows_m3_s] == pytest.approx([50, 150, 200])
        assert (unit.curve.powers_w, unit.assumptions) == ((13e3, 31e3, 42e3), ())


def test_part_load_points_of_a_fixed_speed_unit_are_not_dropped_in_silence(load, refusal):
    assert 'Write "vsd"' in refusal(catalogs_compressors=SHEETS.replace("Variable", "Fixed"))
    assert "They are not used" in load(catalogs_compressors=SHEETS.replace("Variable", "load/unload")).warnings[0]


def test_only_a_model_at_several_pressures_is_renamed(load, refusal):
    table = "model,control,flow (cfm),pressure (psig),power (kW),price\nA,VSD,99,100,25,1\nB,VSD,99,100,25,1\n"
    study = load(catalogs_compressors=table + "A,VSD,90,125,25,1\n")
    assert list(study.catalogs.compressors) == ["A at 100 psig", "A at 125 psig", "B"]
    assert "one variant for each" in study.warnings[0]
    assert "also in row 2" in refusal(catalogs_compressors=table + "A,VSD,90,100,25,1\n")

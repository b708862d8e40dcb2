import pytest

from optdesign.study.units import CFM_M3_S, KWH_J


def table(**cells):
    cells = {"name": "A", "pressure": "6 barg"} | cells
    return ",".join(cells) + "\n" + ",".join(f'"{value}"' for value in cells.values()) + "\n"


def test_the_log_turner_of_the_worked_example(load):
    cylinder = table(
        count=2,
        pressure="60 psig",
        action="Double acting",
        bore="6 in",
        stroke="6 in",
        rod="1 3/4 in",
        cycle_rate="20/min",
    )
    (user,) = load({"site.pressure": "14.7 psia"}, demand_consumers=cylinder).demand.consumers
    assert user.connected_m3_s / CFM_M3_S == pytest.approx(38.2, abs=0.05)


@pytest.mark.parametrize(
    ("cells", "field", "expected"),
    [
        ({"flow": "1 l/s", "basis": "line"}, "flow_m3_s", 0.007),
        ({"flow": "10 acfm", "basis": "free"}, "flow_m3_s", 10 * CFM_M3_S),
        # 6 l/s at sea level fills 6 × 1.01325/7.01325 l/s at 6 barg, which is 7 times that as free air at 1 bar.
        ({"tool": "Thread Cutter"}, "flow_m3_s", 0.006 * 1.01325 / 7.01325 * 7),
        ({"flow": "1 l/s", "count": 4, "load factor": "laboratory"}, "load_factor", 0.8),
        ({"flow": "1 l/s", "duration": "30 s", "repeat rate": "12 /h"}, "load_factor", 0.1),
        ({"flow": "1 l/s", "duration": "30 s", "repeat rate": "12 /h"}, "event_s", 30),
        ({"flow": "1 l/s", "regulated": "No"}, "regulated", False),
    ],
)
def test_ways_to_give_air_use(load, cells, field, expected):
    (user,) = load({"site.pressure": "1 bar"}, demand_consumers=table(**cells)).demand.consumers
    assert getattr(user, field) == pytest.approx(expected)


def test_a_tool_list_needs_no_name_column(load):
    study = load(demand_consumers="Tool,flow (l/s),pressure (barg)\nMy rivet gun,3,6\nscaler,,6\n")
    assert [(user.name, user.flow_m3_s) for user in study.demand.consumers] == [
        ("My rivet gun", 0.003),
        ("scaler", 0.005),
    ]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"flow": "10 acfm"}, "acfm may be free air or"),
        ({"flow": "10 scfm", "basis": "line"}, "not a volume at line pressure"),
        ({"count": 1}, "no air use"),
        ({"flow": "1 l/s", "tool": "scaler"}, "more than one way"),
        ({"tool": "scalar"}, 'Did you mean "scaler"'),
        ({"action": "single", "bore": "1 in", "cycle rate": "5/min"}, '"stroke": empty'),
        ({"action": "double", "bore": "1 in", "rod": "1 in", "stroke": "1 in", "cycle rate": "1 /min"}, "not thinner"),
        ({"flow": "1 l/s", "load factor": "120 %"}, "at most 100 %"),
        ({"flow": "1 l/s", "duration": "1 min"}, "needs both"),
        ({"flow": "1 l/s", "duration": "1 min", "repeat rate": "60 /h"}, "until the next begins"),
        ({"flow": "1 l/s", "duration": "1 min", "repeat rate": "6 /h", "load factor": 0.5}, "makes it 0.1"),
    ],
)
def test_bad_consumers(refusal, cells, words):
    assert words in refusal(demand_consumers=table(**cells))


def test_intermittent_consumers_are_few_and_named_apart(refusal):
    header = "name,flow (l/s),pressure (barg),duration (s),repeat rate (1/h)\n"
    assert "a name of its own" in refusal(demand_consumers=header + "A,1,6,5,5\na,1,6,,\n")
    assert "more than 10 intermittent" in refusal(
        demand_consumers=header + "".join(f"{n},1,6,5,5\n" for n in range(11))
    )


def test_profile_and_events(load):
    study = load(
        demand_profile="name,hours,load (%),flow (l/s),tariff (/kWh)\n"
        "Shift 10,100,110,,\nShift 9,200,,5,0.2\nTotal,300\n",
        demand_events="name,start (min),duration (s),flow (l/s),repeat period (h)\nBlast,2,10,50,1\n",
    )
    ten, nine = study.demand.profile
    assert (nine.hours, nine.flow_m3_s, nine.electricity_price_per_j * KWH_J) == pytest.approx((200, 0.005, 0.2))
    assert (ten.share, ten.flow_m3_s) == (1.1, None)
    (event,) = study.demand.events
    assert (event.start_s, event.duration_s, event.flow_m3_s, event.period_s) == (120, 10, 0.05, 3600)


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        ("hours,load,flow (l/s)\n10,1,1\n", 'either a "load" or a "flow"'),
        ("hours,load\n0,1\n", "no hours"),
        ("hours,load\n10,85\n", 'Did you mean "85 %"'),
        ("time (h),flow (l/s)\n500,10\n1500,5\n2000,1\n", 'head them "hours"'),
    ],
)
def test_bad_profiles(refusal, profile, words):
    assert words in refusal(demand_profile=profile)


def test_a_share_of_the_time_is_read_or_else_doubted(load):
    known, unknown = (load(demand_consumers=table(flow="1 l/s", **{name: "60%"})) for name in ("Duty %", "% in use"))
    assert [study.demand.consumers[0].load_factor for study in (known, unknown)] == [0.6, 1]
    assert [any("work all the time" in each for each in study.warnings) for study in (known, unknown)] == [False, True]


def test_a_price_with_a_dollar_sign_has_english_marks_even_between_semicolons(load):
    study = load(catalogs_receivers="id;volume (l);price\ntank;500;$31,000\n")
    assert study.catalogs.receivers["tank"].price == 31_000

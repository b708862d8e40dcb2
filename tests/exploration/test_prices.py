"""`[prices]`: the factors, matching to quotes, and what `risk` and `--explain` make of them."""

import pytest

from optdesign import InputError, evaluate, load_study, risk, solve
from optdesign.cli import main
from tests.what_if import DESIGN, TABLES, write_study

BUILT_IN = {
    "economics": {"electricity_price": "0.12 /kWh"},
    "demand": {"consumers": [{"name": "Press", "flow (m3/min)": 5, "pressure (barg)": 6}]},
}
STATION = {"set_pressure": "6.5 barg", "compressors": {"screw-37-8": 2}, "receivers": {"receiver-3000-11": 1}}


def quote(name, capacity, power, price, **more):
    row = {"id": name, "control": "load/unload", "capacity (m3/min)": capacity, "pressure (barg)": 7}
    return row | {"power (kW)": power, "price": price, "for sale": "yes"} | more


# The built-in 22, 45 and 75 kW screws, at 1.2, 1.5 and 1.875 times their prices: a geometric mean of 1.5.
QUOTES = [quote("a", 3.82, 25.7, 19_560), quote("b", 8.38, 52.6, 41_850), quote("c", 14.4, 87.8, 78_187.5)]


@pytest.fixture
def quoted(tmp_path):
    def study(rows=QUOTES, **prices):
        lines = [",".join(map(str, cells)) for cells in (rows[0], *(row.values() for row in rows))]
        (tmp_path / "quotes.csv").write_text("\n".join(lines))
        catalogs = {"compressors": ["builtin", str(tmp_path / "quotes.csv")]}
        return load_study(BUILT_IN | {"catalogs": catalogs, "prices": prices})

    return study


@pytest.fixture
def generic(tmp_path):
    """The small plant, with every price indicative."""
    write_study(tmp_path)
    for name in ("compressors.csv", "receivers.csv", "sizes.csv"):
        header, *rows = TABLES[name].splitlines()
        (tmp_path / name).write_text("\n".join([f"{header},indicative", *(f"{row},yes" for row in rows)]))
    return tmp_path


def test_factors_scale_indicative_rows_alone(quoted):
    catalogs = quoted(compressors="200 %", vsd="150 %", dryers="50 %").catalogs
    prices = [catalogs.compressors[name].price for name in ("screw-75-8", "vsd-75-8", "a")]
    assert prices == pytest.approx([83_400, 160_200, 19_560])
    assert (catalogs.filters["dust-100"].price, catalogs.filters["dust-100"].maintenance) == (219, 65)
    assert catalogs.receivers["receiver-100-11"].price == 675


def test_overrides_replace_a_factor_and_change_the_digest(quoted):
    study = quoted(compressors="200 %")
    other = study.with_overrides({"prices.compressors": "300 %"})
    assert other.catalogs.compressors["screw-75-8"].price == pytest.approx(125_100)
    assert len({each.origin.digest for each in (study, other, quoted(), quoted(match_quotes=True))}) == 4


def test_three_quotes_recalibrate_their_kind_and_no_other(quoted):
    no_quotes = [quote("free", 5, 35, 0), quote("kept", 5, 35, 99, **{"for sale": "no"})]
    study = quoted(QUOTES + no_quotes, match_quotes=True)
    prices = [study.catalogs.compressors[name].price for name in ("screw-37-8", "vsd-37-8", "oilfree-37-8", "b")]
    assert prices == pytest.approx([36_000, 46_200, 58_500, 41_850])
    result = evaluate(study, STATION)
    families = {row["family"]: row for row in result.to_dict()["price_factors"]}
    assert [each["id"] for each in families["screw compressors"]["quotes"]] == ["a", "b", "c"]
    assert families["receivers"]["matched"] is None
    text = " ".join(result.warnings)
    assert "their prices remain indicative: receivers" in text and "120 % and 188 %" in text
    assert "below your own" not in text


def test_a_generic_row_cannot_undercut_a_quote_unnoticed(quoted):
    (warning,) = [text for text in evaluate(quoted(), STATION).warnings if "below your own" in text]
    assert '"screw-37-8"' in warning and "up to 47 %" in warning
    assert not [text for text in evaluate(quoted(compressors="190 %"), STATION).warnings if "below your own" in text]


def test_what_touches_nothing_is_said(quoted):
    text = " ".join(quoted([quote("huge", 900, 6000, 1e6)], pipes="80 %", match_quotes=True).warnings)
    assert "prices.pipes changes nothing" in text and "match_quotes changes nothing" in text and '"huge"' in text
    with pytest.raises(InputError, match=r"prices\.pipes"):
        quoted(pipes="0 %")


def test_risk_adds_indicative_prices_to_the_stated_ranges(generic):
    with (generic / "study.toml").open("a") as file:
        file.write('[uncertainty]\nprices.receivers = ["100 %", "100 %"]\n')
    result = risk(generic, 4, design=DESIGN, workers=1)
    bars = {bar["key"]: bar for bar in result.to_dict()["tornado"]}
    assert {key: bar["assumed"] for key, bar in bars.items()} == {
        "prices.compressors": True,
        "prices.pipes": True,
        "prices.receivers": False,
    }
    pipes = bars["prices.pipes"]
    assert pipes["total_at_high"] - pipes["total_at_low"] == pytest.approx(0.6 * (80 * 140 + 40 * 90))
    assert "given for prices.compressors, prices.pipes" in result.warnings[0]


@pytest.mark.parametrize("budget", [None, 75_000])
def test_price_ranges_agree_with_solving_at_their_ends(generic, budget):
    study = load_study(generic, {"economics.budget": budget, "economics.electricity_price": "0.2 /kWh"})
    result = solve(study, explain=True)

    def excess(key, factor):
        moved = study.with_overrides({key: f"{100 * factor:.7f} %"})
        held = evaluate(moved, result.design)
        return held.cost["total"] / solve(moved, gap=0).cost["total"] - 1 if held.ok else 1

    rows = result.to_dict()["price_ranges"]
    assert [row["key"] for row in rows] == ["prices.compressors", "prices.vsd", "prices.receivers", "prices.pipes"]
    assert any(row["fails_below"] or row["fails_above"] for row in rows)
    for row in rows:
        assert max(excess(row["key"], row["low"] + 1e-6), excess(row["key"], row["high"] - 1e-6)) <= 0.01
        for end, step in ((row["fails_below"], -0.001), (row["fails_above"], 0.001)):
            assert end is None or excess(row["key"], end + step) > 0.01


def test_the_terminal_shows_the_ranges_and_the_matches(generic, capsys):
    main(["solve", str(generic), "--explain", "--set", "prices.match_quotes=true"])
    text = capsys.readouterr().out
    assert "Proven range" in text and "From the quotes" in text


def test_a_plant_air_study_matches_no_quote_to_high_pressure_rows(quoted):
    # Only the pistons for 25 barg and above are as large as this.
    study = quoted([quote("big", 20, 130, 90_000, kind="reciprocating")], match_quotes=True)
    assert not any(match.quotes or "booster" in match.family.name for match in study.quote_matches)


@pytest.mark.parametrize(
    ("table", "text", "family"),
    [
        # Each at twice the price of the built-in row that is built like it.
        ("dryers", "kind,capacity,max pressure,price\nq,refrigerated,200 scfm,50 barg,17500", "refrigerated dryers"),
        ("dryers", "kind,capacity,price\nq,refrigerated,200 scfm,9720", "refrigerated dryers"),
        ("filters", "kind,capacity,max pressure,price\nq,general,200 scfm,50 barg,3100", "general filters"),
        (
            "compressors",
            "kind,control,oil free,capacity,pressure,power,price\n"
            "q,reciprocating,load/unload,yes,18.5 m3/min,40 barg,230 kW,618000",
            "reciprocating compressors",
        ),
    ],
)
def test_a_quote_is_matched_within_its_pressure_class(tmp_path, table, text, family):
    (tmp_path / "quotes.csv").write_text(f"id,{text}\n")
    keys = {
        "demand": {"consumers": [{"name": "Blower", "flow (m3/min)": 5, "pressure (barg)": 38}]},
        "air": {"dew_point": "3 degC"},
        "catalogs": {table: ["builtin", str(tmp_path / "quotes.csv")]},
    }
    factors = {match.family.name: match.factor for match in load_study(BUILT_IN | keys).quote_matches}
    assert factors[family] == pytest.approx(2, rel=1e-3)

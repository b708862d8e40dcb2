"""Each job from an empty folder, held to what the commands give for the files that were saved."""

import io
import json
import re
import shlex
import tomllib

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.app.running import App

STUDIES = App.ROOT / "studies"
TOOL_LIST = (
    "Equipment\tQty\tAir use (cfm)\tPressure (psig)\tUse factor\tNote\tTag\r\n"
    "Grinder\t4\t50\t90\t50%\r\n"
    "Blow gun\t6\tten\t80\t25%\r\n"
)


def as_shown(money):
    return f"{money:,.0f}"


def test_from_a_pasted_tool_list_to_a_saved_design(start, visit, folder, cli):
    user = visit(start())
    page = user.page
    user.button("US units").click()
    user.button("New study").click()
    user.arrive("/edit")

    user.paste(2, 0, TOOL_LIST)
    expect(user.cell(3, 2)).to_have_class(re.compile("wrong"))
    expect(page.locator(".sheet .wrong")).to_have_count(1)
    assert user.cell(1, 6).bounding_box()["x"] > user.cell(1, 5).bounding_box()["x"]
    expect(page.get_by_text('row 3, "flow"')).to_be_visible()
    user.type_in(3, 2, "10")
    expect(page.locator(".sheet .wrong")).to_have_count(0)
    page.get_by_role("link", name="Electricity price: missing").click()
    user.arrive("/edit?topic=Basics")
    user.fill("Electricity price", "0.12")
    expect(user.field("Electricity price")).to_have_value("0.12 /kWh")

    page.get_by_role("link", name="Solve it").click()
    user.arrive("/solve")
    user.button("Solve").click()
    expect(user.report).to_contain_text("optimal")
    solved = json.loads(user.download("result.json"))
    assert solved["demand"]["coincident_m3_min"] == pytest.approx((4 * 50 * 0.5 + 6 * 10 * 0.25) * 0.3048**3)
    assert openpyxl.load_workbook(io.BytesIO(user.download("report.xlsx"))).sheetnames
    assert tomllib.loads(user.download("design.toml").decode())["compressors"] == solved["design"]["compressors"]
    assert not (folder / "consumers.csv").exists()
    user.save()
    command = shlex.split(page.locator(".command code").inner_text())
    assert cli(*command[1:], "--json").json["cost"] == solved["cost"] == cli("solve", folder, "--json").json["cost"]

    user.go("/explore")
    mine, best = user.card("Your design"), user.card("Best design for these values")
    expect(mine.locator(".figure")).to_have_text(as_shown(solved["cost"]["total"]))
    user.button("Pin").click()
    user.slide("Demand", 10)
    grown = cli("solve", folder, "--set", "demand.scale=150 %", "--json").json
    expect(mine).to_contain_text("Fails")
    expect(best.locator(".figure")).to_have_text(as_shown(grown["cost"]["total"]))
    expect(best.locator(".changes")).to_contain_text("→")
    user.button("Use it").click()
    expect(mine).to_contain_text("Meets all design criteria")
    verdicts = user.card("Side by side").get_by_role("row").nth(1).get_by_role("cell")
    expect(verdicts).to_have_text(["Meets all design criteria", re.compile("Fails")])

    page.reload()
    user.wait_until_live()
    expect(user.card("Side by side")).to_contain_text(as_shown(grown["cost"]["total"]))
    user.button("Keep").click()
    user.save()
    assert cli("solve", folder, "--json").json["cost"] == grown["cost"]


def test_a_design_is_changed_by_hand_and_by_a_click_on_the_chart(start, visit, folder, cli, tmp_path):
    user = visit(start())
    user.button("Machine plant").click()
    user.arrive("/edit")
    user.go("/explore")
    mine, best = user.card("Your design"), user.card("Best design for these values")
    expect(best).to_contain_text("Your design is the best")

    user.choose("Model of compressor 1", "screw-37-8")
    expect(mine).to_contain_text("× screw-37-8")
    user.field("Size").click()
    user.page.get_by_role("option", name="2 in", exact=True).click()
    expect(user.card("Design margins").locator(".bad", has_text="velocity")).to_be_visible()
    (design := tmp_path / "design.toml").write_bytes(user.download("design.toml"))
    checked = cli("check", folder, design, "--json").json
    assert checked["status"] == "fail" and set(checked["design"]["pipes"].values()) == {"2"}
    expect(mine.locator(".figure")).to_have_text(as_shown(checked["cost"]["total"]))

    chart = user.page.locator(".scatter")
    expect(user.button('Expand "List"')).to_be_enabled()
    expect(user.card("Designs near the best").get_by_role("status")).to_have_count(0)
    chart.scroll_into_view_if_needed()
    point = chart.evaluate(
        """element => {
          const chart = getElement(element).chart, point = chart.getOption().series[0].data.at(-1);
          return {name: point.name, at: chart.convertToPixel("grid", point.value)};
        }"""
    )
    chart.locator("path").last.wait_for(state="attached")
    user.page.wait_for_function("getElement(document.querySelector('.scatter')).chart.getZr().animation.isFinished()")
    chart.click(position=dict(zip("xy", point["at"], strict=True)))
    expect(mine.locator(".figure")).to_have_text(point["name"].split()[-2])
    expect(best).to_contain_text("Saves")


def test_a_log_is_audited(start, visit, folder, cli):
    user = visit(start())
    page, shop = user.page, STUDIES / "metal-shop"
    user.button("US units").click()
    expect(page.locator(".drop")).to_have_attribute("data-units", "us")
    user.drop(shop / "log.csv")
    user.arrive("/edit")
    user.paste(2, 0, (shop / "consumers.csv").read_text().replace(",", "\t"))
    expect(user.cell(2, 0)).to_have_text("Production")
    user.go("/edit?topic=Basics")
    user.fill("Electricity price", "0.11")
    expect(user.field("Electricity price")).to_have_value("0.11 /kWh")
    user.go("/edit?topic=Your compressors")
    user.drop(shop / "owned.csv")
    expect(user.cell(2, 0)).to_have_text("C1")
    user.go("/edit?topic=Existing plant")
    user.fill("Set pressure", "95")
    for unit in ("C1", "C2", "C3"):
        user.choose("Add compressors", unit)
        expect(user.field(unit)).to_have_value("1")
    user.go("/edit?topic=Measures")
    for name, key, value in (("Fix leaks", "Leak reduction", "50"), ("Weekends", "Shut off", "Sat-Sun")):
        user.fill("Add a measure by its name", name)
        page.get_by_role("group", name=name).get_by_label(key).fill(value)
        page.keyboard.press("Enter")
    expect(page.get_by_text("The study is complete")).to_be_visible()
    user.save()
    user.go("/edit?topic=Load profile")
    expect(page.get_by_text("The log covers 7 days")).to_be_visible()
    expect(page.get_by_role("img", name="Power by compressor")).to_be_visible()

    user.go("/audit")
    user.button("Audit").click()
    expect(user.report).to_contain_text("Fix leaks")
    audit = cli("audit", folder, "--json").json
    assert json.loads(user.download("result.json"))["package"] == audit["package"]
    assert 0.9e6 < audit["baseline"]["metered_kwh"] < 0.925e6  # the log was made for 912 MWh a year
    total = user.card("The ticked package").locator("tfoot")
    expect(total).to_contain_text(as_shown(audit["package"]["saved_kwh"]))
    page.get_by_role("checkbox", name="Weekends").click()
    alone = next(each for each in audit["measures"] if each["name"] == "Fix leaks")
    expect(total).to_contain_text(as_shown(alone["saved_kwh"]))


def test_bids_are_ranked(start, visit, folder, cli):
    user, mill = visit(start()), STUDIES / "sawmill"
    user.drop(*(mill / name for name in ("consumers.csv", "pipes.csv", "profile.csv", "study.toml")))
    user.arrive("/edit")
    expect(user.page.get_by_text("The study is complete")).to_be_visible()
    user.go("/bids")
    user.drop(mill / "bids.csv")
    expect(user.report).to_contain_text("Bid A")
    ranking = json.loads(user.download("result.json"))
    user.save()
    expect(user.page.get_by_text("so save first")).to_have_count(0)
    command = shlex.split(user.page.locator(".command code").inner_text())
    assert command[-1] == str(folder / "bids" / "bids.csv")
    assert len(ranking["bids"]) > 2 and cli(*command[1:], "--json").json["bids"] == ranking["bids"]
    expect(user.page.get_by_text("have changed since this run")).to_have_count(0)
    late = folder / "bids" / "late.csv"
    late.write_text("bid,item,id,count,price\n")
    expect(user.page.get_by_role("checkbox", name="late.csv")).to_be_visible()
    expect(user.page.get_by_text("have changed since this run")).to_be_visible()
    user.page.get_by_role("checkbox", name="late.csv").click()
    expect(user.page.get_by_text("have changed since this run")).to_have_count(0)
    expect(user.report).to_contain_text("Bid A")
    assert (folder / ".optdesign/study.toml/bids-left-out.txt").read_text() == "bids/late.csv"
    with (folder / "bids" / "bids.csv").open("a") as bids:
        bids.write("\n")
    expect(user.page.get_by_text("have changed since this run")).to_be_visible()


def test_a_zone_is_changed_by_hand_and_an_infeasible_study_says_why(start, visit, folder, cli, tmp_path):
    (folder / "consumers.csv").write_text("name,flow (l/s),pressure (barg),zone\nTools,50,6,\nGuns,10,3,low\n")
    (folder / "study.toml").write_text(
        'economics.electricity_price = "0.1 /kWh"\ndemand.consumers = "consumers.csv"\nzones.low.supply = "regulator"\n'
    )
    user = visit(start())
    user.go("/explore")
    mine, best = user.card("Your design"), user.card("Best design for these values")
    expect(best).to_contain_text("Your design is the best")
    user.choose("Model of regulator 1", "regulator-0.5")
    expect(mine).to_contain_text("Fails")
    (design := tmp_path / "design.toml").write_bytes(user.download("design.toml"))
    expect(mine.locator(".figure")).to_have_text(as_shown(cli("check", folder, design, "--json").json["cost"]["total"]))

    with (folder / "study.toml").open("a") as study:
        study.write("economics.budget = 100\n")
    expect(best).to_contain_text("No design")
    expect(best).to_contain_text(re.compile("budget", re.IGNORECASE))


def test_stop_keeps_the_best_design(start, visit, folder):
    app = start("machine-plant")
    # A large mesh with every pipe sized freely is far from proven when the button is pressed.
    names = {0: "compressor room", 9: "cleaning room", 45: "machine shop", 90: "shipping room", 99: "assembly room"}
    links = [(node, node + 1) for node in range(100) if node % 10 < 9] + [(node, node + 10) for node in range(90)]
    rows = (f"p{a}-{b},{names.get(a, a)},{names.get(b, b)},{20 + a * b % 17}\n" for a, b in links)
    (folder / "pipes.csv").write_text("id,from,to,length (ft)\n" + "".join(rows))
    study = folder / "study.toml"
    study.write_text(study.read_text().replace("[network]", '[network]\nloops = "free"'))
    user = visit(app)
    user.go("/solve")
    user.field("Time limit").click()
    user.page.get_by_role("option", name="30 min").click()
    user.button("Solve").click()
    expect(user.page.locator(".progress")).to_contain_text(re.compile(r"Best [\d,]+ \w+ · bound [\d,]+ \w+ · gap"))
    user.button("Stop").click()
    expect(user.report).to_contain_text("stopped")
    assert json.loads(user.download("result.json"))["status"] == "feasible"


def test_a_table_is_filled_in_by_the_keyboard_alone(start, visit, folder):
    user = visit(start("machine-plant"))
    keyboard = user.page.keyboard
    expect(user.cell(2, 0)).to_be_visible()
    user.button("Delete row").focus()
    for key in ("Tab", *["ArrowDown"] * 10, "ArrowRight"):
        keyboard.press(key)
    for column, text in enumerate(("Saw", "machine shop", "2", "15", "90")):
        keyboard.press("Tab" if column else "F2")
        expect(user.cell(11, column).locator("input")).to_be_focused()
        keyboard.type(text)
    keyboard.press("Enter")
    expect(user.cell(12, 0)).to_be_focused()
    keyboard.press("Tab")
    expect(user.page.locator(".drop input")).to_be_focused()
    expect(user.cell(11, 4)).to_have_text("90")
    expect(user.page.locator(".state")).to_have_text("Not saved")
    keyboard.press("ControlOrMeta+s")
    expect(user.page.locator(".state")).to_have_text("Saved")
    assert (folder / "consumers.csv").read_text().endswith("0.5\nSaw,machine shop,2,15,90,\n")

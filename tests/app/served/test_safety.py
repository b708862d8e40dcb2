"""Who is let in, what may be read and written, and what survives. Every request goes to the test's own server."""

import re
import signal
import socket

import pytest
from playwright.sync_api import expect

import optdesign
from optdesign.inputs import limits
from tests.app.running import PATIENCE_S, App

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec_WebSocket_Version": "13",
    "Sec_WebSocket_Key": "b3B0ZGVzaWduIHRlc3RzIQ==",
}
MARKUP = "<img src=x onerror=window.ran=1></script>${window.ran=1}`{{ran=1}}"
DIES_BEFORE_THE_TABLE = """
import os
move = os.replace
os.replace = lambda source, target: os._exit(9) if str(target).endswith(".csv") else move(source, target)
"""


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    home = tmp_path_factory.mktemp("guarded")
    (folder := home / "plant").mkdir()
    (folder / "study.toml").write_text("format = 1\n")
    running = App(folder, home / "app.log")
    running.folder, running.cookie = folder, f"optdesign-{running.port}={running.token}"
    yield running
    assert running.stop() == 0
    assert "Traceback" not in running.log


def ask_everywhere(app, **headers):
    """The statuses of a page, a script, a download, an upload, and the socket in both of its forms."""
    return [
        app.ask("/edit", **headers)[0],
        app.ask("/static/app.js", **headers)[0],
        app.ask("/files/solve/report.html", **headers)[0],
        app.ask("/upload?name=note.csv", "PUT", b"a,b", **headers)[0],
        app.ask(SOCKET.replace("=websocket", "=polling"), **headers)[0],
        app.ask(SOCKET, **UPGRADE, **headers)[0],
    ]


def test_the_token_lets_the_own_origin_in(app):
    assert app.ask(f"/?token={app.token}")[0] == 200
    assert ask_everywhere(app, Cookie=app.cookie, Origin=app.origin) == [200, 200, 404, 200, 200, 101]


def test_nothing_answers_without_the_token(app):
    assert ask_everywhere(app) == [403] * 6
    assert ask_everywhere(app, Cookie=app.cookie[:-1]) == [403] * 6
    assert [app.ask(f"/?token={token}")[0] for token in ("", "wrong", "%C3%A9")] == [403] * 3


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(app, header):
    assert ask_everywhere(app, Cookie=app.cookie, **header) == [403] * 6


def test_an_upload_is_refused_by_its_size_or_its_name(app):
    def upload(name, body=b"x", **headers):
        return app.ask(f"/upload?name={name}", "PUT", body, Cookie=app.cookie, **headers)

    status, text = upload("big.toml", None, Content_Length=str(limits.SETTINGS_BYTES + 1))
    assert (status, "50 MB" in text) == (413, True)
    assert [upload(name)[0] for name in ("..%2Fout.csv", "..%5Cout.csv", "%2Ftmp%2Fout.csv", ".optdesign")] == [400] * 4
    assert not [path for path in app.folder.parent.rglob("*") if path.name in ("big.toml", "out.csv")]


def test_a_port_in_use_is_a_plain_error(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("app", tmp_path, "--port", taken.getsockname()[1], "--no-browser")
    assert run.status == 2 and "cannot be used" in run.err


def test_an_uploaded_study_cannot_name_a_file_outside_its_folder(start, visit, tmp_path):
    (tmp_path / "private.csv").write_text("name,flow (cfm),pressure (psig)\nPrivate,10,90\n")
    study = tmp_path / "study.toml"
    study.write_text('[economics]\nelectricity_price = "0.1 /kWh"\n[demand]\nconsumers = "../private.csv"\n')
    user = visit(start())
    user.drop(study)
    user.arrive("/edit")
    expect(user.card("Consumers")).to_contain_text("outside the study's folder")
    assert "Private" not in user.page.content()


def test_markup_in_a_name_stays_text(start, visit, folder):
    app = start("machine-plant")
    for name, plain in (
        ("study.toml", "Machine plant"),
        ("pipes.csv", "cleaning room"),
        ("consumers.csv", "cleaning room"),
    ):
        (folder / name).write_text((folder / name).read_text().replace(plain, MARKUP))
    (folder / "tanks.csv").write_text(f"id,volume (gal),price\n{MARKUP},2000,100\n")
    with (folder / "study.toml").open("a") as study:
        study.write(f'[catalogs]\nreceivers = "tanks.csv"\n[measures."{MARKUP}"]\nleak_reduction = "10 %"\n')
    user = visit(app)
    page = user.page

    def check(shown):
        expect(shown).to_contain_text(MARKUP[:12])
        for frame in page.frames:
            assert frame.evaluate("[window.ran, document.querySelectorAll('img').length]") == [None, 0]

    expect(page.locator("h1")).to_have_text(MARKUP)
    check(user.cell(3, 1))
    user.type_in(2, 3, MARKUP)
    check(page.get_by_role("alert").first)
    user.button("Undo the last edit").click()
    expect(user.cell(2, 3)).to_have_text("10")
    user.go("/edit?topic=Pipes")
    check(page.get_by_role("img", name="The network as typed"))
    user.go("/edit?topic=Measures")
    check(page.get_by_role("group").first)
    user.go("/solve")
    user.button("Solve").click()
    check(user.report)
    user.go("/explore")
    expect(user.card("Design margins").locator(f"[title*='{MARKUP[:12]}']").first).to_be_visible()
    check(page.locator("h1"))


def test_two_tabs_share_their_edits_and_no_change_on_disk_is_lost(start, visit, folder):
    app = start("machine-plant")
    first, second = visit(app), visit(app)
    consumers = folder / "consumers.csv"
    first.type_in(3, 2, "11")
    expect(second.cell(3, 2)).to_have_text("11")
    second.type_in(4, 2, "12")
    expect(first.cell(4, 2)).to_have_text("12")

    theirs = consumers.read_text().replace("Woodborer", "Drill")
    consumers.write_text(theirs)
    first.button("Save").click()
    expect(first.page.get_by_role("dialog")).to_contain_text("consumers.csv")
    assert consumers.read_text() == theirs
    first.button("Overwrite with mine").click()
    expect(second.page.locator(".state")).to_have_text("Saved")
    assert re.search("Grinder,cleaning room,11,.*\nChipper,cleaning room,12,", consumers.read_text())

    consumers.write_text(theirs)
    expect(second.cell(8, 0)).to_have_text("Drill")


def test_an_edit_outlives_a_reload_and_a_killed_server(start, visit, folder):
    app = start("machine-plant")
    user = visit(app)
    user.type_in(3, 2, "11")
    expect(user.page.locator(".state")).to_have_text("Not saved")
    user.page.reload()
    expect(user.cell(3, 2)).to_have_text("11")
    user.go("/edit?topic=Basics")
    user.field("Name").fill("Typed, and not yet left")
    user.page.reload()
    expect(user.page.locator("h1")).to_have_text("Typed, and not yet left")
    user.page.close()
    app.stop(signal.SIGKILL)

    user = visit(start())
    expect(user.cell(3, 2)).to_have_text("11")
    assert "Grinder,cleaning room,10," in (folder / "consumers.csv").read_text()


def test_a_server_killed_between_two_files_of_a_save_finishes_it_at_its_next_start(start, visit, folder):
    user = visit(app := start("machine-plant"))
    user.type_in(3, 2, "11")
    expect(user.page.locator(".state")).to_have_text("Not saved")
    user.go("/edit?topic=Basics")
    user.fill("Name", "Renamed")
    expect(user.page.locator("h1")).to_have_text("Renamed")
    user.page.close()
    app.stop()

    user = visit(app := start(prelude=DIES_BEFORE_THE_TABLE))
    user.button("Save").click()
    assert app.process.wait(PATIENCE_S) == 9
    user.page.close()
    assert optdesign.load_study(folder).name == "Renamed"
    assert "Grinder,cleaning room,10," in (folder / "consumers.csv").read_text()
    expect(visit(start()).page.locator(".state")).to_have_text("Saved")
    assert "Grinder,cleaning room,11," in (folder / "consumers.csv").read_text()

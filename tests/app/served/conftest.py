"""The app as users run it, and Chromium to use it with. Without Chromium these tests fail, and are not skipped."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.running import PATIENCE_S, App
from tests.app.user import User
from tests.browser import chromium_program

expect.set_options(timeout=PATIENCE_S * 1000)


@pytest.fixture(scope="package")
def browser():
    program = chromium_program()
    assert program, "Chromium is not on PATH"
    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@pytest.fixture
def folder(tmp_path):
    (empty := tmp_path / "plant").mkdir()
    return empty


@pytest.fixture
def start(folder, tmp_path):
    """`start()` runs the app on the folder, after copying in an example if one is named."""
    apps = []

    def started(example=None, prelude=""):
        if example:
            shutil.copytree(App.ROOT / "studies" / example, folder, dirs_exist_ok=True)
        apps.append(App(folder, tmp_path / "app.log", prelude))
        return apps[-1]

    yield started
    for app in apps:
        app.stop()
    assert "Traceback" not in apps[-1].log


@pytest.fixture
def visit(browser, start):
    """`visit(app)` opens its printed address in a new tab. No tab may log an error or ask another host."""
    context = browser.new_context(
        viewport={"width": 1366, "height": 768}, permissions=["clipboard-read", "clipboard-write"]
    )
    context.set_default_timeout(PATIENCE_S * 1000)
    users = []

    def visited(app):
        users.append(User(context.new_page(), app))
        return users[-1]

    yield visited
    faults = [fault for user in users for fault in user.faults]
    context.close()
    assert faults == []

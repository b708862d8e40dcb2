"""Fixtures for running the command line and for opening its reports."""

import json
from typing import NamedTuple

import pytest

from tests.browser import Report, chromium_program

pytest.register_assert_rewrite("tests.optimisation.exhaustive")


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture
def cli(capsys, monkeypatch):
    """`cli("solve", folder, "--json")` runs a command in this process, at 80 columns."""
    from optdesign.cli import main

    monkeypatch.setenv("COLUMNS", "80")

    def run(*arguments):
        capsys.readouterr()
        return Run(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def chromium():
    # Not for the whole session: playwright keeps an event loop running, which other libraries trip over.
    program = chromium_program()
    if program is None:
        pytest.skip("Chromium is not on PATH, so the reports were not opened in a browser")
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def open_report(chromium):
    """`open_report(path)` gives a `tests.browser.Report`, whose `faults()` should be empty."""
    context = chromium.new_context(offline=True)
    yield lambda path: Report(context, path)
    context.close()

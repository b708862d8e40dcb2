import logging

import pytest

from tests import tender
from tests.what_if import write_study

ARGUMENTS = {
    "solve": [],
    "spec": [],
    "sweep": ["--vary", "demand.leakage=5 %", "--workers", 2],
    "risk": ["--samples", 4, "--workers", 1],
    "bids": ["bids.csv"],
}


@pytest.mark.parametrize("command", ARGUMENTS)
def test_the_log_goes_to_standard_error_only_when_asked_for(cli, tmp_path, monkeypatch, caplog, command):
    monkeypatch.chdir(write_study(tmp_path))
    tender.write_bids(tmp_path / "bids.csv", *tender.station("A"))
    arguments = [command, ".", *ARGUMENTS[command], "--json"]
    verbose, logged = cli(*arguments, "--verbose"), caplog.messages
    assert logged and all(message in verbose.err for message in logged)
    assert not logging.getLogger("optdesign").handlers
    quiet = cli(*arguments)
    assert quiet.json == verbose.json and not any(message in quiet.err for message in logged)

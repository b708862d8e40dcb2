"""What every command shares: options, streams, files and exit statuses."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import optdesign
from optdesign import Progress
from optdesign.cli import progress
from optdesign.cli.options import overrides
from optdesign.inputs.bundled import STUDIES
from optdesign.reports.json_text import json_text

PHARMA = STUDIES / "pharma-plant"
CHECK = ("check", PHARMA, PHARMA / "as-built.toml")


def imported_by(*arguments):
    code = "import sys; from optdesign.cli import main; main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    run = subprocess.run([sys.executable, "-c", code, *map(str, arguments)], capture_output=True, check=True)
    return set(run.stderr.decode(errors="replace").split())


def start(*arguments, **environment):
    command = [sys.executable, "-m", "optdesign", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=os.environ | environment)


def test_version(cli):
    assert cli("--version")[:2] == (0, f"optdesign {optdesign.__version__}\n")


def test_help_imports_nothing_heavy():
    modules = imported_by("--help")
    assert "optdesign.cli.solve" in modules
    assert not modules & {"numpy", "pandas", "scipy", "rich", "jinja2", "pyomo", "highspy"}


def test_check_imports_no_solver_and_no_pandas(tmp_path):
    modules = imported_by(*CHECK, "--out", tmp_path)
    assert "jinja2" in modules
    assert not modules & {"pandas", "pyomo", "highspy", "scipy.optimize"}


@pytest.mark.parametrize(
    "arguments",
    [("--gap", "5"), ("--gap", "-1%"), ("--gap", "nan"), ("--gap", "x"), ("--time-limit", "0"), ("--set", "units")],
)
def test_a_bad_option_is_named(cli, arguments):
    run = cli("solve", PHARMA, *arguments)
    assert (run.status, run.out) == (2, "")
    assert arguments[0] in run.err


def test_a_setting_may_hold_an_equals_sign():
    assert overrides(["name = a=b", "units=us"]) == {"name": "a=b", "units": "us"}


def test_every_problem_is_reported_at_once_and_json_stays_empty(cli):
    run = cli(*CHECK, "--json", "--set", "rules.max_velocty=8 m/s", "--set", "rules.hold_time=3 bar")
    assert (run.status, run.out) == (2, "")
    assert "2 problems" in run.err
    assert 'Did you mean "rules.max_velocity"' in run.err


def test_json_has_null_for_what_is_not_finite():
    data = {"a": [np.inf, float("nan"), np.float32(0.5)], "b": np.array([1, 2]), "c": np.True_}
    assert json.loads(json_text(data)) == {"a": [None, None, 0.5], "b": [1, 2], "c": True}


def test_a_folder_that_cannot_be_made_is_refused(cli, tmp_path):
    (tmp_path / "file").write_text("mine")
    for folder in (tmp_path / "file", tmp_path / "file" / "below"):
        run = cli(*CHECK, "--out", folder)
        assert (run.status, run.out) == (2, "")
        assert str(folder) in run.err
    assert (tmp_path / "file").read_text() == "mine"


def test_a_report_that_cannot_be_replaced_is_found_before_anything_is_written(cli, tmp_path):
    (tmp_path / "report.xlsx").mkdir()
    run = cli(*CHECK, "--out", tmp_path)
    assert run.status == 2
    assert "report.xlsx: cannot be written" in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["report.xlsx"]


def test_an_existing_plant_named_design_toml_is_not_overwritten(cli, tmp_path):
    design = shutil.copy(PHARMA / "as-built.toml", tmp_path / "design.toml")
    run = cli("solve", PHARMA, "--set", f"existing={design}", "--out", tmp_path / "sub" / "..")
    assert run.status == 2
    assert "is an input" in run.err
    assert design.read_bytes() == (PHARMA / "as-built.toml").read_bytes()


def test_a_result_that_is_checked_is_not_overwritten(cli, tmp_path):
    (tmp_path / "result.json").write_text(before := cli(*CHECK, "--json").out)
    assert cli("check", PHARMA, tmp_path / "result.json", "--out", tmp_path).status == 2
    assert (tmp_path / "result.json").read_text() == before


def test_a_closed_pipe_costs_neither_the_files_nor_the_status(tmp_path):
    passing = ("rules.max_velocity=20 m/s", "rules.spare_compressors=0", "rules.hold_time=1 s")
    with start(*CHECK, *(f"--set={setting}" for setting in passing), "--out", tmp_path) as process:
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 0
    assert (tmp_path / "report.xlsx").exists()


def test_a_console_without_unicode_gets_plain_stand_ins():
    out, err = start(*CHECK, "--set", "name=Mühle 車", PYTHONIOENCODING="ascii").communicate()
    assert err == b""
    assert all(part in out for part in (b"Muhle ?", b"m3/min", b"1 x", b"-----"))


def test_ctrl_c_outside_a_search_leaves_no_traceback(cli, monkeypatch):
    def interrupted(*_, **_flags):
        raise KeyboardInterrupt

    monkeypatch.setattr("optdesign.cli.check.read_study", interrupted)
    assert cli(*CHECK)[:2] == (130, "")


def test_progress_goes_to_standard_error(capsys, monkeypatch):
    with progress.StatusLine("Searching") as line:
        line.update(Progress("Searching", best_cost=1000.0, lower_bound=990.0))
    assert capsys.readouterr() == ("", "")
    waits = iter([False, True])
    monkeypatch.setattr(line._finished, "wait", lambda _: next(waits))
    line._show()
    out, err = capsys.readouterr()
    assert out == ""
    assert "best 1,000, gap 1.00 %" in err

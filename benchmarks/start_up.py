"""How long the command line takes to answer, beside importing pandas."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.stations import MACHINE_PLANT

COMMAND = [sys.executable, "-m", "optdesign"]
ROUNDS = 9


def seconds(command):
    started = time.perf_counter()
    subprocess.run(command, capture_output=True, check=True)
    return time.perf_counter() - started


def times_pandas(command):
    """The median ratio, with the two run by turns so that both meet the same load."""
    return statistics.median(seconds(command) / seconds([sys.executable, "-c", "import pandas"]) for _ in range(ROUNDS))


def rows(seed):
    beside = '`python -c "import pandas"`'
    yield "`optdesign --help`", beside, "At most 0.5 times", f"{times_pandas([*COMMAND, '--help']):.2f} times"
    with tempfile.TemporaryDirectory() as folder:
        seconds([*COMMAND, "solve", MACHINE_PLANT, "--out", folder])
        ratio = times_pandas([*COMMAND, "check", MACHINE_PLANT, Path(folder) / "design.toml"])
    yield "`optdesign check` on the machine plant", beside, "At most 3 times", f"{ratio:.2f} times"

"""A price sweep of the machine plant, beside one `solve` command for each price."""

import json
import os
import subprocess
import time

from benchmarks.start_up import COMMAND
from benchmarks.stations import MACHINE_PLANT

KEY = "economics.electricity_price"
POINTS = 100


def command(name, option):
    """A command's result, and its wall and processor seconds. Windows does not report the latter."""
    before, started = os.times(), time.perf_counter()
    done = subprocess.run([*COMMAND, name, str(MACHINE_PLANT), option, "--json"], capture_output=True, check=True)
    wall_s, after = time.perf_counter() - started, os.times()
    processor_s = after.children_user + after.children_system - before.children_user - before.children_system
    return json.loads(done.stdout), wall_s, processor_s


def rows(seed):
    swept, sweep_s, sweep_processor_s = command("sweep", f"--vary={KEY}=0.04 to 0.3 /kWh count {POINTS}")
    runs = swept["runs"]
    alone, walls_s, processors_s = zip(
        *(command("solve", f"--set={KEY}={run['inputs'][KEY]}") for run in runs), strict=True
    )
    work, beside = f"A sweep of {POINTS} electricity prices", f"{POINTS} `solve` commands"
    speed = f"{sum(walls_s) / sweep_s:.1f} times faster, with {swept['searches']['solved']} searches"
    if sweep_processor_s:
        speed += f"; {sum(processors_s) / sweep_processor_s:.1f} times in processor time"
    yield work, beside, "10 times faster", speed

    pairs = list(zip(runs, alone, strict=True))
    optimal = sum(run["status"] == single["status"] == "optimal" for run, single in pairs)
    same = sum(run["design"] == single["design"] for run, single in pairs)
    excess = [round(run["cost"]["total"] / single["cost"]["total"] - 1, 9) + 0.0 for run, single in pairs]
    answers = f"{optimal} optimal in both, {same} with the same design, {excess.count(0)} with the same cost"
    if any(excess):
        answers += f"; the sweep's costs differ by {min(excess):+.4%} to {max(excess):+.4%}"
    yield work, beside, "The same answers", answers

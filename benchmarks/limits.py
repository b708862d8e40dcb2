"""Studies at the limits of what may be asked: they must be proven, or else stop on time."""

import random
import tempfile
import time
from pathlib import Path

import optdesign
from benchmarks import field_plants
from benchmarks.start_up import COMMAND, seconds
from benchmarks.stations import MACHINE_PLANT, timed_solve

CASES = Path(__file__).parent.parent / "tests" / "cases" / "search"
_SHORT_S = 2


def rows(seed):
    rng = random.Random(seed)
    hourly = [{"hours": 1, "load": rng.uniform(0.15, 1)} for _ in range(8760)]
    with tempfile.TemporaryDirectory() as folder:
        plant = field_plants.write("stamping-ties", folder, str(seed))
        hard = {
            "Ten intermittent users": optdesign.load_study(CASES / "ten-bursts"),
            "8,760 load levels": optdesign.load_study(plant, {"demand.profile": hourly}),
            "`max_compressors = 12`": optdesign.load_study(plant, {"rules.max_compressors": 12}),
        }
    for work, study in hard.items():
        result, taken_s = timed_solve(study)
        yield (
            work,
            "The default time limit",
            "Proven within it",
            f"{result.status.capitalize()} in {taken_s / 60:.2f} of it",
        )

    ratios = []
    for example in sorted(MACHINE_PLANT.parent.iterdir()):
        command = [*COMMAND, "solve", example]
        ratios.append(seconds([*command, "--explain", "--alternatives", "3"]) / seconds(command))
    measured = f"{min(ratios):.1f} to {max(ratios):.1f} times"
    yield "`--explain --alternatives 3` on the examples", "A plain `solve` command", "At most 6 times", measured

    overruns_s = []
    for most in range(1, 31):
        for growth in ("0 %", "2 %"):
            overrides = {"rules.max_compressors": most, "demand.growth": growth, "demand.scale": "1000 %"}
            study, started = optdesign.load_study(CASES / "time-limit-ignored", overrides), time.perf_counter()
            optdesign.solve(study, time_limit=_SHORT_S)
            overruns_s.append(time.perf_counter() - started - _SHORT_S)
    work = "Every `max_compressors`, with and without growth"
    yield work, f"A time limit of {_SHORT_S} s", "Over by at most 1 s", f"Over by {max(*overruns_s, 0):.2f} s at most"

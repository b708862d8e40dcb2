"""Two pressure zones beside one, on the field plants whose consumers differ in pressure. Times are the processor's."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import optdesign
from benchmarks import field_plants

LASER = Path(__file__).parent.parent / "tests/cases/zones/two-pressures"


def timed(study):
    started = time.process_time()
    return optdesign.solve(study), time.process_time() - started


def rows(seed):
    optdesign.solve(LASER)  # the imports are no part of it
    ratios, savings, proven = {}, [], 0
    with tempfile.TemporaryDirectory() as folder:
        plants = {name: field_plants.write(name, Path(folder) / name, str(seed)) for name in field_plants.CASES}
        for name, path in {**plants, "laser": LASER}.items():
            study = optdesign.load_study(path)
            if len({user.pressure_pag for user in study.demand.consumers}) > 1:
                (one, one_s), (two, two_s) = timed(study), timed(study.with_overrides({"rules.max_pressure_zones": 2}))
                print(name, f"{one_s:.2f} s, {two_s:.2f} s", two, dict.fromkeys(two.design.zones), file=sys.stderr)
                ratios[name], proven = two_s / one_s, proven + (two.status == "optimal")
                savings.append(1 - two.cost["total"] / one.cost["total"])
    yield (
        f"Two zones, on {len(ratios)} plants with more than one pressure",
        "One zone",
        "At most 3 times as long, at a cost no higher",
        f"{statistics.median(ratios.values()):.1f} times in the median, and {max(ratios.values()):.1f} at most; "
        f"{proven} proven; savings of {min(savings):.1%} to {max(savings):.1%}",
    )

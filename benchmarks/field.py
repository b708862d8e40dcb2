"""The 24 field plants, beside the first release on the same catalogs. Times are the processor's."""

import io
import json
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import highspy
import pandas

from benchmarks import field_plants

ROOT = Path(__file__).parent.parent
RELEASE = "21f545d"
PEAK_MB = """int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) / 1e3"""
"""Code for a process's own peak. `getrusage` would give its parent's, if that is higher."""
_SOLVE = f"""
import json, sys, time
import optdesign, optdesign.optimisation.search
study, started = optdesign.load_study(sys.argv[1]), time.process_time()
result = optdesign.solve(study, time_limit=float(sys.argv[2]))
seconds, megabytes = time.process_time() - started, {PEAK_MB}
if result.ok and sys.argv[3:]:
    result.write_model(sys.argv[3])
outcome = dict(status=result.status, cost=result.cost.get("total"), gap=result.gap)
print(json.dumps(dict(s=seconds, mb=megabytes, **outcome)))
"""


def optimum_of(model_file):
    """By a solver that has seen nothing but the file."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(model_file)) != highspy.HighsStatus.kError
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


def solved(checkout, *arguments):
    """In a process of its own, so that nothing is left from another plant."""
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-c", _SOLVE, *map(str, arguments)]
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def release_in(folder):
    archive = subprocess.run(["git", "archive", RELEASE, "optdesign"], cwd=ROOT, stdout=subprocess.PIPE, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    # The release knows no boosters, and would lose time on rows for pressures that none of these plants needs.
    for catalog in shutil.copytree(ROOT / "catalogs", folder / "catalogs").glob("*.csv"):
        table = pandas.read_csv(catalog, dtype=str)
        inlet, rating = table.reindex(columns=["inlet pressure (barg)", "max pressure (barg)"]).astype(float).values.T
        table[~((inlet > 0) | (rating > (15 if catalog.stem == "compressors" else 16)))].to_csv(catalog, index=False)
    return folder


def rows(seed):
    runs, early, errors = {}, [], []
    with tempfile.TemporaryDirectory() as name:
        release, model = release_in(Path(name) / "release"), Path(name) / "model.mps"
        for plant in field_plants.CASES:
            study = field_plants.write(plant, Path(name) / plant, str(seed))
            now, then = runs[plant] = solved(ROOT, study, 60, model), solved(release, study, 60)
            print(plant, now, then, file=sys.stderr)
            if now["cost"]:
                errors.append(abs(optimum_of(model) / now["cost"] - 1))
                early.append(now if now["s"] < 2 else solved(ROOT, study, 3))
    speed = {plant: then["s"] / now["s"] for plant, (now, then) in runs.items()}
    costs = [now["cost"] / then["cost"] - 1 for now, then in runs.values() if now["cost"] and then["cost"]]
    proven, beside = sum(now["status"] == "optimal" for now, _ in runs.values()), f"Release {RELEASE}"
    yield (
        "The median field plant",
        beside,
        "3 times faster, at the same cost, under 300 MB",
        f"{statistics.median(speed.values()):.1f} times faster; {proven} of {len(runs)} proven; costs differ by "
        f"{min(costs):+.2%} to {max(costs):+.2%}; {max(now['mb'] for now, _ in runs.values()):.0f} MB at most",
    )
    growing = " and ".join(f"{ratio:.1f}" for plant, ratio in speed.items() if "growth" in plant)
    yield "The two with growth", beside, "6 times faster", f"{growing} times faster"
    gaps = [1.0 if run["gap"] is None else run["gap"] for run in early]
    yield "Each of them, stopped after 3 s", "", "A design, and a gap under 10 %", f"{max(gaps):.2%} at most"
    yield "Their written models", "A fresh HiGHS", "The same optimum within 0.5 %", f"Within {max(errors):.3%}"

"""An audit's time and memory, and its error on plants that are stepped by other code."""

import json
import pickle
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas

import optdesign
from benchmarks.field import PEAK_MB
from tests.metered_plant import MEASURES, logged, random_plant, study_keys, yearly_kwh

FLEETS = 8
_AUDIT = f"""
import json, pickle, sys, time
import optdesign
optdesign.audit(pickle.load(open(sys.argv[1], "rb"))).to_dict()
print(json.dumps([time.process_time(), {PEAK_MB}]))
"""


def audited(plant, log):
    """The processor's time and the memory of a whole process, with the usual measures and the retrofit."""
    with tempfile.TemporaryDirectory() as folder:
        log.to_csv(path := Path(folder) / "log.csv", index=False)
        keys = study_keys(plant, str(path)) | {"catalogs.compressors": ["builtin"], "catalogs.receivers": ["builtin"]}
        for table in ("catalogs.compressors", "catalogs.receivers"):
            keys[table].append(study_keys(plant, "")[table])
        (study := Path(folder) / "study.pickle").write_bytes(pickle.dumps(keys))
        return json.loads(
            subprocess.run([sys.executable, "-c", _AUDIT, study], stdout=subprocess.PIPE, check=True).stdout
        )


def errors(seed):
    """Each of our figures over the true one."""
    plant = changed = random_plant(seed)
    before_kwh, saved_kwh = yearly_kwh(log := logged(plant)), {}
    for name, (_, change) in MEASURES.items():
        saved_kwh[name], changed = before_kwh - yearly_kwh(logged(change(plant))), change(changed)
    measures = {"measures": {name: keys for name, (keys, _) in MEASURES.items()}}
    audit, by_amps = (
        optdesign.audit(study_keys(plant, log.filter(regex=columns)) | measures, time_limit=1e-6).to_dict()
        for columns in ("Time|kW|Header", r"Time|\(A\)")
    )
    ours_kwh = {each["name"]: each["saved_kwh"] for each in audit["measures"]}
    by_flow = optdesign.load_study(study_keys(plant, log.filter(regex="Time|Flow")))
    return {
        "check": optdesign.evaluate(by_flow, by_flow.existing).to_dict()["indicators"]["annual_kwh"] / before_kwh,
        "simulate": optdesign.simulate(by_flow, by_flow.existing).to_dict()["power"]["annual_kwh"] / before_kwh,
        "baseline": audit["baseline"]["annual_kwh"] / before_kwh,
        "air": audit["baseline"]["annual_m3"] / (log["Flow (cfm)"].mean() * 0.0283168 * 60 * 8760),
        "package": sum(each["stacked_kwh"] for each in audit["measures"]) / (before_kwh - yearly_kwh(logged(changed))),
        "amps": by_amps["baseline"]["annual_kwh"] / before_kwh,
        **{name: ours_kwh[name] / saved_kwh[name] for name in MEASURES},
        **{f"{name} share": 1 + (ours_kwh[name] - saved_kwh[name]) / before_kwh for name in MEASURES},
    }


def rows(seed):
    plant = random_plant(seed, count=6)
    log = logged(plant, days=14, step_s=5).filter(regex="Time|kW|Header")
    longer = pandas.concat([log] * 10, ignore_index=True)
    longer["Time"] = pandas.date_range("2026-03-16", periods=len(longer), freq="min")
    (short_s, megabytes), (long_s, _) = audited(plant, log), audited(plant, longer)
    yield (
        "Audit of six compressors, logged each minute for two weeks",
        "Ten times that log",
        "Under 30 s and 500 MB; at most 12 times as long",
        f"{short_s / 30:.2f} of the time and {megabytes / 500:.2f} of the memory; {long_s / short_s:.1f} times as long",
    )
    found = (pandas.DataFrame([errors(FLEETS * seed + fleet) for fleet in range(FLEETS)]) - 1).abs()
    worst, beside = found.max().map("{:.1%}".format), "A plant stepped by other code"
    each = found[list(MEASURES)].to_numpy().ravel()
    yield (
        f"{FLEETS} cascades from the true flow",
        beside,
        "Within 3 %",
        f"`check` {worst.check}, `simulate` {worst.simulate}",
    )
    misses = f"the worst by {max(each):.0%} of itself and {found.filter(like='share').max().max():.1%} of the baseline"
    yield (
        "Their audits from power and pressure",
        "The same",
        "Baseline 1 %, air 5 %, package 5 %, each measure 10 %",
        f"{worst.baseline}, {worst.air} and {worst.package}. The median measure: {statistics.median(each):.1%}; "
        f"{sum(each > 0.1)} of {len(each)} miss, {misses}",
    )
    yield "Their audits from current alone", "The same", "Baseline within 5 %", worst.amps

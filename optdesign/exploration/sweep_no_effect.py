"""The varied keys that change nothing in a sweep, and why."""

import math
from collections.abc import Iterator, Sequence

from optdesign.exploration.factors import Factor
from optdesign.exploration.sweep_result import NOT_RUN, Run
from optdesign.exploration.switches import lines_along
from optdesign.study.study import Study

_ROUNDING = 1e-9
_NEGLIGIBLE_ENERGY = 1e-3
"""A key that misses the demand may still move the energy this much, by way of the pipes or the dryer."""
_UNSETTLED = (NOT_RUN, "error", "timeout")
_INTAKE_KEYS = ("site.temperature", "site.pressure", "site.elevation")


def no_effect_warnings(factors: Sequence[Factor], runs: Sequence[Run], studies: Sequence[Study]) -> Iterator[str]:
    """Each run is compared with those that differ from it in that key alone."""
    for axis, factor in enumerate(factors):
        pairs = [(line[0], other) for line in lines_along(axis, factor, runs) for other in line[1:]]
        if not pairs or any(runs[index].status in _UNSETTLED for pair in pairs for index in pair):
            continue
        causes = {no_effect_cause(factor.key, studies[a], studies[b]) for a, b in pairs}
        cause = causes.pop() if len(causes) == 1 else ""
        if all(_same_answer(runs[a], runs[b]) for a, b in pairs):
            yield f"Varying {factor.key} changes no design, cost or status in any run. {cause}".strip()
        elif cause and all(_same_energy(runs[a], runs[b]) for a, b in pairs):
            yield f"Varying {factor.key} hardly changes the energy in any run. {cause}"


def _same_answer(first: Run, second: Run) -> bool:
    if (first.status, first.design, first.reasons) != (second.status, second.design, second.reasons):
        return False
    ours, theirs = ({**run.cost, **run.indicators} for run in (first, second))
    return all(math.isclose(ours[key] or 0.0, theirs.get(key) or 0.0, rel_tol=_ROUNDING) for key in ours)


def _same_energy(first: Run, second: Run) -> bool:
    ours, theirs = (run.indicators.get("annual_kwh") for run in (first, second))
    return bool(ours and theirs and math.isclose(ours, theirs, rel_tol=_NEGLIGIBLE_ENERGY))


def no_effect_cause(key: str, first: Study, second: Study) -> str:
    """Why the key does not reach the energy, where the two studies show it."""
    if key in _INTAKE_KEYS and first.site != second.site and _flows_m3_s(first) == _flows_m3_s(second):
        return (
            "Flows given as plain free air, such as cfm or m3/min, are volumes at the site's temperature and "
            "pressure, so they follow the site. Give the demand in scfm or Nm3/h to hold its mass."
        )
    if key == "demand.leakage" and all(load.share is None for load in first.demand.profile):
        return (
            "The profile gives metered flows, which include the leaks, so leakage does not act on them. "
            "Give the profile as shares of the demand, or lower its flows by the leaks repaired."
        )
    return ""


def _flows_m3_s(study: Study) -> list[float | None]:
    """Those that set the energy: the profile's own, and the consumers' if any row is a share of them."""
    profile = study.demand.profile
    users = study.demand.consumers if any(load.share is not None for load in profile) else ()
    return [*(load.flow_m3_s for load in profile), *(user.flow_m3_s for user in users)]

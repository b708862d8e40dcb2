"""The functions that `optdesign` exports. Those that need the solver import it only when called.

Each long call takes `progress`, a function that is given a `Progress` now and then, and `cancel`, an event that any
thread may set to stop it.
"""

import threading
import time
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from optdesign.evaluation import simulation
from optdesign.evaluation.result import Result
from optdesign.exploration.running.monitor import Monitor
from optdesign.inputs.studies.design_file import read_design
from optdesign.inputs.studies.loading import load_study
from optdesign.runtime.progress import OnProgress
from optdesign.study.design import Design
from optdesign.study.study import Study

if TYPE_CHECKING:
    from optdesign.exploration.audit.result import Audit
    from optdesign.exploration.bids.result import Ranking
    from optdesign.exploration.risk_result import RiskResult
    from optdesign.exploration.sweep_result import SweepResult
    from optdesign.inputs.bids.tender import Bids

PathName = str | PathLike[str]
StudyLike = Study | Mapping[str, Any] | PathName
DesignLike = Design | Mapping[str, Any] | PathName


def solve(
    study: StudyLike,
    gap: float = 0.001,
    time_limit: float = 60,
    *,
    alternatives: int = 0,
    explain: bool = False,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """The design of least life-cycle cost, proven to within `gap`, or the best found in `time_limit` seconds.

    `alternatives` adds that many next-best designs with other compressors. `explain` adds the price of each rule, a
    conventional design, and the curve of capital against running cost. If cancelled, it gives the best design so far.
    """
    from optdesign.exploration.compare import compare
    from optdesign.exploration.diagnosis import optimise_or_diagnose
    from optdesign.exploration.lift import with_lift_priced
    from optdesign.exploration.second_zone import with_zone_advised

    monitor, study = Monitor(progress, cancel), _study(study)
    started = time.monotonic()
    result = optimise_or_diagnose(study, gap, time_limit, progress=monitor.progress, cancel=monitor.cancel)

    def time_left() -> float:
        return time_limit - (time.monotonic() - started)

    result = compare(result, alternatives, explain, gap, time_left(), monitor.progress, monitor.cancel)
    result = with_lift_priced(result, gap, time_left(), monitor.cancel)
    return with_zone_advised(result, time_left(), monitor.cancel)


def evaluate(study: StudyLike, design: DesignLike) -> Result:
    """The physics, rules and cost of a design: a `Design`, a file, or a mapping with a design file's keys."""
    study = _study(study)
    return Result.of_check(study, read_design(design, study))


def simulate(
    study: StudyLike,
    design: DesignLike,
    trip: bool = False,
    *,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> simulation.Simulation:
    """Pressure and power over time; with `trip`, after the largest running compressor drops out.

    Raises `Cancelled` if cancelled.
    """
    monitor, study = Monitor(progress, cancel), _study(study)
    design = read_design(design, study)
    result = simulation.simulate(study, design, trip, monitor.begin_in_percent("Simulating"))
    monitor.raise_if_cancelled()
    return result


def audit(
    study: StudyLike,
    *,
    gap: float = 0.005,
    time_limit: float = 10,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> "Audit":
    """The baseline of the study's `existing` plant, what each of its measures saves, and the best package of them.

    With no measures stated, the usual ones are proposed. `gap` and `time_limit` are for the search for the best
    retrofit, which is shown beside the package. Raises `Cancelled` if cancelled.
    """
    from optdesign.exploration.audit import procedure

    return procedure.audit(_study(study), gap, time_limit, Monitor(progress, cancel))


def sweep(
    study: StudyLike,
    vary: Mapping[str, Any] | None = None,
    *,
    design: DesignLike | None = None,
    scenarios: Iterable[str] | str | None = None,
    gap: float = 0.001,
    time_limit: float = 60,
    scheduler: str | None = None,
    workers: int | None = None,
    out: PathName | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> "SweepResult":
    """The best design for each combination of values, or with `design` the cost and the rules of that one.

    `vary` gives each key a list, or text such as "6,8,10 m/s" or "0.08 to 0.2 /kWh step 0.01". The grid is run
    under each of `scenarios`; with neither argument, the study and all its scenarios are run. `time_limit` is for
    each search. Searches are saved in the folder `out` as they end, and are not made again. `scheduler` is the
    address of a Dask cluster, and `workers` the number of local processes. If cancelled, or after Ctrl-C, the runs
    that are left have the status "interrupted".
    """
    from optdesign.exploration import sweep as module

    monitor = Monitor(progress, cancel)
    return module.sweep(_study(study), vary, design, scenarios, gap, time_limit, scheduler, workers, out, monitor)


def risk(
    study: StudyLike,
    samples: int = 256,
    seed: int = 0,
    *,
    design: DesignLike | None = None,
    gap: float = 0.001,
    time_limit: float = 60,
    scheduler: str | None = None,
    workers: int | None = None,
    out: PathName | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> "RiskResult":
    """The spread of cost and the chance of a broken rule over the study's `[uncertainty]`, and what drives them.

    The design is `design`, or else the best under the study's own values. The other arguments are those of `sweep`.
    Raises `Cancelled` if cancelled.
    """
    from optdesign.exploration import risk as module

    monitor = Monitor(progress, cancel)
    return module.risk(_study(study), samples, seed, design, gap, time_limit, scheduler, workers, out, monitor)


def rank_bids(
    study: StudyLike,
    bids: "Bids",
    *,
    gap: float = 0.001,
    time_limit: float = 60,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> "Ranking":
    """Rank a table of bids, or several tables and returned forms: compliant ones first, by life-cycle cost.

    A bid that cannot be read is listed in the result's `unreadable`. If none can be, `InputError` is raised.
    `time_limit` is for each search. Raises `Cancelled` if cancelled.
    """
    from optdesign.exploration.bids import ranking

    return ranking.rank_bids(_study(study), bids, gap, time_limit, Monitor(progress, cancel))


def _study(study: StudyLike) -> Study:
    return study if isinstance(study, Study) else load_study(study)

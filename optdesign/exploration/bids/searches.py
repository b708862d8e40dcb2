"""The many small searches that a tender takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.result import Result
from optdesign.evaluation.treatment import needed_filters
from optdesign.exploration.running.monitor import Monitor
from optdesign.optimisation.scope import Scope
from optdesign.study.design import Design
from optdesign.study.study import Study

Bank = Mapping[str, int]
Banks = Mapping[str, Bank]
"""What is given, by the design's table. The tables that are absent are chosen from the catalogs."""

FINE_GAP = 1e-6
"""Bids may differ by less than the usual gap, which must not decide their order."""
ANY_DESIGN_GAP = 0.9


@dataclass
class Searches:
    gap: float
    time_limit_s: float
    monitor: Monitor = field(default_factory=Monitor)
    cut_short: int = 0
    """How many have run out of time."""

    def run(self, study: Study, gap: float, scope: Scope | None = None) -> Result:
        result = self.monitor.optimise(study, gap, self.time_limit_s, diagnose=False, scope=scope)
        self.cut_short += bool(result.stopped_by) and result.status != "optimal"
        return result

    def best(self, study: Study, banks: Banks, gap: float = FINE_GAP) -> Design | None:
        """The best design with these items, and with a catalog filter of each kind that they lack."""
        if _lacks_filters(study, banks):
            free = {table: bank for table, bank in banks.items() if table != "filters"}
            if (design := self.best(study, free, gap)) is None:
                return None
            catalog = study.catalogs.filters
            kinds = {catalog[name].kind for name in banks["filters"]}
            added = {name: count for name, count in design.filters.items() if catalog[name].kind not in kinds}
            banks = {**banks, "dryers": design.dryers, "filters": {**banks["filters"], **added}}
        scope = Scope(
            compressors=banks.get("compressors"),
            dryers=banks.get("dryers"),
            filters=banks.get("filters"),
            receivers=banks.get("receivers"),
        )
        return self.run(_narrowed(study, banks), gap, scope).design


def broken_rules(evaluation: Evaluation) -> set[str]:
    return {check.rule for check in evaluation.checks if not check.ok}


def _lacks_filters(study: Study, banks: Banks) -> bool:
    if "filters" not in banks:
        return False
    desiccant = "dryers" not in banks or any(study.catalogs.dryers[name].is_desiccant for name in banks["dryers"])
    return bool(
        set(needed_filters(study, desiccant)) - {study.catalogs.filters[name].kind for name in banks["filters"]}
    )


def _narrowed(study: Study, banks: Banks) -> Study:
    """Without the models that cannot be chosen, which would only widen the range of pressures to search."""
    kept = {
        table: {name: getattr(study.catalogs, table)[name] for name in (*bank, *getattr(study.existing, table, ()))}
        for table, bank in banks.items()
    }
    return replace(study, catalogs=replace(study.catalogs, **kept))

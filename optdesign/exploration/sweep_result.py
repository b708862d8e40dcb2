"""The answer of `sweep`."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.advisories import Advisory
from optdesign.evaluation.result import OK_STATUSES
from optdesign.exploration.factors import Factor
from optdesign.exploration.wording import station_text
from optdesign.inputs.studies.mappings import described
from optdesign.study.design import FORMAT, Design
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA

if TYPE_CHECKING:
    import pandas

NOT_RUN = "interrupted"


@dataclass(frozen=True, kw_only=True)
class Run:
    """One row. `status` is that of `solve`, or of `check` for a design that is held; or "error" or "interrupted"."""

    inputs: Mapping[str, Any]
    """The keys that differ from the study's, as overrides."""
    scenario: str | None = None
    place: tuple[int, ...] = ()
    """Internal: which value each varied key has."""
    status: str = NOT_RUN
    design: Design | None = None
    cost: Mapping[str, float] = field(default_factory=dict)
    indicators: Mapping[str, float | None] = field(default_factory=dict)
    lower_bound: float | None = None
    reasons: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return self.status in OK_STATUSES

    @property
    def gap(self) -> float | None:
        if self.lower_bound is None or not self.cost:
            return None
        return max(self.cost["total"] - self.lower_bound, 0.0) / (self.cost["total"] or 1.0)

    def to_dict(self) -> dict[str, Any]:
        return ({"scenario": self.scenario} if self.scenario else {}) | {
            "inputs": {key: described(value) for key, value in self.inputs.items()},
            "status": self.status,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "design": self.design and self.design.to_dict(),
            "cost": dict(self.cost) or None,
            "indicators": dict(self.indicators) or None,
            "reasons": list(self.reasons),
        }


@dataclass(frozen=True)
class Switch:
    """Two runs, next to each other in one key, whose designs differ, or of which only one keeps the rules."""

    key: str
    runs: tuple[int, int]
    """Their places among the runs, from 0."""
    between: tuple[Any, Any]
    change: str
    why: str
    break_even: str | None = None
    """The value at which the two designs cost the same, for a key under which cost is a straight line."""


@dataclass(frozen=True, kw_only=True, repr=False)
class SweepResult:
    """`runs` is in the order of the grid: scenario by scenario, with the last key changing fastest."""

    study: Study
    factors: tuple[Factor, ...]
    """Internal."""
    runs: tuple[Run, ...]
    switches: tuple[Switch, ...] = ()
    held: Design | None = None
    """The design that was priced in every run, if one was."""
    solved: int = 0
    """The searches made now."""
    resumed: int = 0
    """The searches read back from an earlier start."""
    cluster_lost: bool = False
    """Whether it ended because the Dask cluster had no worker or scheduler left."""
    advised: tuple[Advisory, ...] = ()
    """Internal."""
    warnings: tuple[str, ...] = ()

    @property
    def advisories(self) -> list[str]:
        """For each criterion that is off, the first design that would miss it."""
        return [advisory.text for advisory in self.advised]

    @property
    def interrupted(self) -> bool:
        return any(run.status == NOT_RUN for run in self.runs)

    @property
    def status_counts(self) -> str:
        """Such as "7 optimal, 2 infeasible"."""
        return ", ".join(f"{n:,} {status}" for status, n in Counter(run.status for run in self.runs).most_common())

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        return {
            "format": FORMAT,
            "name": self.study.name,
            "currency": self.study.economics.currency,
            "runs": [run.to_dict() for run in self.runs],
            "switches": [asdict(s) | {"runs": list(s.runs), "between": list(s.between)} for s in self.switches],
            "searches": {"solved": self.solved, "resumed": self.resumed},
            "advisories": [advisory.to_dict() for advisory in self.advised],
            "warnings": list(self.warnings),
        }

    def table(self, name: str = "runs") -> "pandas.DataFrame":
        """The "runs" or the "switches" as a data frame. A key whose values share a unit is a column of numbers."""
        import pandas

        return pandas.DataFrame([self._row(run) for run in self.runs] if name == "runs" else self.to_dict()[name])

    def _row(self, run: Run) -> dict[str, Any]:
        row: dict[str, Any] = {"scenario": run.scenario} if run.scenario else {}
        for factor, index in zip(self.factors, run.place, strict=True):
            row[factor.heading] = described((factor.numbers or factor.values)[index])
        row |= {"status": run.status, "compressors": run.design and station_text(run.design)}
        row["set_pressure_barg"] = run.design and run.design.set_pressure_pag / BAR_PA
        return row | {**run.cost, **run.indicators, "gap": run.gap, "reasons": " ".join(run.reasons)}

    def __repr__(self) -> str:
        return f"<SweepResult {self.study.name}: {self.status_counts}>"

    def _repr_html_(self) -> str:
        runs = self.table()
        shown = [*runs.columns[: runs.columns.get_loc("set_pressure_barg")], "investment", "total", "reasons"]
        formats = dict.fromkeys(("investment", "total"), "{:,.0f}".format)
        parts = [f"<p><b>{escape(f'{self.study.name}: {self.status_counts}')}</b></p>"]
        parts.append(runs.filter(shown).to_html(max_rows=40, formatters=formats, na_rep=""))
        if self.switches:
            parts.append(self.table("switches").to_html(index=False, max_rows=40, na_rep=""))
        return "".join(parts + [f"<p>{escape(line)}</p>" for line in (*self.advisories, *self.warnings)])

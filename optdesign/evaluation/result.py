"""The answer of `solve` and of `evaluate`."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optdesign.evaluation import record
from optdesign.evaluation.advisories import Advised, Advisory
from optdesign.evaluation.comparison import Comparison
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.prices import price_factors
from optdesign.evaluation.reasons import PressureReason, pressure_reason
from optdesign.evaluation.savings import Change, Savings, changes
from optdesign.evaluation.schedule import schedule
from optdesign.evaluation.series import full_series
from optdesign.evaluation.warnings import design_warnings
from optdesign.evaluation.zones import evaluated
from optdesign.study.design import FORMAT, Design
from optdesign.study.errors import InputError, suggestion
from optdesign.study.files import model_suffix, write_whole
from optdesign.study.phrases import number_of
from optdesign.study.study import Study
from optdesign.study.units import KWH_J, Kind, quantity_text

if TYPE_CHECKING:
    import pandas

OK_STATUSES = ("optimal", "feasible", "pass")
_SINGLE_VALUES = ("format", "status", "lower_bound", "gap", "pipework_gap", "name", "currency")
_OCCASIONAL_KEYS = (
    "reasons",
    "conflicts",
    "zones",
    "full_series",
    "changes",
    "baseline",
    "savings",
    "calibration",
    "price_factors",
    *Comparison().to_dict(),
)
"""The lists and objects that only some results' JSON has."""


@dataclass(frozen=True)
class Conflict:
    """One reason that no design is feasible."""

    rule: str
    where: str
    text: str
    """What cannot be met, and the smallest change that would help."""
    change: dict[str, Any] = field(default_factory=dict)
    """That change as overrides of the study's keys, with any others that it takes, as far as keys can say it."""
    cost: float | None = None
    """The life-cycle cost of the best design found with the change."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Advised):
    """A design with its physics, rules and cost, or the reasons that there is none.

    `status` is "optimal", "feasible", "infeasible" or "timeout" from `solve`, and "pass" or "fail" from
    `evaluate`. The tables are pandas data frames with the columns of the JSON, and are empty without a design.
    """

    study: Study
    status: str
    evaluation: Evaluated | None = None
    """Internal: its attributes may change between releases."""
    lower_bound: float | None = None
    pipework_gap: float | None = None
    """How much of the pipes' cost is not proven necessary at this design's pressure."""
    conflicts: tuple[Conflict, ...] = ()
    comparison: Comparison = field(default_factory=Comparison)
    stopped_by: str | None = None
    """What cut the search short, if anything did: "time limit" or "interrupt"."""
    priced_pressure: PressureReason | None = None
    undivided_cost: float | None = None
    """Of the best design found without pressure zones, where the search allowed them."""
    zone_advisory: Advisory | None = None
    """What a further pressure zone would save, where the study allows none."""
    doubts: tuple[str, ...] = ()
    """Where the evaluator has contradicted the search, which therefore claims less."""
    model: Callable[[str], str] | None = field(default=None, compare=False)
    """Internal: gives the text of the search's MILP, for the suffix ".lp" or ".mps"."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"model": None}  # it holds the whole search

    @classmethod
    def of_check(cls, study: Study, design: Design) -> "Result":
        evaluation = evaluated(study, design)
        return cls(study=study, status="pass" if evaluation.ok else "fail", evaluation=evaluation)

    @property
    def ok(self) -> bool:
        """Whether there is a design, and it keeps every rule."""
        return self.status in OK_STATUSES

    @property
    def design(self) -> Design | None:
        return self.evaluation.design if self.evaluation else None

    @property
    def cost(self) -> dict[str, float]:
        """Present values, by line, and their "total"."""
        return self.evaluation.cost.to_dict() if self.evaluation else {}

    @property
    def gap(self) -> float | None:
        """The most that a better design could save, as a share of this one's cost."""
        if self.lower_bound is None or self.evaluation is None:
            return None
        total = self.evaluation.cost.total
        return max(total - self.lower_bound, 0.0) / (total or 1.0)

    @property
    def searched(self) -> list[str]:
        return [] if self.status in ("pass", "fail") else list(_search_limits(self.study))

    @cached_property
    def pressure(self) -> PressureReason | None:
        """What sets the main's pressure in a design that meets every rule."""
        return self.priced_pressure or (pressure_reason(self.evaluation.main_as_needed) if self.evaluation else None)

    @property
    def advised_on(self) -> Evaluated | None:
        return self.evaluation

    @cached_property
    def advised(self) -> list[Advisory]:
        return [*filter(None, [self.zone_advisory]), *super().advised]

    @property
    def reasons(self) -> list[str]:
        return [f"{conflict.rule}: {conflict.text}" for conflict in self.conflicts]

    @cached_property
    def savings(self) -> Savings | None:
        """Against the existing plant, if there is one and it has every pipe."""
        evaluation, existing = self.evaluation, self.study.existing
        if evaluation is None or existing is None or not all(self.study.size_in(existing, p) for p in self.study.pipes):
            return None
        return Savings.of(evaluation, evaluated(self.study, existing))

    @property
    def changes(self) -> list[Change]:
        return changes(self.evaluation) if self.evaluation else []

    @cached_property
    def warnings(self) -> list[str]:
        found = list(self.study.warnings)
        if self.stopped_by and self.status in ("feasible", "timeout"):
            outcome = "This is the best design so far" if self.evaluation else "No design had been found"
            found.insert(0, f"The search was stopped by the {self.stopped_by}. {outcome}; allow it more time.")
        if self.status != "optimal":
            found += [f"{doubt} So the design is not proven optimal." for doubt in self.doubts]
        if self.evaluation:
            found += design_warnings(self.evaluation)
            if self.study.existing and not self.savings:
                found.append("The existing plant lacks some of the study's pipes, so no savings are calculated.")
        return found

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        evaluation, savings = self.evaluation, self.savings
        keys: dict[str, Any] = {"format": FORMAT, "status": self.status}
        if self.status not in ("pass", "fail"):
            keys |= {"lower_bound": self.lower_bound, "gap": self.gap, "pipework_gap": self.pipework_gap}
            keys["searched"] = self.searched
        keys |= {"name": self.study.name, "currency": self.study.economics.currency}
        if self.conflicts:
            keys |= {"reasons": self.reasons, "conflicts": [asdict(conflict) for conflict in self.conflicts]}
        keys |= {"advisories": [advisory.to_dict() for advisory in self.advised]}
        keys |= {"pressure": self.pressure and self.pressure.to_dict()}
        keys |= {"design": self.design and self.design.to_dict(), "cost": self.cost or None}
        keys |= {part.__name__: part(evaluation) if evaluation else None for part in record.SUMMARIES}
        keys |= {part.__name__: part(evaluation) if evaluation else [] for part in record.TABLES}
        keys["schedule"] = schedule(evaluation.main).to_dict() if evaluation else None
        if evaluation and evaluation.design.zones:
            keys["zones"] = record.zones(evaluation)
        if evaluation and (full := full_series(evaluation.main)):
            keys["full_series"] = full.to_dict()
        if self.study.existing:
            keys["changes"] = [asdict(change) for change in self.changes]
        if savings:
            baseline = savings.baseline
            keys["baseline"] = {"cost": baseline.cost.to_dict(), "rules": record.rules(baseline)}
            keys["savings"] = savings.to_dict()
        if calibration := self.study.calibration:
            keys["calibration"] = {
                "scale": calibration.scale,
                "standing_kw": calibration.standing_w / 1e3,
                "metered_kwh": calibration.metered_j / KWH_J,
                "model_kwh": calibration.model_j / KWH_J,
            }
        keys |= {name: rivals for name, rivals in self.comparison.to_dict().items() if rivals}
        return keys | price_factors(self.study) | {"warnings": self.warnings}

    def write_model(self, path: str | PathLike[str]) -> None:
        """Write the MILP that chose the design, as an `.lp` or `.mps` file."""
        suffix = model_suffix(path)
        if self.design and self.design.zones:
            raise InputError(
                f"{path} is not written: each pressure zone has a model of its own, and none is of the whole."
            )
        if self.model is None:
            raise InputError(f"{path} is not written: no search chose a new design, so there is no model.")
        write_whole(Path(path), self.model(suffix), self.study.origin.files)

    def table(self, name: str) -> "pandas.DataFrame":
        """Any list of the JSON result, such as "cash_flow" or "consumers", as a data frame.

        It is empty if this result has no such list, as with "alternatives" when none were asked for.
        """
        import pandas

        parts = {part.__name__: part for part in record.TABLES}
        if name in parts:
            return pandas.DataFrame(parts[name](self.evaluation) if self.evaluation else [])
        keys = dict.fromkeys(_OCCASIONAL_KEYS) | self.to_dict()
        tables = [key for key in keys if key not in _SINGLE_VALUES]
        if name not in tables:
            fix = suggestion(str(name), tables) or f" Choose from {', '.join(sorted(tables))}."
            raise InputError(f'a result has no table "{name}".{fix}')
        rows = keys[name] or []
        return pandas.DataFrame({"text": rows}) if name in ("reasons", "warnings") else pandas.json_normalize(rows)

    @property
    def rules(self) -> "pandas.DataFrame":
        return self.table("rules")

    @property
    def nodes(self) -> "pandas.DataFrame":
        return self.table("nodes")

    @property
    def pipes(self) -> "pandas.DataFrame":
        return self.table("pipes")

    @property
    def operation(self) -> "pandas.DataFrame":
        return self.table("operation")

    def __repr__(self) -> str:
        return f"<Result {self._headline()}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{escape(self._headline())}</b></p>"]
        if self.evaluation:
            tables = self.table("equipment").dropna(axis=1, how="all"), self.rules.drop(columns="failing")
            parts += [table.to_html(index=False, float_format="{:,.2f}".format) for table in tables]
        return "".join(parts + [f"<p>{escape(line)}</p>" for line in (*self.reasons, *self.advisories, *self.warnings)])

    def _headline(self) -> str:
        text = f"{self.study.name}: {self.status}"
        if self.evaluation:
            text += f", {self.cost['total']:,.0f} {self.study.economics.currency} over its life"
        return text if self.gap is None else f"{text}, gap {self.gap * 100:.2f} %"


def _search_limits(study: Study) -> Iterator[str]:
    """The limits of the search that a reader could not guess, as phrases. A proof holds only within them."""
    rules = study.rules
    yield f"up to {number_of(rules.max_compressors, 'compressor')} from the catalog"
    yield f"set pressures in steps of {quantity_text(rules.pressure_step_pa, Kind.PRESSURE_DIFFERENCE, study.units)}"
    new = "new " * bool(study.existing)
    if study.air.required_dew_point_k is not None:
        yield f"{new}dryers of one model"
    if study.air.quality:
        yield f"{new}filters of one model for each stage"
    if study.network and study.network.loops == "uniform" and len(study.pipes) >= len(study.network.nodes):
        yield "one pipe size for each ring"
    if any(pipe.group for pipe in study.pipes):
        yield "one pipe size for each group"
    if rules.max_pressure_zones > 1:
        yield f"up to {rules.max_pressure_zones} pressure zones, named or divided by required pressure"

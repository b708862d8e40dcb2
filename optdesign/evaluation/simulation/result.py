"""The answer of `simulate`."""

from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.advisories import Advised
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.simulation import record
from optdesign.evaluation.simulation.outcome import duration_text
from optdesign.evaluation.simulation.plant import PlantOutcome
from optdesign.evaluation.simulation.runs import OnStep
from optdesign.evaluation.zones import evaluated
from optdesign.study.design import FORMAT, Design
from optdesign.study.phrases import number_of
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text

if TYPE_CHECKING:
    import pandas


def simulate(study: Study, design: Design, trip: bool = False, on_step: OnStep | None = None) -> "Simulation":
    """Pressure and power through time in year 1, or with `trip` when the largest running compressor drops out."""
    return Simulation(study, design, PlantOutcome(evaluated(replace(study, calibration=None), design), trip, on_step))


@dataclass(frozen=True, repr=False)
class Simulation(Advised):
    """A design's behaviour through time.

    `status` is "pass" or "fail", and `reasons` says why it fails. The tables are pandas data frames with the
    columns of the JSON, and are empty for a design that cannot be run at all.
    """

    study: Study
    design: Design
    outcome: PlantOutcome
    """Internal: its attributes may change between releases."""

    @property
    def ok(self) -> bool:
        return not self.reasons

    @property
    def status(self) -> str:
        return "pass" if self.ok else "fail"

    @property
    def reasons(self) -> list[str]:
        return self.outcome.reasons

    @property
    def advised_on(self) -> Evaluated:
        return self.outcome.evaluation

    @cached_property
    def warnings(self) -> list[str]:
        return [*self.outcome.warnings(), *self.study.warnings]

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        outcome = self.outcome
        keys = {"format": FORMAT, "status": self.status, "name": self.study.name, "reasons": list(self.reasons)}
        keys["design"] = self.design.to_dict()
        keys |= {part.__name__: part(outcome) if outcome.parts else None for part in record.SUMMARIES}
        keys |= {part.__name__: part(outcome) if outcome.parts else [] for part in record.TABLES}
        if self.design.zones:
            keys["zones"] = record.zones(outcome) if outcome.parts else []
        return keys | {"advisories": [each.to_dict() for each in self.advised], "warnings": list(self.warnings)}

    @property
    def rules(self) -> "pandas.DataFrame":
        return self._table(record.rules)

    @property
    def runs(self) -> "pandas.DataFrame":
        return self._table(record.runs)

    @property
    def compressors(self) -> "pandas.DataFrame":
        return self._table(record.compressors)

    @property
    def consumers(self) -> "pandas.DataFrame":
        return self._table(record.consumers)

    @property
    def traces(self) -> "pandas.DataFrame":
        """One row for each instant, with two columns for each compressor, such as "screw-45 state". With zones,
        their rows follow the main's, and the column "zone" names them."""
        import pandas

        frames = []
        for zone, trace in ((part.zone, each) for part in self.outcome.parts for each in record.traces_of(part)):
            trace |= {"zone": zone or None} if self.design.zones else {}
            units = trace.pop("compressors")
            trace |= {f"{unit['name']} {key}": unit[key] for unit in units for key in ("state", "power_kw")}
            frames.append(pandas.DataFrame(trace))
        return pandas.concat(frames, ignore_index=True) if frames else pandas.DataFrame()

    def __repr__(self) -> str:
        return f"<Simulation {self._headline()}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{escape(self._headline())}</b></p>"]
        if self.outcome.parts:
            detail = self.consumers if self.outcome.is_trip else self.runs.loc[:, :"highest_barg"]
            tables = self.rules.drop(columns="failing"), detail
            parts += [table.to_html(index=False, float_format="{:,.2f}".format, max_rows=40) for table in tables]
        return "".join(parts + [f"<p>{escape(line)}</p>" for line in (*self.reasons, *self.advisories, *self.warnings)])

    def _table(self, part: Any) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(part(self.outcome) if self.outcome.parts else [])

    def _headline(self) -> str:
        text, plant = f"{self.study.name}: {self.status}", self.outcome
        if not plant.parts:
            return text
        main = plant.main
        text += f", lowest pressure {quantity_text(main.lowest_pag, Kind.GAUGE_PRESSURE, self.study.units)}"
        if dipping := sum(each.dips for each in plant.consumers):
            text += f", {number_of(dipping, 'consumer')} below the required pressure"
        if main.trip and main.trip.recovery_s and main.fall_pa:
            text += f", recovery in {duration_text(main.trip.recovery_s)}"
        return f"{text}, mean power {quantity_text(plant.mean_power_w, Kind.POWER)}" if main.hours else text

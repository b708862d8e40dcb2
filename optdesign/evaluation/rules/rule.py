"""What every rule declares."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import TYPE_CHECKING, Any, Literal

from optdesign.evaluation.checks import Check
from optdesign.evaluation.plant import Plant
from optdesign.evaluation.station import Stations
from optdesign.evaluation.treatment import Treatment
from optdesign.physics.air import Array
from optdesign.study.compressor import Compressor
from optdesign.study.edits import edited
from optdesign.study.equipment import Dryer, Filter, Receiver
from optdesign.study.fields import specs
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

Banks = Mapping[str, Mapping[str, int]]
"""Equipment that is given, as counts by id for each of a design's tables."""
Waiver = Callable[[Study, Banks], Study]
"""Changes a study so that the given equipment cannot fail a rule."""


class Enforcement(Enum):
    """How the search keeps a rule."""

    FILTER = auto()
    """What would fail it never enters the shortlist."""
    CONSTRAINT = auto()
    """The MILP keeps it. The model may round in its own favour, so the evaluator's refusal is no surprise."""
    CUTS = auto()
    """Only the evaluator knows it. The search goes round each refusal, and says what that leaves proven."""


class Topic(IntEnum):
    """What a rule protects, in the order in which users would give them up."""

    BUDGET = auto()
    PLANT_ROOM = auto()
    PIPEWORK = auto()
    STORAGE = auto()
    CAPACITY = auto()
    TREATMENT = auto()
    AIR_QUALITY = auto()
    PRESSURE = auto()


@dataclass(frozen=True)
class Relaxation:
    """One limit, between its value in the study and the loosest that is worth trying."""

    key: str | None
    """The study key that sets it, unless a table does."""
    kind: Kind
    stated: float
    loosest: float
    apply: Callable[[Study, float], Study]
    otherwise: str = ""
    """What else might help, to follow "or"."""
    subject: str = ""
    """What to call it, where it has no key."""
    per_value: float | None = 1.0
    """The limit that a design just meets, over the value of its check; `None` if that value does not tell."""

    @classmethod
    def of_key(
        cls, study: Study, key: str, loosest: float, otherwise: str = "", per_value: float | None = 1.0
    ) -> "Relaxation":
        section, name = key.split(".")
        attribute, kind = next((a, spec.kind) for a, spec in specs(getattr(study, section)) if spec.key == name)
        convert: Any = {Kind.COUNT: round, Kind.FLAG: bool}.get(kind, float)

        def apply(study: Study, value: float) -> Study:
            return edited(study, section, **{attribute: convert(value)})

        stated = float(getattr(getattr(study, section), attribute))
        return cls(key, kind, stated, loosest, apply, otherwise, per_value=None if kind is Kind.FLAG else per_value)


@dataclass(frozen=True)
class Recommendation:
    """A criterion that a study leaves off, switched on at its usual value."""

    setting: str
    """As a user would write it."""
    study: Study


class Rule:
    """A design criterion. A rule must give `check`; every other method has a default that does no harm."""

    id: str
    title: str
    topic: Topic
    enforcement = Enforcement.CUTS
    table: str | None = None
    """The table of a design in which a failure is put right, where there is just one."""
    is_local = False
    """Whether the verdict rests on that table alone, whatever the pressure and the rest of the design."""
    is_monotone = False
    """For a constraint: whether a design that passes still does with an option that costs no more, and gives no less
    storage, capacity or pressure. The search drops options on those grounds, and otherwise claims no proof."""
    fails_at: Literal["consumer", "pipe"] | None = None
    """If so, its checks index those places, and a failure rests only on the pipes that lead there."""
    is_plant_wide = False
    """Whether it judges the whole plant once, and not each pressure zone. Its `check` then takes any `Evaluated`."""
    is_yes_or_no = False
    """Whether its value is only a count of what fails."""
    priced_as: str | None = None
    """If `--explain` prices it, what the price is that of."""
    switch: str | None = None
    """The study key that turns it on and off, if one does. The app then has a switch for it."""

    def check(self, evaluation: "Evaluation") -> Check | None:
        """The verdict, or `None` where the rule does not apply."""
        raise NotImplementedError

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        """What to do about a failure, in a sentence."""
        return ""

    def recommended(self, study: Study) -> Recommendation | None:
        """If the study leaves it off. A design that would then miss it gets an advisory."""
        return None

    def finding(self, evaluation: "Evaluation", check: Check) -> str:
        """What such a miss means for the plant, in a sentence; or nothing, if it needs no advisory."""
        return ""

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        """The limits that could give way when no design is feasible."""
        yield from ()

    def waivers(self) -> tuple[Waiver, ...]:
        """The ways to set the rule aside. The last changes the limit; those before it stand in for equipment."""
        return (self.waive,)

    def waive(self, study: Study, given: Banks) -> Study:
        for relaxation in self.relaxations(study):
            study = relaxation.apply(study, relaxation.loosest)
        return study

    # What follows is for the search. Nothing here may shut out a design that `check` passes. `Stations` may stand for
    # many, at their highest cut-in and lowest flows, so a rule must be no harder to meet there.

    def admits_item(self, study: Study, item: Dryer | Filter | Receiver) -> bool:
        return True

    def admits_model(self, study: Study, unit: Compressor, cut_in_pag: Any) -> Any:
        """Whether a compressor may work at each of some set pressures."""
        return True

    def admits_stations(self, stations: Stations) -> Any:
        """Whether each station might pass."""
        return True

    def most_flow_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> Any:
        """What may enter some dryers and filters at each of some set pressures: nothing, if they fail at any flow."""
        return math.inf


class StorageRule(Rule):
    """A rule that any design keeps if it has enough storage."""

    topic, enforcement, table = Topic.STORAGE, Enforcement.CONSTRAINT, "receivers"
    is_monotone = True
    MORE_STORAGE = "add larger receivers to the catalog"

    def least_storage_m3(self, stations: Stations) -> Array:
        raise NotImplementedError

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        volumes_m3 = float(self.least_storage_m3(evaluation.station)), evaluation.counted_storage_m3
        needed, there = (quantity_text(each, Kind.VOLUME, evaluation.study.units) for each in volumes_m3)
        stores = "receivers and pipes" if evaluation.study.rules.count_pipe_storage else "the receivers"
        return f"That needs {needed} of storage, and {stores} hold {there}."


class DipRule(Rule):
    """A rule that consumers keep their pressure while storage alone covers some event."""

    topic, enforcement, table = Topic.STORAGE, Enforcement.CONSTRAINT, "receivers"
    is_monotone = True
    case = "design"
    """What the pipes carry meanwhile: see `Plant.draws_kg_s`."""
    starts_at_cut_out = False

    def consumers(self, plant: Plant) -> list[int]:
        """Those that must keep their pressure, by position; none if the rule is off."""
        return list(range(len(plant.study.demand.consumers)))

    def drawn_m3(self, stations: Stations) -> Array:
        """The free air that storage gives up meanwhile; none if the rule is off."""
        raise NotImplementedError

    def head_start_pa(self, study: Study) -> float:
        return study.rules.control_band_pa * self.starts_at_cut_out

    def most_fall_pa(self, plant: Plant, header_pag: float) -> float:
        """How far the storage could fall, were the pipes free of loss."""
        needed_pag = plant.least_headers_pag[self.consumers(plant)].max(initial=-plant.study.site.pressure_paa)
        return header_pag + self.head_start_pa(plant.study) - needed_pag

    def dipped_check(self, evaluation: "Evaluation") -> Check:
        """The verdict on every consumer, at the design flow, for an event that starts at cut-in."""
        pipework, dip_pa = evaluation.pipework, evaluation.dip_pa(float(self.drawn_m3(evaluation.station)))
        return pipework.supply_check(self.id, pipework.with_header_at(pipework.header_pag - dip_pa).pressure_paa)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "Add storage, or raise the set pressure."

"""A design, read and checked against its study, and written."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import MISSING, replace
from typing import Any

import tomli_w

from optdesign.inputs import limits
from optdesign.inputs.cells.documents import DESIGN_SHEET, Document, read_document
from optdesign.inputs.cells.files import File, open_file
from optdesign.inputs.findings import Findings, listed, quoted
from optdesign.inputs.studies.controls import read_controls, with_switches_checked
from optdesign.inputs.studies.keys import check_format, flattened
from optdesign.inputs.studies.zone_designs import check_inlets, read_zone_designs, with_feeds_checked
from optdesign.inputs.text.names import Names, folded, natural, tidy
from optdesign.inputs.text.sizes import find_size
from optdesign.inputs.text.values import Basis, read_value
from optdesign.study.design import EQUIPMENT_TABLES, FORMAT, RUNNING_COMBINATIONS, Design, Zone
from optdesign.study.errors import InputError, suggestion
from optdesign.study.fields import Spec
from optdesign.study.network import Pipe
from optdesign.study.study import Study
from optdesign.study.units import Kind
from optdesign.study.zones import MAIN, REGULATOR

SET_PRESSURE = Spec(
    "set_pressure", Kind.GAUGE_PRESSURE, "Cut-in, at the compressors' discharge", MISSING, above=0, at_most=5e6
)
CONTROL_BAND = Spec(
    "control_band", Kind.PRESSURE_DIFFERENCE, "Cut-out minus cut-in; by default the study's", None, above=0, at_most=1e6
)
_COUNT = Spec("count", Kind.COUNT, "", MISSING, at_least=0, at_most=1000)
_SHARED_TABLES = (*EQUIPMENT_TABLES, "local_receivers", "controls")
_TABLES = (*_SHARED_TABLES, "pipes", "zones", "regulators")
_SHARED_KEYS = (SET_PRESSURE.key, CONTROL_BAND.key, "later_compressors", *_SHARED_TABLES)
_KEYS, _ZONE_KEYS = ("format", *_SHARED_KEYS, "pipes", "zones"), (*_SHARED_KEYS, "regulators")


def read_design(
    design: str | os.PathLike[str] | Mapping[str, Any] | Design, study: Study, partial: bool = False
) -> Design:
    """A design from a file, a result's JSON, a mapping or a `Design`, in the study's own spellings.

    With `partial`, pipes may be left without a size. Raises `InputError` with every fault found.
    """
    findings = Findings()
    if isinstance(design, str | os.PathLike):
        existing = study.existing
        if existing and os.path.realpath(design) == os.path.realpath(study.origin.existing_path):
            return read_design(existing, study, partial)  # with the settings that its logs show
        read = read_design_file(
            open_file(os.fspath(design), most_bytes=limits.SETTINGS_BYTES), study, partial, findings
        )
    elif isinstance(design, Design | Mapping):
        keys = design.to_dict() if isinstance(design, Design) else design
        read = _Reader("design", study, findings).design(keys, partial)
    else:
        raise InputError(f"a design is a path, a mapping or a Design, not {type(design).__name__}.")
    findings.raise_errors()
    assert read
    if isinstance(design, Design):
        zones = {name: _exact(zone, design.zones.get(name, zone), "inlet_pag") for name, zone in read.zones.items()}
        return replace(_exact(read, design), zones=zones)
    return read


def _exact(read: Any, given: Design, *more: str) -> Any:
    """With the pressures as given, not as rounded in their text."""
    return replace(
        read, **{name: getattr(given, name) for name in ("set_pressure_pag", "control_band_pa", "controls", *more)}
    )


def read_design_file(file: File | Document, study: Study, partial: bool, findings: Findings) -> Design | None:
    with findings.at(file.label):
        return _Reader(file.label, study, findings).design(read_document(file, DESIGN_SHEET), partial)
    return None


def read_design_zones(
    lines: Iterable[tuple[str, Any]], study: Study, label: str, findings: Findings, may_be_main: bool = True
) -> dict[str, Zone]:
    """Zones as a design has them, from dotted keys without "zones."."""

    def read_part(place: str, keys: Mapping[str, Any], supply: str) -> Design | None:
        return _Reader(place, study, findings, supply).design(keys, partial=False)

    return read_zone_designs(lines, _ZONE_KEYS, read_part, study, label, findings, may_be_main)


def design_toml(design: Design) -> str:
    """The text of a design file."""
    return tomli_w.dumps({"format": FORMAT, **design.to_dict()})


class _Reader:
    def __init__(self, label: str, study: Study, findings: Findings, supply: str = MAIN) -> None:
        """With another `supply`, it reads the equipment of one zone."""
        self.supply = supply
        self.label, self.study, self.outer, self.findings = label, study, findings, Findings()
        self.basis = Basis.of(study.site)
        self.keys: dict[str, Any] = {}

    def design(self, written: Mapping[str, Any], partial: bool) -> Design | None:
        design = None
        with self.findings.at(self.label):
            check_format(written.get("format", FORMAT))
            if "status" in written or "design" in written:
                if not isinstance(written.get("design"), Mapping) or not written["design"]:
                    raise InputError("this result holds no design. Give one that does, or a design file.")
                written = written["design"]
            self._sort_keys(written)
            counts, controls = {kind: self._counts(kind) for kind in EQUIPMENT_TABLES}, None
            if self.supply == REGULATOR:
                counts["compressors"] = self._counts("regulators")
            if lines := self.keys.get("controls"):
                models = Names("compressor in this design", counts["compressors"])
                controls = read_controls(lines, models, self.basis, self.label, self.findings)
            is_switched = controls and controls.switches_pag
            design = Design(
                set_pressure_pag=self._pressure(replace(SET_PRESSURE, default=None) if is_switched else SET_PRESSURE),
                controls=controls,
                control_band_pa=self._pressure(CONTROL_BAND),
                later_compressors=self._later_compressors(),
                local_receivers=self._local_receivers(),
                pipes=self._pipes(partial) if self.supply == MAIN else {},
                zones=read_design_zones(self.keys.get("zones", ()), self.study, self.label, self.findings),
                **counts,
            )
            if self.supply != REGULATOR:
                self._check_station(design)
            if not self.findings.errors:
                design = with_switches_checked(design, may_be_inferred=partial)
                if self.supply == MAIN and (design.zones or self.study.zones) and self.study.demand.consumers:
                    design = with_feeds_checked(design, self.study)
        self.outer.add(self.findings)
        return None if self.findings.errors else design

    def _sort_keys(self, written: Mapping[str, Any]) -> None:
        """Fill `keys`. A sheet has dotted keys, and TOML nests an unquoted id that has a dot in it."""
        for name, value in flattened(written):
            first, dot, rest = name.partition(".")
            key = tidy(first).casefold().replace(" ", "_")
            if key not in (_KEYS if self.supply == MAIN else _ZONE_KEYS):
                self.findings.error(self.label, f"no key {quoted(first)}.{suggestion(key[:200], _KEYS)}")
            elif key in _TABLES and dot:
                self.keys.setdefault(key, []).append((tidy(rest), value))
            elif key in _TABLES or dot:
                shape = f"a section, [{key}], with a line for each item" if key in _TABLES else "one value"
                self.findings.error(f"{self.label}, {key}", f"this must be {shape}.")
            elif value is not None:
                self.keys[key] = value

    def _entries(self, table: str, known: Names) -> Iterator[tuple[str, Any, str]]:
        """The known name, the value and the place of each line of a section, in order."""
        seen = set()
        for name, value in sorted(self.keys.get(table, ()), key=lambda entry: natural(known.get(entry[0]) or "")):
            found = None
            with self.findings.at(f"{self.label}, [{table}]"):
                if folded(name) in seen:
                    raise InputError(f"{quoted(name)} is given twice. Keep one.")
                seen.add(folded(name))
                found = known.find(name)
            if found:
                yield found, value, f"{self.label}, [{table}], {quoted(name)}"

    def _pressure(self, spec: Spec) -> Any:
        with self.findings.at(f"{self.label}, {spec.key}"):
            if spec.key in self.keys:
                return read_value(self.keys[spec.key], spec, self.basis)[0]
            if spec.required:
                raise InputError('missing. Give it before the first section, as in set_pressure = "7 barg".')
        return None

    def _catalog(self, kind: str) -> Names:
        return Names(kind.removesuffix("s"), getattr(self.study.catalogs, kind))

    def _counts(self, kind: str) -> Any:
        counts = {}
        for name, value, place in self._entries(kind, self._catalog(kind)) if kind in self.keys else ():
            with self.findings.at(place):
                counts[name] = read_value(value, _COUNT, self.basis)[0]
        return {name: count for name, count in counts.items() if count}

    def _later_compressors(self) -> tuple[str, ...]:
        written = self.keys.get("later_compressors", [])
        names = written if isinstance(written, list | tuple) else tidy(written).split(";")
        later = []
        for name in names:
            with self.findings.at(f"{self.label}, later_compressors"):
                later.append(self._catalog("compressors").find(tidy(name)))
        return tuple(later)

    def _local_receivers(self) -> dict[str, str]:
        users = (consumer.name for consumer in self.study.demand.consumers if consumer.event_s)
        receivers = {}
        for name, value, place in self._entries("local_receivers", Names("intermittent consumer", users)):
            with self.findings.at(place):
                receivers[name] = self._catalog("receivers").find(tidy(value))
        return receivers

    def _pipes(self, partial: bool) -> dict[str, str]:
        if self.study.network is None:
            if "pipes" in self.keys:
                self.findings.error(f"{self.label}, [pipes]", "the study has no [network]. Delete these sizes.")
            return {}
        by_id = {pipe.id: pipe for pipe in self.study.pipes}
        groups: dict[str, list[Pipe]] = {}
        for pipe in self.study.pipes:
            if pipe.group:
                groups.setdefault(pipe.group, []).append(pipe)
        shut_off = [name for pipe in self.study.network.shut_off for name in (pipe.id, pipe.group) if name]
        known = Names("pipe or group", [*shut_off, *groups, *by_id])
        entries = [entry for entry in self._entries("pipes", known) if entry[0] in by_id or entry[0] in groups]
        named = {name for name, _, _ in entries}
        sizes = {}
        for name, value, place in entries:
            members = [by_id[name]] if name in by_id else groups[name]
            # A group's size is for those of its pipes that have none of their own.
            sized = [pipe for pipe in members if not pipe.size and (pipe.id == name or pipe.id not in named)]
            with self.findings.at(place):
                sizes[name] = self._size(tidy(value), sized or members)
                if not sized and all(pipe.size and pipe.size != sizes[name] for pipe in members):
                    raise InputError(f"the study fixes this size at {quoted(members[0].size)}. Change one of them.")
        bare = [pipe.group or pipe.id for pipe in self.study.pipes if not (pipe.size or named & {pipe.id, pipe.group})]
        if bare and not partial:
            self.findings.error(f"{self.label}, [pipes]", f"no size for {listed(dict.fromkeys(bare))}. Give each one.")
        return sizes

    def _size(self, written: str, pipes: list[Pipe]) -> str:
        materials = sorted({pipe.material for pipe in pipes})
        names = {find_size(written, self.study.catalogs.pipes[material], material) for material in materials}
        if len(names) > 1:
            raise InputError(f"{listed(materials)} have different names for this size. Size each pipe by its id.")
        return names.pop()

    def _check_station(self, design: Design) -> None:
        counts = Counter(design.compressors) + Counter(design.later_compressors)
        if not design.compressors and not self.findings.errors:
            raise InputError('no compressor. Under [compressors], give a catalog id and its count: "id" = 2.')
        check_inlets(design, self.study, self.supply)
        limits.refuse_above(
            math.prod(count + 1 for count in counts.values()),
            RUNNING_COMBINATIONS,
            "ways to run its compressors",
            "Give identical units as one model with a count.",
        )

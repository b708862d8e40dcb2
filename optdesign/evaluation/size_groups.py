"""Which pipes share a size, and the sizes open to them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

from optdesign.evaluation.plant import Plant
from optdesign.study.equipment import PipeSize
from optdesign.study.errors import InputError


@dataclass(frozen=True)
class SizeGroup:
    """One decision. Each option gives a size to each of the pipes, narrowest option first."""

    pipes: tuple[int, ...]
    options: tuple[tuple[PipeSize, ...], ...]
    name: str | None = None
    """The study's name for it, if it has one."""

    @cached_property
    def places(self) -> dict[int, int]:
        return {pipe: place for place, pipe in enumerate(self.pipes)}


def size_groups(plant: Plant) -> list[SizeGroup]:
    study = plant.study
    uniform = study.network is not None and study.network.loops == "uniform"
    members: dict[Hashable, list[int]] = {}
    for number, block in enumerate(plant.layout.blocks):
        for index in block.pipes:
            pipe = study.pipes[index]
            key: Hashable = index
            if pipe.size is None and (pipe.group or uniform):
                key = pipe.group or (number, pipe.material)
            members.setdefault(key, []).append(index)
    return [
        SizeGroup(tuple(pipes), _options(plant, pipes), key if isinstance(key, str) else None)
        for key, pipes in members.items()
    ]


def design_sizes(plant: Plant, groups: Sequence[SizeGroup], choices: Sequence[int]) -> dict[str, str]:
    """The `[pipes]` table of a design: by group where a named group has one size, and otherwise by pipe."""
    named: list[tuple[int, str, str]] = []
    for group, choice in zip(groups, choices, strict=True):
        sizes = [size.size for size in group.options[choice]]
        if group.name and len(set(sizes)) == 1:
            named.append((-1, group.name, sizes[0]))
        else:
            named += [(pipe, plant.study.pipes[pipe].id, size) for pipe, size in zip(group.pipes, sizes, strict=True)]
    return {name: size for _, name, size in sorted(named)}


def _options(plant: Plant, indices: list[int]) -> tuple[tuple[PipeSize, ...], ...]:
    pipes = [plant.study.pipes[index] for index in indices]
    catalogs = [plant.study.catalogs.pipes[pipe.material] for pipe in pipes]
    distinct = list({id(catalog): catalog for catalog in catalogs}.values())
    names = [pipes[0].size] if pipes[0].size else [n for n in distinct[0] if all(n in other for other in distinct)]
    options = [tuple(catalog[name] for catalog in catalogs) for name in names]
    built = [plant.existing_sizes[index] for index in indices]
    if len({size.size for size in built if size}) > 1 or any(size and not size.for_sale for size in built):
        # Pipes may stay as they are, whatever size any new ones beside them get.
        options += [tuple(old or new for old, new in zip(built, option, strict=True)) for option in options]
    options = [
        o for o in dict.fromkeys(options) if all(s.for_sale or s is old for s, old in zip(o, built, strict=True))
    ]
    if not options:
        raise InputError(f'no size that pipe "{pipes[0].id}" may have is for sale. Mark one for sale in the catalog.')
    return tuple(sorted(options, key=lambda option: sum(size.inner_diameter_m for size in option)))

"""The arguments that several commands share.

def command(study: StudyPath, settings: Settings = None, gap: Gap = DEFAULT_GAP,
            time_limit: TimeLimit = DEFAULT_TIME_LIMIT, as_json: AsJson = False, out: Out = None) -> None:
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import optdesign
from optdesign.study.errors import InputError

if TYPE_CHECKING:
    from optdesign.study.study import Study

DEFAULT_GAP = 0.001
DEFAULT_TIME_LIMIT = 60.0


def _gap(given: str | float) -> float:
    text = str(given).strip()
    share = _number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 <= share < 1:
        raise typer.BadParameter(f'"{text}" is not a share from 0 up to 100 %. Write it as 0.1% or as 0.001.')
    return share


def _seconds(given: str | float) -> float:
    seconds = _number(str(given).strip().removesuffix("s"))
    if not 0 < seconds < math.inf:
        raise typer.BadParameter(f'"{given}" is not a number of seconds above 0, such as 60.')
    return seconds


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


StudyPath = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A .toml file, a folder that holds study.toml, or a workbook.")
]
DesignPath = Annotated[Path, typer.Argument(metavar="DESIGN", help="A design file, such as the one that solve writes.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help='Override a study key, as in --set "rules.max_velocity=9 m/s". Repeatable. `optdesign keys` lists them.',
    ),
]
FlowUnit = Annotated[
    str | None,
    typer.Option("--flow-unit", metavar="UNIT", help="Show flows in m3/min, m3/h, l/s, cfm, Nm3/h or scfm."),
]
PipeSizes = Annotated[
    str | None, typer.Option("--pipe-sizes", metavar="STYLE", help="Show pipe sizes as DN, or as in the catalog.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Show the log of the search, on standard error.")]
Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write the result and its reports into this folder.")
]
Gap = Annotated[
    float,
    typer.Option(
        "--gap",
        metavar="SHARE",
        parser=_gap,
        show_default=False,
        help="Stop when no design can be cheaper by more than this: 0.1% or 0.001.  [default: 0.1%]",
    ),
]
TimeLimit = Annotated[
    float,
    typer.Option(
        "--time-limit", metavar="SECONDS", parser=_seconds, help="Stop a search after this long, with its best design."
    ),
]
RetrofitGap = Annotated[
    float,
    typer.Option(
        "--gap",
        metavar="SHARE",
        parser=_gap,
        show_default=False,
        help="Stop when no retrofit can be cheaper by more than this: 0.5% or 0.005.  [default: 0.5%]",
    ),
]


def overrides(settings: Sequence[str] | None) -> dict[str, str]:
    """The `--set` options by key. Values stay as typed, for the study's reader to make sense of."""
    parts = [setting.partition("=") for setting in settings or ()]
    if bad := ["".join(part) for part in parts if not (part[0].strip() and part[1])]:
        raise InputError(*(f'--set {text}: write it as section.key=value, as in "units=us".' for text in bad))
    return {key.strip(): value.strip() for key, _, value in parts}


def read_study(path: Path, settings: Sequence[str] | None, **flags: str | None) -> "Study":
    """`flags` are the options that stand for a study key, by that key."""
    given = {key: value for key, value in flags.items() if value is not None}
    return optdesign.load_study(path, overrides(settings) | given)

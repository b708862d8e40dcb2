"""The words in a log: in place of a reading, as its status, or as the name of its meter."""

import re
from array import array
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.text.numerals import plain
from optdesign.physics.air import Array
from optdesign.study.errors import InputError

OFF = re.compile(r"off|stop(?:ped)?|aus|arr[eê]t", re.IGNORECASE)
METER_HEADING = re.compile(
    r"(?:(?:tag|meter|channel|sensor|device|point|signal|variable|messstelle|kanal)[ _]?(?:name|id|no\.?|number)?"
    r"|name|id|source|location)",
    re.IGNORECASE,
)

_BAD = re.compile(
    r"(?<![a-z])(?<!no )(?:bad|fault|err|invalid|fail|off-?line|missing|no ?(?:data|signal|value)|not? connect|"
    r"disconnect|time ?out|(?:over|under|out of)[ -]?range|overflow|stale|fehler|störung|ungültig)|\{down",
    re.IGNORECASE,
)
_GOOD = re.compile(
    r"\W*(?:ok(?:ay)?|good.*|valid|normal|healthy|online|gut|gültig|i\.o|no (?:error|fault)s?|19[2-9]|2[01]\d)?\W*",
    re.IGNORECASE,
)
_MACHINE_STATE = re.compile(
    rf"{OFF.pattern}|on|up|ein|run(?:ning)?|start(?:ed|ing)?|(?:un|on|off|no|full|part)?[ -]?load(?:ed)?|idl(?:e|ing)|"
    r"stand-?by|auto|manual|last(?:lauf)?|leerlauf",
    re.IGNORECASE,
)
_NO_READING = re.compile(r"[\W_]*(?:n[/.]?a|nan|null|none|nil|n[/.]?d|inf(?:inity)?)?[\W_]*|#.*|.*#[A-Z]+", re.I)
_MANY_SHARE, _MANY_CELLS = 0.02, 5
_MOST_LABELS = 1000
_OPC_GOOD = 192


class Labels:
    """The text of one column, row by row."""

    def __init__(self, index: int, heading: str) -> None:
        self.index, self.heading = index, heading
        self._seen: dict[object, int] = {}
        self._codes = array("H")

    def add(self, cell: object) -> None:
        if cell not in self._seen and len(self._seen) >= _MOST_LABELS:
            cell = "…"
        self._codes.append(self._seen.setdefault(cell, len(self._seen)))

    @property
    def texts(self) -> list[str]:
        return [plain(cell) for cell in self._seen]

    @property
    def codes(self) -> Array:
        """Each row's place in `texts`."""
        return np.asarray(self._codes)


@lru_cache(maxsize=1024)
def is_bad(status: object) -> bool:
    return bool(_BAD.search(plain(status)))


def _counted(counts: Mapping[str, int]) -> str:
    common = Counter(counts).most_common()
    named = [f"{quoted(text)} ({count:,} row{'s' * (count > 1)})" for text, count in common[:5]]
    return ", ".join(named) + (f" and {len(common) - 5:,} more" if len(common) > 5 else "")


def unsound(statuses: Labels, notes: list[str]) -> Array:
    """Which rows their status rules out. A compressor's own state, such as "unloaded", rules out none."""
    texts, counts = statuses.texts, Counter[str]()
    for text, count in zip(texts, np.bincount(statuses.codes).tolist(), strict=True):
        counts[text] += count
    good = {text for text in counts if _GOOD.fullmatch(text) and not is_bad(text)}
    states = {text for text in counts if _MACHINE_STATE.fullmatch(text)}
    down = {text for text in counts if text.casefold() == "down"}
    bad = {text for text in counts if is_bad(text)} | (set() if states else down)
    if str(_OPC_GOOD) in counts:
        bad |= {text for text in counts if text.isdecimal() and len(text) < 4 and int(text) < _OPC_GOOD}
    unknown = counts.keys() - good - states - bad - down
    # Where most rows are marked good, another mark is an exception. Otherwise it may be this logger's word for good.
    if 2 * sum(counts[text] for text in good) > counts.total() and not states:
        bad, unknown = bad | unknown, set()
    under = f"under {quoted(statuses.heading)}"
    if bad:
        notes.append(
            f"readings are left out for their status {under}: {_counted({t: counts[t] for t in sorted(bad)})}."
        )
    if unknown and len(counts) > 1:
        notes.append(
            f"readings are used, though their status {under} is not known: "
            f"{_counted({text: counts[text] for text in sorted(unknown)})}. Delete any that are not valid."
        )
    return np.array([text in bad for text in texts])[statuses.codes]


def account_for_words(heading: str, understood: Mapping[str, int], others: Mapping[str, int], rows: int) -> list[str]:
    """Notes on the words among a column's readings. One that fills many cells means something, and is no mishap."""
    unknown = {word: count for word, count in others.items() if not (_NO_READING.fullmatch(word) or is_bad(word))}
    under, notes = f"under {quoted(heading)}", []
    if sum(unknown.values()) > max(_MANY_SHARE * rows, _MANY_CELLS):
        raise InputError(
            f"{under}, many cells hold no number: {_counted(unknown)}. Replace each with the reading that it stands "
            "for, or clear it if that is not known."
        )
    if unknown:
        notes.append(f"{under}, these are not understood, and are left out: {_counted(unknown)}.")
    for reading, is_off in (("0", True), ("half of that limit", False)):
        if words := {word: count for word, count in understood.items() if bool(OFF.fullmatch(word)) == is_off}:
            notes.append(f"{under}, {_counted(words)} is read as {reading}.")
    return notes


def check_one_meter(labels: Labels, times_s: Array) -> None:
    """Rows of several meters take turns, each under its own name."""
    names, order = labels.texts, np.argsort(times_s, kind="stable")
    turns = np.count_nonzero(np.diff(labels.codes[order].astype(int)))
    if turns < 2 * len(names) or len(list(filter(None, names))) < 2 or any(map(_MACHINE_STATE.fullmatch, names)):
        return
    short_s, long_s = np.quantile(np.diff(times_s[order]), [0.25, 0.95])
    is_in_bursts = turns > 0.9 * (len(order) - 1) and 0 < short_s < 0.2 * long_s
    if is_in_bursts or (METER_HEADING.fullmatch(labels.heading) and turns > 0.02 * len(order)):
        raise InputError(
            f"the rows are of several meters, named under {quoted(labels.heading)}: {listed(names)}. "
            "Export one alone, or give each a column of its own. For the plant's flow, add up those in parallel."
        )

"""The equipment that a service contract covers, by its name and its remark."""

import re

from optdesign.inputs.text.numerals import plain
from optdesign.study.bid import KINDS

_KIND = rf"\b({'|'.join(kind[:-1] for kind in KINDS)})s?\b(?! (?:station|room|plant|system|element|kit|change|oil))"
_LIST = rf"(?:(?:the |all |air )*{_KIND}(?:,? and |, | ?[&/+] ?| or )?)+"
_LEFT_OUT = re.compile(
    rf"\b(?:excl\w*\.?|except(?: for)?|without|not (?:incl\w*\.?|cover\w*|for)) (?:[a-z]+(?:,| and| or) )*?{_LIST}"
    rf"|\bno {_LIST}"
    rf"|{_LIST} (?:is |are )?(?:excluded|not (?:included|covered))"
)
_ADDED = re.compile(rf"(?:\b(?:incl(?:\.|uding|udes)?|with|plus)|\+) [^;().]*|{_LIST} (?:is |are )?included")
_ONLY = rf"\bonly (?:for |on |covers )?{_LIST}|{_LIST} only\b"
_IN_A_NAME = rf"^[^,;:(]*?{_LIST}|[,:(–-] ?(?:for |on )?{_LIST}(?:\)|$|;|, \d)"


def covered_kinds(name: str, remark: str) -> tuple[str, ...]:
    """Empty for all of them.

    >>> covered_kinds("Dryer service plan", ""), covered_kinds("Service contract incl. filters", "")
    (('dryers',), ())
    """
    only: set[str] = set()
    added: set[str] = set()
    left_out: set[str] = set()
    for text, limit in ((name, f"{_ONLY}|{_IN_A_NAME}"), (remark, rf"{_ONLY}|^(?:for|on) {_LIST}")):
        words = plain(text).casefold()
        left_out |= _kinds(_LEFT_OUT, words)
        added |= _kinds(_ADDED, words := _LEFT_OUT.sub(";", words))
        only |= _kinds(re.compile(limit), _ADDED.sub(";", words))
    kinds = (only | added if only else set(KINDS)) - left_out
    return tuple(kind for kind in KINDS if kind in kinds) if only or left_out else ()


def _kinds(phrase: re.Pattern[str], words: str) -> set[str]:
    kinds = {kind + "s" for found in phrase.finditer(words) for kind in re.findall(_KIND, found[0])}
    return kinds | {"boosters"} if "compressors" in kinds else kinds

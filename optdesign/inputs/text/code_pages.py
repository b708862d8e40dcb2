"""Which Windows code page a text that is not UTF-8 was saved in."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

WESTERN = "cp1252"

# A name or two is too little for a statistical detector, but a text's accents are usually those of one language.
_ALPHABETS = (
    (WESTERN, "äöüßé àâæçéèêëîïôœùûü áéíóúñü áàâãçéêíóôõú àèéìíòóùç åäöéšž æøåé"),
    ("cp1250", "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíľňóôšťúýž áéíóöőúüű čćđšž ăâîşţ"),
    ("cp1254", "âçğıİîöşûü"),
    ("cp1257", "ąčęėįšųūž āčēģīķļņšūž äöõüšž"),
)
_OTHER_SCRIPTS = ["cp1251", "cp932", "gbk", "cp949", "cp950", "cp1253", "cp1255", "cp1256"]
# m³, Ø 25, 1½, ºC, Nº, and the signs that all those pages share.
_SIGNS = re.compile(
    rb"(?:m|ft|in)[\xb2\xb3](?![a-gi-z])|[\xd8\xf8](?= ?\d)|(?<![a-z\x80-\xff])[\xbc-\xbe]|\xba[cf]\b|\bn\xba"
    rb"|[\x80\x82\x84\x85\x91-\x97\x99\xa0\xa7\xa9\xab\xad\xae\xb0\xb1\xb4\xb5\xb7\xbb\xd7]",
    re.IGNORECASE,
)
_FULL_WORD = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f].){3}|(?<![A-Za-z])[\xc0-\xff]{3}(?![A-Za-z])")
# Their first bytes are dashes and quotation marks in the Latin pages.
_KANJI = re.compile(rb"(?<![A-Za-z])(?:[\x88-\x98][\x80-\xfc]){2}(?![A-Za-z])")
_DOS_CUBIC_METRE = re.compile(rb"(?<![A-MO-Za-z])m\xfc(?=/(?:h|min|s)|[)\]])")


class Guess(NamedTuple):
    encoding: str
    doubtful_word: str = ""
    """One that another code page would spell otherwise, unless the guess is safe."""


def guess_code_page(sample: bytes) -> Guess:
    """
    >>> guess_code_page("Młot, 2 m3".encode("cp1250")), guess_code_page("Fräse, 2 m³".encode("cp1252"))
    (Guess(encoding='cp1250', doubtful_word='Młot'), Guess(encoding='cp1252', doubtful_word=''))
    """
    if _DOS_CUBIC_METRE.search(sample):
        return Guess("cp850", "m³")
    found = dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]{2,}|\xe0", _SIGNS.sub(b" ", sample)))
    words = [word for word in found if not word.isascii()]
    accents = bytes({byte for word in words for byte in word if byte >= 0x80})
    misfits = {
        page: min(
            sum(letter not in alphabet + alphabet.upper() for letter in accents.decode(page, "replace"))
            for alphabet in alphabets.split()
        )
        for page, alphabets in _ALPHABETS
    }
    fewest = min(misfits.values())
    # Latin text has an accent here and there. Other scripts fill whole words.
    if _KANJI.search(sample) or (fewest and _FULL_WORD.search(sample)):
        return _other_script(sample)
    best, *rivals = (page for page, count in misfits.items() if count == fewest)
    for word in words:
        spellings = {word.decode(page, "replace") for page in (best, WESTERN, *(misfits if fewest else rivals))}
        if len(spellings) > 1:
            return Guess(best, word.decode(best, "replace"))
    return Guess(best)


def _other_script(sample: bytes) -> Guess:
    from charset_normalizer import from_bytes

    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", sample)
    best = from_bytes(b" ".join(words), cp_isolation=[WESTERN, *_OTHER_SCRIPTS], threshold=1).best()
    encoding = best.encoding if best else WESTERN
    return Guess(encoding, max(words, key=len).decode(encoding, "replace"))


def other_readings(name: str) -> Iterator[str]:
    """What a name would be had its file been read in another Latin code page, as a study's other files may be."""
    for page, _ in () if name.isascii() else _ALPHABETS[1:]:
        for read_as, saved_as in ((WESTERN, page), (page, WESTERN)):
            with suppress(UnicodeError):
                yield name.encode(read_as).decode(saved_as)

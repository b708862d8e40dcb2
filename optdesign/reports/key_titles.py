"""A study's keys by the names that a client reads, which are those of their declarations."""

import re

from optdesign.inputs.studies.keys import KEYS, RATES, SECTIONS

_KEY = "|".join(re.escape(key) for key in sorted(KEYS, key=len, reverse=True) if "." in key)
_SETTING = re.compile(rf'\b({_KEY}) = (?:"([^"]*)"|(\w+))|--set "({_KEY})=([^"]*)"')
_MENTION = re.compile(rf"(?<![\w./\\])({_KEY})(?!\w|\.\w)")
_SECTION = re.compile(rf"\[({'|'.join(filter(None, SECTIONS))}|controls|uncertainty)\]")
_FLAGS = {"true": "yes", "false": "no"}


def key_title(key: str) -> str:
    """
    >>> key_title("economics.electricity_price"), key_title("economics.exchange_rates.EUR")
    ('Electricity price', 'Exchange rate of EUR')
    """
    if key.startswith(RATES):
        return f"Exchange rate of {key.removeprefix(RATES)}"
    return KEYS[key].title if key in KEYS else key.rpartition(".")[2].replace("_", " ").capitalize()


def key_phrase(key: str) -> str:
    """Its title, for the middle of a sentence."""
    title = key_title(key)
    return title if title[:2].isupper() else title[0].lower() + title[1:]


def without_keys(text: str) -> str:
    """A message for a client's page. The terminal and the JSON keep the keys, which are what a user types.

    >>> without_keys('Give site.max_temperature, or set rules.hold_time = "20 s".')
    'Give “Highest intake temperature”, or set “Storage hold time” to 20 s.'
    """
    text = _SETTING.sub(_setting, text)
    text = _MENTION.sub(lambda key: f"“{key_title(key[0])}”", text)
    return _SECTION.sub(lambda section: f"“{section[1].capitalize()}”", text)


def _setting(match: re.Match[str]) -> str:
    key, value = (part for part in match.groups() if part is not None)
    return f"{'set ' * match[0].startswith('--')}{key} to {_FLAGS.get(value, value)}"

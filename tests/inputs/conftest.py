import itertools

import pytest

from optdesign.inputs.studies.loading import load_study
from optdesign.study.errors import InputError

STUDY = """
[economics]
electricity_price = "0.1 /kWh"
[demand]
consumers = "consumers.csv"
"""
CONSUMERS = "name,flow (l/s),pressure (barg)\nPress,10,6\n"
NETWORK = {"network.source": "a", "network.material": "steel-sch40"}


@pytest.fixture
def load(tmp_path):
    """Loads a least study with overrides, and with tables given as `section_key=text or bytes`."""
    folders = (tmp_path / f"plant {number}" for number in itertools.count())

    def load(overrides=None, toml=STUDY, **tables):
        folder = next(folders)
        folder.mkdir()
        (folder / "study.toml").write_text(toml, encoding="utf-8")
        (folder / "consumers.csv").write_text(CONSUMERS)
        keys = dict(NETWORK) if "network_pipes" in tables else {}
        for name, content in tables.items():
            section, key = name.split("_")
            path = keys[f"{section}.{key}"] = folder / f"{key if section != 'catalogs' else 'my-' + key}.csv"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_study(folder, keys | (overrides or {}))

    return load


@pytest.fixture
def refusal(load):
    """The message with which such a study is refused."""

    def refusal(*arguments, **tables):
        with pytest.raises(InputError) as caught:
            load(*arguments, **tables)
        return str(caught.value)

    return refusal

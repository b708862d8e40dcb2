import queue
import shutil

import pytest

from optdesign.app.editor import Editor
from optdesign.inputs.bundled import STUDIES
from tests.app.running import PATIENCE_S


class Loop:
    """Stands for the app's own thread."""

    def __init__(self):
        self._calls = queue.SimpleQueue()
        self.post = self._calls.put

    def until(self, condition):
        while not (value := condition()):
            self._calls.get(timeout=PATIENCE_S)()
        return value


@pytest.fixture
def loop():
    return Loop()


@pytest.fixture
def plant(tmp_path):
    return shutil.copytree(STUDIES / "machine-plant", tmp_path / "plant")


@pytest.fixture
def editor(plant):
    return Editor(plant / "study.toml")

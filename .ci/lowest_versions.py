"""Print pip constraints that hold each dependency in pyproject.toml at its lower bound."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in (*project["dependencies"], *project["optional-dependencies"]["cluster"]):
    bound = re.match(r"([\w.-]+).*?>= *([\w.]+)", requirement)
    if bound is None:
        sys.exit(f'pyproject.toml: "{requirement}" has no lower bound. Give it one, with >=.')
    print(f"{bound[1]}=={bound[2]}")

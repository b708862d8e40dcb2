"""`optdesign app`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from optdesign.cli import streams
from optdesign.study.errors import InputError


def command(
    path: Annotated[
        Path,
        typer.Argument(
            metavar="[STUDY]",
            show_default=False,
            help="A study, or a folder to work in. By default the current folder.",
        ),
    ] = Path(),
    port: Annotated[
        int, typer.Option("--port", metavar="N", min=0, max=65535, show_default=False, help="By default any free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Edit, solve and explore a study in your browser.

    It runs on this computer alone, and needs no internet. Ctrl-C stops it, and unsaved edits are kept for next time.
    """
    if not (find_spec("nicegui") and find_spec("tomlkit")):
        raise InputError('the app is not installed. In a clone of optdesign, run: python -m pip install ".[app]"')
    if not path.exists():
        raise InputError(f"no study or folder {path}. Check the path, or make the folder first.")
    from optdesign.app.server import serve

    def announce(address: str) -> None:
        streams.say(f"{address}\n")
        streams.note("The app is running at that address. Press Ctrl-C to stop it.\n")

    serve(path, port, announce, opens_browser=not no_browser)

"""The command line: arguments in, exit status out.

Command modules import nothing heavy until they run, so that `--help` is quick.
"""

import os
import traceback
from collections.abc import Sequence
from typing import Annotated

import typer

from optdesign import __version__
from optdesign.cli import app as app_command
from optdesign.cli import audit, bids, calc, catalog, check, keys, new, risk, simulate, solve, spec, streams, sweep
from optdesign.cli.output import BAD_INPUT, INTERRUPTED, OWN_FAULT
from optdesign.study.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    streams.prepare()
    # The matrices are small, so more threads only slow the start and contend with other runs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        build_app()(arguments, prog_name="optdesign")
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        streams.complain(error.problems)
        return BAD_INPUT
    except OSError as error:
        streams.complain([f"{error.filename}: {error.strerror}." if error.filename else str(error)])
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception:
        # Left to Python this would exit 1, which a script takes for a failed rule.
        streams.note(f"{traceback.format_exc()}\nThis is a fault in optdesign {__version__}, not in your input.\n")
        return OWN_FAULT
    return 0


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for module in (app_command, new, solve, check, simulate, audit, sweep, risk, spec, bids, catalog, keys):
        app.command(module.__name__.rpartition(".")[2])(module.command)
    app.add_typer(calc.app, name="calc")
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        streams.say(f"optdesign {__version__}\n")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Design a factory's compressed-air system for the least cost over its life.

    \b
    To start:
      optdesign new my-plant
      optdesign solve my-plant --out results

    \b
    Exit status:
      0  done, and all design criteria are met
      1  no feasible design, or a criterion fails
      2  bad input or usage
      3  the time limit passed before any design was found
    """
